"""The formulas at the values that a model has now."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ecolab.analysis.algebra import formulas
from ecolab.analysis.algebra.checks.equilibria import eigenvalues_at, growth_of
from ecolab.analysis.algebra.conditions import FAILS, HOLDS, UNDECIDED, Condition
from ecolab.analysis.algebra.formulas import Values
from ecolab.analysis.algebra.letters import Letters
from ecolab.analysis.algebra.places import exists_at, places_of, point_of, stable_count
from ecolab.analysis.algebra.results import Case, Equilibria, Equilibrium, Total
from ecolab.model.model import Model, Point
from ecolab.model.text.characters import canonical


class Place(NamedTuple):
    values: Values
    point: Point
    exists: int
    stable: int | None


class Present:
    def __init__(self, letters: Letters, model: Model, start: Point | None, totals: Sequence[Total] = ()) -> None:
        """Without a start, whatever depends on one is NaN."""
        self.letters, self.model = letters, model
        numbers = dict.fromkeys(letters.usual, np.nan) | {canonical(name): x for name, x in model.parameters.items()}
        for names in (model.variables, letters.starts) if start and letters.starts else ():
            numbers |= dict(zip(map(canonical, names), start or (), strict=True))
        self.values = {name: np.array([value], float) for name, value in (numbers | {"t": 0.0}).items()}
        for total in (each for each in totals if each.name not in model.parameters):
            self.values[canonical(total.name)] = formulas.evaluate(total.sum, self.values)

    @property
    def zero(self) -> list[str]:
        """The parameters that the formulas take as positive, and that are not."""
        own = self.letters.positive & self.model.system.used_names
        return [name for name, value in self.model.parameters.items() if value <= 0 and canonical(name) in own]

    def number(self, formula: str, values: Values | None = None) -> float:
        return float(formulas.evaluate(formula, values or self.values)[0])

    def state(self, condition: Condition | None, values: Values | None = None) -> int | None:
        """None if a letter in it has no value."""
        values = values or self.values
        if condition is None or any(
            np.isnan(self.values.get(name, 0)) and np.isnan(values[name]) for name in self._open(condition)
        ):
            return None
        return int(condition.state(values)[0])

    @staticmethod
    def _open(condition: Condition) -> list[str]:
        return [canonical(name) for name in condition.names if not name.endswith("_star")]

    def places(self, found: Equilibria, equilibrium: Equilibrium) -> list[Place]:
        """Those that exist or are on the point of it. The engine confirms each verdict, which a zero might upset."""
        letters, places = self.letters, []
        for values in places_of(letters, equilibrium, self.values):
            point, exists = point_of(letters, values)[0], int(exists_at(letters, equilibrium, values)[0])
            if exists == FAILS or not np.isfinite(point).all():
                continue
            stable = self.state(equilibrium.stable_when, values)
            if stable is not None and not equilibrium.on_a_switch:
                growth = growth_of(letters, eigenvalues_at(letters, found, equilibrium, values))[0]
                if exists == UNDECIDED or (stable == HOLDS and growth > -1e-13) or (stable == FAILS and growth < -1e-9):
                    stable = UNDECIDED
            places.append(Place(values, tuple(point.tolist()), exists, stable))
        return places


def values_for(
    now: Present, equilibria: Sequence[Equilibrium], case: Case, stops: Mapping[str, Sequence[float]]
) -> dict[str, float] | None:
    """Parameters well inside a case: by moving one slider if that will do. `stops` are each slider's values."""
    count = len(next(iter(stops.values()), ()))

    def fits(changes: Mapping[str, np.ndarray]) -> np.ndarray:
        size = len(next(iter(changes.values())))
        known = {
            name: value if np.isfinite(value).all() else now.letters.usual[name] for name, value in now.values.items()
        }
        values = {name: np.full(size, value) for name, value in known.items()}
        values |= {canonical(name): value for name, value in changes.items()}
        counts = np.array([stable_count(now.letters, each, values, 1e-9) for each in equilibria]).T
        return np.asarray((counts == case.stable).all(axis=1))

    for name, own in stops.items():
        edges = np.flatnonzero(np.diff(np.concatenate([[0], fits({name: np.array(own)}), [0]]))).reshape(-1, 2)
        if len(edges) and np.diff(edges).max() >= 3:
            return {name: own[int(edges[np.diff(edges).argmax()].sum() - 1) // 2]}
    random, names = np.random.default_rng(0), list(stops)
    for moved in (names[:2], names[:3], names) if names else ():
        places = {name: random.integers(2, count - 2, 600) for name in moved}

        def shifted(steps: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
            return {name: np.array(stops[name])[own.clip(0, count - 1)] for name, own in steps.items()}

        if (inside := fits(shifted(places))).any():
            depth = sum(
                fits(shifted({n: p + random.integers(-k, k + 1) for n, p in places.items()})) for k in (2, 4, 6) * 3
            )
            best = int(np.argmax(np.where(inside, depth + 1, 0)))
            return {name: float(own[best]) for name, own in shifted(places).items()}
    for digits in (2, 3, 6):
        for example in case.examples if names else ():
            values = {name: float(f"{example[canonical(name)]:.{digits}g}") for name in names}
            if fits({name: np.array([value]) for name, value in values.items()})[0]:
                return values
    return None
