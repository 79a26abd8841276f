"""A derivation as a report for a person, or as LaTeX."""

from collections.abc import Iterator

from ecolab.analysis.algebra.conditions import FAILS, HOLDS, UNDECIDED
from ecolab.analysis.algebra.derivation import Derivation
from ecolab.analysis.algebra.scales import read_scales
from ecolab.analysis.algebra.topics import topics_of
from ecolab.explain.reasoning import passages
from ecolab.explain.reasoning.algebra.sections import Known, Section, as_passage, as_plain_text
from ecolab.explain.reasoning.algebra.topics import sections_of
from ecolab.formatting import listing
from ecolab.model.model import Model

_STATES = {HOLDS: "holds now", FAILS: "fails now", UNDECIDED: "on the threshold now"}


def _sections(found: Derivation, model: Model, scales: str) -> Iterator[Section]:
    known, seen = Known(found.letters, found.found, model, model.starts[0] if model.starts else None), set()
    for topic in topics_of(model.system):
        for section in sections_of(topic, known, read_scales(found.letters, scales)):
            if (key := (section.title, section.lines[0].words)) not in seen:  # R₀ belongs to two topics
                seen.add(key)
                yield section


def as_text(found: Derivation, model: Model, scales: str) -> str:
    lines = [model.title] if model.title else []
    lines += [f"Taken as positive: {listing(found.positive)}."] if found.positive else []
    for section in _sections(found, model, scales):
        lines += ["", section.title] if section.title else [""]
        for line in section.lines:
            now = "; ".join(filter(None, (_STATES.get(line.state, ""), line.now and f"now {line.now}")))  # type: ignore[arg-type]
            label = f"{line.label}: " if line.label.strip() else ""
            lines.append(f"  {label}{as_plain_text(line)}" + (f"   [{now}]" if now else ""))
    text = "\n".join(lines).strip()
    return "\n\n".join([text, *(f"Note: {notice}" for notice in found.notices if notice not in text)]).strip()


def as_latex(found: Derivation, model: Model, scales: str) -> str:
    return passages.as_latex(as_passage(_sections(found, model, scales))).rstrip()
