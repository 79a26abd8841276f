"""Lotka–Volterra communities, x′ = x (r + A x): their equilibria by linear algebra, and a proof of global stability.

The proof is Goh's diagonal condition (Global stability in many-species systems, 1977). The equilibrium that none can
invade solves a linear complementarity problem, by principal pivoting.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ecolab.engine import evaluate
from ecolab.model.model import Model

MOST_LISTED = 10  # species, up to which every face is solved


@dataclass(frozen=True, eq=False)
class Community:
    growth: np.ndarray
    interactions: np.ndarray  # the effect of each column's species on each row's

    def solve(self, present: list[int]) -> np.ndarray | None:
        """The equilibrium with these species alone. None if there is not just one."""
        block, state = self.interactions[np.ix_(present, present)], np.zeros(len(self.growth))
        if present:
            rows = np.abs(block).max(axis=1, keepdims=True)
            if not rows.all() or not (columns := np.abs(block / rows).max(axis=0)).all():
                return None
            try:
                inverse = np.linalg.inv(block / rows / columns)
            except np.linalg.LinAlgError:
                return None
            if not np.abs(inverse).max() < 1e9:
                return None
            state[present] = -inverse @ (self.growth[present] / rows[:, 0]) / columns
        return state

    def is_on_an_edge(self, present: list[int], state: np.ndarray) -> bool:
        """Whether a species is so rare that it affects no rate, itself included. A smaller face has that state."""
        effects = np.abs(self.interactions * state)[np.ix_(present, present)]
        return not np.any(effects > 1e-12 * effects.max(axis=1, keepdims=True, initial=0), axis=0).all()

    def jacobian(self, state: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """With a bound on each entry's error."""
        invasion = (self.growth + self.interactions @ state) * (state == 0)
        doubt = (np.abs(self.growth) + np.abs(self.interactions) @ np.abs(state)) * (state == 0)
        pulls = state[:, None] * self.interactions
        return pulls + np.diag(invasion), 1e-13 * (np.abs(pulls) + np.diag(doubt))

    @cached_property
    def saturated(self) -> np.ndarray | None:
        """A non-negative equilibrium that no absent species can invade, if Murty's pivoting finds one."""
        present = np.ones(len(self.growth), bool)
        for round_ in range(20 * len(present)):
            if (state := self.solve(np.flatnonzero(present).tolist())) is None:
                return None
            wrong = np.flatnonzero(
                np.where(
                    present, state <= 0, self.growth + self.interactions @ state > 1e-12 * np.abs(self.growth).max()
                )
            )
            if not len(wrong):
                return state
            present[wrong if round_ < 10 else wrong[:1]] ^= True
        return None

    def faces(self) -> Iterator[list[int]]:
        everyone = list(range(len(self.growth)))
        if len(everyone) <= MOST_LISTED:
            yield from (
                list(face) for count in range(len(everyone) + 1) for face in itertools.combinations(everyone, count)
            )
            return
        yield from ([], everyone, *([k] for k in everyone))
        if self.saturated is not None and 1 < np.count_nonzero(self.saturated) < len(everyone):
            yield np.flatnonzero(self.saturated).tolist()

    @cached_property
    @np.errstate(all="ignore")
    def weights(self) -> np.ndarray | None:
        """A positive diagonal D for which DA + AᵀD is negative definite, checked with room for rounding.

        None if not found.
        """
        matrix, size = self.interactions, len(self.growth)
        if not np.all(matrix.diagonal() < 0):
            return None
        # First the weights that make each pair's effects cancel or balance, along a tree: exact for a food chain.
        logarithms, reached = np.zeros(size), [0]
        for i in reached:
            for j in np.flatnonzero(matrix[i] * matrix[:, i]).tolist():
                if j not in reached:
                    logarithms[j] = logarithms[i] + np.log(abs(matrix[i, j] / matrix[j, i]))
                    reached.append(j)
        if (weights := self._checked(logarithms)) is not None:
            return weights
        # If there were such a D, A would be stable however its rows and columns were scaled. This spares a slow search.
        form = self._form(logarithms)
        if np.isfinite(form).all() and np.linalg.eigvals(form).real.max() > 1e-6 * np.abs(form).max():
            return None
        return self._checked(self._searched(logarithms))

    def _form(self, logarithms: np.ndarray) -> np.ndarray:
        """DA, scaled on both sides to a diagonal of −1, which does not change whether DA + AᵀD is definite."""
        roots, own = np.exp(logarithms / 2), np.sqrt(-self.interactions.diagonal())
        return self.interactions * (roots / own)[:, None] / (roots * own)

    def _checked(self, logarithms: np.ndarray) -> np.ndarray | None:
        for digits in (2, 4, 12):
            weights = np.array(
                [float(f"{weight:.{digits}g}") for weight in np.exp(logarithms - logarithms[0]).tolist()]
            )
            form = self._form(np.log(weights))
            if (
                np.isfinite(form).all()
                and np.linalg.eigvalsh(form + form.T)[-1] < -1e-10 * len(form) * np.abs(form).max()
            ):
                return weights
        return None

    def _searched(self, logarithms: np.ndarray) -> np.ndarray:
        from scipy.optimize import minimize

        def worst(trial: np.ndarray, sharpness: float) -> tuple[float, np.ndarray]:
            """A smooth stand-in for the largest eigenvalue, and its gradient."""
            form = self._form(trial)
            values, vectors = np.linalg.eigh(form + form.T)
            shares = np.exp(sharpness * (values - values[-1]))
            parts = form * ((vectors * shares / shares.sum()) @ vectors.T)
            return values[-1] + np.log(shares.sum()) / sharpness, parts.sum(axis=1) - parts.sum(axis=0)

        for sharpness in (10, 300, 10_000):
            bounds = np.column_stack([logarithms - 30, logarithms + 30])
            logarithms = minimize(
                worst, logarithms, (sharpness,), "L-BFGS-B", True, bounds=bounds, options={"maxiter": 60}
            ).x
            if self._checked(logarithms) is not None:
                break
        return logarithms


@lru_cache(maxsize=2)  # each keeps its model alive, and a large one is tens of megabytes
def community_of(model: Model) -> Community | None:
    if not model.system.is_lotka_volterra:
        return None
    # So far out along each axis that the constant term is lost, and the slope is read without a subtraction.
    size, far = len(model.variables), 2.0**200
    values = evaluate.values(model, model.system.reduced_rates, np.vstack([np.zeros(size), far * np.eye(size)]))
    slopes = (values[:, 1:] - values[:, :1]) / far
    return Community(values[:, 0], slopes) if np.isfinite(values).all() else None
