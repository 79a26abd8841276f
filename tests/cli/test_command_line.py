import csv
import io
import json
import os
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from PySide6.QtGui import QImage

import ecolab
from ecolab.cli.main import main


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)

    def run(line, stdin=""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        return main(line.split()), *capsys.readouterr()

    return run


def test_list_names_what_load_accepts(run):
    assert [line.split()[0] for line in run("list")[1].splitlines()] == ecolab.catalogue()


def test_analyse_as_json_mirrors_the_python_result(run):
    status, out, _ = run("analyze rosenzweig-macarthur --set K=7/2 --view N=1:9 --nullclines --json")
    answer = json.loads(out)
    found = ecolab.analyse(ecolab.load("rosenzweig-macarthur").with_parameters(K=3.5).with_view(N=(1, 9)))
    assert (status, answer["parameters"]["K"], len(answer["equilibria"])) == (0, 3.5, 2)
    assert all(hasattr(found, key) for key in answer)
    assert answer["equilibria"][1]["eigenvalues"][0] == pytest.approx(
        [found.equilibria[1].eigenvalues[0].real, found.equilibria[1].eigenvalues[0].imag]
    )


def test_json_is_strict_where_the_jacobian_does_not_exist(run):
    out = run("analyse - --view x=-1:1 --view y=-1:1 --json", "x' = abs(x) - 2x\ny' = -y")[1]
    assert json.loads(out, parse_constant=pytest.fail)["equilibria"][0]["jacobian"][0][0] is None


def test_the_report_is_for_a_person(run):
    assert "N = 0.5, P = 1.5: stable spiral" in run("analyse logistic-prey")[1]


def test_simulate_writes_csv_and_says_why_it_stopped(run):
    status, out, err = run("simulate - --from y=2 --until 3 --every 0.25", "x' = x^2\ny' = 0\nx(0) = 1")
    rows = list(csv.DictReader(out.splitlines()))
    assert (status, list(rows[0]), float(rows[2]["x"])) == (0, ["t", "x", "y"], pytest.approx(2, rel=1e-7))
    assert float(rows[-1]["t"]) == pytest.approx(1)
    assert "blew up" in err


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("analyse lotka-voltera", "Did you mean 'lotka-volterra'"),
        ("analyse missing.ecolab", "no file missing.ecolab"),
        ("analyse .", "folder"),
        ("analyse sir --set K=1", "no parameter 'K'"),
        ("analyse sir --set β=fast", "not a finite number"),
        ("analyse sir --set β", "K=5"),
        ("analyse sir --view S=1", "low:high"),
        ("analyse sir --preset none", "no preset"),
        ("simulate sir", "--until"),
        ("simulate - --until 1", "no start for x"),
        ("render sir -o a.bmp", ".svg"),
        ("render sir -o nowhere/a.png", "folder does not exist"),
        ("render - -o a.png --page runs", "no page"),
        ("sweeep sir", "not a command"),
    ],
)
def test_bad_input_gives_status_two_and_one_line(run, line, words):
    status, out, err = run(line, "x' = 1")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert words in err


def test_render_writes_real_pictures_and_keeps_labels_as_text(run, tmp_path, qapp):
    text = "x' = y  # <b>hare</b> & co\ny' = -x - y/5"
    for suffix in ("png", "svg", "pdf"):
        assert run(f"render - -o p.{suffix} --from x=1,y=0 --size 400x300", text)[0] == 0
    image = QImage(str(tmp_path / "p.png"))
    assert (image.width(), image.height()) == (800, 600)
    assert {"#0072b2", "#d55e00", "#1d2228"} <= {
        image.pixelColor(x, y).name() for x in range(800) for y in range(100, 500, 3)
    }
    svg = ElementTree.parse(tmp_path / "p.svg")
    assert "<b>hare</b> & co, x" in "".join(svg.getroot().itertext())
    assert not svg.findall(".//{*}image")
    assert (tmp_path / "p.pdf").read_bytes().startswith(b"%PDF")


def in_a_fresh_process(*arguments):
    environment = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")}
    return subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, text=True, timeout=120)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_with_no_display_the_window_points_to_render_which_works(tmp_path):
    refused = in_a_fresh_process("-m", "ecolab")
    assert refused.returncode == 2
    assert "ecolab render" in refused.stderr
    assert in_a_fresh_process("-m", "ecolab", "render", "sir", "-o", tmp_path / "a.svg").returncode == 0


def test_the_library_loads_no_qt():
    script = "import sys; from ecolab import *; analyse(load('sir')); print('PySide6' in sys.modules)"
    assert in_a_fresh_process("-c", script).stdout == "False\n"


def test_random_runs_as_csv(run):
    line = "simulate - --from N=3 --until 2 --every 1 --runs 2 --seed 5"
    status, out, err = run(line, "N -> N - 1 at N")
    rows = list(csv.reader(out.splitlines()))
    assert (status, err, rows[0], rows[1]) == (0, "", ["run", "t", "N"], ["1", "0", "3"])
    assert [row[:2] for row in rows[1:]] == [[r, t] for r in "12" for t in "012"]
    assert run(line, "N -> N - 1 at N")[1] == out
    status, out, err = run(line + " --cap 1000", "N -> N + 1 at N^3")
    assert (status, out.splitlines()[-1].endswith(",1000"), "2 of 2 runs reached the cap of 1,000" in err) == (
        0,
        True,
        True,
    )


def test_a_map_and_a_wait_as_strict_json(run):
    cycle = json.loads(run("analyse logistic-map --json")[1])["cycles"][0]
    assert (cycle["period"], cycle["points"]) == (2, [cycle["min"], cycle["max"]])
    (wait,) = json.loads(run("analyse waiting --preset Fading --json")[1])["waiting_times"]
    assert (wait["mean"], wait["never"]) == (None, pytest.approx(0.36787944))


@pytest.mark.parametrize("suffix", ["png", "svg", "pdf"])
@pytest.mark.parametrize("model", ["allee", "ricker --page orbit-diagram", "birth-death --page master-equation"])
def test_boards_render(run, tmp_path, model, suffix):
    assert run(f"render {model} -o figure.{suffix}") == (0, "", "")
    assert (tmp_path / f"figure.{suffix}").stat().st_size > 5000
