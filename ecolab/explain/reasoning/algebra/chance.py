"""Waiting times and the master equation."""

from collections.abc import Iterator, Sequence

from ecolab.analysis.algebra.conditions import ALWAYS
from ecolab.analysis.algebra.equivalence import Target
from ecolab.analysis.algebra.results import MasterEquation, Wait
from ecolab.explain.reasoning.algebra.sections import Known, Line, Section, note, proviso, term, tex, written
from ecolab.model.text import latex

_TITLES = {"birth": "The wait for a birth", "death": "The length of a life"}


def _wait(known: Known, own: Wait) -> Section:
    title = _TITLES.get(own.role, f"The wait for {own.name}")
    if not own.survival or not own.hazard:
        return Section(
            title,
            [note(f"The integral of `{own.rate}` is not in the table. The Waiting times page gives it numerically.")],
        )
    lines = [Line("Provided that", written(own.when), known.now.state(own.when))] if own.when != ALWAYS else []
    lines += [note("This is for one individual, on its own.")] if known.model.system.events else []
    lines.append(known.formula("None by time t", "", own.survival))
    if own.mean:
        lines.append(known.formula("Mean wait", "", own.mean))
    elif own.is_infinite:
        lines.append(Line("Mean wait", "infinite, since it may never come"))
    else:
        lines.append(
            Line(
                "Mean wait",
                rf"$\int_0^\infty {tex(own.survival)}\,dt$",
                plain=f"the integral of {own.survival} over all time",
            )
        )
    lines += [known.formula("Median wait", "", own.median)] if own.median else []
    lines += [known.formula("Chance of never", "", own.never)] if own.never else []
    if own.survival_given_it_comes:
        lines.append(known.formula("None by t, if it comes", "", own.survival_given_it_comes))
    if known.now.state(own.when) == -1:
        lines = [line._replace(now="") for line in lines]
    working = [
        (
            f"In a short time $dt$ the event has the chance $p\\,dt$, where $p = {tex(own.rate)}$. "
            "So the chance $P$ of none yet obeys $P' = -p\\,P$."
        ),
        rf"Then $P = \exp\left(-\int_0^t p\,dt\right)$, and that integral is ${tex(own.hazard)}$.",
        "The mean wait is the integral of $P$ over all time, and the chance of never is its limit.",
    ]
    return Section(title, lines, working)


def _chance_of(names: Sequence[str], change: Sequence[int]) -> tuple[str, str]:
    """In LaTeX, and in plain text."""
    steps = [f"{-step:+d}" if step else "" for step in change]
    return (
        f"p_{{{', '.join(latex.name(name) + step for name, step in zip(names, steps, strict=True))}}}",
        f"p({', '.join(name + step for name, step in zip(names, steps, strict=True))})",
    )


def _master_equation(known: Known, own: MasterEquation) -> Iterator[Section]:
    names = known.model.variables
    here, leaving = _chance_of(names, [0] * len(names)), " + ".join(jump.rate for jump in own.jumps)
    gains = [(jump.rate_before, *_chance_of(names, jump.change)) for jump in own.jumps]
    right = "".join(term(rate, chance) for rate, chance, _ in gains).removeprefix(" + ")
    right += " - " + term(leaving, here[0]).removeprefix(" + ")
    plain = " + ".join(f"({rate}) {chance}" for rate, _, chance in gains) + f" - ({leaving}) {here[1]}"
    lines = [Line(" ", rf"$\frac{{d{here[0]}}}{{dt}} = {right}$", plain=f"{here[1]}' = {plain}")]
    if own.law:
        words = f"$p_{latex.name(own.count)} = {tex(own.law)}$"
        lines.append(
            Line(
                "From one individual",
                words,
                targets=(Target("", own.law, names=(own.count,)),),
                plain=f"p({own.count}) = {own.law}",
            )
        )
    for when, (text,) in own.extinction:
        line, state = known.formula("Chance of extinction", "", text), known.now.state(when)
        lines.append(
            line._replace(
                words=line.words + proviso(when),
                state=state,
                now=line.now if state == 1 else "",
                targets=(Target("", text, when),),
            )
        )
    working = [
        "Each state gains from the states that one event leads from, "
        "at that event's rate there. It loses at the sum of its own rates."
    ]
    working += (
        [
            "The chance of extinction from one individual solves $q = (d + b\\,q^2)/(b + d)$, "
            "and the lines of descent are independent."
        ]
        if own.extinction
        else []
    )
    yield Section("The master equation", lines, working)
    lines = []
    for name, terms in zip(names, own.means, strict=True):
        right = (
            "".join(term(a, "" if b == "1" else rf"\langle {tex(b)} \rangle") for a, b in terms).removeprefix(" + ")
            or "0"
        )
        plain = " + ".join(f"({a})" + ("" if b == "1" else f" <{b}>") for a, b in terms) or "0"
        lines.append(
            Line(" ", rf"$\frac{{d\langle {latex.name(name)} \rangle}}{{dt}} = {right}$", plain=f"<{name}>' = {plain}")
        )
    closed = "It is linear, so the mean follows the mean field exactly. Solution has its formula."
    lines.append(
        note(closed if own.is_closed else "It holds higher moments, so the mean field only approximates the mean.")
    )
    yield Section(
        "The equation of the mean",
        lines,
        [
            "Multiply the master equation by the count, and sum over all states. "
            "Each event gives its change times its mean rate."
        ],
    )


def sections(known: Known) -> Iterator[Section]:
    if known.model.system.events:
        if own := known.value("master_equation"):
            yield from _master_equation(known, own)
        else:
            yield Section(
                "The master equation",
                known.gap(
                    "master_equation", "It is written only for events that change the counts by fixed whole numbers."
                ),
            )
    if len(known.model.variables) == 1 or not known.model.system.events:
        yield from (_wait(known, each) for each in known.value("waits") or ())
        yield from [Section("Waiting times", gap)] if (gap := known.gap("waits")) else []
