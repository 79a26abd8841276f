"""The name on the chip of a thing that is out of view, and what is said of it."""

from collections.abc import Sequence

import numpy as np

from ecolab.explain.sentences.meaning import Meaning
from ecolab.explain.sentences.meanings.states import state_in_words
from ecolab.explain.sentences.names import equilibrium_name
from ecolab.formatting import number
from ecolab.model.model import Model
from ecolab.model.text.characters import display_name

_CLICK = "Click to bring it into view."


def equilibrium(model: Model, at: np.ndarray, others: Sequence[np.ndarray], populations: bool) -> tuple[str, Meaning]:
    if len(at) == 1:
        name = f"equilibrium at {display_name(model.variables[0])} = {number(at[0])}"
    else:
        name = ": ".join(filter(None, ("equilibrium", equilibrium_name(model, at, others, populations=populations))))
    words = f"Nothing changes at {state_in_words(model, at)}. {_CLICK}"
    return name, Meaning("An equilibrium out of view", words, "equilibrium")


def cycle(name: str, whole: bool) -> tuple[str, Meaning]:
    words = f"{'All' if whole else 'Part'} of the {name} lies beyond the plot. {_CLICK}"
    return name if whole else f"rest of the {name}", Meaning("A cycle out of view", words, "limit cycle")


def starts(model: Model, orbits: Sequence[int]) -> tuple[str, Meaning]:
    if len(orbits) > 1:
        words = f"{len(orbits)} orbits begin beyond the plot. Click to bring them into view."
        return f"{len(orbits)} starts", Meaning("Starts out of view", words, "orbit")
    words = f"Orbit {orbits[0] + 1} begins at {state_in_words(model, model.starts[orbits[0]])}. {_CLICK}"
    return f"start of orbit {orbits[0] + 1}", Meaning("A start out of view", words, "orbit")


def end(model: Model, orbit: int, time: float, state: Sequence[float]) -> tuple[str, Meaning]:
    words = f"By t = {number(time)}, orbit {orbit + 1} has reached {state_in_words(model, state)}. {_CLICK}"
    return f"end of orbit {orbit + 1}", Meaning("The orbit leaves the view", words, "orbit")
