"""A fault is planted in each method in turn. It must not reach the reader, and it must be logged."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

import ecolab
from ecolab import diagnostics, locations
from ecolab.analysis.bifurcations.steady import SteadyBranch
from ecolab.analysis.cycles import forcing, map_cycles
from ecolab.analysis.cycles import limit_cycles as cycles
from ecolab.analysis.equilibria import borderline, roots, verdicts
from ecolab.analysis.equilibria.stability import Verdict
from ecolab.analysis.second_opinion.cycles import checked
from ecolab.engine.reference import Reference
from tests.helpers import analyse

PREDATION = "N' = N (1 - N/K) - N P/(1 + N); P' = P (N/(1 + N) - 0.5); K = {}"
VIEW = {"N": (0, 6), "P": (0, 4)}
OPPOSITE = {"stable": "unstable", "unstable": "stable"}


def logged():
    """Takes the log away, since any that is left fails the test."""
    path = locations.settings_folder() / diagnostics.DISAGREEMENTS
    words = path.read_text("utf-8")
    path.unlink()
    return words


def spoil(monkeypatch, owner, name, change):
    true = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments, **options: change(true(*arguments, **options)))


def reversed_verdict(verdict):
    return replace(verdict, stability=OPPOSITE.get(verdict.stability, verdict.stability), stability_in_orthant=None)


def test_a_false_root_is_left_out_and_the_proof_withdrawn(monkeypatch):
    false = np.array([[2.0, 2.0], [3.0, 3.0]])
    spoil(monkeypatch, roots, "search_region", lambda found: replace(found, enclosures=[*found.enclosures, false]))
    found = analyse(PREDATION.format(2), **VIEW)
    assert [e.at.tolist() for e in found.equilibria] == [[0, 0], [2, 0], approx([1, 1])]
    assert not found.complete and "failed a second check" in found.notices[0]
    assert "do not vanish at [[2.0, 3.0]]" in logged()


def test_a_root_that_is_only_nearly_one_does_not_survive_newton(monkeypatch):
    near = np.array([[1.0009, 1.0009]])
    spoil(monkeypatch, roots, "search_region", lambda found: replace(found, enclosures=[*found.enclosures, near]))
    found = analyse("x' = (x^2 - 2 x + 1) - 0.000001", x=(0, 2))
    assert [e.at[0] for e in found.equilibria] == approx([0.999, 1.001])
    assert "1.0009" in logged()


@pytest.mark.parametrize("lost", range(3))
def test_a_root_that_the_proof_lost_is_found(monkeypatch, lost):
    def lose(found):
        ordered = sorted(found.enclosures, key=lambda box: box[0, 0])
        return replace(found, enclosures=[box for box in ordered if abs(box[0, 0] - lost) > 0.1])

    spoil(monkeypatch, roots, "search_region", lose)
    found = analyse(PREDATION.format(2), **VIEW)
    assert [e.at.tolist() for e in found.equilibria] == [[0, 0], approx([2, 0]), approx([1, 1])]
    assert not found.complete and "missed" in logged()


@pytest.mark.parametrize(
    ("text", "view", "owner", "name"),
    [
        (PREDATION.format(2), VIEW, verdicts, "linear_verdict"),
        (PREDATION.format(5), VIEW, verdicts, "linear_verdict"),
        ("S' = 2e4 - 4e-4 S I - 0.02 S; E' = 4e-4 S I - 36 E; I' = 36 E - 100 I", {}, verdicts, "linear_verdict"),
        ("N(t+1) = N exp(1.5 (1 - N/1e6))", {}, verdicts, "map_verdict"),
        ("N' = N (0.5 + sin(2 pi t)) (1 - N/1e6)", {"N": (0, 2e6)}, verdicts, "forced_verdict"),
        ("x' = -x^3; y' = x^2 - y", {"x": (-1, 1), "y": (-1, 1)}, borderline, "decide"),
    ],
)
def test_a_verdict_that_orbits_contradict_is_undecided(monkeypatch, text, view, owner, name):
    spoil(monkeypatch, owner, name, reversed_verdict)
    found = analyse(text, **view).equilibria
    assert found and {e.stability for e in found} == {"undecided"}
    assert "did not bear that out" in found[0].basis and " is not " in logged()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"period": 1.05}, "does not close"),
        ({"multipliers": 1e3}, "at odds"),
        ({"points": 1.03}, "does not close"),
    ],
)
@pytest.mark.parametrize("text", [PREDATION.format(4), "N' = N (1 - N/(3 + sin(t))); P' = 1 - P"])
def test_a_cycle_that_fails_is_undecided(text, change, words):
    model = ecolab.parse(text)
    cycle = next(c for c in analyse(model, **VIEW).cycles if c.stability == "stable")
    ((key, factor),) = change.items()
    (found,) = checked(model, [replace(cycle, **{key: factor * getattr(cycle, key)})])
    assert found.stability == "undecided" and words in found.basis and words in logged()


def test_a_repelling_cycle_that_is_called_stable_with_a_multiplier_to_match_is_undecided():
    model = ecolab.parse("x' = g x - y; y' = x + g y; g = (x^2 + y^2 - 1)/10")
    (cycle,) = analyse(model, x=(-2, 2), y=(-2, 2)).cycles
    (found,) = checked(model, [replace(cycle, stability="stable", multipliers=1 / cycle.multipliers)])
    assert found.stability == "undecided" and "do not behave" in logged()


def test_each_search_for_cycles_asks_for_a_second_opinion(monkeypatch):
    spoil(monkeypatch, cycles, "lap_of", lambda lap: replace(lap, exponent=-lap.exponent))
    assert [c.stability for c in analyse(PREDATION.format(4), **VIEW).cycles] == ["undecided"]
    spoil(monkeypatch, map_cycles, "map_verdict", reversed_verdict)
    assert [c.stability for c in analyse("u(t+1) = 3.2 u (1 - u)", u=(0, 1)).cycles] == ["undecided"]
    assert logged().count("at odds") == 2


def test_a_stretch_of_a_sweep_that_orbits_contradict_is_undecided(monkeypatch):
    signs = SteadyBranch.signs.func
    monkeypatch.setattr(SteadyBranch, "signs", property(lambda branch: -signs(branch)))
    found = ecolab.sweep(ecolab.parse("x' = a - x; a = 1").with_view(x=(0, 3)), "a", 0.5, 2)
    assert {each.stability for branch in found.branches for each in branch.points} == {"undecided"}
    assert "along a branch" in logged()


def test_an_undecided_verdict_needs_no_check(monkeypatch):
    monkeypatch.setattr(verdicts, "forced_verdict", lambda *_: Verdict("other", "undecided", "Not known."))
    assert forcing.forcing_period(model := ecolab.parse("N' = N sin(t)"))
    assert analyse(model, N=(0, 1)).equilibria[0].basis == "Not known."


def test_the_reference_orbit_agrees_with_scipy():
    model, times = ecolab.parse("x' = x (1 - y) + sin(t)/5; y' = 1000 (x - y)"), np.linspace(0, 10, 6)
    found = Reference(model).follow(np.array([2.0, 0.5]), times, np.zeros(2), 1e-6)

    def rates(t, s):
        return [s[0] * (1 - s[1]) + np.sin(t) / 5, 1000 * (s[0] - s[1])]

    assert found == approx(solve_ivp(rates, (0, 10), [2, 0.5], "Radau", times, rtol=1e-10, atol=1e-12).y.T, rel=2e-5)
