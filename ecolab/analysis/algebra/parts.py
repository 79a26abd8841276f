"""The parts of a derivation. Each is derived in the helper process, checked here, and kept."""

import logging
from collections.abc import Callable
from dataclasses import replace
from enum import Enum, auto
from functools import lru_cache
from typing import Any, NamedTuple

from ecolab.analysis import symbolic
from ecolab.analysis.algebra import results
from ecolab.analysis.algebra.checks import chance, functions, growth, solutions
from ecolab.analysis.algebra.checks import equilibria as equilibrium_checks
from ecolab.analysis.algebra.letters import Letters
from ecolab.analysis.algebra.scales import Chosen, with_model_text
from ecolab.analysis.chance.waiting import rates_of
from ecolab.errors import EcolabError

_log = logging.getLogger(__name__)
_kept = lru_cache(maxsize=64)


class Lack(Enum):
    """Why a part, or some of it, is not there."""

    NO_METHOD = auto()
    OUT_OF_TIME = auto()
    FAILED_ITS_CHECK = auto()


class Part(NamedTuple):
    value: Any = None
    lack: Lack | None = None


def _derived(method: str, letters: Letters, check: Callable[[Any], Any], *arguments: Any, seconds: float = 5) -> Part:
    """`check` gives what passed: all of it, some of it, or None."""
    try:
        found = symbolic.derive(method, letters, *arguments, seconds=seconds)
    except symbolic.Stopped:
        raise
    except symbolic.OutOfTime:
        return Part(None, Lack.OUT_OF_TIME)
    except symbolic.TooHard as error:
        _log.info("%s gave up on %r: %s", method, letters.text, error)
        return Part(None, Lack.NO_METHOD)
    if found is None:
        return Part(None, Lack.NO_METHOD)
    try:
        passed = check(found)
    except EcolabError:  # a formula that cannot be read, or a model that cannot be run
        passed = None
    if passed != found:
        _log.info("%s was not confirmed for %r: %r became %r", method, letters.text, found, passed)
    return Part(passed, Lack.FAILED_ITS_CHECK if passed is None or _count(passed) < _count(found) else None)


def _count(found: Any) -> int:
    found = getattr(found, "found", found)
    return len(found) if type(found) is tuple else 1


@_kept
def _equilibria_as_derived(letters: Letters) -> Part:
    """One that fails its check leaves None in its place, since the helper knows the others by their places."""

    def check(found: results.Equilibria) -> results.Equilibria:
        own: Any = tuple(equilibrium_checks.checked_equilibrium(letters, found, each) for each in found.found)
        passed = replace(found, found=tuple(filter(None, own)))
        complete = found.complete and None not in own and equilibrium_checks.holds_all_in_view(letters, passed)
        return replace(found, found=own, complete=complete)

    return _derived("equilibria.equilibria", letters, check, seconds=9)


@_kept
def _places(letters: Letters) -> list[int]:
    derived = _equilibria_as_derived(letters).value
    return [index for index, each in enumerate(derived.found if derived else ()) if each]


@_kept
def equilibria(letters: Letters) -> Part:
    """Without their stability."""
    derived, lack = _equilibria_as_derived(letters)
    if not derived:
        return Part(None, lack)
    lack = Lack.FAILED_ITS_CHECK if None in derived.found else None
    return Part(replace(derived, found=tuple(filter(None, derived.found))), lack)


@_kept
def stability(letters: Letters, index: int) -> Part:
    found = equilibria(letters).value

    def check(own: results.Stability) -> results.Stability | None:
        return equilibrium_checks.checked_stability(letters, found, found.found[index], own)

    return _derived("stability.stability", letters, check, _places(letters)[index])


def _with_stability(letters: Letters) -> results.Equilibria | None:
    if not (found := equilibria(letters).value):
        return None
    own = (replace(each, stability=stability(letters, index).value) for index, each in enumerate(found.found))
    whole: results.Equilibria = replace(found, found=tuple(own))
    return whole


def _lack_of_stability(letters: Letters) -> Lack | None:
    """What needs every equilibrium's tests is not tried after one of them ran out of time."""
    lacks = [stability(letters, index).lack for index in range(len(_places(letters)))]
    return (
        equilibria(letters).lack
        if not equilibria(letters).value
        else Lack.OUT_OF_TIME
        if Lack.OUT_OF_TIME in lacks
        else None
    )


@_kept
def cases(letters: Letters) -> Part:
    found = _with_stability(letters)
    if not found or not found.complete or not all(each.stable_when for each in found.found):
        return Part(None, _lack_of_stability(letters) or Lack.NO_METHOD)
    return _derived(
        "cases.cases", letters, lambda own: own and equilibrium_checks.checked_cases(letters, found.found, own)
    )


@_kept
def thresholds(letters: Letters) -> Part:
    if lack := _lack_of_stability(letters):
        return Part(None, lack)
    found, places = equilibria(letters).value, _places(letters)

    def check(own: tuple[results.Threshold, ...]) -> tuple[results.Threshold, ...]:
        moved = (
            replace(each, equilibria=tuple(places.index(k) for k in each.equilibria if k in places)) for each in own
        )
        return tuple(
            each for each in moved if each.equilibria and equilibrium_checks.threshold_holds(letters, found, each)
        )

    return _derived("thresholds.thresholds", letters, check)


@_kept
def epidemic(letters: Letters, size: str | None = None) -> Part:
    return _derived(
        "epidemics.epidemic", letters, lambda own: own if growth.epidemic_holds(letters, own) else None, size
    )


@_kept
def scaled(letters: Letters, chosen: Chosen = ()) -> Part:
    def check(own: results.Scaled) -> results.Scaled | None:
        return own if functions.scaling_holds(letters, with_model_text(letters.model, own)) else None

    return _derived("scaling.scaled", letters, check, chosen)


@_kept
def solution(letters: Letters) -> Part:
    method = "solutions.one_equation" if len(letters.starts) == 1 else "linear_systems.linear_system"
    return _derived(method, letters, lambda own: solutions.checked_solution(letters, own))


@_kept
def tidied(letters: Letters, formula: str) -> str:
    def check(own: str) -> str | None:
        return own if solutions.are_equal(letters, own, formula) else None

    return _derived("solutions.tidied", letters, check, formula, seconds=1).value or formula


@_kept
def inflections(letters: Letters) -> Part:
    def check(own: tuple[results.Inflection, ...]) -> tuple[results.Inflection, ...]:
        return tuple(
            filter(None, (solutions.checked_inflection(letters, solution(letters).value, each) for each in own))
        )

    return _derived("solutions.inflections", letters, check, seconds=2)


@_kept
def matrix(letters: Letters) -> Part:
    return _derived("matrices.growth", letters, lambda own: growth.checked_growth(letters, own))


@_kept
def waits(letters: Letters) -> Part:
    def check(own: tuple[results.Wait, ...]) -> tuple[results.Wait, ...]:
        return tuple(chance.checked_wait(letters, index, wait) for index, wait in enumerate(own))

    return _derived("chance.waits", letters, check, [(name, role) for name, role, _ in rates_of(letters.model)])


@_kept
def master_equation(letters: Letters) -> Part:
    return _derived("chance.master_equation", letters, lambda own: chance.checked_master_equation(letters, own))


@_kept
def lyapunov(letters: Letters) -> Part:
    if lack := _lack_of_stability(letters):
        return Part(None, lack)
    found, places = equilibria(letters).value, _places(letters)

    def check(own: tuple[results.Lyapunov, ...]) -> tuple[results.Lyapunov, ...]:
        moved = (
            replace(each, equilibrium=places.index(each.equilibrium)) for each in own if each.equilibrium in places
        )
        return tuple(each for each in moved if functions.lyapunov_holds(letters, found, each))

    return _derived("lyapunov.lyapunov_functions", letters, check)


@_kept
def conserved(letters: Letters) -> Part:
    return _derived(
        "lyapunov.conserved", letters, lambda own: functions.checked_conserved(letters, _with_stability(letters), own)
    )


@_kept
def dulac(letters: Letters) -> Part:
    return _derived(
        "lyapunov.dulac", letters, lambda own: own if functions.dulac_holds(letters, own) else None, seconds=3
    )


@_kept
def polar(letters: Letters) -> Part:
    return _derived(
        "lyapunov.polar", letters, lambda own: own if functions.polar_holds(letters, own) else None, seconds=2
    )
