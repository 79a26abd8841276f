"""Reads the command line and turns every failure into one message and an exit status."""

import argparse
import contextlib
import errno
import gc
import io
import os
import sys
from typing import NoReturn

from ecolab import diagnostics
from ecolab.errors import EcolabError
from ecolab.version import __version__

_MODEL_HELP = "a name from 'ecolab list', a .ecolab file, a file of model text, an .ode file, or - for standard input"
_ERROR_ICON = 0x10  # Windows' MB_ICONERROR


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise EcolabError(f"{message}. See {self.prog} --help.")


def _parser() -> tuple[argparse.ArgumentParser, list[str]]:
    parser = _Parser(
        prog="ecolab",
        usage="ecolab [MODEL]\n       ecolab COMMAND ...\n       ecolab --self-test",
        description="A laboratory for population dynamics. With no command it opens the window, "
        "on MODEL if given, or else on the last model or the gallery.",
    )
    parser.add_argument("--version", action="version", version=f"EcoLab {__version__}")
    parser.add_argument("--self-test", action="store_true", help="check that this copy works on this machine")
    commands = parser.add_subparsers(dest="command", title="commands", metavar="COMMAND", prog="ecolab")

    def command(name: str, purpose: str, *aliases: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, aliases=aliases, help=purpose, description=purpose, allow_abbrev=False)
        sub.set_defaults(command=name)
        if name != "list":
            sub.add_argument("model", metavar="MODEL", nargs="?" if name == "open" else None, help=_MODEL_HELP)
            sub.add_argument("--preset", metavar="NAME", help="begin from one of the model's presets")
            sub.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help="set a parameter")
            sub.add_argument("--view", action="append", default=[], metavar="x=LO:HI", help="a variable's range")
        if name in ("list", "analyse", "sweep", "derive", "fit"):
            sub.add_argument("--json", action="store_true", help="write JSON")
        if name in ("simulate", "render"):
            sub.add_argument("--from", action="append", default=[], dest="starts", metavar="x=1,y=2", help="a start")
        return sub

    command("open", "open the window (the same as giving no command)")
    command("list", "list the built-in models")
    analyse = command("analyse", "find and classify the equilibria", "analyze")
    analyse.add_argument("--nullclines", action="store_true", help="trace the nullclines too")
    births = "an entry of a matrix that is births; the entries not named are survival"
    analyse.add_argument("--births", action="append", default=[], metavar="ROW,COLUMN", help=births)
    simulate = command("simulate", "write an orbit as CSV")
    simulate.add_argument("--until", required=True, metavar="T", help="the last time")
    simulate.add_argument("--every", metavar="DT", help="the interval between rows (default: the solver's steps)")
    simulate.add_argument("--rtol", metavar="TOLERANCE", help="the relative error allowed in a step (default 1e-9)")
    simulate.add_argument("--runs", metavar="N", help="make so many random runs of a model written as events")
    simulate.add_argument("--seed", metavar="S", help="the same seed gives the same runs (default 0)")
    simulate.add_argument("--cap", metavar="COUNT", help="a run stops at this population (default a million)")
    simulate.add_argument("--helpers", action="store_true", help="add a column for each helper that changes")
    sweep = command("sweep", "follow the equilibria and cycles over a parameter, and find the bifurcations")
    sweep.add_argument("--over", required=True, metavar="NAME=LO:HI", help="the parameter and its range")
    derive = command("derive", "find the equilibria, their stability, thresholds and solutions as formulas")
    derive.add_argument("--scales", default="", metavar="'u=N/K, τ=r t'", help="your own, for the scaled model")
    derive.add_argument("--latex", action="store_true", help="write LaTeX, with the working")
    fit = command("fit", "fit the parameters and starts to a table of counts")
    fit.add_argument("data", metavar="DATA", nargs="?", help="a table of times and counts, as text or a workbook")
    fit.add_argument("--log", action="store_true", help="fit the natural logarithms")
    fit.add_argument("--fix", action="append", default=[], metavar="NAME", help="leave a parameter or a start alone")
    fit.add_argument("--sheet", metavar="NAME", help="of a workbook (default: the first that holds numbers)")
    fit.add_argument("--time", metavar="COLUMN", help="the column of times, by its header or its number")
    fit.add_argument("--column", action="append", default=[], metavar="COLUMN=VARIABLE", help="say what one counts")
    fit.add_argument(
        "--only", action="append", default=[], metavar="COLUMN=LABEL", help="keep one treatment or replicate"
    )
    fit.add_argument("--pool", action="store_true", help="fit all the treatments together")
    fit.add_argument("--each", metavar="COLUMN", help="fit each treatment or replicate, and compare them")
    export = command("export", "write the model as a Python or R script, or an XPPAUT file")
    export.add_argument("-o", "--output", required=True, metavar="FILE", help="ending in .py, .R or .ode")
    render = command("render", "draw the portrait to a file")
    render.add_argument("--page", metavar="NAME", help="such as 'orbit diagram' (default: the model's own)")
    render.add_argument("-o", "--output", required=True, metavar="FILE", help="ending in .png, .svg or .pdf")
    render.add_argument("--size", default="800x600", metavar="WxH", help="in points (default 800x600)")
    render.add_argument("--equations", action="store_true", help="add the equations and the parameters' values")
    render.add_argument("--dark", action="store_true", help="use the dark theme")
    purpose = "list, check and mark teaching labs"
    labs = commands.add_parser("lab", help=purpose, description=purpose)
    actions = labs.add_subparsers(dest="action", required=True, metavar="ACTION")
    actions.add_parser("list", help="list the built-in labs")
    actions.add_parser("check", help="find a lab's mistakes").add_argument("lab", metavar="FILE")
    mark = actions.add_parser("mark", help="check a folder of hand-ins, and write a row for each")
    mark.add_argument("lab", metavar="LAB", help="your own copy, or a built-in lab's name")
    mark.add_argument("folder", metavar="FOLDER")
    mark.add_argument("-o", "--output", required=True, metavar="FILE.csv")
    mark.add_argument("--summary", metavar="FILE.csv", help="also write a row for each step: how the class fared")
    return parser, list(commands.choices)


def _run(arguments: list[str]) -> int:
    if arguments[:1] == ["--compile-kernels"]:  # internal
        from ecolab.engine.compile import warm_up

        warm_up.compile_named(arguments[1:])
        return 0
    if arguments == ["--symbolic"]:  # internal
        from ecolab.analysis.symbolic import helper

        helper.serve()
        return 0
    if arguments == ["--read-workbook"]:  # internal
        from ecolab.files.tables import workbooks

        workbooks.serve()
        return 0
    parser, names = _parser()
    if not arguments or arguments[0] not in (*names, "-h", "--help", "--version", "--self-test"):
        if len(arguments) > 1 and not any(argument.startswith("-") for argument in arguments[:2]):
            parser.error(f"'{arguments[0]}' is not a command; the commands are {', '.join(names)}")
        arguments = ["open", *arguments]
    options = parser.parse_args(arguments)
    if options.self_test:
        if options.command:
            parser.error("--self-test takes no command")
        from ecolab.cli import self_test

        return self_test.run(self_test.all_checks())
    if options.command == "list":
        from ecolab.cli.listing import list_models

        list_models(options.json)
    elif options.command == "lab":
        from ecolab.cli import labs

        labs.run(options)
    else:
        from ecolab.cli import commands

        getattr(commands, f"run_{options.command}")(options)
    if sys.stdout:
        sys.stdout.flush()
    return 0


def _complain(message: str) -> None:
    if sys.stderr:
        print(f"ecolab: {message}", file=sys.stderr)
    elif sys.platform == "win32":  # after a double click there is no console to say it in
        import ctypes

        ctypes.windll.user32.MessageBoxW(None, message, "EcoLab", _ERROR_ICON)


def main(arguments: list[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a pipe on Windows would otherwise refuse α
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="replace")
    try:
        return _run(sys.argv[1:] if arguments is None else arguments)
    except EcolabError as error:
        _complain(str(error))
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # the reader, such as head, has had enough
        _abandon_output()
    except Exception as error:
        if isinstance(error, OSError) and error.errno == errno.ENOSPC:
            _abandon_output()
            _complain("Cannot write the output: the disk is full. Free some space.")
            return 2
        _complain(diagnostics.record(error))
        return 1
    return 0


def program() -> int:
    """`main` in a process of its own, where the libraries' objects are not worth searching for garbage."""
    gc.set_threshold(100_000)
    status = main()
    gc.freeze()  # or Python would search them all as it ends
    return status


def _abandon_output() -> None:
    """So that Python's own flush at exit does not fail again."""
    with contextlib.suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
