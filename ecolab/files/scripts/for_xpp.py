"""An .ode file for XPPAUT."""

import math
from collections.abc import Iterator

from ecolab.files.scripts.program import Program
from ecolab.files.scripts.rehearsal import ROWS
from ecolab.model.model import Model, Point
from ecolab.model.system import Interval
from ecolab.model.text.printing import Dialect

_DIALECT = Dialect(
    times="*", power="^", select="(if({})then({})else({}))", comparison="({})", functions={"floor": "flr"}
)
_LARGEST = 1e38  # XPP stores single precision
_MOST_QUOTED = 4
_STIFFEST = 2e7  # that Dormand and Prince's method gets through in about a second
_RESERVED = (
    "sin cos tan atan atan2 sinh cosh tanh exp delay ln log log10 pi if then else asin acos heav sign ceil flr ran abs "
    "del_shft max min normal besselj bessely besseli erf erfc hom_bcs shift not int sum of mod sqrt set ishift poisson "
    "lgamma start end mouse_x mouse_y mouse_vx mouse_vy nxxqq done"
)


def script(model: Model, start: Point, until: float, view: tuple[Interval, ...]) -> tuple[str, list[str]]:
    reserved = [*_RESERVED.split(), *(f"arg{k}" for k in range(1, 21))]
    program = Program(model, start, until, _DIALECT, reserved, longest_name=9, ignores_case=True)
    known, mark = program.rehearsal, "(t+1)" if program.discrete else "'"
    names, logarithmic = program.coordinates, known.logarithmic
    if max(known.peaks) > _LARGEST or logarithmic or min(filter(None, known.troughs), default=1) < 1 / _LARGEST:
        program.cautions.append("XPPAUT stores sizes from 1e-38 to 3e38 only, and shows the others as 0 or inf.")
    # XPP allows no aux the name of a fixed quantity.
    outputs = [program.unused_name(name) if k in logarithmic else name for k, name in enumerate(program.variables)]
    shown, ranges = (["t", outputs[0]], ((0, program.until), view[0])) if len(names) == 1 else (outputs, view)
    axes = zip("xy", shown, ranges, strict=False)
    starts = [repr(math.log(x)) if k in logarithmic else program.start[k] for k, x in enumerate(start)]
    lines = [
        *(f"# {remark}" for remark in (f"{program.title}, exported from EcoLab", *program.heading)),
        *(
            f"# At t = {known.checked_time:g} EcoLab has {name} = {value}."
            for name, value in zip(program.variables[:_MOST_QUOTED], program.expected, strict=False)
        ),
        *(
            (f"# {name}: {words}\n" if words else "") + f"par {name}={value}"
            for name, value, words in program.parameters
        ),
        *(f"{name}={text}" for name, text in program.helpers),
        *(f"{name}{mark}={side}" for name, side in zip(names, program.sides, strict=True)),
        *(f"aux {outputs[k]}={program.variables[k]}" for k in logarithmic),
        *([f"only t,{','.join(outputs)}"] if logarithmic else []),
        *_removals(program),
        *map("init {}={}".format, names, starts),
        f"@ total={program.until!r}, {_method(program)}, bound=1e300",
        *(f"@ {axis}p={name}, {axis}lo={low!r}, {axis}hi={high!r}" for axis, name, (low, high) in axes),
        "done",
    ]
    return "\n".join(lines) + "\n", program.cautions


def _removals(program: Program) -> Iterator[str]:
    for time, k, kept in program.removals if not program.discrete else ():
        name = program.coordinates[k]
        left = f"{name}+ln({kept!r})" if k in program.rehearsal.logarithmic else f"{kept!r}*{name}"
        # A little early, since XPP can miss an event that falls on a row.
        yield f"global 1 t-{time * (1 - 1e-9):.12g} {{{name}={left}}}"


def _method(program: Program) -> str:
    if program.discrete:
        return f"meth=discrete, maxstor={program.until + 2 * ROWS}"
    known, floor = program.rehearsal, min(program.floors)
    if not any(known.troughs):  # XPP has one floor for all
        floor = max(floor, *map(program.floor_at_jumps, range(len(known.peaks))))
    # There must be a row within each pulse. The state at an event is read off a straight line between two rows.
    rows = ROWS * math.ceil(program.until / ROWS / program.longest_step - 0.01) if program.longest_step else ROWS
    rows = max(rows, 10 * ROWS) if program.removals else rows
    if known.stiffness < _STIFFEST:
        method = f"meth=5dp, tol=1e-11, atol={floor:.0e}"
    elif program.longest_step or max(known.kicks) or floor < 1e-20:
        method = f"meth=2rb, tol=1e-9, atol={floor:.0e}"
    else:  # XPP lets CVODE step over a pulse, and hands it the two tolerances the wrong way round
        method = "meth=cvode, tol=1e-12, atol=1e-12"
    return f"{method}, dt={program.until / rows!r}, maxstor={2 * rows}"
