"""Every threshold in the course against its formula, and the harder events against known values."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import ecolab
from ecolab.analysis.ecology.outcomes import outcome_map
from ecolab.analysis.region import Region

T, F, H, P = "transcritical", "fold", "hopf", "period-doubling"


def swept(model, name, low, high, **view):
    model = ecolab.parse(model) if "=" in model else ecolab.load(model)
    return ecolab.sweep(model.with_view(**view), name, low, high)


def events(found, tolerance=1e-8):
    return [(event.type, approx(event.value, abs=tolerance)) for event in found.events]


@pytest.mark.parametrize(
    ("model", "name", "low", "high", "view", "expected"),
    [
        ("lotka-volterra", "a", 0.3, 2, {}, []),
        ("u' = u (1 - u - v); v' = v (u/η - 1); η = 1", "η", 0.1, 2, {"u": (0, 2), "v": (0, 2)}, [(T, 1)]),
        ("N' = N (a - 0.3N - P); P' = P (-2 + 0.7N - P/5); a = 1", "a", 0.1, 3, {}, [(T, 2 * 0.3 / 0.7)]),
        ("N' = N - N P/(1 + h N); P' = P (N/(1 + h N) - 1); h = 0.2", "h", 0.05, 0.6, {}, []),
        ("rosenzweig-macarthur", "K", 0.5, 10, {}, [(T, 4 / 3), (H, 2 + 8 / 3)]),
        ("rosenzweig-macarthur", "μ", 0.2, 0.9, {}, [(H, 4 / 8), (T, 6 / 8)]),
        (
            "N' = N (1 - N/K) - N^2 P/(1 + N^2); P' = P (N^2/(1 + N^2) - 0.4); K = 1",
            "K",
            0.5,
            20,
            {},
            [(T, (2 / 3) ** 0.5)],
        ),
        ("x' = x (1 - x - a y); y' = y (1 - y - 0.6x); a = 1", "a", 0, 2, {"x": (0, 2), "y": (0, 2)}, [(T, 1)]),
        ("x' = x (1 - x - a y); y' = y (1 - y - 1.5x); a = 1", "a", 0, 2, {"x": (0, 2), "y": (0, 2)}, [(T, 1)]),
        ("x' = m x - y - x (x^2 + y^2); y' = x + m y - y (x^2 + y^2); m = 1", "m", -1, 1, {}, [(H, 0)]),
        ("N' = N (1 - (N/100)^θ) - E N; θ = 0.5; E = 0.1", "E", 0, 2, {}, [(T, 1)]),
        ("N' = N (1 - (N/100)^θ) - E N; θ = 1.5; E = 0.1", "E", 0, 2, {}, [(T, 1)]),
        ("N' = N (1 - N/K)/2 - 10; K = 1000", "K", 1, 20_000, {}, [(F, 80)]),
        ("H(t+1) = H exp(1 - H/K - P/5); P(t+1) = H (1 - exp(-P/5)); K = 10", "K", 1, 12, {}, [(T, 5)]),
        ("x' = 0.01 - (x - 1)^2 - (p - 2.1)^2; p = 2.1", "p", 0, 10, {}, [(F, 2), (F, 2.2)]),
        ("allee", "r", 1, 4, {}, [(F, 2)]),
        ("fixed-predation", "α", 0, 0.6, {}, [(T, 0.2), (F, 0.36)]),
        ("N' = N (1 - N/10) - H; H = 1", "H", 0.1, 4, {}, [(F, 2.5)]),
        ("proportional-harvest", "E", 0, 1.5, {}, [(T, 1)]),
        ("levins", "D", 0, 1, {}, [(T, 0.7)]),
        ("beverton-holt", "r", 0.5, 7, {}, [(T, 2)]),
        ("square-crowding", "r", 0.5, 12, {}, [("pitchfork", 1)]),
        ("cubic-crowding", "r", 1.5, 4, {}, [(P, 3)]),
        ("ricker", "r", 1, 2.6, {"N": (0, 3)}, [(P, 2), (P, 2.52646773)]),
        ("allee-map", "β", 0.9, 2, {"N": (0, 2)}, [(F, 32 / 27)]),
        ("logistic-map", "r", 2.5, 3.568, {}, [(P, 3), (P, 1 + 6**0.5), (P, 3.5440903596), (P, 3.5644072661)]),
        ("x' = r x - x^3; r = 1", "r", -1, 1, {}, [("pitchfork", 0)]),
        ("x' = r (x - 1) + (x - 1)^3; r = 1", "r", -1, 1, {"x": (-1, 3)}, [("pitchfork", 0)]),
        ("x' = (x - r)(2 - x - r); r = 0", "r", 0, 3, {"x": (-2, 4)}, [(T, 1)]),
        ("x' = 0.04 - (x - 1)^2 - (r - 1)^2; r = 0", "r", 0, 2, {"x": (0, 2)}, [(F, 0.8), (F, 1.2)]),
        ("x' = a x + y; y' = x - y; a = 0", "a", 0, 2, {"x": (-1, 1), "y": (-1, 1)}, []),
        (
            "x(t+1) = r x (1 - y); y(t+1) = x; r = 2",
            "r",
            0.5,
            2.1,
            {"x": (0, 1), "y": (0, 1)},
            [(T, 1), ("neimark-sacker", 2)],
        ),
        ("x' = 10 (y - x); y' = r x - y - x z; z' = x y - 8z/3; r = 2", "r", 0.5, 5, {}, [("pitchfork", 1)]),
    ],
)
def test_thresholds(model, name, low, high, view, expected):
    found = swept(model, name, low, high, **view)
    assert (events(found), found.breaks) == (expected, [])


@settings(max_examples=8)
@given(st.floats(0.3, 3), st.floats(0.2, 0.7), st.floats(-3, 3))
def test_enrichment_in_any_units(half, death, exponent):
    unit, level = 10**exponent, death * half / (1 - death)
    text = f"N' = {unit} (N (1 - N/K) - N P/({half} + N)); P' = {unit} P (N/({half} + N) - {death}); K = 1"
    top = 1.3 * (half + 2 * level)
    found = swept(text, "K", level / 2, top, N=(0, 1.1 * top), P=(0, 3 * top))
    assert events(found) == [(T, level), (H, half + 2 * level)]
    assert (found.events[1].criticality, "P can invade when K is above" in found.events[0].description) == (
        "supercritical",
        True,
    )


def test_a_branch_of_cycles_has_the_known_radius_period_and_stability():
    found = swept(
        "x' = g x - y; y' = x + g y; g = m + s - s^2; s = x^2 + y^2; m = 1", "m", -0.5, 0.5, x=(-2, 2), y=(-2, 2)
    )
    assert events(found, 1e-6) == [("fold of cycles", -0.25), (H, 0)]
    (branch,) = [branch for branch in found.branches if branch.kind == "cycle"]
    for each in branch.points:
        square = each.at @ each.at
        assert (each.value, each.period) == approx((square**2 - square, 2 * math.pi), abs=1e-5)
        assert each.stability == ("undecided" if each.is_event else "stable" if square > 0.5 else "unstable")
    assert [each.value for each in branch.points if each.is_event] == approx([-0.25])


def test_cycles_are_found_with_no_hopf_point_in_range():
    found = swept(
        "x' = g x - y; y' = x + g y; g = m + s - s^2; s = x^2 + y^2; m = 1", "m", -0.4, -0.1, x=(-2, 2), y=(-2, 2)
    )
    assert (events(found, 1e-6), [branch.kind for branch in found.branches]) == (
        [("fold of cycles", -0.25)],
        ["equilibrium", "cycle"],
    )


def test_a_branch_between_two_hopf_points_is_followed_once():
    found = swept("x' = g x - y; y' = x + g y; g = 1 - m^2 - x^2 - y^2; m = 0", "m", -2, 2, x=(-2, 2), y=(-2, 2))
    assert (events(found), [branch.kind for branch in found.branches]) == ([(H, -1), (H, 1)], ["equilibrium", "cycle"])


def test_a_homoclinic_loop():
    def miss(m):  # how far the saddle's outgoing branch comes round from its incoming one
        def crossing(way):
            rate = (m + way * math.sqrt(m * m + 4)) / 2
            hit = lambda _, s: s[1] if s[0] > 1 else way  # noqa: E731
            hit.terminal = True
            flow = lambda _, s: [s[1], m * s[1] + s[0] - s[0] ** 2 + s[0] * s[1]]  # noqa: E731
            return solve_ivp(flow, (0, way * 99), [1e-8, 1e-8 * rate], events=hit, rtol=1e-10, atol=1e-14).y[0, -1]

        return crossing(1) - crossing(-1)

    found = swept("x' = y; y' = m y + x - x^2 + x y; m = 0", "m", -1.3, -0.5, x=(-1, 2), y=(-1.5, 1.5))
    assert events(found, 2e-5) == [(H, -1), ("homoclinic", brentq(miss, -0.9, -0.8))]
    assert (found.events[1].at.tolist(), found.breaks) == ([0, 0], [])


def test_a_loop_through_two_saddles_on_an_axis():
    found = swept("N' = N (N - 0.2)(1 - N) - N P; P' = P (N - m); m = 0.7", "m", 0.3, 0.9, N=(0, 1.2), P=(0, 0.6))
    assert ([event.type for event in found.events], found.breaks) == (["homoclinic", H], [])
    for step, survives in ((-2e-4, False), (2e-4, True)):
        model = ecolab.parse(f"N' = N (N - 0.2)(1 - N) - N P; P' = P (N - {found.events[0].value + step})")
        assert (ecolab.simulate(model, [0.6, 0.15], 3000)[0].y[-1, 0] > 0.1) == survives


def test_a_cycle_that_ends_at_a_fold_is_not_called_homoclinic():
    text = "x' = x (1 - s) - y (m - y); y' = y (1 - s) + x (m - y); s = x^2 + y^2; m = 2"
    found = swept(text, "m", 0.5, 2, x=(-2, 2), y=(-2, 2))
    assert events(found) == [(F, 1)]
    assert [each.value for each in found.breaks] == approx([1], abs=1e-3)


def test_degenerate_cases_are_not_given_ordinary_names():
    linear = swept("x' = m x - y; y' = x + m y; m = 0", "m", -1, 1, x=(-1, 1), y=(-1, 1))
    assert ([event.criticality for event in linear.events], len(linear.branches)) == (["degenerate"], 1)
    reversal = swept("x' = r x (1 - x); r = 1", "r", -1, 1, x=(0, 2))
    assert (reversal.events, "degenerate" in reversal.notices[0]) == ([], True)


def test_the_windows_of_the_logistic_map_have_one_entry_for_each_orbit():
    found = swept("logistic-map", "r", 3.5, 4)
    folds = [event.period for event in found.events if event.type == F]
    assert [folds.count(period) for period in range(3, 9)] == [1, 1, 3, 4, 9, 14]
    assert [event.value for event in found.events if event.period == 3] == approx([1 + math.sqrt(8), 3.8414990075])
    assert sum(event.type == P for event in found.events) == 32 + 4


def test_the_lorenz_hopf_point_is_subcritical():
    found = swept(
        "x' = 10 (y - x); y' = r x - y - x z; z' = x y - 8z/3; r = 2", "r", 22, 28, x=(-20, 20), y=(-25, 25), z=(0, 50)
    )
    assert [(event.value, event.criticality) for event in found.events] == [(approx(470 / 19), "subcritical")] * 2


def test_a_population_that_reaches_zero_makes_no_hopf_point():
    assert events(swept("rosenzweig-macarthur", "μ", 0, 1)) == [(H, 4 / 8), (T, 6 / 8)]


def test_a_doubled_cycle_begins_at_its_doubling():
    found = swept("x' = -y - z; y' = x + 0.2y; z' = 0.2 + z (x - c); c = 3", "c", 2.5, 3)
    assert events(found, 1e-5) == [(P, 2.83245)]
    assert min(p.value for branch in found.branches for p in branch.points if (p.period or 0) > 10) > 2.83


def test_a_branch_that_cannot_be_followed_is_marked():
    found = swept("x' = r - x - if(x > 1, 0.5, 0); r = 0", "r", 0.2, 2, x=(0, 2))
    assert (found.events, sorted(each.value for each in found.breaks)) == ([], approx([1, 1.5], abs=1e-3))
    assert "followed no further" in found.notices[-1]


@pytest.mark.parametrize(
    ("model", "name", "ends", "words"),
    [
        ("logistic", "Q", (0, 1), "no parameter"),
        ("logistic", "K", (2, 2), "empty"),
        ("seasonal-capacity", "r", (1, 2), "depend on time"),
        ("food-chain", "n", (2, 5), "size"),
        ("leslie", "p0", (0, 1), "matrix"),
    ],
)
def test_refusals(model, name, ends, words):
    with pytest.raises(ecolab.EcolabError, match=words):
        swept(model, name, *ends)


def outcomes(model, until, **ranges):
    found = outcome_map(model, Region.linear(*model.view.values()), until, ranges)
    axes = np.meshgrid(*(np.linspace(*ends, 101) for ends in ranges.values()), indexing="ij")
    return np.vectorize(found.names.get)(found.labels), *axes


def test_competition_has_four_regions():
    model = ecolab.parse("x' = x (1 - x - a y); y' = y (1 - y - b x); a = 1, b = 1; x in [0, 1.2]; y in [0, 1.2]")
    names, a, b = outcomes(model, 40, a=(0, 2), b=(0, 2))
    truth = np.select(
        [(a < 1) & (b < 1), a < 1, b < 1], ["both, steady", "x only, steady", "y only, steady"], "depends on the start"
    )
    assert np.all((names == truth) | (np.minimum(abs(a - 1), abs(b - 1)) < 0.03))


def test_the_enrichment_diagram():
    names, capacity, death = outcomes(ecolab.load("rosenzweig-macarthur"), 200, K=(0.5, 10), μ=(0.05, 1))
    invasion, hopf = capacity / (2 + capacity), (capacity - 2) / (capacity + 2)
    truth = np.select([death > invasion, death > hopf], ["N only, steady", "both, steady"], "both, cycling")
    assert np.all((names == truth) | (np.minimum(abs(death - invasion), abs(death - hopf)) < 0.015))
