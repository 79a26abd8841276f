import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ecolab
from tests.helpers import analyse, at

SQUARE = {"x": (-3, 3), "y": (-3, 3)}
ROOTS = st.lists(st.integers(-25, 25).map(lambda k: k / 10), min_size=1, max_size=4, unique=True)


@given(ROOTS, ROOTS, st.sampled_from([0, 0.3, -0.7]))
def test_polynomials_built_from_known_roots_lose_none(across, up, shear):
    def multiplied_out(roots, name):
        return " + ".join(f"({c!r}) {name}^{k}" for k, c in enumerate(np.poly(roots).tolist()[::-1]))

    p, q = multiplied_out(across, "u"), multiplied_out(up, "y")
    text = f"x' = p + q; y' = p - 2q; p = {p}; q = {q}; u = x + ({shear}) y"
    found = analyse(text, x=(-5, 5), y=(-3, 3))
    assert found.complete
    assert len(found.equilibria) == len(across) * len(up)
    for u in across:
        for y in up:
            assert min(np.abs(e.at - [u - shear * y, y]).max() for e in found.equilibria) < 1e-8


KINDS = [
    ("-2u + v", "u - 2v", "stable node"),
    ("u + 2v", "3u", "saddle"),
    ("0.1u - v", "u + 0.1v", "unstable spiral"),
    ("-0.3u + u v", "-0.3v", "stable star"),
    ("0.7u + v", "0.7v + v^2", "unstable degenerate node"),
    ("-0.3u - 0.1v", "0.1u - 0.1v", "stable degenerate node"),
]
POWER = st.integers(-9, 9).map(lambda k: 3 * 10.0**k)


@given(st.sampled_from(KINDS), POWER, POWER, POWER, st.booleans())
def test_classes_survive_new_units_and_swapped_variables(kind, time, width, height, swapped):
    first, second, name = kind
    lines = [f"x' = {time!r}*{width!r}*({first})", f"y' = {time!r}*{height!r}*({second})"]
    text = "\n".join([*lines[:: -1 if swapped else 1], f"u = x/{width!r} - 1", f"v = y/{height!r} - 2"])
    found = analyse(text, x=(0.9 * width, 1.1 * width), y=(1.9 * height, 2.1 * height))
    assert [equilibrium.name for equilibrium in found.equilibria] == [name]


def test_roots_very_close_together_are_both_found():
    found = analyse("x' = y - x^2\ny' = 1e-10 - y", **SQUARE)
    assert (at(found, 1e-5, 1e-10).name, at(found, -1e-5, 1e-10).name, found.complete) == (
        "stable node",
        "saddle",
        True,
    )


def test_a_double_root_is_one_equilibrium_and_never_stable():
    (found,) = analyse("x' = y - x^2\ny' = 2x - 1 - y", **SQUARE).equilibria
    assert found.at == pytest.approx([1, 1], abs=1e-6)
    assert found.stability != "stable"


@pytest.mark.parametrize("text", ["x' = 1/(x - 1)", "x' = sign(x - 1) - 0.5", "x' = exp(-100 x^2)", "x' = sin(t) - x"])
def test_poles_jumps_underflow_and_forcing_make_no_equilibria(text):
    found = analyse(text + "\ny' = -y", **SQUARE)
    assert (found.equilibria, found.continua) == ([], [])


def test_a_forced_equilibrium_gets_no_verdict_from_eigenvalues():
    (found,) = analyse("x' = x (0.1 - 3 cos(t))\ny' = -y", **SQUARE).equilibria
    assert (found.eigenvalues.real.max() < 0, found.stability) == (True, "unstable")
    (found,) = analyse("x' = x (0.1 - 3 cos(t^2))\ny' = -y", **SQUARE).equilibria
    assert found.stability == "undecided"


def test_a_kink_has_no_linearisation():
    (found,) = analyse("x' = -2x + abs(x)\ny' = -y", **SQUARE).equilibria
    assert np.isnan(found.jacobian).any()
    assert "not differentiable" in found.basis


def test_a_point_where_the_rates_are_undefined_is_mentioned_and_not_listed():
    found = ecolab.analyse(ecolab.load("holling-tanner"))
    assert all(equilibrium.at.any() for equilibrium in found.equilibria)
    assert "undefined at (0, 0)" in found.notices[0]


def test_a_circle_of_equilibria():
    found = analyse("x' = y (x^2 + y^2 - 1)\ny' = -x (x^2 + y^2 - 1)", **SQUARE)
    (circle,) = found.continua
    assert np.hypot(*circle.points.T) == pytest.approx(1)
    assert np.ptp(circle.points, axis=0) == pytest.approx(2, abs=0.05)
    assert [e.at.tolist() for e in found.equilibria] == [[0, 0]]


def test_with_no_view_one_is_picked_that_holds_the_equilibria():
    assert at(analyse("x' = 1e9 - x\ny' = 1e-12 - y"), 1e9, 1e-12).stability == "stable"
    assert at(analyse("x' = -40 - x\ny' = x - y"), -40, -40).stability == "stable"
    populations = analyse("x' = x (1 - x - y)\ny' = y (x - 2)")
    assert [e.at.tolist() for e in populations.equilibria] == [[0, 0], [1, 0]]
    assert 3 <= len(analyse("x' = y\ny' = -sin(x) - y").equilibria) < 30


def test_every_face_of_a_food_chain():
    found = analyse("x' = x (4 - x - y)\ny' = y (-0.5 + x - 0.5y - z)\nz' = z (-0.5 + y - 0.5z)")
    assert [e.stability for e in found.equilibria] == ["unstable"] * 3 + ["stable"]
    assert at(found, 19 / 7, 9 / 7, 11 / 7).stability == "stable"


@pytest.mark.parametrize(
    ("rate", "on_it", "pieces"),
    [
        ("x (1 - 0.5y)", lambda x, y: x * (y - 2), 2),
        ("(y - 1)/(x - 2.03)", lambda x, y: y - 1, 1),
        ("1/(x - 1) - y", lambda x, y: y * (x - 1) - 1, 2),
        ("y^2 - 2y + 1", lambda x, y: y - 1, 1),
        ("(x - y)^2", lambda x, y: x - y, 1),
        ("tan(x)", lambda x, y: x, 1),
        ("1/(x - 1) + 1/(x - 1)^2", lambda x, y: x, 1),
        ("step(x - 1) - 0.5", None, 0),
    ],
)
def test_nullclines_are_the_zeros_and_only_the_zeros(rate, on_it, pieces):
    model = ecolab.parse(f"x' = {rate}\ny' = 1").with_view(**SQUARE)
    curves = ecolab.analyse(model, nullclines=True).nullclines["x"]
    assert len(curves) == pieces
    for curve in curves:
        assert np.abs(on_it(*curve.T)).max() < 1e-5
        assert np.ptp(curve, axis=0).max() > 1
