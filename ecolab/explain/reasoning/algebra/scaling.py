"""The dimensionless form of a model, and a verdict on scales that a user chose."""

import re
from collections.abc import Iterator

from ecolab.analysis.algebra import formulas
from ecolab.analysis.algebra.letters import closed_totals
from ecolab.analysis.algebra.results import Scaled
from ecolab.analysis.algebra.scales import Chosen
from ecolab.explain.reasoning.algebra.sections import Known, Line, Section, note, tex
from ecolab.formatting import listing
from ecolab.model.text import latex

_CLOSED = (
    "A closed total is no parameter here, but its scaled value comes in with the start, and can decide the outcome."
)


def _count(number: int) -> str:
    return f"{number or 'no'} parameter{'' if number == 1 else 's'}"


def verdict(known: Known, own: Scaled, chosen: Chosen) -> str:
    before, left = (
        len(
            {*known.model.parameters}
            & {known.model.system.spellings.get(n) for n in known.model.system.used_names} - {*known.model.system.sizes}
        ),
        len(own.parameters),
    )
    if chosen and left > own.fewest:
        return (
            f"Your scales leave {_count(left)}, where the best leave {own.fewest or 'none'}. "
            "Check that each scale has the units of what it divides."
        )
    if chosen:
        return f"Your scales work: they leave {_count(left)}, which is the fewest."
    if left >= before > 0:
        return f"No ratio of its terms, taken as a scale, removes a parameter, so it keeps {_count(left)}."
    return f"The scaled model has {_count(left)}" + (f", where the original has {before}." if before > left else ".")


def _time(own: Scaled) -> str:
    return "t" if own.time == "1" else f"({own.time}) t" if any(sign in own.time for sign in "+-/") else f"{own.time} t"


def _words(scale: str) -> list[str]:
    """The same for t/2 as for (1/2) t."""
    return sorted(word for word in re.findall(r"[\w.]+", scale) if word != "1")


def sections(known: Known, chosen: Chosen = ()) -> Iterator[Section]:
    own: Scaled | None = known.value("scaled")
    if not own:
        yield Section("Scaling", known.gap("scaled", "No scaling was found for these equations."))
        return
    is_map, tau, lines = bool(known.model.system.updates), latex.name(own.time_name), []
    for name, side in zip(own.variables, own.equations, strict=True):
        left = f"{latex.name(name)}(t+1)" if is_map else rf"\frac{{d{latex.name(name)}}}{{d{tau}}}"
        right = tex(side if is_map else formulas.substituted(side, {"t": own.time_name}))
        lines.append(Line(" ", f"${left} = {right}$", plain=f"{name}{'(t+1)' if is_map else chr(39)} = {side}"))
    working = [
        (
            "The terms of a sum have the same units, and so do the two sides of an equation. "
            "So the ratio of any two is a pure number."
        ),
        (
            f"One such ratio for each variable{'' if is_map else ', and one for time,'} is set to 1, "
            "which fixes the scales."
        ),
        (
            "The coefficients that are left are products of the groups below, and no such ratios leave fewer groups. "
            "A shift of the origin, or an equilibrium as a scale, sometimes does."
        ),
    ]
    yield Section(
        "The scaled model",
        [*lines, note(verdict(known, own, chosen)), *([note(_CLOSED)] if closed_totals(known.model) else [])],
        working[: 3 if len(own.parameters) <= own.fewest else 2],
    )
    definitions = [f"`{name} = {text}`" for name, text in own.variables.items()]
    definitions += [] if is_map else [f"`{own.time_name} = {_time(own)}`"]
    lines = [Line("Scales", ", ".join(definitions))]
    lines += [known.formula(f"Group {name}", name, text) for name, text in own.parameters.items() if name != text]
    if kept := [f"`{name}`" for name, text in own.parameters.items() if name == text]:
        lines.append(Line("As before", listing(kept)))
    if own.signed:
        lines.append(
            note(
                f"{listing(f'`{each}`' for each in own.signed)} may be negative or zero. "
                "A negative scale turns its axis round, and one that is zero or not real cannot be used."
            )
        )
    yield Section("The substitutions", lines)
    names = dict(zip(known.model.variables, own.variables, strict=True)) | {"t": own.time_name}
    now = {
        old: f"{names[old]} = {text}" for old, text in zip(known.model.variables, own.variables.values(), strict=True)
    }
    now |= {"t": f"{own.time_name} = {_time(own)}"}
    typed = {old: now[old] for old, _, _ in chosen}
    others = [
        Line(
            f"For {old}",
            f"`{names[old]} = {text}`",
            choice=", ".join((typed | {old: f"{names[old]} = {text}"}).values()),
        )
        for old, texts in own.choices.items()
        for text in texts
        if _words(f"{names[old]} = {text}") != _words(now[old])
    ]
    if others and len(own.variables) <= 4:
        yield Section("Other scales to try", others)
