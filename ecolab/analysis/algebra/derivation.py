"""A whole derivation, as `ecolab.derive` gives it. In each class, the attributes in `json_keys` are public."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

from ecolab.analysis.algebra import formulas, parts, results
from ecolab.analysis.algebra.conditions import FAILS, Condition
from ecolab.analysis.algebra.letters import Letters, letters_of, population_size
from ecolab.analysis.algebra.parts import Lack, Part
from ecolab.analysis.algebra.places import definitions, stars_of
from ecolab.analysis.algebra.present import Present
from ecolab.analysis.algebra.scales import Chosen, read_scales, with_model_text
from ecolab.analysis.algebra.topics import topics_of
from ecolab.explain.sentences import algebra as words
from ecolab.formatting import editable
from ecolab.model.model import Model
from ecolab.model.system import Interval
from ecolab.model.text.characters import canonical
from ecolab.model.text.printing import printed

Inequalities = list[str] | bool | None  # that must all hold; False for never, and None if they were not found
Found = Mapping[str, Part]  # by name. Those still being worked out are left out


@dataclass(frozen=True, kw_only=True)
class Root:
    json_keys = ("name", "of", "at", "counts_when", "stable_when")
    name: str
    of: str
    at: list[str]
    counts_when: Inequalities
    stable_when: Inequalities


@dataclass(frozen=True, kw_only=True)
class Equilibrium:
    json_keys = ("at", "exists_when", "stable_when", "root")
    at: list[str | None]
    exists_when: Inequalities
    stable_when: Inequalities
    root: Root | None = None


@dataclass(frozen=True)
class Threshold:
    json_keys = ("type", "condition", "when")
    type: str
    condition: str
    when: Inequalities


@dataclass(frozen=True, kw_only=True)
class Derivation:
    json_keys = (
        *("kind", "variables", "parameters", "positive", "notices", "equilibria", "complete", "continua", "two_cycles"),
        *("thresholds", "solution", "scaled", "basic_reproduction_number", "characteristic_equation"),
        *("net_reproductive_rate", "stable_distribution", "waiting_times"),
    )
    kind: str
    variables: list[str]
    parameters: dict[str, float]
    positive: list[str]
    notices: list[str]
    equilibria: list[Equilibrium] | None
    complete: bool
    continua: list[Equilibrium]
    two_cycles: list[Equilibrium]
    thresholds: list[Threshold] | None
    solution: dict[str, str] | None
    scaled: results.Scaled | None
    basic_reproduction_number: str | None
    characteristic_equation: str | None
    net_reproductive_rate: str | None
    stable_distribution: list[str] | None
    waiting_times: list[results.Wait] | None
    letters: Letters = field(repr=False)
    found: Found = field(repr=False)


def wanted(
    letters: Letters, names: tuple[str, ...], found: Found, chosen: Chosen, size: str | None = None
) -> dict[str, Callable[[], Part]]:
    """The work for these parts. Each equilibrium's stability comes first, so the rest wait until those are known."""
    work: dict[str, Callable[[], Part]] = {}
    for name in names:
        arguments = {"scaled": (chosen,), "epidemic": (size,)}.get(name, ())
        work[name] = partial(getattr(parts, name), letters, *arguments)
        if name == "equilibria" and name not in found:
            break
        if name == "equilibria" and found[name].value:
            work |= {
                f"stability {k}": partial(parts.stability, letters, k) for k in range(len(found[name].value.found))
            }
    return work


def equilibria_in(found: Found) -> results.Equilibria | None:
    """With as much of their stability as is known."""
    if not (own := found.get("equilibria", Part()).value):
        return None
    each = (replace(e, stability=found.get(f"stability {k}", Part()).value) for k, e in enumerate(own.found))
    whole: results.Equilibria = replace(own, found=tuple(each))
    return whole


def _starts(letters: Letters, model: Model) -> dict[str, str]:
    """As they were written, if the first start is still that one."""
    if not model.starts or not letters.starts:
        return {}
    names = {x: model.system.spellings[x.name] for x in model.system.parameter_symbols}
    as_written = model.starts[0] == tuple(model.written_start.values())
    return {
        canonical(name): printed(variable.start, names) if as_written and variable.start else editable(value)
        for name, variable, value in zip(letters.starts, model.system.variables, model.starts[0], strict=True)
    }


def _in_parameters(letters: Letters, known: Mapping[str, str], formula: str | None) -> str | None:
    whole = formula and formulas.substituted(formula, known)
    return None if not whole or set(map(canonical, formulas.names_in(whole))) & {*stars_of(letters)} else whole


def _listed(condition: Condition | None, write: Callable[[str], str | None]) -> Inequalities:
    if condition is None or any(write(name) is None for name in condition.names):
        return None
    return condition.rewritten(lambda side: write(side) or side).as_list()


def _equilibrium(letters: Letters, own: results.Equilibrium, totals: Mapping[str, str]) -> Equilibrium:
    known, stable = {**totals, **definitions(letters, own)}, own.stable_when
    write, loosely = partial(_in_parameters, letters, known), partial(formulas.substituted, replacements=known)
    names = [formulas.star(name) for name in letters.model.variables]
    if own.free:
        return Equilibrium(
            at=[*map(loosely, names)], exists_when=_listed(own.exists, loosely), stable_when=_listed(stable, loosely)
        )
    names += [own.partner] if own.partner else []
    root = None
    if own.root and own.is_implicit:
        root = Root(
            name=names[own.root.variable],
            of=loosely(own.root.equation),
            at=[*map(loosely, names)],
            counts_when=_listed(own.counts, loosely),
            stable_when=_listed(stable, loosely),
        )
    return Equilibrium(
        at=[*map(write, names)], exists_when=_listed(own.exists, write), stable_when=_listed(stable, write), root=root
    )


def _solution(letters: Letters, model: Model, own: results.Solution | None) -> dict[str, str] | None:
    if not own or not own.forms or own.until_zero:
        return None
    if own.method in ("bernoulli", "logarithm") and model.starts and not any(model.starts[0]):
        return {model.variables[0]: "0"}
    first, last, known = own.forms[0], own.forms[-1], _starts(letters, model)

    def from_the_start(form: results.Form) -> list[str]:
        return [parts.tidied(letters, formulas.substituted(text, known)) if known else text for text in form.formulas]

    texts = from_the_start(first)
    if len(own.forms) == 2 and [len(option) for option in first.when.options] == [1]:
        test = formulas.substituted(str(first.when.options[0][0]), known)
        texts = [f"if({test}, {a}, {b})" for a, b in zip(texts, from_the_start(last), strict=True)]
    elif Present(letters, model, model.starts[0] if model.starts else None).state(first.when) == FAILS:
        if len(own.forms) == 1:
            return None
        texts = from_the_start(last)
    return dict(zip(model.variables, texts, strict=True))


def derive(model: Model, ranges: Mapping[str, Interval], scales: str = "") -> Derivation:
    letters = letters_of(model, ranges)
    chosen, found = read_scales(letters, scales), dict[str, Part]()
    names = tuple(dict.fromkeys(name for own in topics_of(model.system).values() for name in own))
    while work := {
        n: do for n, do in wanted(letters, names, found, chosen, population_size(model)).items() if n not in found
    }:
        found |= {name: do() for name, do in work.items()}
    every, growth = equilibria_in(found), found.get("matrix", Part()).value
    now = Present(letters, model, model.starts[0] if model.starts else None, every.totals if every else ())
    totals = {
        canonical(total.name): editable(float(f"{now.number(total.name):.14g}"))
        for total in (every.totals if every and model.starts else ())
        if total.name not in model.parameters and not set(formulas.names_in(total.sum)) & {*model.parameters}
    }
    for total in every.totals if every and model.starts else ():
        if total.name not in model.parameters and canonical(total.name) not in totals:
            at_the_start = dict(zip(map(canonical, model.variables), _starts(letters, model).values(), strict=True))
            totals[canonical(total.name)] = formulas.substituted(total.sum, at_the_start)
    own = [(each, _equilibrium(letters, each, totals)) for each in (every.found if every else ())]
    thresholds, epidemic, scaled = (found.get(name, Part()).value for name in ("thresholds", "epidemic", "scaled"))
    solution = found.get("solution", Part()).value
    of_a_map = f"{solution.equation[1]} = 0" if solution and solution.equation and model.system.updates else None

    def threshold(each: results.Threshold) -> Threshold:
        known = {**totals, **definitions(letters, own[each.equilibria[0]][0])}
        write = partial(formulas.substituted, replacements=known)
        return Threshold(each.type, f"{write(each.left)} = {write(each.right)}", _listed(each.when, write))

    return Derivation(
        kind=model.kind,
        variables=list(model.variables),
        parameters=dict(model.parameters),
        positive=[name for name in model.parameters if canonical(name) in letters.positive],
        notices=[*model.notices, *_notices(model, found, now)],
        equilibria=[public for each, public in own if not each.free and not each.partner]
        if every and (own or every.complete)
        else None,
        complete=bool(every and every.complete),
        continua=[public for each, public in own if each.free],
        two_cycles=[public for each, public in own if each.partner],
        thresholds=None if thresholds is None else list(map(threshold, thresholds)),
        solution=_solution(letters, model, solution),
        scaled=scaled and with_model_text(model, scaled),
        basic_reproduction_number=epidemic and formulas.substituted(epidemic.number, totals),
        characteristic_equation=f"{growth.left} = {growth.right}" if growth else of_a_map,
        net_reproductive_rate=growth and growth.net_reproductive_rate,
        stable_distribution=list(growth.distribution) if growth and growth.distribution else None,
        waiting_times=list(found["waits"].value) if found.get("waits", Part()).value else None,
        letters=letters,
        found=found,
    )


def _notices(model: Model, found: Found, now: Present) -> list[str]:
    notices = [] if found else [words.TOO_LARGE]
    for name, part in found.items():
        if part.lack in (Lack.OUT_OF_TIME, Lack.FAILED_ITS_CHECK):
            notices.append(words.lacking(name.split()[0], part.lack is Lack.OUT_OF_TIME))
    every, solution = equilibria_in(found), found.get("solution", Part()).value
    notices += [words.INCOMPLETE] if every and not every.complete else []
    notices += [words.total(each.sum, each.name) for each in (every.totals if every else ())]
    notices += [words.ONLY_UNTIL_ZERO] if solution and solution.until_zero else []
    notices += [words.taken_as_positive(now.zero)] if now.zero else []
    return list(dict.fromkeys(notices + ([words.WITHOUT_INTERVENTIONS] if model.interventions else [])))
