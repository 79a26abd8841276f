"""The whole bifurcation diagram over one parameter."""

from collections.abc import Callable, Iterator
from itertools import groupby

import numpy as np

from ecolab.analysis import framing
from ecolab.analysis.bifurcations import normal_forms
from ecolab.analysis.bifurcations.arclength import Station
from ecolab.analysis.bifurcations.cycle_branches import add_cycles
from ecolab.analysis.bifurcations.on_level import lifted_sweep
from ecolab.analysis.bifurcations.results import Branch, BranchPoint, Break, Event, Sweep
from ecolab.analysis.bifurcations.steady import Setting, SteadyBranch, SteadyProblem, trace
from ecolab.analysis.cycles.map_cycles import find_map_cycles
from ecolab.analysis.ecology.populations import is_population_model
from ecolab.analysis.equilibria import borderline, roots, verdicts
from ecolab.analysis.equilibria.finding import LIVE_BUDGET, find_equilibria
from ecolab.analysis.equilibria.linearisation import linearise
from ecolab.analysis.equilibria.multipliers import iterate_of
from ecolab.analysis.equilibria.stability import Verdict, linear_verdict
from ecolab.analysis.region import Region
from ecolab.analysis.second_opinion import disagree
from ecolab.analysis.second_opinion import roots as second_opinion
from ecolab.engine.evaluate import jacobian_of
from ecolab.engine.intervals import around
from ecolab.engine.solvers.maps import Iteration
from ecolab.errors import EcolabError
from ecolab.explain.sentences import bifurcations as words
from ecolab.kinds import Ability, kind_of
from ecolab.model.graph.expression import JUMPS, walk
from ecolab.model.level import level_of
from ecolab.model.model import Model, interval
from ecolab.model.system import Interval, System, once_per_system

_MOST_BRANCHES = 400
_SCANNED = 80  # values
MOST_VARIABLES = 12


def check_sweepable(model: Model, name: str) -> str:
    kind_of(model).require(Ability.SWEEP)
    if (name := model.parameter_named(name)) in model.system.sizes:
        raise EcolabError(f"'{name}' sets the model's size, so it cannot be swept. Choose another parameter.")
    if not model.system.autonomous:
        raise EcolabError(
            "The rates depend on time, so there are no branches of equilibria to follow. Take t out of them."
        )
    if len(model.variables) > MOST_VARIABLES:
        raise EcolabError(f"A diagram can be made for at most {MOST_VARIABLES} variables. Use a smaller model.")
    return name


def view_over(model: Model, name: str, ends: Interval) -> tuple[Interval, ...]:
    """Holds the app's own pick at several values, but for any that is far larger than the rest."""
    if len(model.view) == len(model.variables):
        return framing.choose_view(model)
    values = [*(ends[0] + np.array([0.02, 0.27, 0.51, 0.76, 0.99]) * (ends[1] - ends[0])), *_by_decade(ends)[::2]]
    own = model.parameters[name]
    values.append(own if ends[0] < own < ends[1] else min(max(own, values[0]), values[4]))
    views = np.array([framing.choose_view(model.with_parameters(**{name: value})) for value in values])
    sizes = np.abs(views).max(axis=2)
    limit = np.maximum(20 * np.median(sizes[:-1], axis=0), 3 * sizes[-1])
    return tuple(
        zip(
            np.maximum(views[:, :, 0].min(axis=0), -limit).tolist(),
            np.minimum(views[:, :, 1].max(axis=0), limit).tolist(),
            strict=True,
        )
    )


def _by_decade(ends: Interval) -> list[float]:
    """Over a range of several decades, values in the part that even steps would pass over."""
    low, high = ends[0], 0.02 * ends[1]
    if not 0 < 1.5 * low < high:
        return []
    return np.geomspace(1.137 * low, high, min(12, 2 + int(2.5 * np.log10(high / low))))[::-1].tolist()


def sweep(
    model: Model,
    name: str,
    ends: Interval,
    view: tuple[Interval, ...] | None = None,
    with_cycles: bool = True,
    checkpoint: Callable[[], None] = lambda: None,
) -> Sweep:
    """A variable's range grows to hold the branches, unless the model has one for it; given a `view`, in its text."""
    name, ends = check_sweepable(model, name), interval(ends, name)
    chosen = {v.name for v in model.system.variables if v.view} if view else set(model.view)
    view, level = view or view_over(model, name, ends), level_of(model, free=(name,))
    own, kept = (level.reduced, level.kept) if level else (model.undisturbed, range(len(view)))
    unbounded = tuple(k for k, variable in enumerate(own.variables) if variable not in chosen)
    region = Region.linear(*(view[k] for k in kept))
    setting = Setting(model=own, parameter=name, range=ends, region=region, checkpoint=checkpoint, unbounded=unbounded)
    found = Sweep(name, ends, list(own.variables), dict(zip(own.variables, setting.region.ranges, strict=True)))
    _Steady(setting, found, with_cycles).run()
    _fit_view(setting, found)
    if with_cycles and kind_of(model).differential and len(own.variables) > 1:
        add_cycles(setting, found)
    found.events.sort(key=lambda event: event.value)
    if level:
        ranges = dict(zip(model.variables, view, strict=True)) | found.view
        return lifted_sweep(level, found, Region.linear(*ranges.values()))
    return found


def _fit_view(setting: Setting, found: Sweep) -> None:
    """To the events, and to each branch that does not run off to infinity. Those that do are cut at the view."""
    if not setting.unbounded:
        return
    held = [setting.region.box.T, *(event.at[None] for event in found.events)]
    for branch in found.branches:
        extremes = np.array([end for each in branch.points for end in (each.min, each.max)])
        ends_inside = setting.reach.contains(4 * extremes, 1e-6) | setting.region.contains(extremes, 1e-6)
        if ends_inside.all():
            held.append(extremes)
    points = np.concatenate(held)
    for k in setting.unbounded:
        (low, high), slack = setting.region.ranges[k], 1e-6 * setting.region.spans[k]
        least, most = float(points[:, k].min()), float(points[:, k].max())
        found.view[found.variables[k]] = (
            framing.round_up(1.05 * least) if least < low - slack else low,
            framing.round_up(1.05 * most) if most > high + slack else high,
        )
    region, branches = Region.linear(*found.view.values()), []
    for branch in found.branches:
        for inside, run in groupby(branch.points, lambda each: region.contains(np.array([each.min, each.max])).all()):
            if inside and len(points_inside := list(run)) > 1:
                branches.append(Branch(branch.kind, points_inside))
    found.branches[:] = branches
    found.breaks[:] = [each for each in found.breaks if region.contains(each.at)]


def _rounded(setting: Setting, value: float) -> float:
    near = (each for each in (round(value, 6), float(f"{value:.13g}")) if abs(each - value) < 1e-12 * setting.span)
    return next(near, value) + 0.0


@once_per_system
def _has_corners(system: System) -> bool:
    return any(node.operation in JUMPS for node in walk((*system.rates, *jacobian_of(system, system.rates))))


def _on_a_switch(setting: Setting, value: float, orbit: np.ndarray) -> str | None:
    """The stability of a state on a jump or a kink, where the slopes that were followed are those of one side only."""
    if not _has_corners(setting.model.system):
        return None
    model, region = setting.at(value), setting.region
    for place in orbit:
        box = around(place, 1e-13 * np.abs(place))
        if not (linear := linearise(model, region, place, box, 0.0)).exists:
            if kind_of(model).discrete_time:
                return "undecided"
            verdict = borderline.decide(model, region, place, box, linear, linear_verdict(linear))
            return (is_population_model(model) and verdict.stability_in_orthant) or verdict.stability
    return None


class _Steady:
    def __init__(self, setting: Setting, found: Sweep, with_cycles: bool) -> None:
        self.setting, self.found = setting, found
        self.of_a_map = kind_of(setting.model).discrete_time
        self.thorough, self.with_cycles = with_cycles, with_cycles and self.of_a_map
        self.branches: dict[tuple[tuple[int, ...], int], list[SteadyBranch]] = {}
        self.degenerate: list[float] = []
        self.per_capita = np.array([f is not None for f in setting.model.system.per_capita])

    def run(self) -> None:
        setting, count = self.setting, 13 if len(self.per_capita) <= 4 else 5
        shares = np.append((np.arange(count - 2) + 0.913) / (count - 1), (1e-4, 1 - 1e-5)).tolist()
        own, low = setting.model.parameters[setting.parameter], setting.range[0]
        extra = [
            own + 1.37e-6 * setting.span,
            *(setting.value(share) for share in (2.3e-3, 0.017) if 0 <= low < 0.02 * setting.span),
            *_by_decade(setting.range),
        ]
        seeds = [seed for share in shares for seed in self._seeds(setting.value(share), self.with_cycles)]
        seeds += [seed for value in extra if setting.holds(value) for seed in self._seeds(value, False)]
        # Faces first: where a branch meets one, the place is found far better from the face's side.
        for seed in sorted(seeds, key=lambda seed: (len(seed[0]), np.count_nonzero(seed[0][0]))):
            self._seed(*seed)
        if self.thorough:
            self._seed_between()
        # A short branch may begin at an event, and end before the next value that was searched.
        for event in self.found.events:  # the list grows as this goes
            if event.type in ("transcritical", "pitchfork"):
                step = min(7e-4 * setting.span, 0.02 * abs(event.value) or setting.span)
                for value in (event.value - step, event.value + step):
                    for seed in self._seeds(value, False):
                        self._seed(*seed)
            elif event.type == "period-doubling" and self.with_cycles and (event.period or 0) <= 4:
                self._seed_doubled(event)

    def _seeds(self, value: float, with_cycles: bool) -> Iterator[tuple[np.ndarray, float]]:
        self.setting.checkpoint()
        model, region = self.setting.at(value), self.setting.region
        search = roots.search_region(model, region, LIVE_BUDGET)
        states = [box.mean(axis=-1) for box in search.enclosures]
        if search.points:  # unproven, so they may lie on a curve
            sorted_out = find_equilibria(model, region, LIVE_BUDGET)
            states = [equilibrium.at for equilibrium in sorted_out.isolated]
            if sorted_out.continua:
                self.found.remarks.append(words.CURVES_NOT_DRAWN)
        elif not search.complete:
            self.found.remarks.append(words.SEARCH_INCOMPLETE)
        for state in states[:200]:
            yield np.where(self.per_capita | (np.abs(state) > 1e-11 * region.spans), state, 0)[None], value
        if with_cycles:
            for cycle in find_map_cycles(model, region, self.setting.checkpoint).isolated:
                yield cycle.points, value

    def _seed_between(self) -> None:
        """Newton's method alone, at many more values, for a closed branch that lies between those searched in full."""
        setting, (low, high) = self.setting, self.setting.range
        values = low + (np.arange(_SCANNED) + 0.37) / _SCANNED * setting.span
        if 0 <= low < 0.02 * high:
            values = np.append(values, np.geomspace(1.07 * max(low, 1e-4 * high), 0.3 * high, _SCANNED))
        for value in values.tolist():
            setting.checkpoint()
            model = setting.at(value)
            states = second_opinion.search(model, setting.region, 0.0, 8)
            states = second_opinion.unlisted(setting.region, states, self._states_at(value), 0.03)
            if not len(states):
                continue
            for state in states[roots.are_simple(model, setting.region, states)][:8]:
                self._seed(state[None], value)

    def _states_at(self, value: float) -> np.ndarray:
        """Roughly, on the branches of equilibria that are known."""
        states = [
            branch.problem.unscaled(z)[:-1]
            for (_, period), known in self.branches.items()
            if period == 1
            for branch in known
            for z in branch.passes(value)
        ]
        return np.reshape(states, (-1, len(self.per_capita)))

    def _seed_doubled(self, event: Event) -> None:
        """Just past a doubling, the new cycle may be too short-lived for any of the searched values."""
        assert event.orbit is not None
        for step in (1e-3, -1e-3, 1e-5, -1e-5):
            value = event.value + step * self.setting.span
            nearby = event.at + 1e-4 * self.setting.region.spans * (event.at != 0)
            lap = Iteration(self.setting.at(value), nearby[None]).advance(
                int(40 / abs(step) ** 0.8), 2 * len(event.orbit)
            )[0]
            if (
                np.isfinite(lap).all()
                and np.abs((lap[0] - lap[len(event.orbit)]) / self.setting.region.spans).max() > 1e-4
            ):
                self._seed(lap, value)

    def _orbit(self, problem: SteadyProblem, z: np.ndarray) -> tuple[np.ndarray, float]:
        *state, value = problem.unscaled(z).tolist()
        if problem.period == 1:
            return np.array([state]), value
        orbit = Iteration(self.setting.model, np.array([state]))
        orbit.parameters[:, self.setting.index] = value
        return np.vstack([state, orbit.advance(problem.period - 1, problem.period - 1)[0]]), value

    def _is_shorter(self, orbit: np.ndarray, tolerance: float) -> bool:
        return (
            len(orbit) > 1 and np.abs((orbit[1:] - orbit[0]) / self.setting.region.spans).max(axis=1).min() < tolerance
        )

    def _seed(self, orbit: np.ndarray, value: float) -> None:
        setting = self.setting
        setting.checkpoint()
        free = tuple(np.flatnonzero(~setting.stays_absent | orbit.any(axis=0)).tolist())
        known = self.branches.setdefault((free, len(orbit)), [])
        problem = known[0].problem if known else SteadyProblem(setting, free, len(orbit))
        # The point nearest the middle, where a map's cycles lie furthest apart.
        middle = orbit[np.abs((orbit - orbit.mean(axis=0)) / setting.region.spans).max(axis=1).argmin()]
        if not setting.holds(value) or not (seed := problem.at_value(problem.scaled(middle, value))):
            return
        orbit = self._orbit(problem, seed.z)[0]
        if self._is_shorter(orbit, 1e-7) or any(branch.holds(orbit, value) for branch in known):
            return
        if sum(map(len, self.branches.values())) >= _MOST_BRANCHES:
            self.found.remarks.append(words.too_many_branches(_MOST_BRANCHES))
            return
        known.append(branch := trace(problem, seed))
        marked: dict[int, Event | Station] = {}
        for before, station, family, eigenvalue in branch.crossings():
            if event := self._event(problem, station, family, eigenvalue):
                marked[before] = event
            else:  # it has no name, but stability may still change just there
                marked.setdefault(before, station)
        self.found.branches += self._pieces(branch, marked)
        for station in branch.lost:
            orbit, value = self._orbit(problem, station.z)
            if (
                setting.holds(value, -5e-3)
                and setting.reach.contains(orbit, -1e-9).all()
                and not self._is_shorter(orbit, 1e-3)
            ):
                self.found.breaks.append(Break(value, orbit[0], words.BRANCH_LOST))

    def _event(self, problem: SteadyProblem, station: Station, family: int, eigenvalue: complex) -> Event | None:
        setting, spans, (orbit, value) = self.setting, self.setting.region.spans, self._orbit(problem, station.z)
        # Where branches cross, each is found only to about the root of the rounding error.
        orbit = np.where(np.abs(orbit) < 1e-9 * spans, 0, orbit)
        value = _rounded(setting, value)
        if (
            not setting.holds(value)
            or not setting.reach.contains(orbit, 1e-7).all()
            or self._is_shorter(orbit, 1e-4)
            or _on_a_switch(setting, value, orbit)
        ):
            return None
        scale = 1 if self.of_a_map else np.abs(station.data * spans / spans[:, None]).max()
        turning = abs(eigenvalue.imag) > 1e-5 * scale
        vanishing = self.per_capita[problem.free] & (np.abs(orbit[0]) < 1e-7 * spans)[problem.free]
        if (self.of_a_map and turning != (family == 2)) or (vanishing.any() and (turning or family)):
            return None  # the eigenvalues of a population that is reaching zero only seem to turn
        for event in self.found.events:
            same_place = np.abs((orbit - event.at) / spans).max(axis=1).min() < 1e-4
            if (
                same_place
                and abs(event.value - value) < 1e-6 * setting.span
                and (event.type in ("hopf", "neimark-sacker", "period-doubling")) == (turning or family == 1)
            ):
                return event
        if self.of_a_map and family:
            new: Event | None = normal_forms.on_the_circle(setting, value, orbit, eigenvalue if turning else -1 + 0j)
        else:
            new = (
                normal_forms.hopf(setting, value, orbit[0], abs(eigenvalue.imag))
                if turning
                else normal_forms.stationary(setting, value, orbit)
            )
        if new:
            self.found.events.append(new)
        else:
            # Each branch finds such a value a little differently, and it is to be told once.
            near = (each for each in (*setting.range, *self.degenerate) if abs(each - value) < 1e-6 * setting.span)
            self.degenerate.append(value := next(near, value))
            self.found.remarks.append(words.degenerate_change(setting.parameter, value))
        return new

    def _pieces(self, branch: SteadyBranch, marked: dict[int, Event | Station]) -> Iterator[Branch]:
        """The stretches within the view and the range.

        An event is a point of its branch, so that styles change there.
        """
        problem, setting, points = branch.problem, self.setting, list[BranchPoint | None]()
        names = {-1.0: "stable", 0.0: "undecided", 1.0: "unstable"}
        period = problem.period if problem.period > 1 else None

        def point_at(station: Station, sign: float, is_event: bool = False) -> BranchPoint | None:
            orbit, value = self._orbit(problem, station.z)
            if not (setting.holds(value) and setting.reach.contains(orbit, 1e-9).all()):
                return None
            value = _rounded(setting, value) if is_event else value
            stability = _on_a_switch(setting, value, orbit) or names[sign]
            return BranchPoint(
                value, orbit[0], stability, period=period, points=orbit if period else None, is_event=is_event
            )

        for index, (station, sign) in enumerate(zip(branch.stations, branch.signs[:, -1, -1].tolist(), strict=True)):
            if not 0 <= station.z[-1] <= 1 and (edge := branch.drawn_back(index)):
                station, sign = edge, SteadyBranch(problem, [edge], []).signs[0, -1, -1]
            points.append(point_at(station, sign))
            if isinstance(event := marked.get(index), Station):
                points += filter(None, [point_at(event, 0.0, is_event=True)])
            elif event:
                orbit = self._orbit(problem, station.z)[0]
                lap = (
                    None
                    if event.orbit is None
                    else np.roll(event.orbit, -np.abs(event.orbit - orbit[0]).sum(axis=1).argmin(), axis=0)
                )
                points.append(
                    BranchPoint(
                        value=event.value,
                        at=event.at if lap is None else lap[0],
                        stability=event.stability,
                        period=period,
                        points=lap if period else None,
                        is_event=True,
                    )
                )
        for inside, run in groupby(points, lambda each: each is not None):
            if inside and len(kept := list(filter(None, run))) > 1:
                yield Branch("cycle" if problem.period > 1 else "equilibrium", kept).checked(self._is_borne_out)

    def _is_borne_out(self, each: BranchPoint) -> bool:
        model, region = iterate_of(self.setting.at(each.value), int(each.period or 1)), self.setting.region
        place = np.where(np.abs(each.at) < 1e-11 * region.spans, 0, each.at)
        if not second_opinion.at_rest(model, np.array([place, each.at]), 0.0).any():
            disagree(model, f"The rates do not vanish at {place.tolist()}, on a branch")
            return False
        linear = linearise(model, region, place, around(place, 1e-12 * np.abs(place)), 0.0)
        verdict = Verdict("other", each.stability, "the eigenvalues along a branch")
        return verdicts.checked(model, region, place, linear, verdict) is verdict
