"""Where an equilibrium in letters lies, at given values of the parameters."""

import numpy as np

from ecolab.analysis.algebra import formulas
from ecolab.analysis.algebra.conditions import FAILS, HOLDS, UNDECIDED
from ecolab.analysis.algebra.formulas import Values, star
from ecolab.analysis.algebra.letters import Letters
from ecolab.analysis.algebra.results import Equilibrium
from ecolab.analysis.algebra.roots import polynomial_roots, scanned_roots
from ecolab.model.text.characters import canonical


def stars_of(letters: Letters) -> list[str]:
    return [canonical(star(name)) for name in letters.model.variables]


def definitions(letters: Letters, equilibrium: Equilibrium) -> dict[str, str]:
    """Of its own values, such as N_star."""
    return {name: at for name, at in zip(stars_of(letters), equilibrium.at, strict=True) if at is not None}


def _with_formulas(values: Values, left: dict[str, str], unknown: set[str]) -> dict[str, np.ndarray]:
    """Evaluates, and takes from `left`, each definition that needs nothing `unknown`."""
    values = dict(values)
    for _ in range(len(left)):
        for name, formula in list(left.items()):
            if not set(map(canonical, formulas.names_in(formula))) & {*left, *unknown}:
                values[name] = formulas.evaluate(left.pop(name), values)
    return values


def places_of(letters: Letters, equilibrium: Equilibrium, values: Values) -> list[dict[str, np.ndarray]]:
    """The values, with the equilibrium's own: once, or for each root of an equation with no formula."""
    left, root = definitions(letters, equilibrium), equilibrium.root
    if not root or not equilibrium.is_implicit:
        return [_with_formulas(values, left, set())]
    name = stars_of(letters)[root.variable]
    values = _with_formulas(values, left, {name})
    if root.coefficients:
        roots = polynomial_roots([formulas.evaluate(each, values) for each in root.coefficients])
    else:

        def equation(x: np.ndarray) -> np.ndarray:
            spread = {key: np.broadcast_to(value, x.shape) for key, value in values.items()}
            return formulas.evaluate(root.equation, spread | {name: x})

        sizes = np.full(len(values[name]), letters.usual[name])
        roots = scanned_roots(equation, sizes, letters.populations)
    return [_with_formulas(values | {name: row}, dict(left), set()) for row in roots]


def point_of(letters: Letters, place: Values) -> np.ndarray:
    """A row for each sample."""
    return np.array([place[name] for name in stars_of(letters)]).T


def exists_at(letters: Letters, equilibrium: Equilibrium, place: Values, tolerance: float = 1e-12) -> np.ndarray:
    if equilibrium.is_implicit:
        return np.where(
            np.isfinite(point_of(letters, place)).all(axis=1), equilibrium.counts.state(place, tolerance), FAILS
        )
    if equilibrium.exists is None:
        return np.full(len(point_of(letters, place)), UNDECIDED)
    return equilibrium.exists.state(place, tolerance)


def stable_count(letters: Letters, equilibrium: Equilibrium, values: Values, tolerance: float) -> np.ndarray:
    """How many equilibria, or 2-cycles, of this form exist and are stable. NaN on a threshold."""
    assert equilibrium.stable_when
    when, places = equilibrium.stable_when, places_of(letters, equilibrium, values)
    states = np.array(
        [np.minimum(exists_at(letters, equilibrium, p, tolerance), when.state(p, tolerance)) for p in places]
    )
    counts = (states == HOLDS).sum(axis=0) / (2 if equilibrium.is_implicit and equilibrium.partner else 1)
    return np.where((states == UNDECIDED).any(axis=0), np.nan, counts)
