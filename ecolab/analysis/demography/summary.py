"""Everything `analyse` reports about a matrix model. What is undefined is None.

Sensitivity, elasticity, the damping ratio, R0 and the generation time ln R0 / ln λ follow Caswell, Matrix Population
Models, 2001.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from ecolab.analysis.demography.perron import Block, blocks_of, reached, spectral_radius
from ecolab.engine.solvers.matrices import Rates, rates_of
from ecolab.explain.sentences import matrices as words
from ecolab.explain.sentences.matrices import CENSUS_WORDS
from ecolab.model.model import Model


@dataclass(frozen=True, eq=False)
class Demography:
    """The attributes in `json_keys` are public."""

    json_keys = (
        *("kind", "variables", "parameters", "notices", "matrix", "fertility", "growth_rate", "eigenvalues"),
        *("stable_distribution", "reproductive_value", "sensitivity", "elasticity", "damping_ratio", "period"),
        *("irreducible", "net_reproductive_rate", "generation_time"),
    )
    kind = "matrix"

    variables: list[str]
    parameters: dict[str, float]
    notices: list[str]
    rates: Rates
    growth_rate: float
    eigenvalues: np.ndarray  # the dominant one first, then by modulus
    stable_distribution: np.ndarray | None
    relative_values: np.ndarray | None  # reproductive values, with the first that is not zero as 1
    sensitivity: np.ndarray | None
    elasticity: np.ndarray | None
    damping_ratio: float | None
    period: int | None
    net_reproductive_rate: float | None
    generation_time: float | None
    dominant: list[Block]  # those that grow at the growth rate
    upstream: np.ndarray  # whether each class leads to one of them
    downstream: np.ndarray

    @property
    def matrix(self) -> np.ndarray:
        return self.rates.matrix

    @property
    def fertility(self) -> np.ndarray:
        return self.rates.fertility

    @property
    def irreducible(self) -> bool:
        return bool(self.dominant) and len(self.dominant[0].members) == len(self.variables)

    @property
    def reproductive_value(self) -> np.ndarray | None:
        values = self.relative_values
        return values if values is not None and values[0] else None


@np.errstate(all="ignore")
def analyse_matrix(model: Model) -> Demography:
    rates = rates_of(model)
    matrix, blocks = rates.matrix, blocks_of(rates.matrix)
    growth = max(block.root for block in blocks)
    dominant = [block for block in blocks if growth and block.root >= growth * (1 - 1e-12)]
    eigenvalues = np.concatenate([block.eigenvalues for block in blocks])
    eigenvalues = eigenvalues[
        np.lexsort((-eigenvalues.imag, -eigenvalues.real, -(np.abs(eigenvalues) / (growth or 1)).round(12)))
    ]
    (right, downstream), (left, upstream) = (_vector(m, dominant, side) for side, m in enumerate((matrix, matrix.T)))
    distribution = values = sensitivity = elasticity = None
    if right is not None:
        distribution = np.exp(right - np.logaddexp.reduce(right))
    if left is not None:
        values = np.exp(left - left[np.isfinite(left).argmax()])
    if right is not None and left is not None and len(dominant) == 1:
        sensitivity = np.exp(left[:, None] + right - np.logaddexp.reduce(left + right))
        elasticity = np.where(matrix > 0, matrix * sensitivity / growth, 0)
    period = math.lcm(*(block.period for block in dominant)) if dominant else None
    second = abs(eigenvalues[1]) if len(eigenvalues) > 1 else 0.0
    damping = (
        None if not dominant else 1.0 if period != 1 or len(dominant) > 1 else growth / second if second else math.inf
    )
    net = euler_lotka(rates, np.ones(1))[0]
    generation = None
    if 0 < net < math.inf and growth:
        if abs(math.log(growth)) > 1e-6:
            generation = ratio if (ratio := math.log(net) / math.log(growth)) > 0 else None
        elif elasticity is not None and (share := float((rates.fertility * sensitivity).sum())):
            generation = growth / share  # the formula's limit, where it gives 0/0
    return Demography(
        variables=list(model.variables),
        parameters=dict(model.parameters),
        notices=[*model.notices, *_notices(model, rates)],
        rates=rates,
        growth_rate=growth,
        eigenvalues=eigenvalues,
        stable_distribution=distribution,
        relative_values=values,
        sensitivity=sensitivity,
        elasticity=elasticity,
        damping_ratio=damping,
        period=period,
        net_reproductive_rate=float(net) if math.isfinite(net) else None,
        generation_time=generation,
        dominant=dominant,
        upstream=upstream,
        downstream=downstream,
    )


def _vector(matrix: np.ndarray, dominant: list[Block], side: int) -> tuple[np.ndarray | None, np.ndarray]:
    """The logarithm of the non-negative eigenvector, if there is only one; and the classes that any would hold."""
    graph = scipy.sparse.csr_array(matrix.T)
    fed = [reached(graph, block.members[:1]) for block in dominant]
    anywhere = np.any(fed, axis=0) if fed else np.zeros(len(matrix), bool)
    # A block that feeds another as fast as itself is swamped by it in the end.
    firsts = [block.members[0] for block in dominant]
    last = [(block, reach) for block, reach in zip(dominant, fed, strict=True) if reach[firsts].sum() == 1]
    if len(last) != 1:
        return None, anywhere
    (block, reach), result = last[0], np.full(len(matrix), -np.inf)
    result[block.members], reach[block.members] = block.vectors[side], False
    if reach.any():
        inflow = matrix[np.ix_(reach, block.members)] @ np.exp(block.vectors[side])
        result[reach] = np.log(np.abs(_solver(matrix[np.ix_(reach, reach)])(block.root, inflow)))
    return result, anywhere


def _solver(matrix: np.ndarray) -> Callable[[float, np.ndarray], np.ndarray]:
    """For (shift − matrix)⁻¹ side. Survival is usually triangular, which is far quicker and loses no digits."""
    lower, upper = not np.triu(matrix, 1).any(), not np.tril(matrix, -1).any()
    system, diagonal = np.asfortranarray(-matrix), matrix.diagonal()

    def solve(shift: float, side: np.ndarray) -> np.ndarray:
        np.fill_diagonal(system, shift - diagonal)
        if lower or upper:
            return np.asarray(scipy.linalg.lapack.dtrtrs(system, side, lower=lower)[0])
        return np.linalg.solve(system, side)

    return solve


@np.errstate(all="ignore")
def euler_lotka(rates: Rates, growths: np.ndarray) -> np.ndarray:
    """A newborn's lifetime offspring, each discounted by λ for each step of waiting: Σ lₖbₖλ⁻ᵏ for ages.

    It is R0 at λ = 1, and 1 at the growth rate. NaN where λ is so small that the sum has no end.
    """
    newborn, graph = np.flatnonzero(rates.fertility.any(axis=1)), scipy.sparse.csr_array(rates.survival)
    lives = reached(graph.T.tocsr(), newborn) & reached(graph, np.flatnonzero(rates.fertility.any(axis=0)))
    if not lives.any():
        return np.zeros(len(growths))
    newborn, survival = newborn[lives[newborn]], rates.survival[np.ix_(lives, lives)]
    births, entry = rates.fertility[np.ix_(newborn, lives)], (np.flatnonzero(lives)[:, None] == newborn).astype(float)
    floor = spectral_radius(survival) if np.triu(survival, 1).any() else survival.diagonal().max()
    result, solve = np.full(len(growths), np.nan), _solver(survival)
    for index, growth in enumerate(growths.tolist()):
        if growth > floor * (1 + 1e-12) and np.isfinite(offspring := births @ solve(growth, entry)).all():
            result[index] = spectral_radius(np.abs(offspring))
    return result


def _may_be_survival(rates: Rates) -> list[int]:
    """The columns whose first entry could be survivors who stay in the first class, or fall back to it."""
    first, survival = rates.fertility[0], np.where(rates.survival > 1, 0, rates.survival)  # above 1 is births
    if len(first) == 1:
        return []
    fits = (first > 0) & (first + survival.sum(axis=0) <= 1 + 1e-9)
    by_age = np.count_nonzero(survival) == np.count_nonzero(survival.diagonal(-1)) + np.count_nonzero(survival[-1, -1])
    if by_age:  # nobody grows younger
        fits[1:] = False
    fits[0] = 0 < first[0] < 1
    return np.flatnonzero(fits).tolist()


def _other_reading(names: Sequence[str], rates: Rates, doubtful: list[int]) -> str:
    """With the first doubtful entry as survival, and with every entry that is too large for survival as births."""
    moved = np.where(rates.survival > 1, -rates.survival, 0)
    births = [(names[j], names[i], rates.survival[i, j]) for i, j in np.argwhere(moved).tolist()]
    moved[0, doubtful[0]] = entry = rates.fertility[0, doubtful[0]]
    other = Rates(rates.survival + moved, rates.fertility - moved, rates.life_table)
    # Where another column still sums above 1, more of it is births, and nothing says which.
    is_settled = np.delete(other.survival.sum(axis=0), doubtful[0]).max() <= 1 + 1e-9
    rate = euler_lotka(other, np.ones(1))[0] if is_settled else np.nan
    return words.first_row_as_births(names[doubtful[0]], names[0], entry, rate, len(doubtful) - 1, births)


def _notices(model: Model, rates: Rates) -> list[str]:
    sums, projection = rates.survival.sum(axis=0), model.system.projection
    assert projection
    over = np.flatnonzero(sums > 1 + 1e-9)
    columns = [(model.variables[k], k + 1, sums[k]) for k in over[:5].tolist()]
    notices = [words.too_many_survive(columns)] if columns else []
    if not projection.marked and (doubtful := _may_be_survival(rates)):
        notices.append(_other_reading(model.variables, rates, doubtful))
    if projection.life_table:
        notices.append(CENSUS_WORDS[projection.census])
    if projection.interval != 1:
        notices.append(words.length_of_a_step(projection.interval))
    return notices
