"""A script for numpy and scipy."""

import builtins
import keyword

from ecolab.files.scripts.program import ROWS, Program, commented
from ecolab.model.model import Model, Point
from ecolab.model.system import Interval
from ecolab.model.text.printing import Dialect

_FROM_NUMPY = ("exp", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh", "floor", "sign")
_DIALECT = Dialect(
    times="*",
    power="**",
    select="({1} if {0} else {2})",
    comparison="float({})",
    functions={"ln": "np.log", "atan": "np.arctan", **{name: f"np.{name}" for name in _FROM_NUMPY}},
)
_OWN = "np plt solve_ivp rates state start times states names stops kept begin end found inside row step"
_PLOT = """
try:
    import matplotlib.pyplot as plt
except ImportError:
    pass
else:
    plt.plot(times, states, label=names if len(names) > 1 else names[0])
    plt.xlabel("t")
    plt.legend()
    plt.show()
"""


def script(model: Model, start: Point, until: float, _view: tuple[Interval, ...]) -> str:
    program = Program(model, start, until, _DIALECT, [*keyword.kwlist, *dir(builtins), *_OWN.split()])
    lines = [
        "#!/usr/bin/env python3",
        "# Exported from EcoLab. It prints the orbit as CSV, and plots it if matplotlib is installed.",
        # Past the second line, where a comment could declare an encoding.
        *(f"# {remark}" for remark in (program.title, *program.remarks)),
        "import numpy as np",
        *([] if program.discrete else ["from scipy.integrate import solve_ivp"]),
        "",
        *(commented(f"{name} = np.float64({value})", words) for name, value, words in program.parameters),
        f"names = {program.variables!r}",
        f"start = [{', '.join(program.start)}]",
        commented("\n\ndef rates(t, state):", "the next generation" if program.discrete else ""),
        f"    [{', '.join(program.variables)}] = state",
        *(f"    {name} = {text}" for name, text in program.helpers),
        "    return [",
        *(f"        {side}," for side in program.sides),
        "    ]\n\n",
        *(_iteration(program) if program.discrete else _integration(program)),
        "",
        'print("t", *names, sep=",")',
        "for row in np.column_stack([times, states]).tolist():",
        '    print(*row, sep=",")',
    ]
    return "\n".join(lines) + "\n" + _PLOT


def _iteration(program: Program) -> list[str]:
    return [
        f"times, states = np.arange({program.until} + 1), [np.array(start, float)]",
        "for step in times[:-1]:",
        "    states.append(np.array(rates(float(step), states[-1]), float))",
    ]


def _integration(program: Program) -> list[str]:
    floor = 1e-14 * min([abs(float(x)) for x in program.start if float(x)] or [1])
    options = f'method="LSODA", rtol=1e-10, atol={floor:.0e}'
    if program.longest_step:
        options += f", max_step={program.longest_step}"
    times = f"times = np.linspace(0, {program.until!r}, {ROWS + 1})"
    if len(program.stops) == 2 and not program.removals:
        return [
            times,
            f"found = solve_ivp(rates, (0, times[-1]), start, t_eval=times, {options})",
            "times, states = found.t, found.y.T",
        ]
    return [
        times,
        f"stops = {program.stops!r}  # the solver starts afresh at each intervention",
        "state, states = np.array(start, float), np.zeros((len(times), len(start)))",
        "for begin, end in zip(stops, stops[1:]):",
        f"    found = solve_ivp(rates, (begin, end), state, dense_output=True, {options})",
        "    inside = (times >= begin) & (times <= end)",
        "    if inside.any():",
        "        states[inside] = found.sol(times[inside]).T",
        "    state = found.y[:, -1].copy()",
        *(f"    state[{index}] *= {kept!r} if end == {time!r} else 1" for time, index, kept in program.removals),
        "states[-1] = state",
    ]
