"""Whether a typed formula, equation or condition says the same as another.

The two are compared at many random values. Conditions and equations are also compared on both sides of their own
boundaries, so that r < 3.001 is told from r < 3.
"""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ecolab.analysis.algebra import formulas
from ecolab.analysis.algebra.conditions import ALWAYS, FAILS, HOLDS, NEVER, UNDECIDED, Condition, Inequality
from ecolab.analysis.algebra.formulas import Values
from ecolab.analysis.algebra.letters import Letters
from ecolab.analysis.algebra.shorthand import spelled_out, split_outside_brackets, with_own_letters
from ecolab.errors import EcolabError
from ecolab.model.text import notations
from ecolab.model.text.characters import NAME, NUMBER, canonical
from ecolab.model.text.printing import printed

_LONGEST = 600
_SAMPLES = 2000
_FEWEST = 10
_MOST_OPTIONS = 32
_CRITICAL = re.compile(r"(.+?) *(?:\^?\*|_\{?[A-Za-z]+\}?)")  # K* or K_c, for the value of K at a threshold


class Equation(NamedTuple):
    left: str
    right: str


Statement = str | Equation | Condition  # a string is a formula
Completion = Callable[[Values], tuple[Values, np.ndarray]]


@dataclass(frozen=True)
class Target:
    label: str
    statement: Statement
    given: Condition = ALWAYS
    complete: Completion | None = None  # adds an equilibrium's values, and says where it exists
    names: tuple[str, ...] = ()  # of any other positive letters, such as λ


class Comparison(NamedTuple):
    outcome: str  # same, nearly, opposite, differs, kind (it is another kind of statement) or untried
    where: Mapping[str, float] = {}  # values at which they differ
    typed: float = np.nan  # there; for a condition or an equation, 1 if it holds
    true: float = np.nan


def _formula(text: str, names: Collection[str]) -> str:
    if not text.strip():
        raise EcolabError("something is missing on one side. Add a formula there.")
    return printed(formulas.read(text.strip(), names)[1], {})


def _translated(side: str, names: Collection[str]) -> str:
    """From LaTeX, if it is that."""
    if "\\" not in side:
        return side
    return with_own_letters(notations.translate(f"$$Z = {side}$$").text.partition("=")[2].partition("#")[0], names)


def read_statement(text: str, names: Collection[str]) -> Statement:
    """`names` are canonical. A left side that only names the answer, as in 'N* = K', is dropped."""
    try:
        if len(" ".join(text.split())) > _LONGEST:
            raise EcolabError(f"an answer has at most {_LONGEST} characters.")
        text = spelled_out(text, names)
        if text.lower() in ("always", "never"):
            return ALWAYS if text.lower() == "always" else NEVER
        if re.search("[<>]", text):
            return _condition(text, names)
        *lefts, right = (_translated(side, names).strip() for side in text.split("="))
        right = _formula(right, names)
        if not lefts or _is_a_label(lefts[-1], names):
            critical = _CRITICAL.fullmatch(lefts[-1]) if lefts else None
            stem = with_own_letters(critical[1], names).strip() if critical else ""
            is_a_parameter = canonical(stem) in names and canonical(f"{stem}_0") not in names
            return Equation(stem, right) if is_a_parameter else right
        return Equation(_formula(lefts[-1], names), right)
    except EcolabError as error:
        raise EcolabError(str(getattr(error, "cause", error))) from None


def _is_a_label(text: str, names: Collection[str]) -> bool:
    label = re.fullmatch(rf"({NAME}) *(\^?\*|')?(?:\([tn]\))?(?:/dt)?", text)
    return bool(label and (canonical(label[1]) not in names or label[0] != label[1] or label[1].endswith("_star")))


def _condition(text: str, names: Collection[str]) -> Condition:
    options: list[tuple[Inequality, ...]] = []
    for option in split_outside_brackets(text, r",? *\bor\b"):
        chains = [each.strip() for each in split_outside_brackets(option, r"\band\b|[;,]") if each.strip()]
        if not chains:
            raise EcolabError("something is missing beside 'or'. Add an inequality there.")
        whole = ALWAYS
        for chain in chains:
            whole &= _chain(chain, names)
            if len(options) + len(whole.options) > _MOST_OPTIONS:
                raise EcolabError(f"an answer has at most {_MOST_OPTIONS} alternatives.")
        options += whole.options
    return Condition(tuple(options))


def _chain(text: str, names: Collection[str]) -> Condition:
    """Such as 1 < r < 3, or R0 = β/γ > 1; or a whole condition in brackets."""
    if text[0] + text[-1] == "()" and re.search("[<>]", text) and len(split_outside_brackets(text, "[<>]")) == 1:
        return _condition(text[1:-1], names)
    label, equals, rest = text.partition("=")
    parts = re.split("([<>])", rest if equals and re.fullmatch(r"R_?\{?[0₀]\}? *", label) else text)
    if len(parts) < 3 or "=" in "".join(parts):
        raise EcolabError(f"'{text[:40]}' is not an inequality. Write one such as r < 3.")
    sides = [_formula(_translated(side, names), names) for side in parts[::2]]
    return Condition((tuple(Inequality(a, s, b) for (a, b), s in zip(pairwise(sides), parts[1::2], strict=True)),))


def _names_in(statement: Statement) -> set[str]:
    own = (
        statement.names
        if isinstance(statement, Condition)
        else formulas.names_in(" ".join(statement) if isinstance(statement, Equation) else statement)
    )
    return set(map(canonical, own))


def _rounded(values: Values) -> dict[str, np.ndarray]:
    """To two digits, so that an example is easy to try by hand."""
    units = {name: 10 ** (np.floor(np.log10(np.abs(value))) - 1) for name, value in values.items()}
    return {name: np.round(value / units[name]) * units[name] for name, value in values.items()}


def _about_its_numbers(values: Values, typed: Condition, names: list[str]) -> Values:
    """Adds values near any large or small number that was typed, which the usual ones would never reach."""
    words = re.findall(f"{NAME}|({NUMBER})", typed.written())
    far = [x for x in map(float, filter(None, words)) if 1e-12 < x < 0.02 or 50 < x < 1e12][:4]
    usual, spread = {name: x[:40] for name, x in values.items()}, np.geomspace(0.3, 3.1, 40)
    added = [usual | {name: np.sign(usual[name]) * number * spread} for number in far for name in names]
    return {name: np.concatenate([each[name] for each in (values, *added)]) for name in values}


def _edges(letters: Letters, values: Values, side_of: Callable[[Values], np.ndarray], offset: float) -> list[Values]:
    """Values just either side of where `side_of` turns from −1 to 1, by bisection."""
    sides, random = np.sign(side_of(values)), np.random.default_rng(0)
    if not ((sides < 0).any() and (sides > 0).any()):
        return []
    a, b = (random.choice(np.flatnonzero(sides == side), 120) for side in (-1, 1))

    def at(share: np.ndarray) -> Values:
        return {
            name: x[a] * (x[b] / x[a]) ** share if letters.is_positive(name) else x[a] + (x[b] - x[a]) * share
            for name, x in values.items()
        }

    low, high = np.zeros(len(a)), np.ones(len(a))
    for _ in range(44):
        below = side_of(at(middle := (low + high) / 2)) < 0
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return [at(low - offset), at(high + offset)]


@np.errstate(all="ignore")
def compare(letters: Letters, typed: Statement, target: Target) -> Comparison:
    true = target.statement
    if isinstance(typed, Equation) and isinstance(true, str):
        left, right = (compare(letters, side, target) for side in typed)
        if formulas.names_in(typed.left) == [typed.left] and not _names_in(typed.left) & _names_in(typed.right):
            return right
        if "same" in (left.outcome, right.outcome):  # two forms of the answer, which must both be right
            return right if left.outcome == "same" else left
    if isinstance(typed, str) and isinstance(true, Equation) and formulas.names_in(true.left) == [true.left]:
        typed = Equation(true.left, typed)
    if type(typed) is not type(true):
        return Comparison("kind")
    if not _names_in(typed) <= {*letters.usual, *map(canonical, target.names)}:
        return Comparison("untried")

    def completed(values: Values) -> tuple[Values, np.ndarray]:
        values, exists = target.complete(values) if target.complete else (values, np.ones(len(values["t"]), bool))
        return values, exists & (target.given.state(values, 1e-9) == HOLDS)

    def state_of(condition: Condition, values: Values) -> np.ndarray:
        return condition.state(completed(values)[0], 0)

    plain_values = letters.samples(_SAMPLES, 3, (0.3, 1, 2))
    plain_values |= {canonical(name): np.random.default_rng(1).lognormal(0.3, 0.7, _SAMPLES) for name in target.names}
    if letters.system.updates:
        plain_values["t"] = np.ceil(np.minimum(3 * plain_values["t"], 12))
    rounded = _rounded({name: value[:300] for name, value in plain_values.items()})
    values: Values = {name: np.concatenate([rounded[name], value]) for name, value in plain_values.items()}
    names = sorted(_names_in(typed) | _names_in(true))
    if isinstance(true, str) and isinstance(typed, str):
        return _compare_formulas(typed, true, *completed(values), names)
    if isinstance(true, Condition) and isinstance(typed, Condition):
        values = _about_its_numbers(values, typed, [name for name in names if name in letters.usual])
        edges = [edge for own in (true, typed) for edge in _edges(letters, values, partial(state_of, own), 1e-6)]
        values, counts = completed({name: np.concatenate([each[name] for each in (values, *edges)]) for name in values})
        mine, theirs = (own.state(values, 1e-9) for own in (typed, true))
        counts &= (mine != UNDECIDED) & (theirs != UNDECIDED)
        if counts.sum() >= _FEWEST and (mine == -theirs)[counts].all() and true not in (ALWAYS, NEVER):
            return Comparison("opposite")
        return _outcome(counts, mine != theirs, values, names, mine != FAILS, theirs != FAILS)
    assert isinstance(true, Equation) and isinstance(typed, Equation)
    return _compare_equations(letters, typed, true, values, completed, names)


def _outcome(
    counts: np.ndarray, differs: np.ndarray, values: Values, names: list[str], typed: np.ndarray, true: np.ndarray
) -> Comparison:
    if counts.sum() < _FEWEST:
        return Comparison("untried")
    if not (counts & differs).any():
        return Comparison("same")
    row = int(np.argmax(counts & differs))
    return Comparison(
        "differs", {name: float(values[name][row]) for name in names}, float(typed[row]), float(true[row])
    )


def _compare_formulas(typed: str, true: str, values: Values, counts: np.ndarray, names: list[str]) -> Comparison:
    def with_blur(formula: str) -> tuple[np.ndarray, np.ndarray]:
        """How far rounding could move it, by nudging every letter."""
        random = np.random.default_rng(0)
        nudged = {name: x * (1 + 1e-11 * random.standard_normal(len(x)) * (name != "t")) for name, x in values.items()}
        value = formulas.evaluate(formula, values)
        return value, np.abs(formulas.evaluate(formula, nudged) - value)

    (mine, my_blur), (theirs, their_blur) = with_blur(typed), with_blur(true)
    counts = (
        counts
        & np.isfinite(theirs)
        & ~np.isinf(mine)
        & ~(my_blur + their_blur > 1e-4 * np.abs(theirs) + 1e-300 + (true == "0"))
    )
    slack = 1e-7 * np.abs(theirs) + np.nan_to_num(my_blur + their_blur) + 1e-12 * (true == "0")
    differs = ~(np.abs(mine - theirs) <= slack)
    if counts.sum() >= _FEWEST and differs[counts].mean() < 0.005:  # cancellation within a formula
        return Comparison("same")
    if counts.sum() >= _FEWEST and np.allclose(mine[counts], -theirs[counts], 1e-6, 0):
        return Comparison("opposite")
    if counts.sum() >= _FEWEST and np.allclose(mine[counts], theirs[counts], 0.01, 0):
        return Comparison("nearly")
    clearly = differs & ~(np.abs(mine - theirs) < 0.02 * np.abs(theirs))
    return _outcome(counts, clearly if (clearly & counts).any() else differs, values, names, mine, theirs)


def _compare_equations(
    letters: Letters, typed: Equation, true: Equation, values: Values, completed: Completion, names: list[str]
) -> Comparison:
    """Each must hold wherever the other does."""

    def gap(equation: Equation, at: Values) -> np.ndarray:
        whole = completed(at)[0]
        return formulas.evaluate(equation.left, whole) - formulas.evaluate(equation.right, whole)

    for own, other in ((true, typed), (typed, true)):
        near, far = (_edges(letters, values, partial(gap, own), offset) for offset in (1e-10, 1e-6))
        if not near:
            return Comparison("untried" if own is true else "same")  # it only touches zero, as a square does

        def vanishes(equation: Equation, near: list[Values] = near, far: list[Values] = far) -> np.ndarray:
            return np.any(
                [np.abs(gap(equation, a)) < 0.1 * np.abs(gap(equation, b)) for a, b in zip(near, far, strict=True)],
                axis=0,
            )

        counts = vanishes(own) & (completed(near[0])[1] | completed(near[1])[1])
        differs, holds = ~vanishes(other), np.full(len(counts), own is typed)
        if counts.sum() < _FEWEST and own is true:
            return Comparison("untried")
        if (differs & counts).sum() > 0.05 * counts.sum():
            return _outcome(np.ones(len(counts), bool), differs & counts, completed(near[0])[0], names, holds, ~holds)
    return Comparison("same")
