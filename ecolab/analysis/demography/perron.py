"""The dominant eigenvalue of a non-negative matrix, and its vectors.

A general eigenvalue routine cannot be trusted with a long life table, whose entries multiply to nearly nothing. Here
each irreducible block is rescaled, and its root is trapped between bounds that only sums of positive terms enter. The
theory is Perron and Frobenius's. The bounds are Collatz and Wielandt's, and Noda's inverse iteration (1971) closes
them.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy  # which loads a part on its first use, so that launch need not wait


def reached(graph: "scipy.sparse.csr_array", sources: np.ndarray) -> np.ndarray:
    """Which nodes these lead to, themselves included. The graph's edges run from row to column."""
    if not len(sources):
        return np.zeros(graph.shape[0], bool)
    return np.isfinite(scipy.sparse.csgraph.dijkstra(graph, indices=sources, unweighted=True, min_only=True))


class _Irreducible:
    def __init__(self, matrix: np.ndarray) -> None:
        self.size, (self.rows, self.columns) = len(matrix), np.nonzero(matrix)
        self.logarithms = np.log(matrix[self.rows, self.columns])
        # Along a tree of shortest paths from the first class: each class's depth, and the log of the product of rates.
        order, parents = scipy.sparse.csgraph.breadth_first_order(scipy.sparse.csr_array(matrix.T), 0)
        self.depths, self.products = np.zeros(self.size, int), np.zeros(self.size)
        for node, parent in zip(order[1:].tolist(), parents[order[1:]].tolist(), strict=True):
            self.depths[node] = self.depths[parent] + 1
            self.products[node] = self.products[parent] + math.log(matrix[node, parent])

    @property
    def period(self) -> int:
        return int(np.gcd.reduce(self.depths[self.columns] + 1 - self.depths[self.rows]))

    def scaled(self, scales: np.ndarray, shift: float) -> np.ndarray:
        """D⁻¹AD/σ, from the logarithms of D and σ."""
        result = np.zeros((self.size, self.size))
        result[self.rows, self.columns] = np.exp(self.logarithms + scales[self.columns] - scales[self.rows] - shift)
        return result

    def _resolvent(self, scales: np.ndarray, shift: float) -> np.ndarray | None:
        """(I − D⁻¹AD/σ)⁻¹ times ones, which is positive exactly when σ is above the root."""
        try:
            result = np.linalg.solve(np.eye(self.size) - self.scaled(scales, shift), np.ones(self.size))
        except np.linalg.LinAlgError:
            return None
        return result if np.all((result > 0) & np.isfinite(result)) else None

    @np.errstate(all="ignore")
    def solve(self, hint: float | None = None) -> tuple[float, np.ndarray]:
        """The logarithms of the root and its vector: bisection to get near, then Noda's inverse iteration."""
        sums = np.log(self.scaled(np.zeros(self.size), 0).sum(axis=1))
        low, high, scales = sums.min(), sums.max(), np.zeros(self.size)
        trial = (low + high) / 2 if hint is None else hint + 1e-9
        while high - low > 0.1 / self.size or hint is not None:
            tree = self.products - self.depths * trial
            if (found := self._resolvent(tree, trial)) is None:
                low = trial
            else:
                high, scales = trial, tree + np.log(found)
                low = low if hint is None else hint
            trial, hint = (low + high) / 2, None
        for _ in range(60):
            sums = self.scaled(scales, high).sum(axis=1)
            high += math.log(sums.max())
            if np.ptp(sums) < 1e-15 * (8 + np.ptp(scales)) or (found := self._resolvent(scales, high + 1e-14)) is None:
                break
            scales = scales + np.log(found / found[0])
        return high, scales - scales.max()


@dataclass(frozen=True, eq=False)
class Block:
    """Classes that all lead to one another."""

    members: np.ndarray
    matrix: np.ndarray

    @cached_property
    def _structure(self) -> _Irreducible:
        return _Irreducible(self.matrix)

    @cached_property
    def _right(self) -> tuple[float, np.ndarray]:
        return self._structure.solve()

    @cached_property
    def root(self) -> float:
        if len(self.members) == 1:
            return float(self.matrix[0, 0])
        root = math.exp(self._right[0])
        return rounded if abs((rounded := float(f"{root:.11g}")) - root) < 2e-14 * root else root

    @property
    def period(self) -> int:
        return self._structure.period if len(self.members) > 1 else 1

    @cached_property
    def vectors(self) -> tuple[np.ndarray, np.ndarray]:
        """The logarithms of the right one and the left."""
        if len(self.members) == 1:
            return np.zeros(1), np.zeros(1)
        return self._right[1], _Irreducible(self.matrix.T).solve(self._right[0])[1]

    @cached_property
    def eigenvalues(self) -> np.ndarray:
        """Those as large as the root are known exactly: they are evenly spread round its circle."""
        if len(self.members) == 1:
            return np.array([self.root], complex)
        values = np.linalg.eigvals(self._structure.scaled(self._right[1], self._right[0])).astype(complex)
        others = values[np.argsort(-np.abs(values))][self.period :]
        turns = np.exp(2j * np.pi * np.arange(self.period) / self.period).round(15)
        return self.root * np.concatenate([turns, others * (np.abs(others) > 1e-14)])


def blocks_of(matrix: np.ndarray) -> list[Block]:
    count, labels = scipy.sparse.csgraph.connected_components(scipy.sparse.csr_array(matrix), connection="strong")
    groups = sorted((np.flatnonzero(labels == label) for label in range(count)), key=lambda members: members[0])
    return [Block(members, matrix[np.ix_(members, members)]) for members in groups]


def spectral_radius(matrix: np.ndarray) -> float:
    return float(matrix[0, 0]) if len(matrix) == 1 else max((block.root for block in blocks_of(matrix)), default=0.0)
