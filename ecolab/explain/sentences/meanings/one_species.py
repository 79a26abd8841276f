"""What is said of the things on one species' plots."""

from collections.abc import Sequence

from ecolab.explain.sentences.meaning import Meaning
from ecolab.explain.sentences.meanings.states import noun, says, symbol, titled
from ecolab.explain.sentences.names import does
from ecolab.formatting import number
from ecolab.model.model import Model

HELD = Meaning("Held by a switch", "The rate jumps from positive to negative here, so the state is held in place.")
STRETCH_AT_REST = Meaning("A stretch of equilibria", "Nothing changes at any state in this stretch.", "equilibrium")
DURING_A_SPELL = Meaning("Growth during the intervention", "The same curve, with the parameter at its temporary value.")
OVER_ALL_TIMES = Meaning("Growth over all times", "The rates change with time, and the curve moves within this band.")
SLOPES = Meaning(
    "Slope field", "Each stroke has the slope of the solution that passes through that place.", "slope field"
)
TERMS = Meaning("Value", "The value of each term of the model that changes with time.")
V = Meaning(
    "The function V",
    "A height for each state. An equilibrium is stable if V is least there, and falls along every solution near it.",
    "Lyapunov function",
)
V_RATE = Meaning(
    "The rate of change of V", "Where this is below zero, V falls as the solution moves.", "Lyapunov function"
)
V_AXIS = Meaning("Value", "The value of V, and of its rate of change.", "Lyapunov function")
V_ALONG = Meaning("V along the chosen solution", "If V is a Lyapunov function, this never rises.", "Lyapunov function")
SAFE_LEVEL = Meaning(
    "A trapping level of V", "Near the equilibrium and below this level, V was not found to rise.", "Lyapunov function"
)
STAIRCASE = Meaning(
    "The cobweb",
    "An orbit, step by step: up or down to the curve for the next value, then across to the diagonal to start again.",
    "cobweb",
)
NEIGHBOUR = Meaning(
    "A nearby start", "An orbit that starts a tiny distance from the chosen one, to see whether they part.", "chaos"
)
GAP = Meaning(
    "The gap", "How far apart the two orbits are. Where it climbs, a small error is growing.", "Lyapunov exponent"
)
EXPONENT = Meaning(
    "Lyapunov exponent",
    "How fast a small error grows along the orbit. Below 0 it fades, and above 0 it grows.",
    "Lyapunov exponent",
)
EXPONENT_ZERO = Meaning(
    "An exponent of 0", "Small errors fade below this line, and grow above it.", "Lyapunov exponent"
)
CHAOS = Meaning("Small errors grow", "If the orbit stays bounded and never repeats, that is chaos.", "chaos")


def growth_curve(model: Model, per_head: bool) -> Meaning:
    name = symbol(model, 0)
    if per_head:
        words = f"The rate of change of {name}, divided by {name}. Where it is zero, {name} stays as it is."
        return Meaning("Growth per head", words, "growth per head")
    who = noun(model, 0)
    words = f"Its height is the rate of change of {name}. Where it is above the axis, {does(who, 'increase')}."
    return Meaning("Growth curve", words)


def growth_at(model: Model, per_head: bool, size: float, rate: float) -> Meaning:
    general, name = growth_curve(model, per_head), symbol(model, 0)
    reading = f"At {name} = {number(size, 3)} the height is about {number(rate, 2)}."
    return general._replace(words=f"{general.words} {reading}")


def growth_axis(model: Model, per_head: bool) -> Meaning:
    name = symbol(model, 0)
    words = f"The change in {name} in a unit of time{f', divided by {name}' * per_head}."
    return growth_curve(model, per_head)._replace(title="Growth per head" if per_head else "Growth rate", words=words)


def phase_line(model: Model) -> Meaning:
    return Meaning(
        "Phase line", f"Each place on it is a value of {symbol(model, 0)}. Click to start a solution.", "phase line"
    )


def way(model: Model, rises: bool) -> Meaning:
    verb, side = ("increase", "right") if rises else ("decrease", "left")
    return Meaning("Phase line", f"Here {does(noun(model, 0), verb)}, so the state moves to the {side}.", "phase line")


BEST_PER_HEAD = Meaning("Best per head", "Each individual does better here than at any other size in view.", "per head")


def fastest(model: Model) -> Meaning:
    words = f"{says(noun(model, 0), 'increase')} faster at this value than at any other in view."
    return Meaning("Fastest growth", words)


def level(stable: bool) -> Meaning:
    effect = "Solutions near it close in on it." if stable else "It was not found to attract from both sides."
    title = "Stable equilibrium" if stable else "An equilibrium that is not stable"
    return Meaning(title, f"A solution that starts exactly on this line stays on it. {effect}", "equilibrium")


def moving_level(model: Model, name: str) -> Meaning:
    return Meaning(
        name, f"It changes with time. At each moment, it is a value of {symbol(model, 0)} at which growth stops."
    )


def changing_term(name: str) -> Meaning:
    return Meaning(name, "A term of the model that changes with time, whatever the state.")


def rule(model: Model, place: Sequence[float] = ()) -> Meaning:
    name = symbol(model, 0)
    words = f"For each {name} now, the height of this curve is {name} one step later."
    reading = f" Here {number(place[0], 3)} leads to about {number(place[1], 2)}." if place else ""
    return Meaning("The rule", words + reading, "map")


def diagonal(model: Model) -> Meaning:
    words = f"Here the next {symbol(model, 0)} equals the present one. Where the curve is above this line, "
    return Meaning(
        "The line of no change",
        f"{words}{does(noun(model, 0), 'increase')}; where they cross is an equilibrium.",
        "cobweb",
    )


def iterate(model: Model, repeats: int) -> Meaning:
    words = f"Its height is {symbol(model, 0)} after {repeats} steps. Values on the diagonal have come back."
    return Meaning(f"The rule, {repeats} times over", words, "cycle")


def step(model: Model, generation: int, now: float, following: float, across: bool) -> Meaning:
    name = symbol(model, 0)
    words = (
        f"{name} = {number(now)} at t = {generation}, and the curve gives {number(following)} for t = {generation + 1}."
    )
    if across:
        words = f"Going across to the diagonal makes {name} = {number(following)} the next step's starting value."
    return Meaning(f"The cobweb, step {generation + 1}", words, "cobweb")


def generation_axis(model: Model, following: bool) -> Meaning:
    name, who = symbol(model, 0), titled(noun(model, 0))
    if following:
        return Meaning(f"{who}, one step later", f"The value of {name} at time t + 1.", "map")
    return Meaning(f"{who}, now", f"The value of {name} at time t.", "map")


def orbit_diagram(model: Model) -> Meaning:
    words = f"Above each value of the parameter are the values that {symbol(model, 0)} keeps visiting: "
    return Meaning(
        "Long-run values",
        f"{words}one for an equilibrium, a few for a cycle, and a smear if it never repeats.",
        "orbit diagram",
    )
