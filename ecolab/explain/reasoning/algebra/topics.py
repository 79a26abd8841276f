"""Each topic's title and sections."""

from ecolab.analysis.algebra import topics
from ecolab.analysis.algebra.scales import Chosen
from ecolab.explain.reasoning.algebra import chance, growth, lyapunov, scaling, solutions, stability, thresholds
from ecolab.explain.reasoning.algebra.sections import Known, Section

_SECTIONS = {
    topics.STABILITY: stability.sections,
    topics.THRESHOLDS: thresholds.sections,
    topics.SOLUTION: solutions.sections,
    topics.GLOBAL: lyapunov.sections,
    topics.GROWTH: growth.sections,
    topics.CHANCE: chance.sections,
}


def sections_of(topic: str, known: Known, chosen: Chosen = ()) -> list[Section]:
    return list(scaling.sections(known, chosen) if topic == topics.SCALING else _SECTIONS[topic](known))
