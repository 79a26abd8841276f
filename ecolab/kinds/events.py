"""Event models: births, deaths and other events, each at its own rate. Their orbits are those of the mean field."""

from dataclasses import replace

from ecolab.kinds.flows import FLOW

EVENTS = replace(
    FLOW,
    noun="an event model",
    recognises=lambda system: bool(system.events),
    random=True,
    script_remark="This is the mean-field flow of the random events.",
)
