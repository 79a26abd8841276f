"""A formula that is wrong is not shown, and a gap is told for what it is."""

import json
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ecolab
from ecolab.analysis import symbolic
from ecolab.analysis.algebra import parts
from ecolab.analysis.algebra.conditions import ALWAYS, Condition, Inequality
from ecolab.analysis.algebra.equivalence import Equation, Target, compare, read_statement
from ecolab.analysis.algebra.formulas import evaluate
from ecolab.analysis.algebra.letters import letters_of
from ecolab.analysis.algebra.results import Form
from ecolab.cli.main import main
from ecolab.errors import EcolabError

PREDATION = "N' = r N (1 - N/K) - b N P\nP' = c N P - d P\nr = 1; K = 2; b = 0.5; c = 0.5; d = 0.25\n"
HARVEST = "N' = r N (1 - N/K) - E N\nr = 1; K = 10; E = 0.5\n"


def spoil(monkeypatch, method, change):
    true = symbolic.derive

    def derive(name, *arguments, **keywords):
        found = true(name, *arguments, **keywords)
        return change(found) if name == method else found

    monkeypatch.setattr(symbolic, "derive", derive)


def last_changed(**changes):
    return lambda found: replace(found, found=(*found.found[:-1], replace(found.found[-1], **changes)))


def only(text):
    return Condition(((Inequality(*text.split("|")),),))


@pytest.mark.parametrize(
    ("text", "method", "change", "gone"),
    [
        (HARVEST, "equilibria.equilibria", last_changed(at=("K (1 - E/r) * 1.001",)), lambda d: len(d.equilibria) == 1),
        (HARVEST, "equilibria.equilibria", last_changed(exists=only("r|>|1.1 E")), lambda d: not d.complete),
        (HARVEST, "equilibria.equilibria", last_changed(exists=ALWAYS), lambda d: not d.complete),
        (
            HARVEST,
            "stability.stability",
            lambda s: replace(s, when=only("r|<|1.1 E")),
            lambda d: d.equilibria[0].stable_when is None,
        ),
        (
            HARVEST,
            "thresholds.thresholds",
            lambda t: (replace(t[0], right="2 E", left="r"),),
            lambda d: not d.thresholds,
        ),
        (HARVEST, "thresholds.thresholds", lambda t: (replace(t[0], type="hopf"),), lambda d: not d.thresholds),
        (
            HARVEST,
            "solutions.one_equation",
            lambda s: replace(s, forms=(Form(ALWAYS, ("N_0 exp(r t)",)),)),
            lambda d: not d.solution,
        ),
        (PREDATION, "scaling.scaled", lambda s: replace(s, time="d"), lambda d: not d.scaled),
        (
            "S' = -β S I\nI' = β S I - γ I\nβ = 1; γ = 1\n",
            "epidemics.epidemic",
            lambda e: replace(e, number="γ/β"),
            lambda d: not d.basic_reproduction_number,
        ),
        (
            "F[1,2] = f\nA[2,1] = p\nf = 2; p = 0.5\n",
            "matrices.growth",
            lambda g: replace(g, right="f + p"),
            lambda d: not d.characteristic_equation,
        ),
    ],
)
def test_a_wrong_formula_is_left_out_with_a_notice(monkeypatch, request, text, method, change, gone):
    assert not gone(ecolab.derive(ecolab.parse(text)))
    spoil(monkeypatch, method, change)
    found = ecolab.derive(
        ecolab.parse(f"{text}# {request.node.callspec.indices}")
    )  # a text of its own, so nothing is kept
    assert gone(found)
    assert any("could not be confirmed" in notice for notice in found.notices)


def test_running_out_of_time_is_said_as_such_and_the_helper_lives_on(monkeypatch, capsys, tmp_path):
    true = symbolic.derive
    monkeypatch.setattr(symbolic, "_SLOWEST", 1e5)
    monkeypatch.setattr(symbolic, "derive", lambda *arguments, seconds: true(*arguments, seconds=1e-3))
    (path := tmp_path / "slow.txt").write_text(ecolab.load("tilman").text + "# in a hurry", "utf-8")
    assert main(["derive", str(path)]) == 0
    said = capsys.readouterr().out
    assert "The algebra for the equilibria ran out of time" in said
    assert "No equilibrium" not in said
    monkeypatch.undo()
    assert ecolab.derive(ecolab.parse(HARVEST + "# afterwards")).complete


def test_work_that_is_cut_short_by_closing_is_not_remembered_as_a_failure(monkeypatch):
    def closed(*_):
        symbolic.stop()
        raise EOFError

    model = ecolab.parse(HARVEST + "# while closing")
    monkeypatch.setattr(symbolic._Helper, "ask", closed)
    with pytest.raises(symbolic.Stopped):
        ecolab.derive(model)
    monkeypatch.undo()
    assert ecolab.derive(model).complete


def test_a_parameter_is_positive_only_if_its_slider_says_so():
    assert ecolab.derive(ecolab.parse("x' = -a x; a = 1")).equilibria[0].stable_when == []
    found = ecolab.derive(ecolab.parse("x' = -a x; a = 1 in [-1, 2]"))
    assert (found.positive, found.equilibria[0].stable_when) == ([], ["a > 0"])


def test_what_linearisation_cannot_decide_is_not_decided():
    found = ecolab.derive(ecolab.parse("x' = -y - a x^3; y' = x - a y^3; a = 1"))
    assert found.equilibria[0].stable_when is None


def test_a_closed_total_is_taken_from_the_start():
    sirs = (
        "S' = w R - β S I{0}\nI' = β S I{0} - γ I\nR' = γ I - w R\nβ = 1; "
        "γ = 1; w = 1\nS(0) = 990; I(0) = 10; R(0) = 0\n"
    )
    values = {"β": 3.0, "γ": 2.0, "w": 1.0, "N": 1000.0}
    for text, number in ((sirs.format("/N") + "N = 1000", 1.5), (sirs.format(""), 1500)):
        found = ecolab.derive(ecolab.parse(text))
        assert evaluate(found.basic_reproduction_number, values) == pytest.approx(number)
        assert sum(evaluate(each, values) for each in found.equilibria[1].at) == pytest.approx(1000)
        assert found.equilibria[1].stable_when == []


def test_the_command_writes_json_and_latex_and_takes_scales(capsys):
    assert main(["derive", "logistic-prey", "--json", "--scales", "N = d x/c; s = d t"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["equilibria"][0] == {"at": ["0", "0"], "exists_when": [], "stable_when": False, "root": None}
    assert (found["scaled"]["variables"]["x"], found["scaled"]["time"], found["solution"]) == ("c N/d", "d", None)
    assert len(ecolab.parse(found["scaled"]["model"]).parameters) == 2
    assert main(["derive", "logistic-prey", "--latex"]) == 0
    latex = capsys.readouterr().out
    assert r"$N^{*} = \frac{d}{c}$" in latex and "`" not in latex and latex.count("$") % 2 == 0


@pytest.mark.parametrize(
    ("scales", "cause"),
    [
        ("u = N^2/K", "one variable, or t, times parameters"),
        ("u = N/Q", "'Q' is not one of the letters"),
        ("K = N/r", "already in use"),
        ("u = N/K, v = N/d", "used twice"),
        ("N/K", "not a definition"),
    ],
)
def test_bad_scales_are_refused_with_the_cause(scales, cause):
    with pytest.raises(EcolabError, match=cause):
        ecolab.derive(ecolab.parse(PREDATION), scales=scales)


def test_scales_with_the_wrong_units_leave_more_parameters():
    scaled = ecolab.derive(ecolab.parse(PREDATION), scales="u = N/r").scaled
    assert (len(scaled.parameters), scaled.fewest) == (3, 2)


LETTERS = letters_of(ecolab.parse(PREDATION), dict.fromkeys("rKbcd", (0, 1)))


def outcome(typed, true):
    return compare(LETTERS, read_statement(typed, LETTERS.usual), Target("", true)).outcome


@pytest.mark.parametrize(
    ("typed", "true", "expected"),
    [
        ("(r - 1)/r", "1 - 1/r", "same"),
        (r"N^* = \frac{r-1}{r}", "1 - 1/r", "same"),
        ("1/r - 1", "1 - 1/r", "opposite"),
        ("0.333 K", "K/3", "nearly"),
        ("sqrt((r - 1)^2)/r", "1 - 1/r", "differs"),
        ("r < 3", "1 - 1/r", "kind"),
        ("d/c ≤ K", only("c K|>|d"), "same"),
        ("K < d/c", only("c K|>|d"), "opposite"),
        ("c K > 1.001 d", only("c K|>|d"), "differs"),
        ("d/(c K) = 1", Equation("K", "d/c"), "same"),
        ("(c K - d) (r - 1) = 0", Equation("K", "d/c"), "differs"),
    ],
)
def test_equivalence(typed, true, expected):
    assert outcome(typed, true) == expected


TERMS = st.lists(st.tuples(st.integers(1, 9), st.sampled_from(["r", "K", "b c", "d^2", "r/K"])), min_size=2, max_size=4)


@settings(max_examples=15)
@given(TERMS)
def test_a_product_is_equivalent_to_its_expansion_and_not_to_a_slip(terms):
    product = f"(c - d) ({' + '.join(f'{k} {x}' for k, x in terms)})"
    expanded = " + ".join(f"{k} c {x} - {k} d {x}" for k, x in terms)
    assert outcome(product, expanded) == "same"
    assert outcome(product, expanded.replace(" - ", " + ", 1)) != "same"


@settings(max_examples=6)
@given(st.lists(st.sampled_from([-1, 0, 1]), min_size=4, max_size=4), st.sampled_from(["+", "-"]))
def test_random_communities_agree_with_the_numerical_verdicts(signs, growth):
    (a, b, c, d) = (
        f"{'+' if sign > 0 else '-'} {name}" if sign else ""
        for sign, name in zip(signs, ("a x", "b y", "c x", "d y"), strict=True)
    )
    model = ecolab.parse(
        f"x' = x (r {a} {b})\ny' = y ({growth} s {c} {d})\nr = 1.3; s = 0.7; "
        "a = 0.9; b = 0.4; c = 1.1; d = 1.7\nx in [0, 50]; y in [0, 50]"
    )
    found, values = ecolab.derive(model), dict(model.parameters)
    assert not [part for part in found.found.values() if part.lack is parts.Lack.FAILED_ITS_CHECK]

    def holds(inequalities):
        return inequalities is not False and all(
            read_statement(each, values).state(values) == 1 for each in inequalities
        )

    existing = [each for each in found.equilibria if holds(each.exists_when)]
    numerical = [each for each in ecolab.analyse(model).equilibria if min(each.at) >= 0]
    assert len(existing) == len(numerical)
    for each in existing:
        point = [float(evaluate(at, values)) for at in each.at]
        (twin,) = (other for other in numerical if other.at == pytest.approx(point, abs=1e-7))
        assert holds(each.stable_when) == (twin.stability == "stable")
