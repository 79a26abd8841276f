"""One topic's answers, the orbits that they speak of, and a check of the student's own formula."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from ecolab.analysis.algebra import topics
from ecolab.analysis.algebra.equivalence import Target, compare, read_statement
from ecolab.analysis.algebra.letters import Letters, letters_of
from ecolab.analysis.algebra.present import values_for
from ecolab.analysis.algebra.results import Case
from ecolab.analysis.algebra.scales import Chosen, read_scales
from ecolab.document import edits, sliders
from ecolab.document.document import Document
from ecolab.errors import EcolabError
from ecolab.explain.reasoning.algebra import feedback
from ecolab.explain.reasoning.algebra.sections import Known, Section, note
from ecolab.explain.reasoning.algebra.topics import sections_of
from ecolab.explain.reasoning.passages import Passage, heading, text
from ecolab.explain.reasoning.passages import note as aside
from ecolab.explain.sentences import algebra as sentences
from ecolab.formatting import as_sentence, listing
from ecolab.kinds import kind_of
from ecolab.model.text.characters import canonical, display_name
from ecolab.pages.algebra import plots
from ecolab.pages.algebra.asking import known_so_far
from ecolab.pages.chance import waiting_times
from ecolab.pages.content import Algebra
from ecolab.pages.context import PageContext
from ecolab.pages.matrices import spectrum
from ecolab.pages.meanings.attaching import explained
from ecolab.pages.registry import ANSWER, ANSWER_TO, SCALES, scales_of, topic_of
from ecolab.pages.studies import Study
from ecolab.workspace import rescaling

TAB = "Your answer"
_HOW = "Type a formula, an equation or a condition in the model's letters, such as 1 - 1/r or 1 < r < 3."


@explained("series.solution")
def build(context: PageContext) -> None:
    document, content = context.document, context.content
    topic, chosen, fault = topic_of(document), Chosen(), ""
    if topic == topics.SCALING:
        try:
            chosen = read_scales(letters_of(context.model, sliders.ranges(document)), scales_of(document))
        except EcolabError as error:
            fault = str(error)
    known = known_so_far(context, topics.topics_of(context.model.system)[topic], chosen)
    sections = sections_of(topic, known, chosen)
    if known.now.zero:
        sections.append(Section("", [note(sentences.taken_as_positive([f"`{name}`" for name in known.now.zero]))]))
    targets, scaled = _targets(sections), known.value("scaled")
    content.algebra = Algebra(
        topic=topic,
        sections=sections,
        targets=list(targets),
        choose=partial(_choose, known),
        fault=fault,
        open_scaled=scaled and partial(rescaling.scaled_model, scaled=scaled),
    )
    content.tabs[TAB] = (*_verdict(context, known, targets), *_about(known))
    _add_plots(context, known, topic)


def _add_plots(context: PageContext, known: Known, topic: str) -> None:
    content, kind = context.content, kind_of(context.model)
    if kind.staged or not kind.has_populations:
        if context.request.for_export:  # as a figure, the page is the plot that its formulas are about
            (spectrum if kind.staged else waiting_times).build(context)
    elif context.request.for_export or (topic == topics.SOLUTION and plots.can_be_drawn(known)):
        content.rows = [[plots.orbits_in_time(context, known)]]
    elif context.model.starts:
        content.side[TAB] = [replace(plots.orbits_in_time(context, known), height=230)]


def _targets(sections: Sequence[Section]) -> dict[str, Target]:
    found = dict[str, Target]()
    for section in sections:
        for line in section.lines:
            for target in line.targets:
                name = f"{section.title}: {target.label or line.label.strip() or 'the formula'}"
                found[name if name not in found else f"{name} ({len(found) + 1})"] = target
    return found


def _about(known: Known) -> Passage:
    positive = [display_name(name) for name in known.model.parameters if canonical(name) in known.letters.positive]
    taken = f"{listing(positive[:12])} {'are' if len(positive) > 1 else 'is'} taken as positive. " if positive else ""
    return (aside(f"{taken}Every formula has been checked against the numerical engine at many random values."),)


def _verdict(context: PageContext, known: Known, targets: dict[str, Target]) -> Passage:
    typed, name = ANSWER.of(context.document).strip(), ANSWER_TO.of(context.document)
    if not typed or context.content.studies:
        return (text("The answers are still being worked out." if typed else _HOW),)
    tried = {name: targets[name]} if name in targets else targets
    key = known.letters, typed, tuple((name, target.statement) for name, target in tried.items())
    found = context.answer_to(Study(TAB, key, partial(_compared, known.letters, typed, tried), numerical=True))
    return found or (text("Comparing…"),)


def _compared(letters: Letters, typed: str, targets: dict[str, Target], checkpoint: Callable[[], None]) -> Passage:
    names = {*letters.usual, *(canonical(name) for target in targets.values() for name in target.names)}
    try:
        statement = read_statement(typed, names)
    except EcolabError as error:
        return heading("That cannot be read"), text(as_sentence(str(error)))
    found = {}
    for name, target in targets.items():
        checkpoint()
        found[name] = compare(letters, statement, target)
    if same := [name for name, each in found.items() if each.outcome == "same"]:
        return heading("Equivalent"), *(text(name) for name in same[:4])
    close = [name for name, each in found.items() if each.outcome in ("nearly", "opposite") or len(found) == 1]
    if close:
        reason = feedback.why_not(found[close[0]], targets[close[0]].statement)
        title = "Not compared" if found[close[0]].outcome == "untried" else "Not equivalent"
        return heading(title), text(f"{close[0]}. {reason}")
    advice = "Choose the one that you mean from the menu, to see where they differ."
    return heading("Not equivalent"), text(f"It matches no answer on this page. {advice if found else ''}".strip())


def _choose(known: Known, choice: Case | str, document: Document) -> Document:
    """Takes other scales, or moves the sliders into a case."""
    if isinstance(choice, str):
        return SCALES.set(document, choice)
    assert known.equilibria
    own = [slider for slider in sliders.sliders(document) if slider.in_use and not slider.whole]
    stops = {slider.name: [slider.value_at(k) for k in range(20, sliders.POSITIONS, 20)] for slider in own}
    if (values := values_for(replace(known, model=document.model).now, known.equilibria.found, choice, stops)) is None:
        raise EcolabError("No values were found for that case with the present start.")
    for name, value in values.items():
        document = edits.set_parameter_and_range(document, name, value)
    return document
