"""Communities, against their formulas."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import ecolab
from ecolab.analysis.ecology.community import Community, community_of
from tests.helpers import analyse, at, final, interior


def community(growth, matrix):
    terms = [" + ".join(f"({a!r}) x{j}" for j, a in enumerate(row) if a) for row in matrix.tolist()]
    return ecolab.parse(
        "\n".join(
            f"x{i}' = x{i} ({r!r} + {row})" for i, (r, row) in enumerate(zip(growth.tolist(), terms, strict=True))
        )
    )


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(2, 7))
def test_a_hidden_diagonal_is_found_and_its_function_falls(seed, size):
    random = np.random.default_rng(seed)
    square, skew, point = (
        random.normal(size=(size, size)),
        3 * random.normal(size=(size, size)),
        random.uniform(0.5, 2, size),
    )
    matrix = (skew - skew.T - square @ square.T / size - 0.05 * np.eye(size)) / np.exp(random.normal(size=(size, 1)))
    model = community(-matrix @ point, matrix)
    found = community_of(model)
    assert (found.interactions, found.saturated) == (approx(matrix), approx(point))
    states = ecolab.simulate(model, random.uniform(0.1, 5, size), 5, every=0.05)[0].y
    heights = (states - point - point * np.log(states / point)) @ found.weights
    assert np.all(np.diff(heights) < 1e-9 * heights[0])


def test_weights_are_not_sought_for_an_unstable_matrix(monkeypatch):
    monkeypatch.delattr(Community, "_searched")
    assert Community(np.ones(3), -np.array([[1, 0.8, 1.3], [1.3, 1, 0.8], [0.8, 1.3, 1]])).weights is None


def test_no_proof_is_claimed_where_there_is_none():
    assert Community(np.ones(2), -np.array([[1, 2], [2, 1.0]])).weights is None
    assert Community(np.ones(2), -np.ones((2, 2))).weights is None
    assert community_of(ecolab.load("hastings-powell")) is None


@pytest.mark.parametrize(("alpha", "beta"), [(0.5, 1.3), (0.8, 1.19), (0.8, 1.21)])
def test_may_leonard_is_globally_stable_below_the_line(alpha, beta):
    found = ecolab.analyse(ecolab.load("may-leonard").with_parameters(α=alpha, β=beta))
    assert interior(found).at == approx([1 / (1 + alpha + beta)] * 3)
    assert (interior(found).stability == "stable") == (found.global_stability is not None) == (alpha + beta < 2)
    assert (found.cycles, at(found, 1, 0, 0).invasion) == ([], approx({"y": 1 - beta, "z": 1 - alpha}))


def test_may_leonard_cycles_ever_more_slowly():
    (orbit,) = ecolab.simulate(ecolab.load("may-leonard"), until=3000, every=0.5)
    reigns = np.diff(orbit.t[1:][np.diff(orbit.y.argmax(axis=1)) != 0])
    assert len(reigns) > 8
    assert np.all(np.diff(reigns[2:]) > 0)
    assert 0 < orbit.y.min() < 1e-50
    found = ecolab.sweep(ecolab.load("may-leonard"), "β", 1.05, 1.6)
    assert [(event.type, event.value, event.criticality) for event in found.events] == [
        ("hopf", approx(1.2), "degenerate")
    ]


@pytest.mark.parametrize("length", [2, 3, 6])
def test_a_food_chain_is_globally_stable(length):
    model = ecolab.load("food-chain").with_parameters(n=length, r=6)
    found = ecolab.analyse(model)
    assert (found.complete, len(found.equilibria)) == (True, length + 1)
    assert found.global_stability["at"] == approx(interior(found).at)
    assert found.global_stability["weights"] == approx((1 / 0.6) ** np.arange(length), rel=0.05)
    assert final(model, [3] * length, 500) == approx(interior(found).at)


def test_fifty_species():
    model = ecolab.load("many-competitors").with_parameters(n=50)
    found, gaps = ecolab.analyse(model), np.subtract.outer(np.arange(50), np.arange(50))
    assert interior(found).at == approx(np.linalg.solve(np.exp(-(gaps**2.0)), np.ones(50)))
    assert (found.complete, "examined" in found.notices[0]) == (False, True)
    assert ecolab.simulate(model, until=200)[0].y[-1] == approx(interior(found).at)


def test_every_face_by_algebra_agrees_with_intervals():
    text = ecolab.load("many-competitors").text.replace("n = 8", "n = 6").replace("w = 1 ", "w = 2 ")
    by_algebra, by_intervals = (
        ecolab.analyse(ecolab.parse(t)) for t in (text, text.replace("(1 - sum", "(1 + x[1]^2 - x[1] x[1] - sum"))
    )
    assert by_algebra.complete
    assert [(e.at, e.stability) for e in by_algebra.equilibria] == [
        (approx(e.at), e.stability) for e in by_intervals.equilibria
    ]


def test_a_cycle_in_three_variables():
    text = "x' = x (1 - s) - 2y; y' = y (1 - s) + 2x; z' = x^2 - z/2; s = x^2 + y^2; x(0) = 2; y(0) = 0; z(0) = 0"
    found = analyse(text, x=(-2, 2), y=(-2, 2), z=(-1, 3))
    (cycle,) = found.cycles
    assert (cycle.period, cycle.stability, cycle.max[0]) == (approx(math.pi), "stable", approx(1, rel=1e-5))
    assert cycle.multipliers == approx(np.exp([-math.pi / 2, -2 * math.pi]), rel=1e-4)
    assert found.lyapunov_exponent == approx(0, abs=1e-3)


def test_a_cycle_on_a_face_can_be_invaded():
    found = ecolab.analyse(ecolab.load("hastings-powell", "A cycle"))
    assert {(cycle.max[2] > 0, cycle.stability) for cycle in found.cycles} == {(True, "stable"), (False, "unstable")}
    found = ecolab.analyse(ecolab.load("hastings-powell"))
    assert [(cycle.max[2], cycle.stability) for cycle in found.cycles] == [(0, "unstable")]
    assert found.lyapunov_exponent == approx(0.00679, rel=0.02)  # by two nearby RK4 orbits, to t = 10⁶


@pytest.mark.parametrize(
    ("text", "exponent"),
    [
        ("x' = 10 (y - x); y' = 28x - y - x z; z' = x y - 8z/3", 0.9056),
        ("x' = -y - z; y' = x + 0.2y; z' = 0.2 + z (x - 5.7)", 0.0714),
        ("x' = -0.3x + y; y' = -x - 0.3y; z' = -z + x^2", -0.3),
    ],
)
def test_lyapunov_exponents(text, exponent):
    assert ecolab.analyse(ecolab.parse(f"{text}; x(0) = 1; y(0) = 1; z(0) = 1")).lyapunov_exponent == approx(
        exponent, rel=0.02
    )


@pytest.mark.parametrize(
    ("preset", "stable"), [("Coexistence", [(1, 1)]), ("Exclusion", [(1, 0)]), ("Founder control", [(1, 0), (0, 1)])]
)
def test_tilman(preset, stable):
    found = ecolab.analyse(ecolab.load("tilman", preset))
    assert [tuple(e.at[:2] > 0) for e in found.equilibria if e.stability == "stable"] == stable


@pytest.mark.parametrize(
    "text",
    [
        "x' = x (1 - y); y' = y (x - 1 - z); z' = z (y - 1)",
        "x' = x (y - z); y' = y (z - x); z' = z (x - y)",
        "S' = -0.3 S I; I' = 0.3 S I - 0.1 I; R' = 0.1 I; S(0) = 0.99; I(0) = 0.01; R(0) = 0",
    ],
)
def test_views_are_sensible_where_equilibria_are_not_isolated(text):
    found = ecolab.analyse(ecolab.parse(text))
    assert all(low == 0 and 0.25 < high < 10 for low, high in found.view.values())
    assert ("area" in {each.shape for each in found.continua}) == text.startswith("S")
