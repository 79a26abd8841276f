"""The known results for each built-in system, against their formulas."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import brentq

import ecolab
from tests.helpers import analyse, at, final, interior, rates

RATE = st.integers(2, 30).map(lambda k: k / 10)


def whole(name, preset=None, **parameters):
    """The analysis over a view wide enough for any of these values."""
    model = ecolab.load(name, preset).with_parameters(**parameters)
    return analyse(model, **dict.fromkeys(model.variables, (0, 1e4)))


@given(RATE, RATE, RATE, RATE)
def test_lotka_volterra_equilibria(a, b, c, d):
    found = whole("lotka-volterra", a=a, b=b, c=c, d=d)
    assert at(found, 0, 0).eigenvalues == approx([a, -d])
    assert at(found, d / c, a / b).eigenvalues == approx([1j * math.sqrt(a * d), -1j * math.sqrt(a * d)])
    assert at(found, d / c, a / b).name == "centre"


def test_lotka_volterra_orbits():
    assert interior(ecolab.analyse(ecolab.load("lotka-volterra"))).at == approx([3, 2])
    assert interior(ecolab.analyse(ecolab.load("lotka-volterra", "Greenfly and ladybirds"))).at == approx([5000, 200])
    model, period = ecolab.load("lotka-volterra", "One lap, timed"), 8.0266369
    assert final(model, [1, 1], 10 * period) == approx([1, 1], rel=1e-5)
    prey, predators = ecolab.simulate(model, [1, 1], period, every=period / 500)[0].y[:-1].T
    assert np.ptp(prey + 4 / 3 * predators - np.log(prey) - 2 / 3 * np.log(predators)) < 1e-7
    assert [prey.mean(), predators.mean()] == approx([1, 0.5], rel=1e-6)
    assert np.sum(prey * (np.roll(predators, -1) - np.roll(predators, 1))) > 0  # anticlockwise
    assert final(model, [1.001, 0.5], 2 * math.pi / math.sqrt(2 / 3)) == approx([1.001, 0.5], abs=1e-8)


def test_scaled_models_are_the_plain_ones_in_other_units():
    scaled = ecolab.load("lotka-volterra-scaled").with_parameters(α=0.75)
    assert np.multiply(final(scaled, [1, 0.5], 9), [3, 2]) == approx(final(ecolab.load("lotka-volterra"), [3, 1], 9))
    scaled = ecolab.load("logistic-prey-scaled")
    assert np.multiply(final(scaled, [1, 0.5], 9), 2) == approx(final(ecolab.load("logistic-prey"), [2, 1], 9))
    scaled = ecolab.load("competition-scaled").with_parameters(ρ=16 / 14, a12=0.25 * 32 / 14, a21=0.3 * 28 / 16)
    assert np.multiply(final(scaled, [1, 1], 1.4), [28, 32]) == approx(final(ecolab.load("competition"), [28, 32], 0.1))


def test_logistic_prey_preset():
    found = ecolab.analyse(ecolab.load("logistic-prey"))
    assert [at(found, 0, 0).name, at(found, 2, 0).name, at(found, 0.5, 1.5).name] == [
        "saddle",
        "saddle",
        "stable spiral",
    ]
    assert at(found, 0.5, 1.5).jacobian.tolist() == [[-0.25, -0.25], [0.75, 0]]
    assert at(found, 0.5, 1.5).eigenvalues == approx([-0.125 + 0.41458j, -0.125 - 0.41458j], rel=1e-5)


@given(RATE, st.sampled_from([0.13, 0.47, 0.81, 0.93, 1.2]))
def test_logistic_prey_regimes(alpha, eta):
    found = whole("logistic-prey-scaled", α=alpha, η=eta)
    if eta > 1:
        assert at(found, 1, 0).stability == "stable"
    else:
        point = at(found, eta, 1 - eta)
        assert np.poly(point.eigenvalues).real == approx([1, eta, alpha * (1 - eta)])
        assert point.name == ("stable spiral" if alpha > eta**2 / (4 * (1 - eta)) else "stable node")


@given(RATE, RATE, RATE, st.sampled_from([0.37, 1.13]))
def test_crowding_in_both(a, c, d, e):
    found = whole("crowding-in-both", a=a, c=c, d=d, e=e)
    assert (interior(found) if a * c > d * e else at(found, a / e, 0)).stability == "stable"
    assert len(found.equilibria) == (3 if a * c > d * e else 2)


@pytest.mark.parametrize("growth", ["Exponential", "Logistic"])
@pytest.mark.parametrize("response", ["I", "II", "III"])
def test_predation_from_parts(growth, response):
    model = ecolab.load("predation-from-parts", f"{growth}, type {response}")
    point = interior(ecolab.analyse(model))
    heights = [brentq(lambda p, n=n: rates(model, n, p)[0], 0, 50) for n in point.at[0] + np.array([-1e-3, 1e-3])]
    assert point.linear.determinant > 0
    assert np.sign(point.linear.trace) == np.sign(round(heights[1] - heights[0], 9))
    expected = {("Exponential", "I"): "neutral", ("Logistic", "I"): "stable", ("Exponential", "II"): "unstable"}
    assert point.stability == expected.get((growth, response), point.stability)


def test_rosenzweig_macarthur_thresholds():
    prey = 0.4 * 2 / (1 - 0.4)
    assert at(whole("rosenzweig-macarthur", K=0.999 * prey), 0.999 * prey, 0).stability == "stable"
    assert interior(whole("rosenzweig-macarthur", K=1.001 * prey)).at[0] == approx(prey)
    assert interior(whole("rosenzweig-macarthur", K=2 + 2 * prey - 1e-9)).name == "stable spiral"
    assert interior(whole("rosenzweig-macarthur", K=2 + 2 * prey + 1e-9)).name == "unstable spiral"
    assert interior(whole("rosenzweig-macarthur", K=2 + 2 * prey)).linear.trace == 0


@pytest.mark.parametrize(("mu", "capacity"), [(0.75, 4), (0.75, 7), (0.4, 100)])
def test_type_three(mu, capacity):
    point, prey = interior(whole("type-iii-response", μ=mu, K=capacity)), math.sqrt(mu / (1 - mu))
    assert (point.at[0], point.linear.trace) == approx((prey, 2 * mu * (1 - prey / capacity) - 1))


@pytest.mark.parametrize(
    ("a12", "a21", "winners"),
    [(0.6, 0.7, [(0.4 / 0.58, 0.3 / 0.58)]), (1.6, 1.5, [(1, 0), (0, 1)]), (0.6, 1.5, [(1, 0)]), (1.5, 0.7, [(0, 1)])],
)
def test_competitions_four_outcomes(a12, a21, winners):
    found = whole("competition-scaled", a12=a12, a21=a21)
    assert np.array([e.at for e in found.equilibria if e.stability == "stable"]) == approx(np.array(winners))


def test_competition_presets():
    found = ecolab.analyse(ecolab.load("competition", "Founder control"))
    names = [at(found, *place).name for place in [(0, 0), (28, 0), (0, 32), (12, 8)]]
    assert names == ["unstable node", "stable node", "stable node", "saddle"]
    found = ecolab.analyse(ecolab.load("competition-scaled", "A line of equilibria"))
    assert (len(found.equilibria), len(found.continua)) == (1, 1)
    assert found.continua[0].points.sum(axis=1) == approx(1)


def test_extinction_or_explosion():
    model = ecolab.load("extinction-or-explosion")
    names = [at(ecolab.analyse(model), *place).name for place in [(0, 0), (2, 0), (0, 4), (3, 1)]]
    assert names == ["stable node", "saddle", "saddle", "unstable spiral"]
    (orbit,) = ecolab.simulate(model, [5, 3], 10)
    assert (orbit.end, orbit.t[-1]) == ("blew up", approx(0.30566, abs=1e-5))


def test_mutualism():
    point = interior(whole("mutualism"))
    assert (point.stability, point.at.tolist()) == ("stable", approx([1.4 / 0.8, 1.5 / 0.8]))
    assert {orbit.end for orbit in ecolab.simulate(ecolab.load("mutualism", "Runaway"))} == {"blew up"}
    found = whole("saturating-mutualism", r1=3)
    assert [at(found, 1 / 4, 0).type, at(found, 0, 1 / 3).type, interior(found).stability] == [
        "saddle",
        "saddle",
        "stable",
    ]


@pytest.mark.parametrize(
    "preset",
    ["Stable spiral", "Unstable spiral", "Stable node", "Unstable node", "Saddle", "Star", "Centre", "Degenerate node"],
)
def test_linear_presets_are_what_they_say(preset):
    (found,) = ecolab.analyse(ecolab.load("linear", preset)).equilibria
    assert found.name.endswith(preset.lower())
    for value, vector in zip(found.eigenvalues, found.linear.eigenvectors, strict=False):
        assert found.jacobian @ vector == approx(value * vector)


def test_a_centre_that_is_not_one():
    model = ecolab.load("false-centre")
    assert ecolab.analyse(model).equilibria[0].eigenvalues.tolist() == [1j, -1j]
    assert math.hypot(*final(model, [1, 0], 40)) == approx(1 / 9)
    assert math.hypot(*final(model.with_parameters(μ=0.5), [1, 0], 60)) == approx(math.sqrt(0.5))
    model = ecolab.load("false-centre", "Damped by distance")
    assert ecolab.analyse(model).equilibria[0].jacobian.tolist() == [[0.5, -1], [1, 0.5]]
    assert math.hypot(*final(model, [1, 0], 60)) == approx(0.5)


def test_no_closed_form():
    model = ecolab.load("no-closed-form")
    found = ecolab.analyse(model, nullclines=True)
    assert (at(found, 0, 0).name, at(found, 0, 0).jacobian.tolist()) == ("unstable spiral", [[1, 1], [-1, 2]])
    x, y = np.concatenate(found.nullclines["y"]).T
    assert np.abs(-x + 2 * y - x**2 / (1 + x * y)).max() < 1e-4


def test_chemostat_and_epidemics():
    assert interior(whole("chemostat")).at == approx([1, 1.5])
    assert interior(whole("sir-with-births")).at == approx([1 / 3, 0.02 * (3 - 1) / 0.9])
    left = final(ecolab.load("sir"), [0.99, 0.01], 500)[0]
    assert math.log(left / 0.99) == approx(-3 * (1 - left))
