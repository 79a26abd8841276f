"""One species in continuous time, against closed forms."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

import ecolab
from tests.helpers import analyse, at, final


def series(model, start, until, every=0.25):
    (orbit,) = ecolab.simulate(model, [start], until, every=every)
    return orbit.t, orbit.y[:, 0]


@pytest.mark.parametrize(("mean", "stability"), [(0.15, "unstable"), (-0.2, "stable"), (0, "undecided")])
def test_the_mean_growth_rate_decides(mean, stability):
    model = ecolab.load("seasonal-exponential").with_parameters(m=mean)
    t, n = series(model, 2, 10)
    assert n == approx(2 * np.exp(mean * t + (1 - np.cos(2 * np.pi * t)) / np.pi), rel=1e-7)
    found = ecolab.analyse(model)
    assert (found.forcing_period, found.cycles, at(found, 0).stability) == (1, [], stability)
    assert len(found.cycle_families) == (mean == 0)


def test_fading_growth_has_a_finite_limit():
    model = ecolab.load("fading-growth")
    assert final(model, [3], 100) == approx([3 * math.exp(2)], rel=1e-7)
    assert ecolab.analyse(model).forcing_period is None


@pytest.mark.parametrize("start", [0.2, 6, 14])
def test_logistic_closed_form(start):
    t, n = series(ecolab.load("logistic"), start, 10)
    assert n == approx(start / (start / 10 + (1 - start / 10) * np.exp(-t)), rel=1e-7)


@pytest.mark.parametrize(("mean", "limit"), [(0.2, 1), (-0.2, 0)])
def test_seasonal_logistic(mean, limit):
    model = ecolab.load("seasonal-logistic").with_parameters(m=mean)
    t, n = series(model, 0.3, 40)
    assert n == approx(0.3 / (0.3 + 0.7 * np.exp(-mean * t - np.sin(t))), rel=1e-7)
    found = ecolab.analyse(model)
    assert (at(found, limit).stability, at(found, 1 - limit).stability) == ("stable", "unstable")


def test_seasonal_logistic_with_mean_zero_repeats_or_blows_up():
    model = ecolab.load("seasonal-logistic").with_parameters(m=0)
    assert final(model, [0.3], 20 * math.pi) == approx([0.3], rel=1e-6)
    assert [family.period for family in ecolab.analyse(model).cycle_families] == approx([2 * math.pi])
    (orbit,) = ecolab.simulate(model, [2], 10)
    assert (orbit.end, orbit.t[-1]) == ("blew up", approx(math.pi + math.asin(math.log(2)), rel=1e-6))
    assert orbit.t[-1] == approx(3.9074, abs=1e-4)


def test_seasonal_capacity_has_one_attracting_periodic_solution():
    model = ecolab.load("seasonal-capacity")
    found = ecolab.analyse(model)
    (cycle,) = found.cycles
    start = (math.exp(5) - 1) / quad(lambda s: math.exp(s) / (10 + 5 * math.sin(2 * math.pi * s / 5)), 0, 5)[0]
    assert (cycle.period, cycle.stability, cycle.points[0, 0]) == (5, "stable", approx(start, rel=1e-7))
    assert cycle.multipliers == approx([math.exp(-5)], rel=1e-5)
    assert [e.at.tolist() for e in found.equilibria] == [[0]]
    assert [final(model, [n], 50)[0] for n in (0.01, 30)] == approx([start] * 2, rel=1e-6)


def test_seasonal_rate_and_capacity_together():
    model = ecolab.parse("N' = (1 + sin(t)) N (1 - N/(3 + cos(t)))")
    growth = lambda t: t + 1 - math.cos(t)  # noqa: E731
    crowding = quad(lambda s: (1 + math.sin(s)) / (3 + math.cos(s)) * math.exp(growth(s)), 0, 7)[0]
    assert final(model, [0.5], 7) == approx([0.5 * math.exp(growth(7)) / (1 + 0.5 * crowding)], rel=1e-7)


def test_a_forced_oscillator_in_two_variables():
    found = analyse("x' = y; y' = -x - y/2 + cos(2t)", x=(-2, 2), y=(-2, 2))
    (cycle,) = found.cycles
    assert (found.equilibria, cycle.stability, cycle.period) == ([], "stable", approx(math.pi))
    assert cycle.max[0] == approx(1 / math.sqrt(10), rel=1e-4)
    assert np.abs(cycle.multipliers) == approx([math.exp(-math.pi / 4)] * 2, rel=1e-6)


def test_a_seasonal_threshold_is_an_unstable_periodic_solution():
    found = analyse("N' = N (1 - N) - 0.16 (1 + sin(2 pi t))", N=(0, 1.2))
    assert [cycle.stability for cycle in found.cycles] == ["unstable", "stable"]


@pytest.mark.parametrize(
    ("rate", "period"),
    [
        ("sin(2 pi t/3) + cos(pi t)", 6),
        ("sin(pi t)^2", 1),
        ("if(mod(t, 4) < 1, 1, -1)", 4),
        ("t - floor(t)", 1),
        ("sin(t) + sin(pi t)", None),
        ("sin(t) exp(-t/1000)", None),
        ("sin(t) + step(t - 1e5)", None),
        ("sin(t^2)", None),
    ],
)
def test_the_period_of_the_forcing(rate, period):
    assert analyse(f"N' = {rate} - N", N=(-3, 3)).forcing_period == approx(period)


@pytest.mark.parametrize(
    "text",
    [
        "x' = sin(t) - x",
        "x' = 1 - x + if(500 < t < 500.1, 1, 0)",
        "x' = 1 - x + exp(-(t - 70)^2)",
        "x' = step(t - 5)",
        "x' = y - cos(t); y' = x",
        "x' = 1 - x; y' = x - y; z' = y - z + sin(t)",
    ],
)
def test_a_forced_model_has_no_false_equilibria(text):
    found = ecolab.analyse(ecolab.parse(text))
    assert (found.equilibria, found.continua) == ([], [])


@pytest.mark.parametrize("r", [2.2, 3, 3.4])
def test_allee_equilibria(r):
    found = analyse(ecolab.load("allee").with_parameters(r=r), N=(0, 5))
    lower, upper = (r / 2 * (1 + sign * math.sqrt(1 - 4 / r**2)) for sign in (-1, 1))
    assert [at(found, n).stability for n in (0, lower, upper)] == ["stable", "unstable", "stable"]
    assert found.complete


def test_a_long_famine_is_fatal_and_a_short_one_is_not():
    short, long = (ecolab.simulate(ecolab.load("allee", f"{word} famine"), until=80)[0] for word in ("Short", "Long"))
    assert short.y[-1, 0] == approx((3 + math.sqrt(5)) / 2)
    assert long.y[-1, 0] < 1e-20
    assert {3, 5} <= set(short.t.tolist())


def test_fixed_predation_has_a_transcritical_point_and_a_fold():
    def verdicts(alpha):
        found = ecolab.analyse(ecolab.load("fixed-predation").with_parameters(α=alpha))
        return [equilibrium.stability for equilibrium in found.equilibria]

    assert verdicts(0.199) == ["unstable", "stable"]
    assert verdicts(0.2) == ["semistable", "stable"]
    assert verdicts(0.201) == verdicts(0.359) == ["stable", "unstable", "stable"]
    assert verdicts(0.36) == ["stable", "semistable"]
    assert verdicts(0.361) == ["stable"]


@pytest.mark.parametrize("rate", ["exp(-t)", "max(0, sin(2 pi t))", "if(mod(t, 1) < 0.5, 1, 0)", "step(t - 5)"])
def test_a_capacity_is_found_though_growth_is_sometimes_nil(rate):
    found = ecolab.analyse(ecolab.parse(f"N' = r N (1 - N/100); r = {rate}"))
    assert ([e.at[0] for e in found.equilibria], found.continua, found.complete) == ([0, 100], [], True)


def test_a_strongly_repelling_periodic_solution():
    found = analyse("N' = N (1 - N) - 0.1 (1 + sin(2 pi t/52))", N=(0, 1.2))
    assert [cycle.stability for cycle in found.cycles] == ["unstable", "stable"]
    assert (found.cycles[0].min[0], found.cycles[0].max[0]) == approx((0.00074, 0.2703), abs=1e-4)


def test_periodic_solutions_with_a_species_absent():
    found = analyse("x' = x (1 - x/(1 + 0.3 sin(t)) - y/2); y' = y (1 - y - x/5)", x=(0, 2), y=(0, 2))
    assert sorted((cycle.max[1] > 0, cycle.stability) for cycle in found.cycles) == [
        (False, "unstable"),
        (True, "stable"),
    ]


def test_the_view_holds_a_periodic_solution_beyond_a_threshold():
    (cycle,) = ecolab.analyse(ecolab.parse("N' = N (1 - N/K)(N/20 - 1); K = 100 + 20 sin(2 pi t/12)")).cycles
    assert (cycle.min[0], cycle.max[0]) == approx((80.3, 119.9), abs=0.1)


def test_states_at_switches():
    assert "At 0.5 " in " ".join(ecolab.analyse(ecolab.parse("N' = N (1 - N) - if(N > 0.5, 0.4, 0)")).notices)
    assert at(ecolab.analyse(ecolab.load("constant-harvest")), 0).stability_in_orthant == "stable"
    assert at(analyse("x' = abs(x)", x=(-1, 1)), 0).stability == "semistable"
