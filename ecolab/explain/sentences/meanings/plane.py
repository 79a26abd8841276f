"""What is said of the things on a phase plane."""

from collections.abc import Sequence

from ecolab.explain.sentences.meaning import Meaning
from ecolab.explain.sentences.meanings.states import everything, neither_changes, noun, symbol, titled
from ecolab.explain.sentences.names import does, opening
from ecolab.formatting import number
from ecolab.model.model import Model

SEPARATRIX = Meaning(
    "Separatrix",
    "An orbit that runs exactly into a saddle. Starts on its two sides leave the saddle in opposite directions, "
    "and so may end in different places.",
    "separatrix",
)
OUT_OF_A_SADDLE = Meaning(
    "Separatrix, leaving a saddle",
    "The way out of a saddle. Orbits that pass near the saddle leave along it.",
    "separatrix",
)
EITHER_SEPARATRIX = Meaning(
    "Separatrix",
    "An orbit that runs exactly into or out of a saddle. "
    "Starts on the two sides of one that runs in leave the saddle in opposite directions.",
    "separatrix",
)
EIGENVECTORS = Meaning(
    "Eigenvectors",
    "The directions in which a small disturbance of the chosen equilibrium only grows or shrinks, without turning.",
    "eigenvector",
)
FROZEN_EIGENVECTORS = Meaning(
    "Eigenvectors",
    "Those of the Jacobian at t = 0. Where the rates change with time, they need not say what follows.",
    "eigenvector",
)
LINEARISED = Meaning(
    "The linearised flow",
    "What the Jacobian of the chosen equilibrium predicts by itself. It is meant only for states near that one.",
    "linearisation",
)
CONTINUUM = Meaning(
    "Many equilibria", "Every state here is at rest, so where an orbit stops depends on its start.", "equilibrium"
)
BELOW_ZERO = Meaning("Lost", "From the starts in this shade, a fixed loss takes a population below zero.", "basin")
ESCAPE = Meaning(
    "Starts that escape", "Orbits from this shaded part run off, far beyond the view.", "basin of attraction"
)
UNDECIDED = Meaning(
    "Outcome undecided", "EcoLab could not tell where orbits that start in the hatched part end up.", "undecided"
)
LEVELS_OF_H = Meaning(
    "Levels of the conserved quantity, H",
    "H never changes along an orbit, so each orbit keeps to one level.",
    "conserved quantity",
)
LEVELS_OF_V = Meaning(
    "Levels of V",
    "V is the same all along each of these lines, like height on a map. Where V falls, orbits cross them downhill.",
    "Lyapunov function",
)
TRAP = Meaning(
    "A trapping level of V", "V was not found to rise inside it, so orbits there stay inside.", "Lyapunov function"
)
YOUR_ANSWER = Meaning("Your answer", "What you have drawn for this step of the lab.")
GIVEN_START = Meaning("The given start", "The state from which this step asks for the orbit.", "orbit")
PAST_THE_TOTAL = Meaning("Past the total", "No state lies here: these two would add up to more than the total allows.")


def _nullcline_title(model: Model, index: int) -> str:
    who = noun(model, index)
    name = who.words.removeprefix("the ")
    if " " in name or (name.endswith("s") and not who.is_symbol):
        return f"Nullcline of {who.words}"
    return f"{titled(who._replace(words=name))} nullcline"


def nullclines(autonomous: bool) -> Meaning:
    words = "On each, the variable of that colour neither increases nor decreases."
    more = "Where the two colours cross, neither changes." if autonomous else "They move, and these are at t = 0."
    return Meaning("Nullclines", f"{words} {more}", "nullcline")


def nullcline(model: Model, index: int, axis: int, discrete: bool) -> Meaning:
    when = "Here" if model.system.autonomous else "Here, at t = 0,"
    words = f"{when} {neither_changes(noun(model, index))}{' in the next step' * discrete}, "
    words += f"so any movement is straight {'sideways' if axis else 'up or down'}."
    return Meaning(_nullcline_title(model, index), words, "nullcline")


def nullcline_on_axis(model: Model, index: int, populations: bool) -> Meaning:
    who, name = noun(model, index), symbol(model, index)
    words = f"On this axis {name} = 0, and once it is 0 it stays 0."
    if populations and who.alive and not who.is_symbol:
        words = f"On this axis {does(who, 'are')} absent. With none to begin with, none can appear, so {name} stays 0."
    return Meaning(_nullcline_title(model, index), words, "nullcline")


def flow(model: Model, streams: bool, discrete: bool) -> Meaning:
    way = f"the way that {does(everything(model), 'move')} from there{' in one step' * discrete}"
    when = "" if model.system.autonomous else ", at t = 0"
    if streams:
        return Meaning("Streamlines", f"At each place, the line shows {way}{when}.", "direction field")
    return Meaning(
        "Arrows", f"Each shows {way}{when}. They are drawn shorter where the change is slow.", "direction field"
    )


def arrow(model: Model, signs: Sequence[float]) -> Meaning:
    """Its title says it all, for the status bar."""
    ways = {1.0: "rising", -1.0: "falling", 0.0: "level"}
    words = ", ".join(f"{noun(model, k).words.removeprefix('the ')} {ways[sign]}" for k, sign in enumerate(signs))
    title = opening(words, noun(model, 0)) + ("" if model.system.autonomous else " (t = 0)")
    return Meaning(title, f"At this place: {words}.", "direction field")


def basin(leads: str, name: str) -> Meaning:
    """`leads` is such as "to (6, 0)", and `name`, if the place has one, such as "prey alone"."""
    words = f"Orbits that start in this tint go {leads} in the end. It was found by trying a grid of starts."
    return Meaning(f"Basin of “{name}”" if name else f"Basin: starts here go {leads}", words, "basin of attraction")


def continuum(description: str) -> Meaning:
    return CONTINUUM._replace(words=f"Every state here is at rest. {description}")


def level(equation: str) -> Meaning:
    words = f"The model keeps a total fixed, so the first orbit never leaves this line, on which {equation}."
    return Meaning("The first start's total", words, "conserved quantity")


def eigenvector(value: float, discrete: bool) -> Meaning:
    growth = abs(value) - 1 if discrete else value
    if growth:
        effect = f"A small disturbance along this line {'grows' if growth > 0 else 'dies away'}"
        effect += ", changing sides at each step" if discrete and value < 0 else ""
    else:
        effect = "To first order, a small disturbance along this line neither grows nor dies away"
    return Meaning("Eigenvector", f"{effect}. Its eigenvalue is {number(value)}.", "eigenvector")
