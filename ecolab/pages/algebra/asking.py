"""Asks for the parts of a derivation as studies. They depend on no slider's value, so a drag keeps them."""

from collections.abc import Callable

from ecolab.analysis.algebra.derivation import wanted
from ecolab.analysis.algebra.letters import letters_of
from ecolab.analysis.algebra.parts import Part
from ecolab.analysis.algebra.scales import Chosen
from ecolab.document import sliders
from ecolab.explain.reasoning.algebra.sections import Known
from ecolab.pages.context import PageContext
from ecolab.pages.studies import Study


def known_so_far(context: PageContext, names: tuple[str, ...], chosen: Chosen = ()) -> Known:
    model, orbit = context.model, context.document.chosen_orbit
    letters, found, asked = letters_of(model, sliders.ranges(context.document)), dict[str, Part](), set[str]()
    while work := {name: do for name, do in wanted(letters, names, found, chosen).items() if name not in asked}:
        for name, do in work.items():
            asked.add(name)
            study = Study(f"algebra: {name}", (letters, name == "scaled" and chosen), _without_checkpoint(do))
            if (part := context.answer_to(study)) is not None:
                found[name] = part
    return Known(letters, found, model, None if orbit is None else model.starts[orbit])


def _without_checkpoint(work: Callable[[], Part]) -> Callable[[Callable[[], None]], Part]:
    return lambda _checkpoint: work()
