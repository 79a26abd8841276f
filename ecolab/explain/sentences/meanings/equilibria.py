"""What an equilibrium's marker says will become of a small disturbance."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ecolab.explain.sentences.meaning import Meaning
from ecolab.explain.sentences.meanings.states import everything, state_in_words
from ecolab.explain.sentences.names import does, equilibrium_name
from ecolab.model.model import Model

_SHAPES = {
    "stable": ("Stable equilibrium", "A small disturbance dies away.", "stable"),
    "unstable": ("Unstable equilibrium", "A disturbance can grow, however small it starts.", "unstable"),
    "saddle": ("Saddle", "Orbits come near along some directions and leave along others, so it is unstable.", "saddle"),
    "semistable": (
        "Semistable equilibrium",
        "A small disturbance dies away on one side, and grows on the other.",
        "semistable",
    ),
    "neutral": ("Neutral equilibrium", "A small disturbance stays small, but need not die away.", "neutral"),
    "undecided": (
        "Undecided equilibrium",
        "EcoLab could not decide whether a small disturbance grows or dies away.",
        "equilibrium",
    ),
}


class Kind(NamedTuple):
    name: str  # such as "stable spiral"
    shape: str
    type: str
    approach: str
    within_level: bool


def of_shape(shape: str) -> Meaning:
    title, effect, term = _SHAPES[shape]
    return Meaning(title, f"A state at which nothing changes. {effect}", term)


def coinciding(shape: str, count: int) -> Meaning:
    general = of_shape(shape)
    more = f" {count} equilibria fall on this place, and differ in variables that are not shown." * (count > 1)
    return general._replace(words=general.words + more)


def marker(
    model: Model, at: np.ndarray, others: Sequence[np.ndarray], kind: Kind, populations: bool, covered: int
) -> Meaning:
    name = equilibrium_name(model, at, others, populations=populations)
    is_named = kind.type != "other" and kind.type in kind.name
    title = kind.name[:1].upper() + kind.name[1:] if is_named else _SHAPES[kind.shape][0]
    sentences = [f"Nothing changes at {state_in_words(model, at)}.", _effect(model, kind)]
    if kind.within_level:
        sentences.append("That is for disturbances that keep the total as it is.")
    if covered:
        sentences.append(f"It hides {'another' if covered == 1 else f'{covered} others'} in this projection.")
    term = kind.type if kind.type in ("node", "spiral", "centre") else _SHAPES[kind.shape][2]
    return Meaning(f"{title}: {name}" if name and len(at) > 1 else title, " ".join(sentences), term)


def _effect(model: Model, kind: Kind) -> str:
    swings = kind.type == "spiral" or kind.approach in ("oscillating", "spiralling")
    if kind.shape == "stable":
        manner = ", in swings that die away" if swings else ""
        return f"After a small disturbance {does(everything(model), 'return')} here{manner}."
    if kind.shape == "unstable" and swings:
        return "A small disturbance grows, in ever wider swings."
    if kind.shape == "unstable" and kind.type in ("node", "star", "degenerate node"):
        return f"Any small disturbance grows, and {does(everything(model), 'move')} away."
    if kind.shape == "neutral" and kind.type == "centre":
        return "A small disturbance neither grows nor dies away: it starts a swing that goes on for ever."
    return _SHAPES[kind.shape][1]
