"""Waiting times: rates p(t) with no equation. Each variable is the chance that an event has not yet happened."""

from dataclasses import replace

from ecolab.kinds.flows import FLOW
from ecolab.kinds.kind import NOT_EQUATIONS, Ability

WAITING_TIMES = replace(
    FLOW,
    noun="a model of waiting times",
    recognises=lambda system: system.only_waits,
    has_populations=False,
    abilities=frozenset({Ability.SWEEP, Ability.INTERVENE}),
    refusals={Ability.FIT: NOT_EQUATIONS},
)
