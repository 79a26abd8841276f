"""What is said of the things on the plots of a fit, of a helper and of a solution's formula."""

from ecolab.explain.sentences.meaning import Meaning
from ecolab.explain.sentences.meanings.states import noun, symbol, titled
from ecolab.model.model import Model

DATA_TIME = Meaning("Time", "As it is given in your data. The model starts at the first observation.")
FIT_START = Meaning("Start", "The model's value at the first observation. Drag it up or down.", "orbit")
RESIDUAL = Meaning(
    "Residual",
    "The gap between an observation and the model. A good fit leaves them scattered about 0, with no pattern.",
    "residual",
)
NO_RESIDUAL = Meaning("No gap", "An observation on this line is matched exactly by the model.", "residual")
RISE_TOGETHER = Meaning(
    "Positive correlation",
    "If one estimate is too high, the other is likely too high as well. Near 1, the data cannot tell them apart.",
)
TRADE_OFF = Meaning(
    "Negative correlation",
    "If one estimate is too high, the other is likely too low. Near −1, the data cannot tell them apart.",
)
FITTED = Meaning("What was fitted", "Each cell compares the errors of two estimates.")
FORMULA = Meaning("The formula", "These dots come from the exact solution. They should fall on the computed line.")


def modelled(name: str) -> Meaning:
    return Meaning(
        f"The model: {name}", "What the equations give for it. Dots of the same colour are its observations."
    )


def helper(name: str) -> Meaning:
    return Meaning(name, "A quantity that the model defines by a formula, worked out along the chosen orbit.")


def computed(model: Model, index: int) -> Meaning:
    words = f"{symbol(model, index)} against time, as the computer finds it step by step."
    return Meaning(f"{titled(noun(model, index))}, computed", words)
