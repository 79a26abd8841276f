"""Checks of what is written as a function of the state: scales, Lyapunov functions, Dulac's test and polar forms."""

import numpy as np

from ecolab.analysis.algebra import formulas
from ecolab.analysis.algebra.checks.equilibria import where_it_exists
from ecolab.analysis.algebra.checks.trials import FEWEST, SEED, agree, engine, evaluated, holding, jacobians, taken
from ecolab.analysis.algebra.conditions import HOLDS
from ecolab.analysis.algebra.formulas import Values
from ecolab.analysis.algebra.letters import Letters
from ecolab.analysis.algebra.places import point_of
from ecolab.analysis.algebra.results import Conserved, Dulac, Equilibria, Lyapunov, Polar, Scaled
from ecolab.model.model import Model
from ecolab.model.text.characters import canonical


def _terms_of_its_rate(letters: Letters, function: str, values: Values) -> np.ndarray:
    """Along orbits; a column for each variable."""
    slopes = np.array([formulas.slope(function, name, values) for name in letters.model.variables]).T
    return slopes * engine(letters.system, letters.system.rates, values)


def _is_rate_of(letters: Letters, function: str, rate: np.ndarray, values: Values) -> bool:
    terms = _terms_of_its_rate(letters, function, values)
    return agree(rate, terms.sum(axis=1), np.abs(terms).sum(axis=1))


@np.errstate(all="ignore")
def scaling_holds(letters: Letters, scaled: Scaled) -> bool:
    """The scaled model's own text is read, and gives the same rates."""
    values, system = letters.samples(300, SEED, (0.3, 1)), letters.system
    speed, new = formulas.evaluate(scaled.time, values), Model.from_text(scaled.model).system
    own = {
        canonical(name): formulas.evaluate(text, values)
        for name, text in (scaled.variables | scaled.parameters).items()
    }
    found = engine(new, new.right_sides, own | {"t": speed * values["t"]})
    units = np.array([own[a.name] / values[b.name] for a, b in zip(new.state, system.state, strict=True)]).T
    return agree(found * speed[:, None], engine(system, system.right_sides, values) * units)


@np.errstate(all="ignore")
def lyapunov_holds(letters: Letters, found: Equilibria, own: Lyapunov) -> bool:
    rows = where_it_exists(letters, found.found[own.equilibrium], 600)
    rows = taken(rows, own.when.state(rows, 1e-6) == HOLDS)
    rate, height = formulas.evaluate(own.rate, rows), formulas.evaluate(own.function, rows)
    return _is_rate_of(letters, own.function, rate, rows) and bool((rate <= 0).all() and (height > 0).all())


@np.errstate(all="ignore")
def checked_conserved(letters: Letters, found: Equilibria | None, own: Conserved) -> Conserved | None:
    values = letters.samples(300, SEED, (0.3, 1))
    if not _is_rate_of(letters, own.function, np.zeros(300), values):
        return None
    centres = [each for each in (found.found if found else ()) if each.stability and each.stability.neutral]
    if len(centres) == 1 and own.at_the_centre:
        rows = where_it_exists(letters, centres[0])
        point = point_of(letters, rows)
        there = rows | {x.name: column for x, column in zip(letters.system.state, point.T, strict=True)}
        if agree(formulas.evaluate(own.at_the_centre, rows), formulas.evaluate(own.function, there)):
            return own if own.means and agree(evaluated(own.means, rows), point) else own._replace(means=())
    return Conserved(own.function)


@np.errstate(all="ignore")
def dulac_holds(letters: Letters, own: Dulac) -> bool:
    values = holding(letters, own.when, 600)
    terms = _terms_of_its_rate(letters, own.multiplier, values)
    terms += formulas.evaluate(own.multiplier, values)[:, None] * np.einsum(
        "kii->ki", jacobians(letters.system, values)
    )
    divergence = formulas.evaluate(own.divergence, values)
    one_sign = len(divergence) >= FEWEST and not ((divergence > 0).any() and (divergence < 0).any())
    return one_sign and agree(divergence, terms.sum(axis=1), np.abs(terms).sum(axis=1))


@np.errstate(all="ignore")
def polar_holds(letters: Letters, own: Polar) -> bool:
    values, system = holding(letters, own.when), letters.system
    x, y = (values[each.name] for each in system.state)
    f, g = engine(system, system.rates, values).T
    values[canonical(own.radius)] = radius = np.hypot(x, y)
    true = np.array([(x * f + y * g) / radius, (x * g - y * f) / radius**2]).T
    if not agree(evaluated((own.outward, own.around), values), true, np.abs(true).max(axis=1, keepdims=True)):
        return False
    if not (own.cycle and own.period):
        return True
    ring = formulas.evaluate(own.cycle, values)
    f, g = engine(system, system.rates, values, np.array([ring, 0 * ring]).T).T
    return agree(f, 0 * g, np.abs(g)) and agree(formulas.evaluate(own.period, values), 2 * np.pi * ring / np.abs(g))
