"""Ordinary models that are not in the catalogue, many in real units. Values are closed forms, or scipy's."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from scipy.optimize import brentq

import ecolab
from ecolab.cli import reports
from ecolab.document.document import Document
from ecolab.pages.plane.attractors import find_attractors
from ecolab.pages.plane.scene_builder import SceneBuilder
from ecolab.pages.requests import Request
from tests.helpers import analyse


def listed(found):
    return [(approx(e.at.tolist(), rel=1e-6, abs=0), e.leading_stability) for e in found.equilibria]


def test_saturating_recruitment_rests_where_births_balance_deaths():
    adults = brentq(lambda a: 50 / (1 + (a / 100) ** 3) - 0.2 * a, 1, 1e3, xtol=1e-12)
    found = analyse("J' = 50/(1+(A/100)^3) - 0.4 J; A' = 0.2 J - 0.1 A")
    assert (listed(found), found.complete) == ([([adults / 2, adults], "stable")], True)
    found = analyse("J' = 8 A exp(-A/5e7) - 0.4 J; A' = 0.2 J - 0.1 A")
    adults = 5e7 * math.log(40)
    assert (listed(found), found.complete) == ([([0, 0], "unstable"), ([adults / 2, adults], "stable")], True)
    level = brentq(lambda r: r * (1 + r**10) - 1e4, 1, 9, xtol=1e-13)
    found = analyse("M' = 10/(1+R^10) - 0.1 M; E' = M - 0.1 E; R' = E - 0.1 R")
    assert listed(found) == [([level / 100, level / 10, level], "unstable")]


@pytest.mark.parametrize("top", [None, 1e-3, 1, 1e6])
def test_with_seasons_only_the_state_without_disease_is_at_rest_in_any_view(top):
    text = """S' = mu (1 - S) - b S I; E' = b S I - (sigma + mu) E; I' = sigma E - (gamma + mu) I
    b = beta (1 + a cos(2 pi t)); mu = 0.02, beta = 1200, sigma = 35.84, gamma = 100, a = 0.08"""
    view = {"S": (0, max(top, 1.2)), "E": (0, top), "I": (0, top)} if top else {}
    assert listed(analyse(text, **view)) == [([1, 0, 0], "unstable")]


@pytest.mark.parametrize("days", [1, 365, 1e-4])
def test_the_view_holds_the_peak_of_an_epidemic_on_any_clock(days):
    view = analyse(f"S' = -b S I; I' = b S I - g I; b = {3e-4 * days}, g = {days / 10}; S(0) = 999; I(0) = 1").view
    assert view["I"][0] == 0 and 300.8 < view["I"][1] < 1000


@pytest.mark.parametrize("size", [4e-6, 4, 4e6, 4e9])
def test_a_stock_fished_at_exactly_its_greatest_yield_shows_its_equilibrium(size):
    assert listed(analyse(f"N' = r N (1 - N/K) - r K/4; r = 0.5, K = {size}")) == [([size / 2], "semistable")]


def test_a_parasitoid_that_cannot_invade_gets_an_axis_of_its_own_size():
    found = analyse("H(t+1) = H exp(1.2 (1 - H/1e7) - 0.5 P); P(t+1) = 1e-7 H (1 - exp(-0.5 P))")
    assert listed(found) == [([0, 0], "unstable"), ([1e7, 0], "stable")] and 0.1 < found.view["P"][1] < 100


PREY, PREDATOR = "N (1 - N/8) - N P/(1 + 0.5N)", "0.5 N P/(1 + 0.5N) - 0.4P"


@pytest.mark.parametrize(
    ("text", "period", "top"),
    [
        (f"N' = {PREY}; P' = {PREDATOR} - if(P > 2.5, 0.5 P, 0)", 18.157638, [5.722383, 2.5]),
        (f"N' = {PREY} - if(N > 4, 0.6 N, 0); P' = {PREDATOR}", 19.863009, [4, None]),
    ],
)
def test_a_cycle_that_slides_has_multiplier_zero(text, period, top):
    for extra, view in (("", {}), ("; z' = N - z", {"z": (0, 9)})):
        (cycle,) = analyse(text + extra, N=(0, 9), P=(0, 6), **view).cycles
        assert (cycle.stability, cycle.period) == ("stable", approx(period, rel=1e-5))
        assert abs(cycle.multipliers[0]) == approx(0, abs=1e-4) and cycle.max[0] == approx(top[0], rel=1e-3)
    assert analyse(text, N=(0, 9), P=(0, 6)).cycles[0].description.endswith("multiplier 0")


@pytest.mark.parametrize("extra", ["", "; z' = x - 5 z"])
def test_a_cycle_that_crosses_a_relay_counts_each_crossing(extra):
    # A damped spring, pushed the way it moves, has no equilibrium to go round. Each half turn scales a swing by q.
    q = math.exp(-0.1 * math.pi / math.sqrt(0.99))
    view = {"z": (-9, 9)} if extra else {}
    text = f"x' = y; y' = -x - 0.2 y + if(y > 0, 1, -1){extra}"
    (cycle,) = analyse(text, x=(-9, 9), y=(-9, 9), **view).cycles
    assert (cycle.period, cycle.max[0]) == approx((2 * math.pi / math.sqrt(0.99), (1 + q) / (1 - q)), rel=1e-4)
    assert (cycle.stability, cycle.multipliers[0]) == ("stable", approx(q * q, rel=1e-3))


@pytest.mark.parametrize(
    ("threshold", "inputs", "decays", "gains", "start"),
    [
        (4.27e-5, (1.88e-8, 2.58e-10), (0.00532, 0.00271, 0.00252), (0.212, 0.000489), (1.94e-6, 1.45e-4, 1.99e-5)),
        (1.74e6, (847, 13.2), (0.0228, 0.0237, 0.0137), (0.0706, 0.216), (2660, 13200, 1.28e6)),  # it only grazes
        (1.11e8, (1.84e10, 1.52e9), (153, 225, 186), (386, 789), (6.67e7, 1.89e6, 6.16e7)),
    ],
)
def test_a_relay_round_three_stages_has_the_multiplier_of_its_linear_pieces(threshold, inputs, decays, gains, start):
    text = "x' = if(z < {}, {}, {}) - {} x; y' = {} x - {} y; z' = {} y - {} z; x(0) = {}; y(0) = {}; z(0) = {}"
    numbers = threshold, *inputs, decays[0], gains[0], decays[1], gains[1], decays[2], *start
    (cycle,) = ecolab.analyse(ecolab.parse(text.format(*numbers))).cycles

    matrix, state, transfers = np.diag(gains, -1) - np.diag(decays), np.array(start), []
    for turn in range(60):
        rest, next_rest = (np.linalg.solve(matrix, [-inputs[k % 2], 0, 0]) for k in (turn, turn + 1))

        def height(t, state=state, rest=rest):
            return (rest + expm(matrix * t) @ (state - rest))[2] - threshold

        early = 1e-3 / max(decays)
        while height(early) * height(1.3 * early) > 0:
            early *= 1.3
        flow = expm(matrix * brentq(height, early, 1.3 * early, xtol=1e-14 * early))
        state = rest + flow @ (state - rest)
        before, after = matrix @ (state - rest), matrix @ (state - next_rest)
        transfers.append((np.eye(3) + np.outer(after - before, [0, 0, 1]) / before[2]) @ flow)
    _, multiplier, trivial = np.sort(np.abs(np.linalg.eigvals(transfers[-1] @ transfers[-2])))
    assert trivial == approx(1)
    assert (cycle.stability, abs(cycle.multipliers[0])) == ("stable", approx(multiplier, rel=0.02))


def test_a_relay_has_the_same_multiplier_in_a_view_far_too_wide_for_it():
    text = "x' = if(z < 0.00156, 0.00478, 5.48e-5) - 2.21 x; y' = 0.0976 x - 1.93 y; z' = 203 y - 2.67 z"
    (close,) = analyse(text, x=(0, 0.002), y=(0, 5e-5), z=(0, 0.003)).cycles
    (wide,) = analyse(text, x=(0, 1), y=(0, 1), z=(0, 40)).cycles
    assert [wide.multipliers[0], close.multipliers[0]] == approx([0.1215] * 2, rel=0.01)  # by differences, in scipy


def test_a_state_that_a_threshold_holds_is_told():
    # On N = 2 the predator rests at P = 1, and the harvest switches on and off to keep the prey there.
    found = analyse("N' = N (1 - N/8 - P/2) - if(N > 2, N, 0); P' = P (N - 1 - P)", N=(0, 9), P=(0, 4))
    assert [notice for notice in found.notices if "a switch holds the state at about (2, 1)" in notice]


def test_the_exponent_on_a_seasonal_attractor_is_the_mean_rate_of_return():
    for drive in ("0", "sin(t)"):
        model = ecolab.parse(f"x' = (2 cos(t) - 0.5) x; y' = {drive} - y; z' = y - 2 z; x(0) = 1; y(0) = 1; z(0) = 1")
        assert ecolab.analyse(model).lyapunov_exponent == approx(-0.5, rel=0.02)


def test_a_seasonal_solution_that_crosses_a_threshold_counts_each_crossing():
    def after_a_year(x):
        def rate(t, s):
            return 2 + 3 * np.sin(t) - s - 0.5 * (1 + np.tanh((s - 2) / 1e-6))

        return solve_ivp(rate, (0, 2 * math.pi), [x], "Radau", rtol=1e-10, atol=1e-12).y[0, -1]

    (cycle,) = analyse("x' = 2 + 3 sin(t) - x - if(x > 2, 1, 0)", x=(-3, 7)).cycles
    start = cycle.points[0, 0]
    assert cycle.multipliers[0] == approx((after_a_year(start + 0.01) - after_a_year(start - 0.01)) / 0.02, rel=5e-3)


@pytest.mark.parametrize("size", [1, 1e6, 1e9])
def test_a_small_population_on_a_large_seasonal_resource_has_all_its_yearly_solutions(size):
    text = f"R' = {size} (1 + 0.5 sin(2 pi t)) - R; N' = N (N - 1)(1 - N/4) R/{size}"
    cycles = sorted(analyse(text, R=(0, 2 * size), N=(0, 6)).cycles, key=lambda cycle: cycle.max[1])
    assert [(c.stability, c.max.tolist()) for c in cycles] == [
        (stability, approx([size * (1 + 0.5 / math.hypot(1, 2 * math.pi)), level], rel=1e-5))
        for stability, level in (("stable", 0), ("unstable", 1), ("stable", 4))
    ]


SEIR = "S' = mu N - b S I/N - mu S; E' = b S I/N - (s + mu) E; I' = s E - (g + mu) I; mu = 0.1, s = 0.4, g = 0.3"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("N(t+1) = N exp(1.5 (1 - N) - P); P(t+1) = N (1 - exp(-P))", [([0, 0], "unstable"), ([1, 0], "stable")]),
        (
            "N(t+1) = N exp(0.7 (1 - N/500)) f; P(t+1) = N (1 - f); f = (1 + 0.002 P/k)^(-k); k = 0.8",
            [([0, 0], "unstable"), ([500, 0], "stable")],
        ),
        (f"{SEIR}, b = 0.5, N = 1", [([1, 0, 0], "stable")]),
        (f"{SEIR}, b = 0.5, N = 6e7; R' = g I - mu R", [([6e7, 0, 0, 0], "stable")]),
        (
            "S' = 1000 - b S (A + B + C) - S/1e4; E' = b S (A + B + C) - E/5; b = 2e-8\n"
            "A' = E/5 - 0.6 A; B' = 0.6 (A - B); C' = 0.6 (B - C)",
            [([1e7, 0, 0, 0, 0], "stable")],
        ),
        ("T' = 10 - T/10 - T V/1000; I' = T V/1000 - I/2; V' = 25 I - 5 V", [([100, 0, 0], "stable")]),
        (  # reinfection bends the branch backward, so the disease grows from any trace
            "S' = 1 - S - 2 S I; E' = 2 S I - 2 E - 30 E I; I' = E + 30 E I - I",
            [([1, 0, 0], "unstable"), (None, "stable")],
        ),
    ],
)
def test_exactly_at_a_threshold(text, expected):
    found = analyse(text)
    assert not found.continua and [e.leading_stability for e in found.equilibria] == [s for _, s in expected]
    assert all(place in (None, at) for (place, _), (at, _) in zip(expected, listed(found), strict=True))


@pytest.mark.parametrize(("sign", "stability"), [("-", "stable"), ("+", "unstable")])
@pytest.mark.parametrize(
    "text",
    [
        "x' = {} x z; y' = -y; z' = x^2 - z",
        "x' = -y {0} x z; y' = x {0} y z; z' = x^2 + y^2 - z",
        "x(t+1) = -x {} (-x z); z(t+1) = z/2 + x^2; y(t+1) = 0",
        "x(t+1) = (0.6 x - 0.8 y)(1 {0} z); y(t+1) = (0.8 x + 0.6 y)(1 {0} z); z(t+1) = z/2 + x^2 + y^2",
    ],
)
def test_the_centre_manifold_decides_through_a_slaved_variable(text, sign, stability):
    (found,) = analyse(text.format(sign), **dict.fromkeys("xyz", (-0.1, 0.1))).equilibria
    assert found.stability == stability


@pytest.mark.parametrize("a", [0.12, 0.1249, 0.124999])
def test_a_sweep_finds_both_ends_of_a_narrow_window_of_oscillation(a):
    model = ecolab.parse(f"x' = -x + a y + x^2 y; y' = b - a y - x^2 y; a = {a}, b = 0.3").with_view(x=(0, 4), y=(0, 9))
    ends = [math.sqrt((1 - 2 * a + sign * math.sqrt(1 - 8 * a)) / 2) for sign in (-1, 1)]
    assert [(e.type, e.value) for e in ecolab.sweep(model, "b", 0.1, 3).events] == [("hopf", approx(b)) for b in ends]


@pytest.mark.parametrize(
    ("text", "ends", "expected"),
    [
        ("x' = a + 0.001 x - x^3", (-5, 7), [("fold", s * 2 * (0.001 / 3) ** 1.5) for s in (-1, 1)]),
        ("x' = x (0.0001 - (a - 20)^2/25 - x)", (0, 45), [("transcritical", a) for a in (19.95, 20.05)]),
        (
            "x' = x (1.1 exp(-((a - 20.3)/0.3)^2) - 1 - x)",
            (0, 45),
            [("transcritical", 20.3 + s * 0.3 * math.sqrt(math.log(1.1))) for s in (-1, 1)],
        ),
    ],
)
def test_a_sweep_finds_narrow_windows_between_other_events(text, ends, expected):
    found = ecolab.sweep(ecolab.parse(f"{text}; a = 1").with_view(x=(-2, 2)), "a", *ends)
    assert [(e.type, approx(e.value, rel=1e-5)) for e in found.events] == expected


def test_a_sweep_over_decades_loses_nothing_to_its_own_view():
    selkov = ecolab.parse("x' = -x + a y + x^2 y; y' = b - a y - x^2 y; a = 0.124, b = 0.6")
    ends = [math.sqrt((1 - 0.248 + sign * math.sqrt(0.008)) / 2) for sign in (-1, 1)]
    assert [event.value for event in ecolab.sweep(selkov, "b", 0.01, 100).events] == approx(ends)
    sir = ecolab.parse("S' = (1e6 - S)/50 - 3e-5 S I; I' = 3e-5 S I - (g + 0.02) I; g = 10")
    found = ecolab.sweep(sir, "g", 0.01, 1000)
    endemic = [each for branch in found.branches for each in branch.points if each.at[1] > 0]
    assert max(each.at[1] for each in endemic) == approx(2e4 / 0.03 - 0.02 / 3e-5) and found.view["I"][1] > 666_000


def test_events_do_not_depend_on_the_width_of_the_range():
    model = ecolab.parse("v' = v - v^3/3 - w + I; w' = 0.08 (v + 0.7 - 0.8 w); I = 0.5")
    folds = [e.value for e in ecolab.sweep(model, "I", 0, 1000).events if e.type == "fold of cycles"]
    assert folds == approx([0.3241785, 1.4258215], abs=2e-6)  # they lie at equal distances from 0.875
    model = ecolab.parse("x' = a - 1 - 1000 x^2; a = 1").with_view(x=(-0.1, 0.1))
    assert [(e.type, e.value) for e in ecolab.sweep(model, "a", 0.9999, 1.0001).events] == [("fold", approx(1))]


def test_with_seasons_a_line_of_equilibria_is_judged_over_the_year():
    text = "S' = -b S I; I' = b S I - I/10; S(0) = 999; I(0) = 1; b = 0.0002 "
    (line,) = analyse(text + "(1 + 0.5 cos(2 pi t/365))").continua
    assert line.points[line.attracting, 0].max() == approx(500, abs=15)
    assert "undecided" in analyse(text + "exp(-t/50)").continua[0].description


@pytest.mark.parametrize(("feed", "cells"), [(10, 1e8), (1e-5, 1e14)])
def test_a_seasonal_chemostat_needs_no_start_and_no_convenient_units(feed, cells):
    text = f"S' = ({feed} (1 + sin(2 pi t/24)/2) - S)/10 - u X/{cells}; X' = u X - X/10; u = S/({feed / 10} + S)/2"
    (cycle,) = [cycle for cycle in analyse(text).cycles if cycle.stability == "stable"]
    assert cycle.multipliers[0] == approx(math.exp(-2.4), rel=1e-3)  # of S + X/Y, which washes out at the rate 0.1


def test_a_seasonal_harvest_needs_no_start():
    cycles = analyse("N' = N (1 - N/1e6)/2 - 1e5 (1 + sin(2 pi t))").cycles
    assert [(c.stability, c.min[0], c.max[0]) for c in cycles] == [
        ("unstable", approx(260771, rel=1e-5), approx(292582, rel=1e-5)),
        ("stable", approx(707418, rel=1e-5), approx(739229, rel=1e-5)),
    ]


def test_a_cycle_without_the_parasitoid_is_not_called_coexistence():
    text = "H(t+1) = H exp(2.2 (1 - H/50) - 0.01 P); P(t+1) = H (1 - exp(-0.01 P))"
    words = find_attractors(SceneBuilder().build(Request(Document(text)))).words
    assert words["Outcome"] == ["From starts near it, P dies out, and H cycles alone with period 2."]


def test_a_branch_is_told_from_one_event_to_the_next():
    lines = reports.sweep_as_text(
        ecolab.sweep(ecolab.parse("N(t+1) = N exp(r (1 - N)); r = 2"), "r", 1.5, 2.6)
    ).splitlines()
    (line,) = [line for line in lines if line.startswith("  stable cycle of period 2,")]
    assert "at r = 2 to" in line and line.endswith("at r = 2.526")
    rossler = ecolab.parse("x' = -y - z; y' = x + 0.2 y; z' = 0.2 + z (x - c); c = 2")
    found = ecolab.sweep(rossler.with_view(x=(-9, 9), y=(-9, 9), z=(0, 12)), "c", 2, 3.2)
    first = next(branch for branch in found.branches if branch.kind == "cycle" and branch.points[0].period < 6)
    ranges = {stability: sorted(each.value for each in run) for stability, run in first.stretches()}
    assert (ranges["stable"][-1], ranges["unstable"][0]) == approx((2.83245, 2.83245), abs=1e-4)


@pytest.mark.parametrize(
    "text",
    [
        f"{SEIR}, b = 2, N = 1000; R' = g I - mu R",
        "S' = -2 S I + I; I' = 2 S I - I; S(0) = 0.99, I(0) = 0.01",
        "S' = (1000 - S - I)/100 - S I/3000; I' = S I/3000 - I/10",
        "x' = 2 y (1 - x) - x; y' = 3 x (1 - y) - y",
        "J' = 3 A - J - J A; A' = J/2 - A",
        "S' = 1 - S - 2 S X/(1 + S); X' = X (2 S/(1 + S) - 0.5)",
    ],
)
def test_inflows_births_and_transfers_raise_no_alarm(text):
    found = analyse(text)
    assert found.notices == [] and min(low for low, _ in found.view.values()) == 0


def test_seven_consumers_in_a_chemostat():
    rates, halves = [1, 1.2, 0.8, 1.5, 0.6, 2, 0.9], [1, 2, 0.5, 3, 0.4, 5, 1.1]
    uptakes = [f"{m} S/({k} + S) X{i}" for i, (m, k) in enumerate(zip(rates, halves, strict=True))]
    lines = [f"X{i}' = {uptake} - X{i}/4" for i, uptake in enumerate(uptakes)]
    found = analyse("\n".join([f"S' = (10 - S)/4 - {' - '.join(uptakes)}", *lines]))
    (winner,) = [e for e in found.equilibria if e.stability == "stable"]
    assert found.complete and len(found.equilibria) == 8
    assert winner.at[0] == approx(min(k / (4 * m - 1) for m, k in zip(rates, halves, strict=True)))


def test_zooming_a_saddle_out_of_view_keeps_its_separatrix():
    # By symmetry the saddle at (1/3, 1/3) is approached along the diagonal.
    text = "x' = x (1 - x - 2 y); y' = y (1 - y - 2 x)"
    for low, high in ((0.05, 0.2), (0.6, 0.9), (0.1, 0.1001)):
        scene = SceneBuilder().build(Request(Document(text, view=dict.fromkeys("xy", (low, high)), until=40)))
        found = scene.separatrices
        states = scene.screen.states(found.paths.points[np.repeat(found.incoming, np.diff(found.paths.starts)), :2])
        middle, (a, b) = (low + high) / 2, (states[:-1], states[1:])
        (k,) = np.flatnonzero((a[:, 0] - middle) * (b[:, 0] - middle) < 0)[:1]
        height = a[k, 1] + (b[k, 1] - a[k, 1]) * (middle - a[k, 0]) / (b[k, 0] - a[k, 0])
        assert not scene.equilibria.isolated and height == approx(middle, abs=2e-3 * (high - low))


def test_a_sweep_finds_a_closed_branch_that_touches_neither_end():
    model = ecolab.parse("a' = f (1 - a) - a b^2; b' = a b^2 - (f + k) b; k = 0.0624; f = 0.05")
    folds = [event.value for event in ecolab.sweep(model, "f", 0.001, 0.25).events if event.type == "fold"]
    assert folds == approx(sorted(np.roots([4, 8 * 0.0624 - 1, 4 * 0.0624**2])))  # where f = 4 (f + k)^2


def test_a_sweep_over_seven_decades_keeps_its_branches():
    model = ecolab.parse("N' = N (1 - N/K) - 2 N P/(1000 + N); P' = 0.2 N P/(1000 + N) - 0.1 P; K = 3000")
    events = [(event.type, event.value) for event in ecolab.sweep(model, "K", 10, 1e8).events]
    assert events == [("transcritical", approx(1000)), ("hopf", approx(3000))]


def test_a_line_where_the_rates_are_undefined_is_no_line_of_equilibria():
    found = ecolab.analyse(ecolab.parse("V' = -0.192 V ln(V/K); K' = 5.85 V - 0.00873 K V^(2/3)"))
    assert not found.continua
    assert ([approx((5.85 / 0.00873) ** 1.5)] * 2, "stable") in [(e.at.tolist(), e.stability) for e in found.equilibria]


def test_an_eight_variable_chemostat_in_real_units_keeps_every_single_species_state():
    halves = 1e-6 * np.array([1.3, 2.1, 0.9, 3.3, 1.7, 2.9, 4.1])
    lines = ["S' = 0.25 (0.01 - S)" + "".join(f" - 2e-12 X{i} S/({k:g} + S)" for i, k in enumerate(halves))]
    lines += [f"X{i}' = X{i} (S/({k:g} + S) - 0.25)" for i, k in enumerate(halves)]
    found = ecolab.analyse(ecolab.parse("\n".join(lines)))
    assert sorted(e.at[0] for e in found.equilibria) == approx([*sorted(halves / 3), 0.01])
    assert [e.at[0] for e in found.equilibria if e.leading_stability == "stable"] == [approx(halves.min() / 3)]
