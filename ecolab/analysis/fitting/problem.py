"""What is to be fitted: the counts, the unknowns, and the residuals between them."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ecolab.analysis.fitting.ties import held_with, ties_in_use, written_starts, written_ties
from ecolab.analysis.fitting.trajectories import starting_at, states_at
from ecolab.analysis.orbits.helper_values import with_helpers
from ecolab.errors import EcolabError
from ecolab.formatting import number
from ecolab.kinds import Ability, kind_of
from ecolab.model.graph.expression import names_in
from ecolab.model.helpers import Helper
from ecolab.model.model import Model
from ecolab.model.text.characters import canonical

_MOST_UNKNOWNS = 120
_MOST_TIMES_SEARCHED = 160
_MOST_GENERATIONS = 200_000


@dataclass(frozen=True, eq=False)
class Counts:
    """One entry for each number observed, in order of time."""

    times: np.ndarray
    variables: np.ndarray  # places among the model's variables, which `helpers` follow
    values: np.ndarray
    places: np.ndarray  # the row and column in the file; one is 0 if that is not known
    helpers: tuple[Helper, ...] = ()  # those that are counted

    def names(self, model: Model) -> list[str]:
        return [*model.variables, *(helper.name for helper in self.helpers)]

    def fault(self, index: int, cause: str) -> EcolabError:
        row, column = self.places[index]
        if not row or not column:
            return EcolabError(f"at time {number(self.times[index], 7)}: {cause}")
        return EcolabError(f"row {row:.0f}, column {column:.0f}: {cause}")

    def start(self, model: Model) -> np.ndarray:
        """Each variable's earliest count; for one that is not observed, the model's own start or a likely size."""
        start = np.array(
            model.starts[0] if model.starts else [model.written_start.get(name, np.nan) for name in model.variables]
        )
        for index, per_head in enumerate(model.system.per_capita):
            own = self.variables == index
            if per_head and np.any(own & (self.values > 0)):  # zero would stay zero
                own &= self.values > 0
            if own.any():
                start[index] = self.values[own & (self.times == self.times[own][0])].mean()
            elif not np.isfinite(start[index]):
                start[index] = np.mean(model.view.get(model.variables[index], np.median(np.abs(self.values)) or 1))
        return start


@dataclass(frozen=True, eq=False)
class Problem:
    """A vector of values is the parameters and then the start.

    Replicates are pooled, which leaves the best fit as it is.
    """

    model: Model
    counts: Counts
    logarithmic: bool
    free: np.ndarray  # indices into a vector of values
    times: np.ndarray  # from the first
    means: np.ndarray  # by time and by variable or counted helper, on the scale of the fit
    weights: np.ndarray  # how many counts each mean is of
    checkpoint: Callable[[], None]
    tied: tuple[str, ...] = ()  # the variables whose starts follow the parameters, and so are not free themselves

    @property
    def names(self) -> list[str]:
        return [*self.model.parameters, *self.model.variables]

    @cached_property
    def _observed(self) -> np.ndarray:
        return self.weights > 0

    @cached_property
    def scatter(self) -> float:
        """The part of the sum of squares that lies between replicates, and that no orbit can lessen."""
        return float(np.sum((self.scaled(self.counts.values) - self.means[self.slots, self.counts.variables]) ** 2))

    @cached_property
    def rounding(self) -> float:
        """A sum of squares so small that it may be the solver's own error."""
        return float(1e-14 * np.sum(self.weights * (1 + self.means**2 if self.logarithmic else self.means**2)))

    @cached_property
    def level_rss(self) -> float:
        """The sum of squares about a level line through each variable's counts."""
        levels = np.sum(self.weights * self.means, axis=0) / np.maximum(1, self.weights.sum(axis=0))
        return float(np.sum(self.weights * (self.means - levels) ** 2)) + self.scatter

    @cached_property
    def slots(self) -> np.ndarray:
        """Each count's place among the times."""
        return np.searchsorted(np.unique(self.counts.times), self.counts.times)

    @np.errstate(all="ignore")
    def scaled(self, states: np.ndarray) -> np.ndarray:
        return np.log(np.where(states == 0, 1e-305, states)) if self.logarithmic else states

    def with_ties(self, values: np.ndarray) -> np.ndarray:
        """Rows of values, with each tied start worked out from the parameters of its row."""
        if not self.tied:
            return values
        parameters, starts = np.split(values, [len(self.model.parameters)], axis=1)
        follows = [name in self.tied for name in self.model.variables]
        return np.hstack([parameters, np.where(follows, written_starts(self.model.system, parameters), starts)])

    def states(self, values: np.ndarray, rtol: float, most_steps: int = 400_000) -> np.ndarray:
        return self.states_at(self.times, values, rtol, most_steps, self.checkpoint)

    def states_at(
        self, times: np.ndarray, values: np.ndarray, rtol: float, most_steps: int, checkpoint: Callable[[], None]
    ) -> np.ndarray:
        """By row of values, time since the first count, and variable or counted helper."""
        values = self.with_ties(values)
        states = states_at(self.model, values, times, rtol, most_steps, checkpoint)
        return with_helpers(self.model, self.counts.helpers, values, times, states, float(self.counts.times[0]))

    @property
    def counted(self) -> np.ndarray:
        """For each variable, whether it has counts of its own."""
        return self.weights[:, : len(self.model.variables)].sum(axis=0) > 0

    @np.errstate(all="ignore")
    def residuals(self, values: np.ndarray, rtol: float, most_steps: int = 400_000) -> np.ndarray:
        """A row for each vector of values; NaN where its orbit has ended."""
        batches = np.array_split(values, min(len(values), 1 + len(values) * self.means.size // 2_000_000))
        predicted = np.vstack(
            [self.scaled(self.states(batch, rtol, most_steps)[:, self._observed]) for batch in batches]
        )
        gaps = (predicted - self.means[self._observed]) * np.sqrt(self.weights[self._observed])
        return np.where(np.abs(gaps) < 1e140, gaps, np.nan)

    @cached_property
    def felt(self) -> np.ndarray:
        """For each unknown, whether it has any way to act on what was counted."""
        system = self.model.system
        uses = {x.name: names_in([rate]) for x, rate in zip(system.state, system.rates, strict=True)}
        for name in self.tied:
            uses[canonical(name)] |= set(map(canonical, written_ties(system)[name]))
        reached = [symbol.name for k, symbol in enumerate(system.state) if k in self.counts.variables]
        reached += sorted(names_in(helper.expression for helper in self.counts.helpers))
        for name in reached:  # the list grows as this goes
            reached += sorted(uses.get(name, set()) - set(reached))
        return np.array([canonical(self.names[k]) in reached for k in self.free], bool)

    def early(self, count: int) -> "Problem":
        return replace(self, times=self.times[:count], means=self.means[:count], weights=self.weights[:count])

    def thinned(self, most: int = _MOST_TIMES_SEARCHED) -> "Problem":
        """For the search, which needs only the shape of the data."""
        if len(self.times) <= most:
            return self
        # A map's generations are taken as they come, since skipping some would hide a cycle.
        picks = (
            np.arange(most)
            if kind_of(self.model).discrete_time
            else np.unique(np.linspace(0, len(self.times) - 1, most).astype(int))
        )
        for index in np.flatnonzero(self.weights.any(axis=0) & ~self.weights[picks].any(axis=0)):
            picks = np.union1d(picks, np.flatnonzero(self.weights[:, index])[:most])
        return replace(self, times=self.times[picks], means=self.means[picks], weights=self.weights[picks])


def fittable(model: Model, tied: Collection[str], helpers: Collection[Helper] = ()) -> list[str]:
    """The parameters in the rates, these tied starts or these helpers, but for any that set a size; and every start."""
    in_use = model.system.used_names | names_in(helper.expression for helper in helpers)
    in_starts = {name for variable in tied for name in written_ties(model.system)[variable]}
    used = [
        name
        for name in model.parameters
        if name in in_starts or (canonical(name) in in_use and name not in model.system.sizes)
    ]
    return [*used, *model.variables]


def check_fittable(model: Model) -> None:
    kind_of(model).require(Ability.FIT)


def problem_of(
    model: Model,
    counts: Counts,
    logarithmic: bool,
    fixed: Collection[str],
    checkpoint: Callable[[], None] = lambda: None,
    *,
    start: Sequence[float] | None,
) -> Problem:
    """`start` is the one in use, or None for the written one. It decides whether starts follow parameters."""
    check_fittable(model)
    if logarithmic and (unusable := counts.values <= 0).any():
        index = int(unusable.argmax())
        raise counts.fault(
            index,
            f"{number(counts.values[index])} has no logarithm. Fit on the raw scale, or make that cell a gap (NA).",
        )
    times, slots = np.unique(counts.times, return_inverse=True)
    steps = counts.times - times[0]
    unusable = (np.abs(steps - steps.round()) > 1e-9) | (steps > _MOST_GENERATIONS)
    if kind_of(model).discrete_time and unusable.any():
        index = int(unusable.argmax())
        raise counts.fault(
            index,
            f"this count is {number(steps[index], 7)} generations after the first. "
            f"A map needs whole ones, up to {_MOST_GENERATIONS:,}; number the generations.",
        )
    sums, weights = np.zeros((2, len(times), len(counts.names(model))))
    np.add.at(sums, (slots, counts.variables), np.log(counts.values) if logarithmic else counts.values)
    np.add.at(weights, (slots, counts.variables), 1)
    names = [*model.parameters, *model.variables]
    tied = ties_in_use(model, start, fixed)
    not_free = {*fixed, *tied, *held_with(model, fixed)}
    free = np.array([names.index(name) for name in fittable(model, tied, counts.helpers) if name not in not_free], int)
    since = (times - times[0]).round() if kind_of(model).discrete_time else times - times[0]
    return Problem(
        model=starting_at(model, float(times[0])),
        counts=counts,
        logarithmic=logarithmic,
        free=free,
        times=since,
        means=sums / np.maximum(weights, 1),
        weights=weights,
        checkpoint=checkpoint,
        tied=tied,
    )


def check_size(problem: Problem) -> None:
    count, unknowns = len(problem.counts.values), len(problem.free)
    if unknowns > _MOST_UNKNOWNS or unknowns * np.count_nonzero(problem.weights) > 20_000_000:
        raise EcolabError(f"{unknowns} unknowns are too many to fit to {count:,} counts. Fix some, or thin the data.")
    if count <= unknowns:
        raise problem.counts.fault(
            -1,
            f"there are too few points: {count} counts cannot fit {unknowns} "
            f"unknowns, the starts among them. Add counts, or fix some.",
        )
