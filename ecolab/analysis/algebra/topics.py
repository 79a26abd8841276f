"""Which questions algebra can ask of a model, grouped as the Algebra page shows them."""

from ecolab.kinds import kind_of
from ecolab.model.system import System

STABILITY, THRESHOLDS, SCALING, SOLUTION = "stability", "thresholds", "scaling", "solution"
GLOBAL, GROWTH, CHANCE = "lyapunov", "growth", "chance"
MOST_VARIABLES = 12


def topics_of(system: System) -> dict[str, tuple[str, ...]]:
    """Each topic's parts, as they are named in `parts`, in the order in which they are wanted."""
    kind, size = kind_of(system), len(system.variables)
    if kind.staged:
        return {GROWTH: ("matrix",)}
    if not kind.has_populations:
        return {CHANCE: ("waits",)}
    if size > MOST_VARIABLES or not (kind.differential or kind.discrete_time):
        return {}
    steady, flows = system.autonomous, system.autonomous and kind.differential
    topics: dict[str, tuple[str, ...]] = {}
    if kind.random:
        topics[CHANCE] = ("master_equation", "waits") if size == 1 else ("master_equation",)
    if steady:
        topics |= {STABILITY: ("equilibria", "epidemic", "cases"), THRESHOLDS: ("equilibria", "epidemic", "thresholds")}
    topics |= {SCALING: ("scaled",), SOLUTION: ("solution", "inflections") if flows and size == 1 else ("solution",)}
    if flows:
        topics[GLOBAL] = ("equilibria", "epidemic", "lyapunov", *(("conserved", "dulac", "polar") if size == 2 else ()))
    return topics
