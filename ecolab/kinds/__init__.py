"""Internal. One module for each kind of model: how it is recognised, its traits, its solver and what it cannot do.

Other code asks `kind_of(model)` for a trait, never for a kind's name. This package may import `engine` and `model`.
"""

from ecolab.kinds.events import EVENTS
from ecolab.kinds.flows import FLOW
from ecolab.kinds.kind import Ability, Kind
from ecolab.kinds.maps import MAP
from ecolab.kinds.matrices import MATRIX
from ecolab.kinds.waiting_times import WAITING_TIMES
from ecolab.model.model import Model
from ecolab.model.system import System, once_per_system

__all__ = ["KINDS", "Ability", "Kind", "kind_of"]

KINDS = (MATRIX, MAP, EVENTS, WAITING_TIMES, FLOW)  # the first that recognises a system is its kind


def kind_of(model: Model | System) -> Kind:
    return _recognise(model if isinstance(model, System) else model.system)


@once_per_system
def _recognise(system: System) -> Kind:
    return next(kind for kind in KINDS if kind.recognises(system))
