"""The commands that take a model."""

import argparse
import csv
import os
import re
import sys
from collections.abc import Iterable
from pathlib import Path

from ecolab import api, formatting, system_libraries
from ecolab.cli.options import number, open_for_export, open_model, start, with_births
from ecolab.errors import EcolabError
from ecolab.files import opening
from ecolab.files.catalogue import FIRST_MODEL
from ecolab.model.helpers import Helper, helpers_of
from ecolab.model.model import Model

_ENDINGS = {
    "blew up": "the orbit blew up at t = {time}: it grows without bound.",
    "left the domain": "the orbit left the model's domain at t = {time}, near {place}: "
    "a rate is undefined there or just beyond.",
    "underflowed": "at t = {time} a population fell below 1e-304, and the orbit can no longer be computed.",
    "ran out of steps": "the solver ran out of steps at t = {time}. Use a shorter time or a larger --rtol.",
    "stuck on a switch": "the orbit stuck on a switch at t = {time}, near {place}: "
    "it is caught between two, or slides across one back and forth ever faster.",
}


def _model(options: argparse.Namespace) -> Model:
    return open_model(options).document.public_model()


def _print_notices(notices: Iterable[str]) -> None:
    for notice in notices:
        print(f"ecolab: note: {notice}", file=sys.stderr)


def run_open(options: argparse.Namespace) -> None:
    is_bare = not (options.model or options.preset or options.set or options.view)
    options.model = options.model or FIRST_MODEL
    fault = None
    try:
        opened = None if is_bare else open_model(options)
    except EcolabError as error:
        # A double click gives a file and nothing else, and there is no terminal to read the reason in.
        is_double_click = os.path.isfile(options.model) and not (options.preset or options.set or options.view)
        if not is_double_click or not _can_open_a_window():
            raise
        opened, fault = opening.open_source(FIRST_MODEL), error
    system_libraries.require_display()
    from ecolab.ui.shell.application import run

    run(opened, fault)
    if fault:
        raise fault


def _can_open_a_window() -> bool:
    return system_libraries.has_display() and not system_libraries.missing_packages(system_libraries.uses_x11())


def run_analyse(options: argparse.Namespace) -> None:
    model = with_births(open_model(options).document, options.births).public_model()
    from ecolab.cli import reports  # loads the engine, which a refusal need not wait for

    analysis = api.analyse(model, nullclines=options.nullclines)
    if options.json:
        print(reports.as_json(analysis))
    elif isinstance(analysis, reports.Analysis):
        print(reports.as_text(analysis, model.title))
    else:
        from ecolab.cli.matrix_report import as_text

        print(as_text(analysis, model.title))


def run_sweep(options: argparse.Namespace) -> None:
    model, over = _model(options), re.fullmatch(r"([^=]+)=([^:]*):([^:]*)", options.over)
    if not over:
        raise EcolabError(f"--over {options.over}: write it as --over K=0.5:8.")
    from ecolab.cli import reports

    found = api.sweep(model, over[1].strip(), number("--over", over[2]), number("--over", over[3]))
    print(reports.as_json(found) if options.json else reports.sweep_as_text(found))
    _print_notices(model.notices)


def run_derive(options: argparse.Namespace) -> None:
    if options.json and options.latex:
        raise EcolabError("Choose --json or --latex, and not both.")
    model = _model(options)
    found = api.derive(model, scales=options.scales)
    from ecolab.cli import algebra_report, reports

    write = algebra_report.as_latex if options.latex else algebra_report.as_text
    print(reports.as_json(found) if options.json else write(found, model, options.scales))


def _equations(option: str, values: list[str], example: str) -> list[tuple[str, str]]:
    if wrong := [value for value in values if "=" not in value.lstrip("=")]:
        raise EcolabError(f"{option} {wrong[0]}: write it as {option} {example}.")
    return [(name.strip(), label.strip()) for name, _, label in (value.partition("=") for value in values)]


def run_fit(options: argparse.Namespace) -> None:
    only = _equations("--only", options.only, "treatment=warmed")
    found = api.fit(
        _model(options),
        options.data,
        log=options.log,
        fix=[name for each in options.fix for name in each.split(",")],
        sheet=options.sheet,
        time=options.time,
        columns=dict(_equations("--column", options.column, "voles=N")),
        only={column: [label for name, label in only if name == column] for column, _ in only},
        pool=options.pool,
        each=options.each,
    )
    from ecolab.cli import fit_report, reports

    print(reports.as_json(found) if options.json else fit_report.as_text(found))


def _helpers(model: Model, options: argparse.Namespace) -> list[Helper]:
    if not options.helpers:
        return []
    if options.runs is not None:
        raise EcolabError("--helpers is for one orbit. Leave out --runs, or --helpers.")
    if not (helpers := helpers_of(model.system)):
        raise EcolabError("--helpers: no helper of this model changes in time. Add a line such as total = N + P.")
    return list(helpers.values())


def run_export(options: argparse.Namespace) -> None:
    document = open_for_export(options)
    from ecolab.workspace.exports import export_script

    warnings = export_script(document, Path(options.output))
    _print_notices([*document.model.notices, *warnings])


def run_simulate(options: argparse.Namespace) -> None:
    model = _model(options)
    every = None if options.every is None else number("--every", options.every)
    rtol = api.DEFAULT_RTOL if options.rtol is None else number("--rtol", options.rtol)
    starts, until = [start(model, options.starts)], number("--until", options.until)
    helpers = _helpers(model, options)
    if options.runs is not None:
        from ecolab.cli.runs import write_runs

        write_runs(model, starts, until, every, options)
        _print_notices(model.notices)
        return
    if options.seed is not None or options.cap is not None:
        raise EcolabError("--seed and --cap are for random runs. Add --runs N, or leave them out.")
    (orbit,) = api.simulate(model, starts, until, rtol=rtol, every=every)
    _print_notices(model.notices)
    from ecolab.analysis.orbits.helper_values import with_helpers

    names = [*model.variables, *(helper.name for helper in helpers)]
    rows = with_helpers(model, helpers, model.parameter_values[None], orbit.t, orbit.y[None])[0]
    csv.writer(sys.stdout, lineterminator="\n").writerow(["t", *map(formatting.inert, names)])
    for time, state in zip(orbit.t, rows, strict=True):
        print(",".join(map(formatting.editable, (time, *state))))
    _print_notices(orbit.notices)
    if orbit.end in _ENDINGS:
        ending = _ENDINGS[orbit.end].format(time=f"{orbit.t[-1]:.7g}", place=formatting.point(orbit.y[-1]))
        print(f"ecolab: {ending}", file=sys.stderr)


def run_render(options: argparse.Namespace) -> None:
    model = open_for_export(options).public_model()
    size = re.fullmatch(r"(\d{1,9})[x×](\d{1,9})", options.size)
    if not size:
        raise EcolabError(f"--size {options.size}: write it as --size 800x600.")
    starts = [start(model, [value]) for value in options.starts] or None
    api.render(
        model,
        options.output,
        starts,
        size=(int(size[1]), int(size[2])),
        dark=options.dark,
        page=options.page,
        equations=options.equations,
    )
    _print_notices(model.notices)
