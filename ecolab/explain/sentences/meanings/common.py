"""What is said of the things that many pages draw: starts, orbits, cycles, counts and cursors."""

from collections.abc import Sequence

from ecolab.explain.sentences.meaning import Meaning
from ecolab.explain.sentences.meanings.states import everything, noun, state_in_words, symbol, titled
from ecolab.explain.sentences.names import does
from ecolab.formatting import number
from ecolab.model.model import Model

START = Meaning("Start", "A state at time 0, from which an orbit is followed.", "orbit")
ORBIT = Meaning("Orbit", "The path that the model takes from one start, as time goes on.", "orbit")
GENERATIONS = Meaning(
    "Generations", "Each dot is the state after one more step. The states between are never visited.", "map"
)
PINNED = Meaning("The pinned portrait", "A faint copy of the plot as it was when you pinned it, to compare with.")
CURSOR = Meaning("The time shown", "Drag across the plot to move through time.")
SLIDER = Meaning(
    "The slider", "The parameter's present value. Drag the line, or click the plot, to change it.", "parameter"
)
SLIDERS = Meaning(
    "The sliders", "The two parameters' present values. Drag it, or click the plot, to change them.", "parameter"
)
COUNTS = Meaning("Counts", "Each dot is an observation from your data, and does not come from the model.")
COUNTS_IN_ORDER = Meaning("Counts in order", "This line only joins the observations in the order of their times.")
V_RISES = Meaning(
    "V rises here", "A Lyapunov function may not rise along orbits, so here V fails.", "Lyapunov function"
)
COUNTEREXAMPLE = Meaning(
    "A counterexample", "At this state V fails the test of a Lyapunov function.", "Lyapunov function"
)

_CYCLES = {
    "stable": "Orbits that start near it settle onto it.",
    "unstable": "Orbits that start near it can move away, so it is seldom seen for long.",
    "semistable": "Nearby orbits settle onto it from one side, and leave it on the other.",
    "neutral": "Orbits that start near it stay near, but need not settle onto it.",
    "not stable": "It was not found to attract the orbits near it.",
}


def present(time: float) -> Meaning:
    return Meaning("The present state", f"Where an orbit has got to at t = {number(time)}.", "orbit")


def intervention(what: str) -> Meaning:
    return Meaning("Intervention", f"Something done from outside the model: {what}. Drag its line to change the time.")


def start(model: Model, orbit: int, movable: bool) -> Meaning:
    words = f"At time 0, {state_in_words(model, model.starts[orbit])}." + " Drag it to start elsewhere." * movable
    return Meaning(f"Start of orbit {orbit + 1}", words, "orbit")


def orbit(model: Model, index: int, ending: str, discrete: bool) -> Meaning:
    what = "The steps" if discrete else "The path"
    words = f"{what} that {does(everything(model), 'take')} from {state_in_words(model, model.starts[index], False)}."
    return Meaning(f"Orbit {index + 1}", f"{words} It {ending}.", "orbit")


def past_of_orbit(index: int) -> Meaning:
    return Meaning(
        f"The past of orbit {index + 1}", "The path that leads to its start, followed back in time.", "orbit"
    )


def cycle(stability: str, kind: str) -> Meaning:
    """`kind` is a limit cycle, a map's cycle or a periodic solution."""
    title = f"{stability} {kind}" if stability != "not stable" else kind
    effect = _CYCLES.get(stability, "EcoLab could not decide whether nearby orbits settle onto it.")
    return Meaning(title.capitalize(), f"A rise and fall that repeats for ever. {effect}", kind)


def in_time(model: Model, index: int, place: Sequence[float] = ()) -> Meaning:
    who = noun(model, index)
    reading = f" At t = {number(place[0], 3)}, {symbol(model, index)} is about {number(place[1], 2)}." if place else ""
    return Meaning(f"{titled(who)} against time", f"How {does(who, 'change')} along the chosen orbit.{reading}")
