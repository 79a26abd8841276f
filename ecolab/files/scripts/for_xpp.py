"""An .ode file for XPPAUT."""

from ecolab.files.scripts.program import ROWS, Program
from ecolab.model.model import Model, Point
from ecolab.model.system import Interval
from ecolab.model.text.printing import Dialect

_DIALECT = Dialect(
    times="*", power="^", select="(if({})then({})else({}))", comparison="({})", functions={"floor": "flr"}
)
_RESERVED = (
    "sin cos tan atan atan2 sinh cosh tanh exp delay ln log log10 pi if then else asin acos heav sign ceil flr ran abs "
    "del_shft max min normal besselj bessely besseli erf erfc hom_bcs shift not int sum of mod sqrt set ishift poisson "
    "lgamma start end mouse_x mouse_y mouse_vx mouse_vy nxxqq done"
)


def script(model: Model, start: Point, until: float, view: tuple[Interval, ...]) -> str:
    reserved = [*_RESERVED.split(), *(f"arg{k}" for k in range(1, 21))]
    program = Program(model, start, until, _DIALECT, reserved, longest_name=9, ignores_case=True)
    names, mark = program.variables, "(t+1)" if program.discrete else "'"
    # A switch defeats a method that chooses its own steps, so those models take small even ones.
    rough = any(
        word in text
        for text in (*program.sides, *(text for _, text in program.helpers))
        for word in ("if(", "<", "flr(", "sign(")
    )
    steps = max(50, round(20 * until / ROWS / (program.longest_step or until)))
    if program.discrete:
        method = "meth=discrete"
    elif rough or program.longest_step or program.removals:
        method = f"meth=rungekutta, dt={until / ROWS / steps!r}, njmp={steps}"
    else:
        method = f"meth=cvode, dt={until / ROWS!r}, tol=1e-10, atol=1e-14"
    stored = 2 * ROWS + program.until if program.discrete else 2 * ROWS
    shown, ranges = (["t", names[0]], ((0, until), view[0])) if len(names) == 1 else (names, view)
    axes = zip("xy", shown, ranges, strict=False)
    lines = [
        *(f"# {remark}" for remark in (f"{program.title}, exported from EcoLab", *program.remarks)),
        *(
            (f"# {name}: {words}\n" if words else "") + f"par {name}={value}"
            for name, value, words in program.parameters
        ),
        *(f"{name}={text}" for name, text in program.helpers),
        *(f"{name}{mark}={side}" for name, side in zip(names, program.sides, strict=True)),
        *(
            f"global 1 t-{time!r} {{{names[k]}={kept!r}*{names[k]}}}"
            for time, k, kept in program.removals
            if not program.discrete
        ),
        *map("init {}={}".format, names, program.start),
        f"@ total={program.until!r}, {method}, bound=1e30, maxstor={stored}",
        *(f"@ {axis}p={name}, {axis}lo={low!r}, {axis}hi={high!r}" for axis, name, (low, high) in axes),
        "done",
    ]
    return "\n".join(lines) + "\n"
