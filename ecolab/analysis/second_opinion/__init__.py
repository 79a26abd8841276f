"""Checks each claim by a route that shares no code with the one that found it, before it is shown.

The checks use `engine.reference` and numpy alone. Each has three results: it agrees, it disagrees, or it cannot tell,
as when rounding hides the effect. A disagreement is a fault in EcoLab. It is logged, and the claim becomes "undecided".
"""

from ecolab import diagnostics
from ecolab.model.model import Model


def disagree(model: Model, claim: str) -> None:
    diagnostics.record_disagreement(claim, model.text, dict(model.parameters))
