"""Borderline equilibria, cycles, basins and conserved quantities."""

import math
import queue

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import solve_ivp

import ecolab
from ecolab.analysis import symbolic
from ecolab.analysis.invariants.functions import StateFunction
from tests.helpers import analyse, at, interior, rates

BORDERLINE = [
    ("-v", "u", "centre", "neutral"),
    ("v", "-sin(u)", "centre", "neutral"),
    ("v", "-u^3", "centre", "neutral"),
    ("-v (1 + u)", "u (1 + v)", "centre", "neutral"),
    ("v + u^2", "-u - u v", "centre", "neutral"),  # by symmetry alone
    ("-v - u (u^2 + v^2)", "u - v (u^2 + v^2)", "spiral", "stable"),
    ("-v + u^2", "u + u^2", "spiral", "stable"),
    ("-v + u (u^2 + v^2)^2", "u + v (u^2 + v^2)^2", "spiral", "unstable"),
    ("-v - 0.000001 u^3", "u", "spiral", "stable"),
    ("u^2", "-v", "saddle-node", "semistable"),
    ("u^2", "v", "saddle-node", "unstable"),
    ("u v", "-v - u^2", "node", "stable"),  # the tangent line alone would give no verdict
    ("u v - u^3/2", "-v + u^2", "saddle", "unstable"),  # and here the wrong one
    ("v", "u^2", "other", "unstable"),
]
SCALE = st.sampled_from([1e-6, 0.02, 1, 50, 1e6])


def verdict_of(case, time, width, height, swapped):
    lines = [f"x' = {time}*{width}*({case[0]})", f"y' = {time}*{height}*({case[1]})"][:: -1 if swapped else 1]
    model = ecolab.parse("; ".join([*lines, f"u = x/{width}", f"v = y/{height}"]))
    (found,) = analyse(model, x=(-0.3 * width, 0.4 * width), y=(-0.2 * height, 0.3 * height)).equilibria
    return found.type, found.stability


@pytest.mark.parametrize("case", BORDERLINE, ids=lambda case: f"{case[0]}, {case[1]}")
def test_borderline_cases_are_decided(case):
    assert verdict_of(case, 1, 1, 1, False) == case[2:]


@given(st.sampled_from(BORDERLINE), SCALE, SCALE, SCALE, st.booleans())
def test_verdicts_survive_new_units_and_swapped_variables(case, time, width, height, swapped):
    assert verdict_of(case, time, width, height, swapped) == case[2:]


def test_no_centre_comes_from_a_tolerance():
    too_weak = "x' = -y - 1e-30 x (x^2 + y^2)^6; y' = x"
    assert analyse(too_weak, x=(-1, 1), y=(-1, 1)).equilibria[0].stability == "undecided"
    assert interior(ecolab.analyse(ecolab.load("logistic-prey").with_parameters(K=1e12))).name == "stable spiral"


def test_a_verdict_without_a_proof_says_so():
    (found,) = ecolab.analyse(ecolab.load("false-centre", "Damped by distance").with_parameters(μ=0)).equilibria
    assert found.name == "stable spiral"
    assert "not proof" in found.basis
    assert "coefficient is −1," in ecolab.analyse(ecolab.load("false-centre")).equilibria[0].basis


def test_at_the_invasion_threshold_only_non_negative_states_count():
    threshold = at(ecolab.analyse(ecolab.load("logistic-prey-scaled").with_parameters(η=1)), 1, 0)
    assert (threshold.stability, threshold.stability_in_orthant) == ("semistable", "stable")


def test_no_class_comes_from_derivatives_that_are_not_continuous():
    assert at(analyse("x' = x (1 - x) - sqrt(x) y; y' = y (sqrt(x) - 0.7)"), 0, 0).stability == "undecided"


def test_a_rate_that_fades_into_rounding_makes_no_continuum():
    assert analyse("x' = 1 - tanh(x); y' = -y", x=(0, 50), y=(-1, 1)).continua == []


def test_a_line_of_equilibria_has_attracting_and_repelling_parts():
    (line,) = ecolab.analyse(ecolab.load("sir")).continua
    assert line.attracting.tolist() == (line.points[:, 0] < 1 / 3).tolist()
    assert "A line of equilibria" in line.description
    assert "(0.33, 0)" in line.description


def radial(growth):
    return analyse(f"x' = g x - y; y' = x + g y; s = x^2 + y^2; g = {growth}", x=(-3, 3), y=(-3, 3)).cycles


@given(st.lists(st.integers(1, 28).map(lambda k: k / 10), min_size=1, max_size=3, unique=True))
def test_nested_cycles_built_from_known_radii_are_all_found(radii):
    radii = sorted(radii)
    cycles = radial("-" + " ".join(f"(s - {r * r:.2f})/(1 + s)" for r in radii))
    assert [cycle.max[0] for cycle in cycles] == approx(radii, rel=1e-4)
    assert [cycle.stability for cycle in cycles[::-1]] == ["stable", "unstable", "stable"][: len(radii)]


def test_period_multiplier_and_mean_of_a_circle():
    (cycle,) = radial("0.25 - s")
    assert (cycle.period, cycle.multipliers[0]) == approx((2 * math.pi, math.exp(-math.pi)), rel=1e-6)
    assert (*cycle.min, *cycle.mean) == approx((-0.5, -0.5, 0, 0), abs=1e-5)
    assert [cycle.stability for cycle in radial("-(s - 1)^2")] == ["semistable"]
    assert radial("12 - s") == []  # not wholly in view
    assert radial("0") == []


def test_a_stiff_relaxation_cycle():
    (cycle,) = analyse("x' = 100 (y - x^3/3 + x); y' = -x/100", x=(-3, 3), y=(-3, 3)).cycles
    assert cycle.period == approx(162.837, rel=1e-4)


def test_the_paradox_of_enrichment():
    model = ecolab.load("rosenzweig-macarthur").with_view(N=(0, 11), P=(0, 6))
    at_hopf = ecolab.analyse(model.with_parameters(K=14 / 3))
    assert (interior(at_hopf).name, at_hopf.cycles) == ("stable spiral", [])  # so it is supercritical
    cycles = [ecolab.analyse(model.with_parameters(K=capacity)).cycles for capacity in (4.6, 4.67, 6, 8)]
    assert [len(found) for found in cycles] == [0, 1, 1, 1]
    assert cycles[1][0].max[0] < cycles[2][0].max[0] < cycles[3][0].max[0]
    cycle, rich = cycles[3][0], model.with_parameters(K=8)
    truth = solve_ivp(
        lambda _, y: rates(rich, *y), (0, cycle.period), cycle.points[0], "DOP853", rtol=1e-11, atol=1e-13
    )
    assert truth.y[:, -1] == approx(cycle.points[0], rel=1e-6)


@pytest.mark.parametrize(("preset", "radius"), [("Limit cycle", math.sqrt(0.5)), ("Damped by distance", 0.5)])
def test_the_cycle_born_from_the_false_centre(preset, radius):
    (cycle,) = ecolab.analyse(ecolab.load("false-centre", preset)).cycles
    assert (cycle.stability, cycle.period, cycle.max[1]) == ("stable", approx(2 * math.pi), approx(radius, rel=1e-5))


def test_with_no_view_the_one_picked_holds_the_cycle():
    assert len(analyse("x' = y; y' = 2 (1 - x^2) y - x").cycles) == 1


@pytest.mark.parametrize(
    "text",
    [
        ecolab.load("lotka-volterra").text,
        ecolab.load("sir").text,
        ecolab.load("crowding-in-both").text.replace("e = 0.5", "e = 0").replace("f = 0.25", "f = 0"),
        "x' = y; y' = -k sin(x); k = 2",
        "x' = x^2 y + y; y' = -x y^2 - x^3",
        "x' = x (1 + x - 2y); y' = y (-1 + 2x - y)",
        "x' = x (1 - y^2)/(1 + x); y' = y (x - 1)",
    ],
)
def test_a_conserved_quantity_is_constant_along_scipys_orbit(text):
    model = ecolab.parse(text)
    quantity = StateFunction.read(model, ecolab.analyse(model).conserved)
    orbit = solve_ivp(lambda _, y: rates(model, *y), (0, 2), [0.9, 0.7], "DOP853", rtol=1e-11, atol=1e-13)
    assert np.ptp(quantity(orbit.y.T)) < 1e-8
    assert abs(quantity(np.array([0.9, 0.7])) - quantity(np.array([0.5, 0.3]))) > 1e-3


def test_the_scaled_conserved_quantity_has_its_least_value_at_the_centre():
    model = ecolab.load("lotka-volterra-scaled").with_parameters(α=0.3)
    assert StateFunction.read(model, ecolab.analyse(model).conserved)(np.ones(2)) == approx(1.3)
    assert ecolab.analyse(ecolab.load("logistic-prey")).conserved is None


def test_algebra_that_passes_its_limit_leaves_the_numbers_and_says_so(monkeypatch):
    def too_slow(*_):
        raise queue.Empty

    monkeypatch.setattr(symbolic._Helper, "ask", too_slow)
    found = analyse("x' = y + y^5; y' = -x - x^7")
    assert (found.conserved, found.equilibria[0].type) == (None, "centre")
    assert "limits of time and memory" in found.notices[-1]
    monkeypatch.undo()
    assert analyse("x' = y + y^3; y' = -x - x^7").conserved


@pytest.mark.parametrize(
    ("text", "words"),
    [("N' = N (1 - N) - P; P' = P (N - 0.5)", "N can turn negative"), ("N' = N (1 - P); P' = N - P", "P grows even")],
)
def test_a_likely_typing_slip_gets_a_notice(text, words):
    assert words in " ".join(analyse(text).notices)
    assert analyse("x' = y; y' = -x - y").notices == []


def test_populations_come_back_from_far_below_one():
    (orbit,) = ecolab.simulate(ecolab.parse("x' = x (1 - y); y' = y (x - 1)"), [690, 1], 1500)
    assert 0 < orbit.y.min() < 1e-290
    assert np.ptp((orbit.y - np.log(orbit.y)).sum(axis=1)) < 1e-3
