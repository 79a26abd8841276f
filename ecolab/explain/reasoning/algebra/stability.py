"""Each equilibrium in letters, when it exists and when it is stable; and the table of cases."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ecolab.analysis.algebra.conditions import ALWAYS, FAILS, HOLDS, NEVER, UNDECIDED, Condition
from ecolab.analysis.algebra.equivalence import Target
from ecolab.analysis.algebra.formulas import Values, star
from ecolab.analysis.algebra.letters import Letters
from ecolab.analysis.algebra.places import exists_at, places_of
from ecolab.analysis.algebra.present import Place
from ecolab.analysis.algebra.results import Block, Case, Equilibrium, Stability
from ecolab.explain.reasoning.algebra.growth import epidemic_sections
from ecolab.explain.reasoning.algebra.sections import Known, Line, Section, matrix, note, polynomial, tex, written
from ecolab.explain.sentences import algebra as sentences
from ecolab.formatting import listing, number, point
from ecolab.model.text import latex
from ecolab.model.text.characters import display_name

LONGEST_SHOWN = 170  # characters of a formula
_LONGEST_ROOT = 75
_RULES = {
    "trace": "Both roots have negative real parts just when these are positive:",
    "routh-hurwitz": "By Routh and Hurwitz, every root has a negative real part just when these are positive:",
    "jury": "By Jury's test, every root lies inside the unit circle just when these are positive:",
    "minors": (
        "They are absent, and only feed one another. So they die out just when these leading minors are positive:"
    ),
}


def titles_of(known: Known) -> list[str]:
    """In the populations' own names, and each different."""
    assert known.equilibria
    titles = [_title(known, each) for each in known.equilibria.found]
    return [f"{t} ({titles[:k].count(t) + 1})" if titles.count(t) > 1 else t for k, t in enumerate(titles)]


def _title(known: Known, own: Equilibrium) -> str:
    variables, epidemic = known.model.system.variables, known.value("epidemic")
    present = [k for k, at in enumerate(own.at) if at != "0"]
    names = [variables[k].label.rpartition(", ")[0] or display_name(variables[k].name) for k in present]
    assert known.equilibria
    has_a_twin = own.which and sum(other.root == own.root for other in known.equilibria.found) > 1
    which = f", {own.which}" if has_a_twin else ""
    if own.partner or own.free:
        return (
            "The 2-cycle"
            if own.partner
            else "A line of equilibria"
            if len(own.free) == 1
            else "A surface of equilibria"
        )
    kind = "fixed point" if known.model.system.updates else "equilibrium"
    if epidemic and (present or len(epidemic.infected) == len(variables)):
        return "Endemic" + which if set(present) & set(epidemic.infected) else "Free of disease"
    if not known.letters.populations:
        return f"The {own.which + ' ' if which else ''}{kind}" if present else "The origin"
    if not present:
        return "Extinction"
    if len(variables) == 1:
        return f"The {own.which if which else 'positive'} {kind}"
    if len(present) == len(variables):
        return ("Both together" if len(present) == 2 else "All together") + which
    title = f"{names[0]} alone" if len(names) == 1 else listing(names)
    return (title[0].upper() + title[1:] if variables[present[0]].description else title) + which


def completion(letters: Letters, own: Equilibrium, values: Values) -> tuple[Values, np.ndarray]:
    """The values with the equilibrium's own, and where it exists. Of several roots, each row takes one."""
    places = places_of(letters, own, values)
    exists = np.array([exists_at(letters, own, place, 1e-9) == HOLDS for place in places])
    chosen = np.argmax(exists * np.random.default_rng(0).uniform(1, 2, exists.shape), axis=0)
    whole = {name: np.choose(chosen, [place[name] for place in places]) for name in places[0]}
    return whole, np.asarray(exists.any(axis=0))


def _position(known: Known, own: Equilibrium, places: Sequence[Place]) -> Iterator[Line]:
    names, root = [star(name) for name in known.model.variables], own.root
    complete = partial(completion, known.letters, own)
    rooted = (
        root and len(own.at[root.variable] or "") > (_LONGEST_ROOT if own.which else LONGEST_SHOWN)
    ) or own.is_implicit
    now = "; ".join(number(p.point[0]) if len(names) == 1 else point(p.point) for p in places[:3])
    shown = [k for k, at in enumerate(own.at) if at is not None and not (rooted and root and k == root.variable)]
    short = [k for k in shown if len(own.at[k] or "") <= LONGEST_SHOWN]
    if rooted and root:
        which = f"the {own.which} root" if own.which else "a root"
        counts = f", with {written(own.counts)}" if own.counts != ALWAYS else ""
        yield Line("At", f"`{names[root.variable]}` is {which} of `{root.equation} = 0`{counts}", now=now)
    if own.free:
        yield Line("At", f"any {listing(f'`{names[k]}`' for k in own.free)}")
    zeros = [names[k] for k in short if own.at[k] == "0"]
    parts = [f"`{names[k]} = {own.at[k]}`" for k in short if own.at[k] != "0"]
    parts += [f"`{' = '.join(zeros)} = 0`"] if 0 < len(zeros) <= 4 else ["and the rest are 0"] if zeros else []
    parts = parts if parts != ["and the rest are 0"] else ["all are 0"]
    targets = [
        Target(names[k].replace("_star", "*"), own.at[k] or "", complete=complete)
        for k in range(len(names))
        if own.at[k] not in (None, "0")
    ]
    if parts:
        has_lead, is_plain = bool(rooted or own.free), all(at == "0" for at in own.at)
        yield Line(
            " " if has_lead else "At", ", ".join(parts), now="" if has_lead or is_plain else now, targets=tuple(targets)
        )
    if len(short) < len(shown):
        yield note(
            f"The formula for {listing(f'`{names[k]}`' for k in shown if k not in short)} "
            "is too long to teach anything."
        )
    if own.partner:
        other = number(known.now.number(own.partner, places[0].values)) if places else ""
        yield Line(
            "And at",
            f"`{own.partner}`",
            now=other,
            targets=(Target("the other point", own.partner, complete=complete),),
        )


def condition_words(condition: Condition) -> str:
    if max((len(str(each)) for option in condition.options for each in option), default=0) > LONGEST_SHOWN:
        return "the tests in the working are passed; multiplied out, they are too long to print"
    return written(condition)


def _best(states: Sequence[int | None]) -> int | None:
    return max((state for state in states if state is not None), default=None)


def _answers(known: Known, index: int, own: Equilibrium) -> Iterator[Line]:
    assert known.equilibria
    places, complete = known.now.places(known.equilibria, own), partial(completion, known.letters, own)
    yield from _position(known, own, places)
    unknown = own.free or (known.equilibria.totals and known.start is None)
    exists = None if unknown else _best([p.exists for p in places] or [FAILS])
    if own.exists is not None and own.exists != ALWAYS:
        anywhere = Target(
            "when it exists", own.exists, complete=lambda values: (complete(values)[0], np.ones(len(values["t"]), bool))
        )
        yield Line("Exists when", condition_words(own.exists), exists, targets=(anywhere,))
    if not (stability := own.stability):
        yield from known.gap(f"stability {index}", "Its stability was not found in letters.")
        return
    state, when = None if unknown else _best([p.stable for p in places]), stability.when
    targets = () if when is None else (Target("when it is stable", when, complete=complete),)
    if when == ALWAYS and own.exists != ALWAYS:  # any weaker condition would pass, where it exists
        targets = () if own.exists is None else (replace(anywhere, label="when it is stable"),)
    if stability.neutral:
        kind = "Nearby orbits are 2-cycles" if known.model.system.updates else "A centre: nearby orbits are closed"
        yield Line("Neutral", kind + ("" if stability.neutral == ALWAYS else f" when {written(stability.neutral)}"))
    elif when is None:
        reason = (
            "linearisation cannot decide"
            if stability.borderline
            else "it lies on a switch"
            if own.on_a_switch
            else "too many variables act on one another"
            if stability.jacobian or any(len(block.variables) > 3 for block in stability.blocks)
            else "the rates may have no finite slope there"
        )
        yield note(f"Its stability was not found in letters: {reason}.")
    elif when in (ALWAYS, NEVER):
        words = "never" if when == NEVER else "always" if own.exists == ALWAYS else "whenever it exists"
        yield Line("Stable", words, state if when == ALWAYS else None, targets=targets)
    else:
        stable = [p.stable for p in places].count(HOLDS)
        share = f"{stable} of {len(places)} roots" if 0 < stable < len(places) and not own.partner else ""
        yield Line("Attracts when" if own.free else "Stable when", condition_words(when), state, share, targets)
    if stability.period:
        yield known.formula("Period", "", stability.period)._replace(words=f"`{stability.period}`, for small cycles")
    if (turns := stability.oscillates) and turns != NEVER and when:
        label = "Overshoots" if known.model.system.updates else "Spirals in"
        now = _best([known.now.state(turns, p.values) for p in places if p.stable == HOLDS])
        words = "whenever it is stable" if turns == ALWAYS else f"when it is stable and {written(turns)}"
        yield Line(
            label,
            words,
            now,
            targets=() if turns == ALWAYS else (Target(f"when it {label.lower()}", turns, when, complete),),
        )


def _block_steps(known: Known, block: Block, alone: bool) -> Iterator[str]:
    names, is_map = listing(f"`{known.model.variables[k]}`" for k in block.variables), bool(known.model.system.updates)
    lead = "" if alone else f"For {names}: "
    if block.method in ("eigenvalue", "invasion"):
        eigenvalue = block.eigenvalue
        if block.method == "invasion":
            what = "is multiplied in each generation by" if is_map else "grows per head at the rate"
            yield (
                f"While it is rare, {names} {what} `{eigenvalue}`. "
                f"It cannot invade if that is {'under 1' if is_map else 'negative'}."
            )
        else:
            need = "lie between −1 and 1" if is_map else "be negative"
            yield (
                f"{lead}{'the' if lead else 'The'} {'multiplier' if is_map else 'eigenvalue'} is `{eigenvalue}`, "
                f"and it must {need}."
            )
    elif block.method == "signs":
        chain = (
            f"Each of {names} limits itself, and they eat one another in a chain. "
            "By Quirk and Ruppert's theorem that is stable."
        )
        yield (
            f"The rate has no slope at zero. Just above it, the rate has the sign of `-({block.tests[0][1]})`."
            if block.tests
            else chain
        )
    elif block.method == "line":
        yield f"{lead}the eigenvalue along the line says nothing of stability."
    elif not block.method:
        yield f"No test in letters was tried for {names}."
    else:
        letters = [f"a_{k + 1}" for k in range(len(block.coefficients))]
        if len(letters) == 2:
            yield f"{lead}{'the' if lead else 'The'} characteristic equation is ${polynomial(block.coefficients)} = 0$."
        elif letters:
            yield f"{lead}{'the' if lead else 'The'} characteristic equation is ${polynomial(letters)} = 0$, with"
            yield from (_equal(latex.name(a), text) for a, text in zip(letters, block.coefficients, strict=True))
        yield ("" if letters else lead) + _RULES[block.method]
        yield from (_equal(name, text) for name, text in block.tests)


def _equal(name: str, text: str) -> str:
    return f"- ${name} = {tex(text)}$" if len(text) <= 2 * LONGEST_SHOWN else f"- ${name}$, which is too long to print"


def _working(known: Known, own: Equilibrium, stability: Stability | None) -> Iterator[str]:
    assert known.equilibria
    variables, root = known.model.variables, own.root
    if own.partner and root:
        yield (
            f"A 2-cycle solves $F(F({latex.name(variables[0])})) = {latex.name(variables[0])}$. "
            f"Dividing out the fixed points leaves `{root.equation} = 0`."
        )
        yield "Its multiplier is the product of the slopes at its two points."
    else:
        yield (
            "Nothing changes from one generation to the next where"
            if known.model.system.updates
            else "Every rate is zero where"
        )
        yield from (f"- `{side} = 0`" for side in known.equilibria.equations if len(side) <= LONGEST_SHOWN)
        if root and not own.is_implicit and len(root.equation) <= LONGEST_SHOWN:
            yield f"{'That' if len(variables) == 1 else 'Eliminating the others'} leaves `{root.equation} = 0`."
    if not stability:
        return
    kept = [name for k, name in enumerate(variables) if k not in [total.removes for total in known.equilibria.totals]]
    if len(kept) > 1 and (rows := stability.jacobian):
        within = f" in {listing(f'`{name}`' for name in kept)}" if known.equilibria.totals else ""
        if sum(max(map(len, column)) for column in zip(*rows, strict=True)) <= 110:
            yield f"There the Jacobian{within} is $J = {matrix(rows)}$."
        else:
            yield f"There the Jacobian{within} has these entries, and any other is zero:"
            yield from (
                _equal(f"J_{{{i + 1}{j + 1}}}", x) for i, row in enumerate(rows) for j, x in enumerate(row) if x != "0"
            )
    for block in stability.blocks:
        yield from _block_steps(known, block, len(stability.blocks) == 1)
    if any(len(block.variables) > 1 for block in stability.blocks) and stability.eigenvalues:
        values = (
            f"${tex(a)}$"
            if b == "0"
            else (
                rf"${'' if a == '0' else tex(a)} \pm "
                rf"i\,{tex(f'({b})' if ' - ' in b and not b.startswith('sqrt') else b)}$"
            )
            for a, b in stability.eigenvalues
        )
        yield f"{'The' if len(stability.blocks) == 1 else 'Among them, the'} eigenvalues are {listing(values)}."
    if stability.saddle and len(stability.saddle.written()) < LONGEST_SHOWN:
        saddle = stability.saddle
        yield (
            f"It is {written(saddle)} a saddle."
            if saddle in (ALWAYS, NEVER)
            else f"It is a saddle when {written(saddle)}."
        )


def _outcome(titles: Sequence[str], case: Case, has_a_centre: bool) -> str:
    stable = [
        title + (f" ({count} of them)" if count > 1 else "")
        for title, count in zip(titles, case.stable, strict=True)
        if count
    ]
    later = [
        each[0].lower() + each[1:] if each[1:2].islower() or each.startswith("A ") else each for each in stable[1:]
    ]
    return listing([stable[0], *later], "or") if stable else "None attracts" if has_a_centre else "None is stable"


def _cases(known: Known) -> Iterator[Section]:
    assert known.equilibria
    cases, titles = known.value("cases") or (), titles_of(known)
    states = [[p.stable for p in known.now.places(known.equilibria, each)] for each in known.equilibria.found]
    unsure = any(state == UNDECIDED for own in states for state in own)
    counts = tuple(
        own.count(HOLDS) // (2 if each.is_implicit and each.partner else 1)
        for own, each in zip(states, known.equilibria.found, strict=True)
    )
    lines = [
        Line(
            _outcome(titles, case, any(each.stability and each.stability.neutral for each in known.equilibria.found)),
            condition_words(case.when) if case.when else "as the conditions above say",
            HOLDS if case.stable == counts and not unsure else None,
            choice=case,
        )
        for case in cases
    ]
    if lines:
        yield Section("What is stable, case by case", lines)
    elif known.found.get("cases") and (gap := known.gap("cases")):
        yield Section("The cases", gap)


def sections(known: Known) -> Iterator[Section]:
    if not (found := known.equilibria):
        yield Section("Equilibria", known.gap("equilibria", "No equilibrium was found in letters."))
        return
    yield from epidemic_sections(known)
    for index, (title, own) in enumerate(zip(titles_of(known), found.found, strict=True)):
        yield Section(title, list(_answers(known, index, own)), list(_working(known, own, own.stability)))
    yield from _cases(known)
    notes = [sentences.total(f"`{total.sum}`", f"`{total.name}`") for total in found.totals]
    notes += [] if found.complete else [sentences.INCOMPLETE]
    notes += ["There is no equilibrium at any values."] if found.complete and not found.found else []
    notes += ["Every other orbit is a 2-cycle, since $F(F(x)) = x$."] if found.every_orbit_repeats else []
    if lines := [*map(note, notes), *known.gap("equilibria")]:
        yield Section("", [line._replace(plain=line.words.replace("$", "").replace("`", "")) for line in lines])
