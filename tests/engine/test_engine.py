import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import ecolab
from ecolab.engine import evaluate
from ecolab.engine.intervals import enclose
from tests.helpers import final

FUNCTIONS = [
    *(f"{name}(x y)" for name in ("exp", "ln", "sqrt", "abs", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh")),
    *("x/y", "x^y", "x^3 - y^-2", "x^1.5", "min(x, y^2)", "max(x, y)", "if(x < y, x^2, y x)", "mod(x, 2) y", "x^21"),
]


def test_the_vector_exponential_agrees_with_the_c_library():
    points = np.concatenate([np.linspace(-745, 709, 20001), [-np.inf, -800, 800, np.inf, np.nan]])
    with np.errstate(over="ignore"):
        expected = np.exp(points)
    found = evaluate.rates(ecolab.parse("x' = exp(x)"), points)[:, 0]
    np.testing.assert_allclose(found, expected, rtol=5e-16, atol=1e-323)


@pytest.mark.parametrize("name", ["sin", "cos"])
def test_the_vector_sine_agrees_with_the_c_library(name):
    spread = np.random.default_rng(0).normal(size=20000) * 10.0 ** np.linspace(-12, 9, 20000)
    points = np.concatenate(
        [spread, np.arange(-4000, 4000) * np.pi / 4, np.arange(636000, 637000) * np.pi / 2, [1e300]]
    )
    found = evaluate.rates(ecolab.parse(f"x' = {name}(x)"), np.append(points, [0, np.inf, np.nan]))[:, 0]
    np.testing.assert_allclose(found[:-3], [getattr(math, name)(x) for x in points], rtol=5e-16)
    assert found[-3] == (name == "cos") and np.isnan(found[-2:]).all() and np.nanmax(np.abs(found)) <= 1


@pytest.mark.parametrize("text", FUNCTIONS)
def test_derivatives_agree_with_finite_differences(text):
    model, point = ecolab.parse(f"x' = {text}\ny' = 0"), np.array([0.9, 1.3])
    steps = 1e-6 * np.eye(2)
    differences = (evaluate.rates(model, point + steps) - evaluate.rates(model, point - steps))[:, 0] / 2e-6
    assert evaluate.linearise(model, model.system.rates, point)[1][0, 0] == pytest.approx(differences, rel=1e-6)


@given(st.lists(st.floats(-8, 8) | st.sampled_from([0.0, 1.0, -1.0]), min_size=4, max_size=4))
def test_intervals_hold_every_value(ends):
    box = np.sort(np.reshape(ends, (2, 2)))
    points = np.vstack([box.T, box[:, 0] + np.random.default_rng(0).random((100, 2)) * 0.999 * np.diff(box)[:, 0]])
    for text in [*FUNCTIONS, "floor(x) + sign(y) + step(x - y)"]:
        model = ecolab.parse(f"x' = {text}\ny' = 0")
        low, high, _ = enclose(model, model.system.rates, box)
        values = evaluate.rates(model, points)[:, 0]
        values = values[np.isfinite(values)]
        assert np.all((low[0, 0] <= values) & (values <= high[0, 0])), text


@pytest.mark.parametrize("name", [name for name in ecolab.catalogue() if ecolab.load(name).kind == "flow"])
def test_catalogue_orbits_agree_with_scipy(name):
    model = ecolab.load(name)
    orbit = ecolab.simulate(
        model, model.starts[-1], until=2 if name == "no-closed-form" else model.until / 2, every=0.25
    )[0]
    truth = solve_ivp(
        lambda t, y: evaluate.rates(model, y, t)[0],
        (0, orbit.t[-1]),
        orbit.y[0],
        "DOP853",
        orbit.t,
        rtol=1e-11,
        atol=1e-14,
    )
    np.testing.assert_allclose(orbit.y, truth.y.T, rtol=1e-5, atol=1e-9)


def test_error_falls_with_the_tolerance_at_fifth_order():
    model = ecolab.parse("x' = y\ny' = -x")
    loose, tight = (ecolab.simulate(model, [1, 0], 50, rtol=rtol)[0] for rtol in (1e-5, 1e-10))
    errors = [abs(orbit.y[-1, 0] - math.cos(50)) + abs(orbit.y[-1, 1] + math.sin(50)) for orbit in (loose, tight)]
    assert math.log(errors[0] / errors[1]) / math.log(len(tight.t) / len(loose.t)) == pytest.approx(5, abs=0.7)


def test_lanes_do_not_disturb_each_other():
    model = ecolab.load("extinction-or-explosion")
    starts = np.random.default_rng(1).uniform(0, 6, (150, 2))
    together = ecolab.simulate(model, starts, 5)
    assert {orbit.end for orbit in together} == {"blew up", "ran out of time"}
    for index in range(0, 150, 13):
        np.testing.assert_allclose(together[index].y, ecolab.simulate(model, starts[index], 5)[0].y, rtol=1e-12)


@pytest.mark.parametrize("rtol", [1e-6, 1e-9])
@pytest.mark.parametrize(
    ("text", "start", "end", "time"),
    [
        ("x' = x^2", 1, "blew up", 1),
        ("x' = 1 + x^2", 0, "blew up", math.pi / 2),
        ("x' = exp(x)", 0, "blew up", 1),
        ("x' = 1/(1 - x)", 0, "left the domain", 0.5),
        ("x' = 1/(1 - x)^2", 0, "left the domain", 1 / 3),
        ("x' = -1 + 0.000000001 ln(x)", 1, "left the domain", 1),
        ("x' = ln(x)", -1, "left the domain", 0),
        ("x' = -sign(x)", 1, "ran out of time", 10),
        ("x' = 1 + sin(x)/x/1e9", -1, "ran out of time", 10),
    ],
)
def test_an_orbit_says_how_and_when_it_ended(text, start, end, time, rtol):
    (orbit,) = ecolab.simulate(ecolab.parse(text), [start], 10, rtol=rtol)
    assert (orbit.end, orbit.t[-1]) == (end, pytest.approx(time, rel=1e-4))
    assert np.isfinite(orbit.y).all()


def test_populations_keep_their_sign_and_their_digits():
    model = ecolab.parse("x' = -x (1 + y)\ny' = y (1 - y)")
    assert final(model, [1, 0], 690) == pytest.approx([math.exp(-690), 0], rel=1e-8, abs=0)
    assert final(model, [-1, 1], 1) == pytest.approx([-math.exp(-2), 1])


def test_a_stiff_model_takes_few_steps_and_agrees_with_radau():
    model = ecolab.parse("R' = 1e6 (1 + sin(t)/2 - R - R C)\nC' = C (R - 0.25)")
    (orbit,), (grid,) = (ecolab.simulate(model, [0, 0.1], 10, every=every) for every in (None, 0.5))
    truth = solve_ivp(
        lambda t, y: evaluate.rates(model, y, t)[0], (0, 10), [0, 0.1], "Radau", grid.t, rtol=1e-9, atol=1e-12
    )
    assert len(orbit.t) < 5000
    np.testing.assert_allclose(grid.y, truth.y.T, rtol=1e-6)


def test_populations_that_die_out_under_a_ratio_are_followed_to_the_end():
    model = ecolab.parse("N' = N (1 - N) - 2 N P/(N + P); P' = P (N/(N + P) - 0.5)")
    (orbit,) = ecolab.simulate(model, [0.5, 0.5], 2000)
    assert (orbit.end, orbit.t[-1], orbit.y[-1].tolist()) == ("ran out of time", 2000, [0, 0])


def test_a_jump_from_rest_is_crossed():
    assert final(ecolab.parse("x' = step(t - 5)"), [0], 10) == pytest.approx([5])


def test_grids_end_on_the_last_time_and_may_run_backward():
    model = ecolab.parse("x' = x")
    assert ecolab.simulate(model, [1], 0.35, every=0.1)[0].t.tolist() == [0, 0.1, 0.2, 0.3, 0.35]
    (orbit,) = ecolab.simulate(model, [1], -2, every=1)
    assert orbit.y[:, 0] == pytest.approx(np.exp([0, -1, -2]))
    assert ecolab.simulate(model, [3], 0, every=1)[0].y.tolist() == [[3]]


@pytest.mark.parametrize(
    "arguments",
    [
        {"starts": [[1, 2, 3]]},
        {"starts": [[1, np.nan]]},
        {"until": np.inf},
        {"every": 0},
        {"every": 1e-12},
        {"rtol": 0},
    ],
)
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(ecolab.EcolabError):
        ecolab.simulate(ecolab.load("linear"), **arguments)
