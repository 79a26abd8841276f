"""The command line and the user's own files: none is lost, and a damaged one is explained."""

import os
import sys

import pytest

from build_spec import other_programs
from ecolab.cli import commands
from ecolab.cli.main import main

ODE = "# my notes\nx'=-x\ninit x=1\ndone\n"


@pytest.mark.parametrize("way", ["same", "other spelling", "link", "standard input"])
def test_an_export_never_replaces_its_own_input(tmp_path, monkeypatch, capsys, way):
    (source := tmp_path / "mine.ode").write_text(ODE)
    monkeypatch.chdir(tmp_path)
    os.link(source, "link.ode")
    output = {"other spelling": "./mine.ode", "link": "link.ode"}.get(way, str(source))
    with source.open() as stream:
        monkeypatch.setattr(sys, "stdin", stream)
        assert main(["export", "-" if way == "standard input" else str(source), "-o", output]) == 2
    assert (source.read_text(), "another name" in capsys.readouterr().err) == (ODE, True)
    assert main(["export", str(source), "-o", "other.ode"]) == 0


def test_a_figure_never_replaces_its_model(tmp_path):
    (source := tmp_path / "model.svg").write_text("N' = -N")
    assert (main(["render", str(source), "-o", str(source)]), source.read_text()) == (2, "N' = -N")


@pytest.mark.parametrize("has_display", [True, False])
def test_a_damaged_file_opens_the_window_with_the_reason(tmp_path, monkeypatch, capsys, has_display):
    shown = []
    monkeypatch.setattr("ecolab.ui.shell.application.run", lambda _opened, fault: shown.append(str(fault)))
    monkeypatch.setattr(commands.system_libraries, "has_display", lambda: has_display)
    (path := tmp_path / "work.ecolab").write_text('format = 1\nmodel = """N')
    assert main([str(path)]) == 2
    assert [f"ecolab: {reason}\n" for reason in shown] == ([capsys.readouterr().err] if has_display else [])
    assert (main([str(tmp_path / "absent.ecolab")]), len(shown)) == (2, int(has_display))


@pytest.mark.skipif(os.name != "posix", reason="the stand-ins are shell scripts")
@pytest.mark.parametrize("user", [0, 1000])
def test_the_test_command_goes_on_where_nothing_can_be_installed(tmp_path, monkeypatch, user):
    for name in ("apt-get", "micromamba"):
        (tmp_path / name).write_text(f'#!/bin/sh\necho {name} "$@" >> "{tmp_path}/log"\nexit 1\n')
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(os, "geteuid", lambda: user)
    other_programs.provide(tmp_path)
    other_programs.provide(tmp_path)
    asked = [line.split()[-1] for line in (tmp_path / "log").read_text().splitlines()]
    assert asked == (["r-desolve"] if user else ["update", "xppaut", "r-cran-desolve", "r-desolve"])
