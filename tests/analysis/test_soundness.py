"""The proofs rest on two properties: every operation encloses its true value, and no box with a root is dropped."""

import math

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ecolab
from ecolab.engine.intervals import enclose, find_roots

mp = mpmath.mp.clone()
mp.prec = 2400  # enough to add the smallest double to the largest


def power(x, y):
    return mp.mpf(1) if y == 0 else x**y if x > 0 or (x < 0 and y == int(y)) else mp.mpf(0) if x == 0 < y else None


OPERATIONS = {
    "x + y": lambda x, y: x + y,
    "x - y": lambda x, y: x - y,
    "x y": lambda x, y: x * y,
    "x/y": lambda x, y: x / y if y else None,
    "x^2": lambda x, y: x * x,
    "x^3": lambda x, y: x**3,
    "x^-2": lambda x, y: x**-2 if x else None,
    "x^21": lambda x, y: x**21,
    "x^1.5": lambda x, y: power(x, mp.mpf(3) / 2),
    "x^y": lambda x, y: power(x, y) if abs(y) < 1e4 else None,
    "0.1 x - 0.3": lambda x, y: (x - 3) / 10,
    "exp(x)": lambda x, y: mp.exp(x) if abs(x) < 1e6 else None,
    "1 - exp(x)": lambda x, y: -mp.expm1(x) if abs(x) < 1e6 else None,
    "ln(x)": lambda x, y: mp.log(x) if x > 0 else None,
    "ln(1 + x)": lambda x, y: mp.log(1 + x) if x > -1 else None,
    "sqrt(x)": lambda x, y: mp.sqrt(x) if x >= 0 else None,
    "abs(x)": lambda x, y: abs(x),
    **{f"{name}(x)": lambda x, y, name=name: getattr(mp, name)(x) for name in ("sin", "cos", "tan", "atan")},
    **{
        f"{name}(x)": lambda x, y, name=name: getattr(mp, name)(x) if abs(x) < 1e6 else None
        for name in ("sinh", "cosh", "tanh")
    },
    "min(x, y)": min,
    "max(x, y)": max,
    "floor(x)": lambda x, y: mp.floor(x),
    "sign(x)": lambda x, y: mp.sign(x),
    "if(x < y, x, 2 y)": lambda x, y: x if x < y else 2 * y,
    "if(x <= y, 1, 0)": lambda x, y: mp.mpf(x <= y),
}
AWKWARD = [0.0, 1.0, -1.0, 2.0, 5e-324, 1e-308, -3e-310, 1e-160, -745.0, 709.9, math.pi / 2, math.pi, 1e22, 1.7e308]
DOUBLES = st.floats(-10, 10) | st.sampled_from(AWKWARD) | st.floats(allow_nan=False, allow_infinity=False)


@pytest.mark.parametrize("text", OPERATIONS)
@given(ends=st.lists(DOUBLES, min_size=4, max_size=4), share=st.floats(0, 1))
def test_every_operation_encloses_its_true_value(text, ends, share):
    model, box = ecolab.parse(f"x' = {text}\ny' = 0"), np.sort(np.reshape(ends, (2, 2)))
    within = np.clip(box[:, 0] / 2 * (1 - share) + box[:, 1] / 2 * share, box[:, 0] / 2, box[:, 1] / 2) * 2
    for point in (*box.T, np.clip(within, *box.T), box[[0, 1], [0, 1]]):
        truth = OPERATIONS[text](*map(mp.mpf, point.tolist()))
        for each in (box, np.column_stack([point, point])) if truth is not None else ():
            low, high, _ = enclose(model, model.system.rates, each)
            assert mp.mpf(float(low[0, 0])) <= truth <= mp.mpf(float(high[0, 0])), (point, each)


SHAPES = [  # each is zero at u = 0
    "{u}",
    "({u})^3 + {u}",
    "exp({u}) - 1",
    "2/(1 + (1 + {u})^4) - 1",
    "(1 + {u}) exp(-3 ({u})) - 1",
    "tanh(5 ({u}))",
    "max({u}, 3 ({u}))",
    "sin(2 ({u}))",
    "({u})^2",
]


@settings(max_examples=150)
@given(st.integers(1, 4), st.integers(0, 10**6), st.sampled_from([3.0, 1e3, 1e30]), st.sampled_from([30, 3000]))
def test_no_box_that_holds_a_root_is_dropped_and_a_proven_box_is_tight(size, seed, reach, budget):
    random = np.random.default_rng(seed)
    root = np.array([float(f"{x:.3g}") for x in 10 ** random.uniform(-6, 9, size)])
    mixing = np.round(np.eye(size) + random.uniform(-0.3, 0.3, (size, size)), 2)
    sums = [" + ".join(f"({a}) (x{k}/{root[k]:.3g} - 1)" for k, a in enumerate(row)) for row in mixing]
    model = ecolab.parse("\n".join(f"x{k}' = {random.choice(SHAPES).format(u=u)}" for k, u in enumerate(sums)))
    region = np.column_stack([0 * root, reach * root])
    scales = np.full(size, 1e-24) if reach == 1e30 else 4 * region[:, 1]
    proven, undecided = find_roots(model, model.system.rates, np.arange(size), region, scales, budget)
    boxes = np.concatenate([proven, undecided])
    assert np.all((boxes[..., 0] <= root * (1 + 3e-16)) & (boxes[..., 1] >= root * (1 - 3e-16)), axis=1).any()
    assert np.all(np.ptp(proven, axis=-1) <= 1e-7 * np.maximum(root, np.abs(proven).max(axis=-1)))
