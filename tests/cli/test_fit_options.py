"""Choosing among treatments, naming columns, and counts of helpers, against closed forms."""

import json
import re
import shlex
from math import log

import numpy as np
import pytest
from pytest import approx

import ecolab
from ecolab.cli.main import main
from ecolab.document.document import Document
from ecolab.files import opening
from ecolab.files.tables.counts.count_tables import read_counts
from ecolab.files.tables.reader import table_of_text
from ecolab.workspace import fitting

GROWTH = "N' = r N\nr = 0.1"
FACTORS = {"control": 2, "very warm": 3}
TREATED = "day,treatment,N\n" + "".join(f"{t},{name},{10 * x**t}\n" for name, x in FACTORS.items() for t in range(4))
WIDE = "day,N (control),N (very warm)\n" + "".join(f"{t},{10 * 2**t},{10 * 3**t}\n" for t in range(4))


@pytest.fixture
def run(tmp_path, capsys):
    def run(data, options="--json", model=GROWTH, command="fit"):
        (tmp_path / "model.txt").write_text(model)
        (tmp_path / "a.csv").write_text(data)
        files = [str(tmp_path / "model.txt"), *([str(tmp_path / "a.csv")] if data else [])]
        status, printed = main([command, *files, *shlex.split(options)]), capsys.readouterr()
        assert status in (0, 2), printed.err
        return printed.err if status else json.loads(printed.out) if "--json" in options else printed.out

    return run


@pytest.mark.parametrize("table", [TREATED, WIDE])
def test_each_mend_in_the_refusal_does_what_it_says(run, table):
    only, each = re.search(r"one with (.*), compare them with (.*), or .* --pool", run(table)).groups()
    assert run(table, f"{only} --json")["parameters"] == approx({"r": log(2)})
    assert run(table, f"""--only "{each.split()[1]}=Very warm" --json""")["parameters"] == approx({"r": log(3)})
    compared, pooled = run(table, f"{each} --log --json"), run(table, "--pool --log --json")
    assert {name: fit["parameters"]["r"] for name, fit in compared["fits"].items()} == approx(
        {name: log(x) for name, x in FACTORS.items()}
    )
    assert compared["pooled"]["parameters"] == pooled["parameters"] == approx({"r": log(6) / 2})
    assert "An orbit for each group fits better" in compared["notices"][0]
    assert any("pooled" in notice for notice in pooled["notices"])


def test_replicates_that_differ_only_by_noise_need_one_orbit(run):
    noise = np.random.default_rng(1).normal(0, 0.1, (3, 8))
    logs = 1 + 0.5 * np.arange(8) + noise
    table = "t,rep,N\n" + "".join(f"{t},{k + 1},{np.exp(x)}\n" for (k, t), x in np.ndenumerate(logs))
    found = run(table, "--each rep --log --json")
    rss = sum(np.polyfit(range(8), row, 1, full=True)[1][0] for row in logs)
    assert found["aic"] == approx(24 * log(rss / 24) + 2 * 7)
    assert "One orbit for all the groups is enough" in found["notices"][0]
    assert "rep 3" in run(table, "--each rep --log")
    assert "pooled" in run(table)["notices"][-1]


def test_a_group_that_cannot_be_fitted_is_named(run):
    found = run(TREATED + "0,cold,4\n1,cold,5\n", "--each treatment --json")
    assert (list(found["fits"]), found["aic"]) == (list(FACTORS), None)
    assert "'cold' could not be fitted" in found["notices"][0]


def test_treatments_that_are_not_named_stay_apart(run):
    rows = [
        f"{t},{food},{temp},{x**t}"
        for food, temp, x in (("a", 5, 2), ("a", 9, 3), ("b", 5, 4), ("b", 9, 5))
        for t in range(3)
    ]
    table = "\n".join(["t,food,temp,N", *rows])
    assert "--only temp=5" in run(table, "--only food=b")
    assert run(table, "--only food=b --only temp=9.0 --json")["parameters"] == approx({"r": log(5)})
    assert len(run(table, "--each food --json")["fits"]) == 4
    assert run(table, "--each food --pool --log --json")["fits"]["b"]["parameters"] == approx({"r": log(20) / 2})


def test_columns_can_be_named(run):
    assert run("a,b,c\n9,3,0\n1,6,2\n5,12,4\n", "--time c --column 2=N --json")["parameters"] == approx(
        {"r": log(2) / 2}
    )
    long = "t,species,n\n" + "".join(f"{t},vole,{2**t}\n{t},owl,{3**t}\n" for t in range(3))
    found = run(long, "--column vole=N --column owl=P --json", "N' = r N; P' = s P; r = 1, s = 1")
    assert found["parameters"] == approx({"r": log(2), "s": log(3)})


def test_columns_named_as_one_variable_are_treatments(run):
    table, named = WIDE.replace("N (", "").replace(")", ""), "--column 2=N --column 3=N"
    assert "--each series" in run(table, named)
    assert run(table, f"{named} --only series=control --json")["parameters"] == approx({"r": log(2)})


def test_a_document_keeps_its_groups_and_its_choice(tmp_path):
    document = Document(GROWTH)
    data = read_counts(table_of_text(TREATED, "a.csv"), "a.csv", document.model).observations()
    opening.save(fitting.attach(document, data.choosing("very warm")), path := tmp_path / "a.ecolab")
    model = ecolab.load(path)
    assert ecolab.fit(model).parameters == approx({"r": log(3)})
    assert ecolab.fit(model, only={"treatment": "control"}).parameters == approx({"r": log(2)})
    assert list(ecolab.fit(model, each="treatment").fits) == list(FACTORS)
    opening.save(fitting.attach(document, data.choosing(compared=True)), path)
    with pytest.raises(ecolab.EcolabError, match="--each treatment"):
        ecolab.fit(ecolab.load(path))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--only treatment=hot", "Choose 'control' or 'very warm'"),
        ("--only control", "write it as --only treatment=warmed"),
        ("--each tretment", "Did you mean 'treatment'"),
        ("--each day", "holds times"),
        ("--each treatment --only treatment=control", "Leave out --each"),
        ("--sheet 2", "not a workbook"),
        ("--column N=Q", "'Q'"),
    ],
)
def test_wrong_options(run, options, words):
    assert words in run(TREATED, options)


def test_a_zero_is_placed_in_a_table_with_time_across(run):
    assert "row 2, column 3: 0 has no logarithm" in run("day,0,1,2,3\nN,3,0,12,24\n", "--log")


def test_counts_of_a_helper_fit_a_parameter_that_only_it_uses(tmp_path):
    model = ecolab.parse("I' = -g I; R' = g I; seen = p R; g = 1, p = 0.9; I(0) = 100, R(0) = 0")
    (path := tmp_path / "a.csv").write_text(
        "t,seen\n" + "".join(f"{t},{30 * (1 - np.exp(-t / 4))}\n" for t in range(9))
    )
    found = ecolab.fit(model, path, fix=["I", "R"])
    assert (found.parameters, list(found.residuals)) == (approx({"g": 0.25, "p": 0.3}), ["seen"])


def test_a_helper_reads_the_tables_own_time(tmp_path):
    (path := tmp_path / "a.csv").write_text("t,y\n" + "".join(f"{t},{t * 5 * 2 ** (t - 3)}\n" for t in range(3, 8)))
    found = ecolab.fit(ecolab.parse("N(t+1) = r N; y = t N; r = 1.5"), path)
    assert (found.parameters["r"], found.initial["N"]) == approx((2, 5))


def test_simulate_writes_helpers_only_when_asked(run):
    model = "N' = -N; N(0) = 8; gone = 8 - N; w(t) = 2 t; half = k/2; k = 1"
    assert run("", "--until 2 --every 1", model, "simulate").startswith("t,N\n")
    header, *rows = run("", "--until 2 --every 1 --helpers", model, "simulate").split()
    assert header == "t,N,gone,w"
    assert np.loadtxt(rows, delimiter=",")[2] == approx([2, 8 * np.exp(-2), 8 - 8 * np.exp(-2), 4])
    assert "no helper" in run("", "--until 2 --from N=1 --helpers", GROWTH, "simulate")


def test_xpp_aux_is_a_helper(tmp_path, capsys):
    (path := tmp_path / "a.ode").write_text("x'=-x\naux square=x^2\ninit x=3\ndone\n")
    assert main(["simulate", str(path), "--until", "1", "--every", "1", "--helpers"]) == 0
    header, _, last = capsys.readouterr().out.split()
    assert (header, float(last.split(",")[2])) == ("t,x,square", approx(9 * np.exp(-2)))
