"""Switches in time and in the state, and interventions."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import ecolab
from ecolab.model.interventions import Removal, Spell
from tests.helpers import final


def orbit(text, start, until, **options):
    return ecolab.simulate(ecolab.parse(text), [start], until, **options)[0]


@pytest.mark.parametrize(
    ("rate", "area"),
    [
        ("if(500 < t < 500.001, 1000, 0)", 1),
        ("1e5 (step(t - 123.4) - step(t - 123.40001))", 1),
        ("if(mod(t, 10) < 0.001, 10, 0)", 1),
        ("floor(t/100)/4500", 1),
        ("if(mod(floor(t/10), 3) < 1, 1/340, 0)", 1),
        ("max(0.001, min(0.001, t + 1))", 1),
        ("(1 - sign(abs(t - 700) - 0.01)) 25", 1),
        ("max(0, 1 - 100 abs(t - 333)) 100", 1),
        ("100 exp(-(100 (t - 617.3))^2)", math.sqrt(math.pi)),
        ("t/5e5 + 50 (tanh(1000 (t - 40)) - tanh(1000 (t - 40.01)))", 2),
        ("if(sin(2 pi t/100) > cos(0.0001), 100 pi, 0)", 10),
    ],
)
@pytest.mark.parametrize("rtol", [1e-9, 1e-6])
def test_no_pulse_is_stepped_over(rate, area, rtol):
    assert orbit(f"N' = -d N; d = {rate}", [1], 1000, rtol=rtol).y[-1, 0] == approx(math.exp(-area), rel=3e-5)


@given(st.floats(1, 900), st.floats(-6, 1))
def test_a_pulse_anywhere_of_any_width(start, exponent):
    model = ecolab.parse("N' = -if(a < t < a + w, 1/w, 0) N; a = 1; w = 1").with_parameters(a=start, w=10**exponent)
    assert final(model, [1], 1000) == approx([math.exp(-1)], rel=1e-5)


def test_the_solver_lands_on_each_switch_forward_and_back():
    assert {0.3, 1, 1.3, 2, 2.3} <= set(orbit("x' = if(mod(t, 1) < 0.3, 1, -x)", [1], 3).t.tolist())
    back = orbit("x' = if(-2.5 < t < -2.4, 10, 0)", [1], -100)
    assert back.y[-1, 0] == approx(0, abs=1e-9)
    assert {-2.5, -2.4} <= set(back.t.tolist())


def test_too_many_switches_end_the_orbit_with_a_reason():
    from ecolab.engine.solvers.flows import integrate

    solution = integrate(ecolab.parse("x' = mod(t, 1)"), np.ones(1), 1e9, 1e-6, most_steps=2000)
    assert (solution.ends, solution.end_states[0, 0]) == (["ran out of steps"], approx(1 + solution.end_times[0] / 2))


@pytest.mark.parametrize("start", [0.1, 0.5, 0.5 + 1e-10, 0.9])
@pytest.mark.parametrize(
    "harvest", ["if(N > 0.5, 0.4, 0)", "0.4 step(N - 0.5)", "N floor(2N)", "0.2 + 0.2 sign(N - 0.5)"]
)
def test_a_threshold_harvest_holds_the_stock_without_chatter(harvest, start):
    found = orbit(f"N' = N (1 - N) - ({harvest})", [start], 100)
    assert (found.end, found.t[-1], found.y[-1, 0]) == ("ran out of time", 100, approx(0.5, rel=1e-8))
    assert len(found.t) < 300


def test_an_orbit_slides_along_a_switch_and_then_leaves_it():
    # y reaches 0 when x = 1 − 1/√2, is held there until x = 1, and then rises as (x − 1)²/2.
    found = orbit("x' = 1; y' = x - sign(y)", [0, 0.25], 3, every=0.25)
    expected = [0.25 - t + t * t / 2 if t < 0.29 else max(0, t - 1) ** 2 / 2 for t in found.t]
    assert found.y[:, 1] == approx(expected, abs=1e-7)


def test_sliding_blends_the_two_sides():
    # On the switch the catch just matches growth, 1/4, and the yield adds it up.
    found = orbit("N' = N (1 - N) - h; Y' = h; h = if(N > 0.5, 0.4, 0)", [0.5, 0], 10)
    assert found.y[-1] == approx([0.5, 2.5])


def test_sliding_follows_a_moving_threshold():
    assert orbit("x' = -2 sign(x - sin(t))", [1], 20).y[-1, 0] == approx(math.sin(20), rel=1e-6)


def test_a_switch_that_is_crossed_is_crossed_exactly():
    assert orbit("x' = if(x < 1, 1, 3)", [0], 2).y[-1, 0] == approx(4, rel=1e-9)
    assert orbit("x' = if(x < 1, 1, 3)", [0], 1, every=0.5).y[:, 0] == approx([0, 0.5, 1], abs=1e-8)
    assert orbit("x' = if(x < 1, 1e-7, 3)", [1 - 1e-7], 2).y[-1, 0] == approx(4, rel=1e-5)
    assert orbit("x' = y; y' = -sign(x)", [0.5, 0], 40).y[-1] == approx([0.5, 0], abs=1e-6)


def test_a_stock_harvested_to_nothing_stays_at_nothing():
    found = ecolab.simulate(ecolab.load("constant-harvest", "Collapse"), [10], 100)[0]
    assert (found.end, found.y[-1, 0]) == ("ran out of time", 0)
    assert found.y.min() >= 0


@pytest.mark.parametrize("text", ["x' = -sign(x); y' = -sign(y)", "x' = y; y' = -sign(x) - sign(y)/2"])
def test_an_orbit_that_cannot_be_followed_says_so(text):
    found = orbit(text, [1, 2], 50)
    assert found.end == "stuck on a switch"
    assert np.abs(found.y[-1]).max() < 1e-4
    assert len(found.t) < 5000


@pytest.mark.parametrize("rate", ["r N", "r N + 0 + (N - N)"])
def test_interventions_on_a_flow(rate):
    events = Spell("r", -1, 1, 1.5), Removal("N", 0.75, 2), Spell("r", 3, 1.25, 1.375)
    model = replace(ecolab.parse(f"N' = {rate}; r = 1"), interventions=events)
    found = ecolab.simulate(model, [1], 3, every=1)[0]
    assert found.y[:, 0] == approx([1, math.e, math.exp(1.5) / 4, math.exp(2.5) / 4])
    assert final(model, [1], -1) == approx([1 / math.e])


def test_a_spell_can_move_a_switch():
    model = replace(ecolab.parse("x' = step(t - a); a = 100"), interventions=(Spell("a", 2, 1, 5),))
    assert final(model, [0], 10) == approx([3])


def test_interventions_on_a_map():
    model = replace(ecolab.parse("N(t+1) = r N; r = 2"), interventions=(Spell("r", 3, 1, 3), Removal("N", 0.5, 4)))
    assert ecolab.simulate(model, [1], 5)[0].y[:, 0].tolist() == [1, 2, 6, 18, 18, 36]
