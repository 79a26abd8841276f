"""A script for numpy and scipy."""

import builtins
import keyword

from ecolab.files.scripts.program import FLOORS, Program, commented
from ecolab.files.scripts.rehearsal import ROWS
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
_OWN = "np plt sys LSODA rates state start times states names stops floors begin end solver expected margins row step"
# One step at a time, since solve_ivp has no limit on steps, and never comes back from a blow-up.
_STEPS = """
    for step in range(2_000_000):
        solver.step()
        if solver.status == "failed" or solver.t == solver.t_old or not np.isfinite(solver.y).all():
            break
        while len(states) < len(times) and times[len(states)] <= solver.t:
            states.append(solver.dense_output()(times[len(states)]))
        if solver.status == "finished":
            break
    if solver.status != "finished" or not np.isfinite(solver.y).all():
        print(f"Stopped at t = {solver.t:g}: the orbit blows up, or a rate is undefined or jumps.", file=sys.stderr)
        break
"""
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


def script(model: Model, start: Point, until: float, _view: tuple[Interval, ...]) -> tuple[str, list[str]]:
    program = Program(model, start, until, _DIALECT, [*keyword.kwlist, *dir(builtins), *_OWN.split()])
    lines = [
        "#!/usr/bin/env python3",
        "# Exported from EcoLab. It prints the orbit as CSV, and plots it if matplotlib is installed.",
        # Past the second line, where a comment could declare an encoding.
        *(f"# {remark}" for remark in (program.title, *program.heading)),
        "import sys\n",
        "import numpy as np",
        *([] if program.discrete else ["from scipy.integrate import LSODA"]),
        "",
        *(commented(f"{name} = np.float64({value})", words) for name, value, words in program.parameters),
        f"names = {program.variables!r}",
        f"start = [{', '.join(program.start)}]",
        commented("\n\ndef rates(t, state):", "the next generation" if program.discrete else ""),
        f"    [{', '.join(program.coordinates)}] = state",
        *(f"    {name} = {text}" for name, text in program.helpers),
        "    return [",
        *(f"        {side}," for side in program.sides),
        "    ]\n\n",
        *(_iteration(program) if program.discrete else _integration(program)),
        "",
        'print("t", *names, sep=",")',
        "for row in np.column_stack([times, states]).tolist():",
        '    print(*row, sep=",")',
        "",
        *_comparison(program),
    ]
    return "\n".join(lines) + "\n" + _PLOT, program.cautions


def _iteration(program: Program) -> list[str]:
    return [
        f"times, states = np.arange({program.until} + 1), [np.array(start, float)]",
        "for step in times[:-1]:",
        "    states.append(np.array(rates(float(step), states[-1]), float))",
    ]


def _integration(program: Program) -> list[str]:
    options, logarithmic = "rtol=1e-10, atol=floors", program.rehearsal.logarithmic
    if program.longest_step:
        options += f", max_step={program.longest_step}"
    removals = [
        f"    if end == {time!r}:\n        state[{k}] "
        + (f"+= np.log({kept!r})" if k in logarithmic else f"*= {kept!r}")
        for time, k, kept in program.removals
    ]
    return [
        f"times = np.linspace(0, {program.until!r}, {ROWS + 1})",
        commented(f"stops = {program.stops!r}", "the solver starts afresh at each" if program.stops[2:] else ""),
        commented(f"floors = {program.floors!r}", FLOORS),
        "state = np.array(start, float)",
        *(f"state[{k}] = np.log(state[{k}])" for k in logarithmic),
        "states = [state]",
        "for begin, end in zip(stops, stops[1:]):",
        f"    solver = LSODA(rates, begin, state, end, {options})",
        _STEPS.strip("\n"),
        "    state = solver.y.copy()",
        *removals,
        *(["    if end == times[len(states) - 1]:", "        states[-1] = state"] if removals else []),
        "times, states = times[: len(states)], np.array(states)",
        *(f"states[:, {k}] = np.exp(states[:, {k}])" for k in logarithmic),
    ]


def _comparison(program: Program) -> list[str]:
    time = program.rehearsal.checked_time
    return [
        f"expected, margins = [{', '.join(program.expected)}], [{', '.join(program.margins)}]",
        f"if not np.all(np.abs(states[np.abs(times - {time!r}).argmin()] - expected) <= margins):",
        f'    print("{program.distrust}", expected, file=sys.stderr)',
    ]
