"""The judge's own cycles: one turn from a point, with the monodromy matrix by differences."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import null_space

from benchmarks.random_models.orbits import BUDGET, Unclear, orbit, solve
from benchmarks.random_models.rates import FLOOR, Rates

NUDGE = 1e-4
SAMPLES = 840  # in a turn; it has every divisor up to 8


@dataclass
class Turn:
    points: np.ndarray  # evenly in time, with both ends
    period: float
    gap: float  # between its ends, relative
    gain: float  # by how much a turn can magnify an error in the start
    multiplier: float  # the modulus of the leading one, without the trivial 1
    doubt: float  # in the multiplier
    shift: np.ndarray  # Newton's step towards the true cycle, in the logarithms
    period_shift: float = 0.0

    @property
    def stability(self) -> str | None:
        if abs(self.multiplier - 1) < 5e-3 + 3 * self.doubt:
            return None
        return "stable" if self.multiplier < 1 else "unstable"


def leading(matrix: np.ndarray) -> float:
    if not np.isfinite(matrix).all():
        raise Unclear
    return float(np.abs(np.linalg.eigvals(matrix)).max())


def turn_of_a_map(rates: Rates, x: np.ndarray, period: int) -> Turn:
    points = orbit(rates, x, np.arange(period + 1), 0)
    units, monodromy = np.abs(x) + 1e-6 * rates.sizes, np.eye(rates.n)
    for jacobian in rates.jacobians(points[:-1].T):
        monodromy = jacobian * units / units[:, None] @ monodromy
    gap = float(np.abs((points[-1] - x) / units).max())
    return Turn(points, period, gap, np.abs(monodromy).max(), leading(monodromy), 0, np.zeros(rates.n))


def turn_of_a_flow(rates: Rates, x: np.ndarray, period: float, began: float = 0.0) -> Turn:
    """A negative period runs time backward. An absent species is nudged by so little that its growth is linear."""
    present = x > 0
    units = np.where(present, rates.sizes, 1e-40 * rates.sizes)
    function = rates.for_odeint(present, units, 1e-6, 3 * BUDGET)
    z = np.where(present, np.log(x / units), 0)
    path = solve(rates, function, z, began + np.linspace(0, period, SAMPLES + 1), 1e-10)
    if path.min() < FLOOR:
        raise Unclear

    def differences(sign: int) -> np.ndarray:
        nudges, ends = np.where(present, sign * NUDGE, 1), np.array([began, began + period])
        return (
            np.array([solve(rates, function, z + row, ends, 1e-10)[-1] - path[-1] for row in np.diag(nudges)]).T
            / nudges
        )

    ahead, behind = differences(1), differences(-1)
    monodromy, gap = (ahead + behind) / 2, path[-1] - z
    across, system = np.eye(rates.n), monodromy - np.eye(rates.n)
    if not rates.model.forcing_period:
        velocity = np.array(function(z, 0))
        if not velocity.any():
            raise Unclear
        across = null_space(velocity[None])
        system = np.block([[system, period * velocity[:, None]], [velocity / np.abs(velocity).max(), 0]])
    one, multiplier, other = (leading(across.T @ matrix @ across) for matrix in (ahead, monodromy, behind))
    step = np.linalg.lstsq(system, -np.append(gap, 0)[: len(system)])[0]
    gain = float(np.abs(monodromy[np.ix_(present, present)]).max())
    return Turn(
        points=np.where(present, np.exp(path), 0) * units,
        period=period,
        gap=float(np.abs(gap).max()),
        gain=gain,
        multiplier=multiplier,
        doubt=abs(one - other) + 1e-4 * gain,
        shift=step[: rates.n],
        period_shift=float(step[rates.n :].sum()),
    )


def best_point(rates: Rates, points: np.ndarray) -> int:
    """Where to begin a turn: far from a switch, where differences are one-sided, or else far from the troughs."""
    if rates.jumps:
        return int(np.abs(rates.surfaces(points.T)[0]).argmax())
    return int((points / points.max(axis=0))[:, points.max(axis=0) > 0].min(axis=1).argmax())


def settled_cycle(rates: Rates, start: np.ndarray) -> Turn | None:
    """The stable cycle that a planar orbit settles on; None if it comes to rest."""
    times = np.linspace(0, 2 * rates.model.horizon, 6001)
    points, times = orbit(rates, start, times, 1e-7)[3000:], times[3000:]
    height = np.log(points[:, 0])
    if np.ptp(height[1500:]) < 1e-2 or (np.diff(height) <= 0).all():
        return None
    height -= (height.max() + height.min()) / 2
    ups = np.flatnonzero((height[:-1] < 0) & (height[1:] >= 0))
    if len(ups) < 2 or np.ptp(height[ups[-2] : ups[-1]]) < 0.95 * np.ptp(height):
        raise Unclear
    crossings = times[ups] + (times[1] - times[0]) * height[ups] / (height[ups] - height[ups + 1])
    last = points[ups[-2] : ups[-1]]
    x, period = last[best_point(rates, last)], crossings[-1] - crossings[-2]
    for _ in range(3):
        turn = turn_of_a_flow(rates, x, period)
        step = max(np.abs(turn.shift).max(), abs(turn.period_shift))
        if step > 0.05 or turn.multiplier + turn.doubt > 0.9 or np.ptp(np.log(turn.points[:, 0])) < 1e-2:
            break
        if step < 1e-4 and turn.gap < 1e-3:
            return turn
        x, period = x * np.exp(turn.shift), period * (1 + turn.period_shift)
    raise Unclear
