"""ecolab lab"""

import argparse
import sys
from pathlib import Path

from ecolab.document.document import Document
from ecolab.errors import EcolabError
from ecolab.files import catalogue, guards, opening


def _lab(source: str) -> Document:
    if not (document := opening.open_source(source).document).lab:
        raise EcolabError(f"{source} holds no lab. Add steps under [[lab.steps]], or capture some from the Labs menu.")
    return document


def run(options: argparse.Namespace) -> None:
    {"list": _list, "check": _check, "mark": _mark}[options.action](options)


def _list(_options: argparse.Namespace) -> None:
    width = max(map(len, catalogue.labs()))
    for entry in catalogue.labs().values():
        print(f"{entry.name:{width}}  {entry.title}")


def _check(options: argparse.Namespace) -> None:
    lab = _lab(options.lab).lab
    from ecolab.labs.checking import mistakes

    assert lab
    if found := mistakes(lab):
        heading = f"{options.lab} has {len(found)} {'mistake' if len(found) == 1 else 'mistakes'}:"
        raise EcolabError("\n  ".join([heading, *found]))
    tasks = sum(step.task != "read" for step in lab.steps)
    print(f"No mistake found. Steps: {len(lab.steps)}; tasks: {tasks}, and each can be met.")


def _mark(options: argparse.Namespace) -> None:
    lab, folder, output = _lab(options.lab), Path(options.folder).expanduser(), Path(options.output).expanduser()
    outputs = [output, Path(options.summary).expanduser()] if options.summary else [output]
    for path in outputs:
        if path.suffix.lower() != ".csv" or not path.absolute().parent.is_dir():
            raise EcolabError(f"Cannot write {path}. Give a name that ends in .csv, in a folder that exists.")
        guards.check_not_an_input(path, [Path(options.lab).expanduser()])
    if len({path.resolve() for path in outputs}) < len(outputs):
        raise EcolabError("The summary would go over the marks. Give it another name.")
    from ecolab.labs import class_summary, marking
    from ecolab.workspace.exports import write_csv

    paths = marking.hand_ins(folder, [Path(options.lab), *outputs])

    def progress(done: int) -> None:
        if sys.stderr.isatty() or done % 50 == 0 or done == len(paths):
            end = "\r" if sys.stderr.isatty() and done < len(paths) else "\n"
            print(f"Marked {done} of {len(paths)}", end=end, file=sys.stderr, flush=True)

    rows, steps = marking.marks(lab, folder, paths, progress)
    write_csv(rows, output)
    problems = sum(bool(row[2]) for row in rows[1:])
    print(f"Wrote {output}. Rows with a problem: {problems}." if problems else f"Wrote {output}.")
    for path in outputs[1:]:
        write_csv(class_summary.as_rows(steps), path)
        print(f"Wrote {path}.")
    if flagged := sum(bool(row[-1]) for row in rows[1:]):
        print(f"Hand-ins that used writing mode, which shows the answers: {flagged}. See the last column.")
    for line in class_summary.as_lines(steps):
        print(line)
