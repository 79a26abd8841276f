"""Random textbook models, held against a judge that uses numpy and scipy alone."""

from types import SimpleNamespace

import numpy as np
import pytest

import ecolab
from benchmarks.random_models.families import FAMILIES, generate, in_other_order, in_other_units
from benchmarks.random_models.judge import judge
from benchmarks.random_models.rates import Rates


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("family", FAMILIES)
def test_a_random_model_is_told_truly(family, seed):
    faults = judge(family, seed).faults
    assert not faults, "\n".join([generate(family, seed).text, *faults])


@pytest.mark.parametrize("family", FAMILIES)
def test_other_units_and_another_order_give_the_same_model(family):
    for seed in range(100):
        model = generate(family, seed)
        rates = Rates(model)
        x = rates.sizes[:, None] * np.random.default_rng(seed).uniform(0.05, 3, (rates.n, 8))
        t = model.horizon / 7
        for twin in (in_other_units(model, seed), in_other_order(model, seed)):
            order = [model.variables.index(name) for name in twin.variables]
            units = np.array([[twin.factors.get(twin.dimensions[name], 1)] for name in twin.variables])
            clock = twin.factors.get("t", 1)
            converted = Rates(twin)(x[order] * units, t * clock) * clock / units
            np.testing.assert_allclose(converted, rates(x, t)[order], rtol=1e-6, err_msg=model.text)


def altered(thing, **changes):
    kept = {name: getattr(thing, name) for name in dir(thing) if not name.startswith("_") and name not in changes}
    return SimpleNamespace(**kept, **changes)


def each(key, change):
    return lambda analysis: {key: [altered(one, **change(one)) for one in getattr(analysis, key)]}


CYCLING = 1  # a Rosenzweig–MacArthur model with a stable cycle
SPOILED = {
    "false equilibrium": each("equilibria", lambda one: {"at": one.at * 1.001}),
    "wrong stability": each("equilibria", lambda one: {"stability": "stable"}),
    "equilibrium listed twice": lambda analysis: {"equilibria": list(analysis.equilibria) * 2},
    "equilibrium missing though complete": lambda analysis: {"equilibria": [], "complete": True},
    "silently incomplete": lambda analysis: {"equilibria": [], "complete": False},
    "cycle missing": lambda analysis: {"cycles": []},
    "cycle does not close": each("cycles", lambda one: {"period": one.period * 1.02}),
    "wrong period": each("cycles", lambda one: {"period": one.period * 2}),
    "wrong multiplier": each("cycles", lambda one: {"multipliers": one.multipliers / 2 + 0.45}),
    "wrong stability of a cycle": each("cycles", lambda one: {"stability": "neutral"}),
}


@pytest.mark.parametrize("kind", SPOILED)
def test_the_judge_sees_a_spoiled_analysis(kind, monkeypatch):
    analysis = ecolab.analyse(ecolab.parse(generate("predation", CYCLING).text))
    monkeypatch.setattr(ecolab, "analyse", lambda model: altered(analysis, **SPOILED[kind](analysis)))
    assert kind in [fault.split(":")[0] for fault in judge("predation", CYCLING).faults]


@pytest.mark.parametrize(
    ("stability", "excess", "kinds"),
    [("stable", 1, set()), ("unstable", 1, {"wrong stability"}), ("stable", 1.01, {"wrong total"})],
)
def test_the_judge_agrees_with_a_batch_culture_solved_by_hand(stability, excess, kinds, monkeypatch):
    model = generate("closed", 5)
    harvest = model.parameters["Y"]
    total = model.start["S"] + model.start["X"] / harvest
    ends = [
        SimpleNamespace(at=np.array([total, 0]), stability="unstable"),
        SimpleNamespace(at=np.array([0, total * harvest]), stability=stability),
    ]
    analysis = SimpleNamespace(
        view={"S": (0, 2 * total), "X": (0, 2 * total * harvest)},
        equilibria=[],
        continua=[],
        cycles=[],
        on_total=SimpleNamespace(weights=np.array([1, 1 / harvest]), value=total * excess, equilibria=ends),
    )
    monkeypatch.setattr(ecolab, "analyse", lambda model: analysis)
    assert {fault.split(":")[0] for fault in judge("closed", 5).faults} == kinds
