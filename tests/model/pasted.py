"""Compares what was pasted with the model text that it should come to."""

import numpy as np
import pytest

import ecolab
from ecolab.model.graph.expression import evaluate
from ecolab.model.model import Model
from ecolab.model.text.characters import canonical


def assert_same(pasted, meant):
    """By their right sides at some states, their starts and their events. The names of parameters may differ."""
    got, wanted = ecolab.parse(pasted), Model.from_text(meant)
    assert (got.kind, *map(canonical, got.variables)) == (wanted.kind, *map(canonical, wanted.variables)), got.text
    for state in np.random.default_rng(0).uniform(0.2, 9, (6, 1 + len(got.variables))).tolist():
        assert _values(got, state) == pytest.approx(_values(wanted, state), rel=1e-12), got.text
    assert got.starts == wanted.starts, got.text
    assert Model.from_text(got.text).text == ecolab.parse(got.text).text  # a translation is not translated again
    return got


def _values(model, state):
    known = dict(zip(map(canonical, ("t", *model.variables)), state, strict=True))
    known |= {canonical(name): value for name, value in model.parameters.items()}
    events = (part for event in model.system.events for part in (event.rate, *event.after))
    return [evaluate(each, known) for each in (*model.system.right_sides, *events)]
