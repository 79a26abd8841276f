"""A script for R and deSolve."""

from ecolab.files.scripts.program import FLOORS, Program, commented
from ecolab.files.scripts.rehearsal import ROWS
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


def script(model: Model, start: Point, until: float, _view: tuple[Interval, ...]) -> tuple[str, list[str]]:
    program = Program(model, start, until, _DIALECT, _RESERVED.split())
    last = len(program.parameters) - 1
    removals, logarithmic = [] if program.discrete else sorted(program.removals), program.rehearsal.logarithmic
    starts = [f"log({value})" if k in logarithmic else value for k, value in enumerate(program.start)]
    times = f"0:{program.until}" if program.discrete else f"seq(0, {program.until!r}, length.out = {ROWS + 1})"
    options = 'method = "iteration"' if program.discrete else "rtol = 1e-10, atol = floors, maxsteps = 1e5"
    if program.longest_step:
        options += f", hmax = {program.longest_step}"
    lines = [
        "# Exported from EcoLab. It prints the orbit as CSV, and plots it in an interactive session.",
        f"# Model: {program.title}",
        *(f"# {remark}" for remark in program.heading),
        "library(deSolve)",
        "",
        "parameters <- list(",
        *(
            commented(f"  {name} = {value}{',' if k < last else ''}", words)
            for k, (name, value, words) in enumerate(program.parameters)
        ),
        ")",
        f"start <- unlist(list({', '.join(map('{} = {}'.format, program.coordinates, starts))}))",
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
    if not program.discrete:
        lines.append(commented(f"floors <- c({', '.join(map(repr, program.floors))})", FLOORS))
    if removals:
        names = ", ".join(f'"{program.coordinates[index]}"' for _, index, _ in removals)
        when = ", ".join(repr(time) for time, _, _ in removals)
        shares = ", ".join(f"log({kept!r})" if k in logarithmic else repr(kept) for _, k, kept in removals)
        ways = ", ".join('"add"' if k in logarithmic else '"mult"' for _, k, _ in removals)
        lines += [
            f"removals <- data.frame(var = c({names}), time = c({when}), value = c({shares}), method = c({ways}))",
            "times <- sort(c(cleanEventTimes(times, removals$time), unique(removals$time)))",
        ]
        options += ", events = list(data = removals)"
    lines.append(f"orbit <- ode(start, times, rates, parameters, {options})")
    for k in logarithmic:
        lines.append(f"orbit[, {k + 2}] <- exp(orbit[, {k + 2}])")
        lines.append(f'colnames(orbit)[{k + 2}] <- "{program.variables[k]}"')
    for time, k, kept in removals:
        if time == program.until:  # deSolve gives each row as it was before its events
            lines.append(f"orbit[nrow(orbit), {k + 2}] <- {kept!r} * orbit[nrow(orbit), {k + 2}]")
    time = program.rehearsal.checked_time
    lines += [
        "write.csv(orbit, row.names = FALSE)",
        "",
        f"expected <- c({', '.join(program.expected)})",
        f"margins <- c({', '.join(program.margins)})",
        f"found <- orbit[which.min(abs(orbit[, 1] - {time!r})), -1]",
        "if (!isTRUE(all(abs(found - expected) <= margins))) {",
        f'  message("{program.distrust} ", toString(expected))',
        "}",
        "if (interactive()) plot(orbit)",
    ]
    return "\n".join(lines) + "\n", program.cautions
