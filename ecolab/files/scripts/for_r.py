"""A script for R and deSolve."""

from ecolab.files.scripts.program import ROWS, Program, commented
from ecolab.model.model import Model, Point
from ecolab.model.system import Interval
from ecolab.model.text.printing import Dialect

_DIALECT = Dialect(
    times="*", power="^", select="(if ({}) {} else {})", comparison="as.numeric({})", functions={"ln": "log"}
)
_RESERVED = (
    "if else repeat while function for in next break TRUE FALSE NULL Inf NaN NA NA_integer_ NA_real_ NA_character_ "
    "NA_complex_ time state parameters"
)


def script(model: Model, start: Point, until: float, _view: tuple[Interval, ...]) -> str:
    program = Program(model, start, until, _DIALECT, _RESERVED.split())
    last = len(program.parameters) - 1
    removals = [] if program.discrete else sorted(program.removals)
    floor = 1e-14 * min([abs(x) for x in start if x] or [1])
    times = f"0:{program.until}" if program.discrete else f"seq(0, {until!r}, length.out = {ROWS + 1})"
    options = 'method = "iteration"' if program.discrete else f"rtol = 1e-10, atol = {floor:.0e}, maxsteps = 1e6"
    if program.longest_step:
        options += f", hmax = {program.longest_step}"
    lines = [
        "# Exported from EcoLab. It prints the orbit as CSV, and plots it in an interactive session.",
        f"# Model: {program.title}",
        *(f"# {remark}" for remark in program.remarks),
        "library(deSolve)",
        "",
        "parameters <- list(",
        *(
            commented(f"  {name} = {value}{',' if k < last else ''}", words)
            for k, (name, value, words) in enumerate(program.parameters)
        ),
        ")",
        f"start <- unlist(list({', '.join(map('{} = {}'.format, program.variables, program.start))}))",
        "",
        commented("rates <- function(t, state, parameters) {", "the next generation" if program.discrete else ""),
        "  with(c(as.list(state), parameters), {",
        *(f"    {name} <- {text}" for name, text in program.helpers),
        "    list(c(",
        ",\n".join(f"      {side}" for side in program.sides),
        "    ))",
        "  })",
        "}",
        "",
        f"times <- {times}",
    ]
    if removals:
        names = ", ".join(f'"{program.variables[index]}"' for _, index, _ in removals)
        when = ", ".join(repr(time) for time, _, _ in removals)
        shares = ", ".join(repr(kept) for _, _, kept in removals)
        lines += [
            f'removals <- data.frame(var = c({names}), time = c({when}), value = c({shares}), method = "mult")',
            "times <- sort(c(cleanEventTimes(times, removals$time), unique(removals$time)))",
        ]
        options += ", events = list(data = removals)"
    lines += [
        f"orbit <- ode(start, times, rates, parameters, {options})",
        "write.csv(orbit, row.names = FALSE)",
        "if (interactive()) plot(orbit)",
    ]
    return "\n".join(lines) + "\n"
