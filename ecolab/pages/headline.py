"""The dock's headline for a page with orbits: at once from the chosen one, and at rest from many, followed further."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ecolab.analysis.ecology.populations import is_feasible, shares_in, speaks_of_populations, stays_absent
from ecolab.analysis.equilibria.finding import Equilibria
from ecolab.analysis.invariants import closed
from ecolab.analysis.orbits.long_run import Behaviour, LongRun, at_an_equilibrium, follow, long_run_of, with_chaos
from ecolab.analysis.orbits.solving import solve_orbits
from ecolab.analysis.region import Region
from ecolab.engine import evaluate
from ecolab.explain.reasoning.long_run import headline_of, undefined_at_zero, with_a_long_wait
from ecolab.explain.reasoning.passages import Headline
from ecolab.model.level import level_of
from ecolab.model.model import Model, Point
from ecolab.pages.context import PageContext
from ecolab.pages.meanings.attaching import keeps_secrets
from ecolab.pages.requests import Same
from ecolab.pages.studies import Study

_TRIALS = 16
_MOST_VARIABLES = 20  # for other starts to be tried
_QUICK_STEPS = 250  # an orbit with fewer is followed further within the frame

NO_START = Headline("What happens from a start?", "Click the plot to choose one.")


def add_headline(context: PageContext, equilibria: Equilibria) -> None:
    content, model, orbit = context.content, context.model, context.document.chosen_orbit
    if keeps_secrets(context.document):
        return
    if orbit is None:
        content.headline = NO_START
        return
    start, until = model.starts[orbit], content.until
    work = partial(thorough_headline, model, context.region, equilibria, start, until)
    key = context.here, model.interventions, until, start, model.starts[:_TRIALS], Same(equilibria)
    thorough = context.answer_to(Study("headline", key, work, tab=next(iter(content.tabs)), numerical=True))
    if context.request.is_draft and not thorough:
        content.studies.pop()  # its answer is kept, so it may not be built on a draft's equilibria
    if thorough:
        content.headline = thorough
    elif solution := content.solution:
        quick = partial(_quick_headline, context, equilibria, orbit)
        content.headline = context.layers("headline", (Same(solution), orbit, context.request.is_draft), quick)
    else:
        content.headline = Headline("", "Following the orbit…")


def _quick_headline(context: PageContext, equilibria: Equilibria, orbit: int) -> Headline:
    model, content = context.model, context.content
    assert content.solution
    found = long_run_of(model, content.solution, orbit, content.endings[orbit])
    found = at_an_equilibrium(model, equilibria, found)
    has_time = len(model.variables) == 1 or not context.request.is_draft
    if has_time and not found.is_decided and len(content.solution.step_times(orbit)) < _QUICK_STEPS:
        (found,) = follow(model, context.region, equilibria, [model.starts[orbit]], content.until, rounds=1)
    return _zero_to_blame(model, found) or headline_of(model, found, (), speaks_of_populations(model, context.region))


def _zero_to_blame(model: Model, found: LongRun) -> Headline | None:
    """A slider that has been dragged to its end, where the rates cannot be worked out at all."""
    if found.behaviour is not Behaviour.STOPS or found.ending.time:
        return None
    for name in (name for name, value in model.parameters.items() if not value):
        moved = replace(model, set_parameters={**model.parameters, name: 1.0})
        if np.isfinite(evaluate.rates(moved, found.start)).all():
            return undefined_at_zero(name)
    return None


def thorough_headline(
    model: Model, region: Region, equilibria: Equilibria, start: Point, until: float, checkpoint: Callable[[], None]
) -> Headline:
    (found,) = follow(model, region, equilibria, [start], until, checkpoint=checkpoint)
    if blamed := _zero_to_blame(model, found):
        return blamed
    trials = [other for other in _trial_starts(model, region, equilibria) if other != start]
    others = follow(model, region, equilibria, trials, until, 3, checkpoint) if trials else []
    shares = shares_in(model)
    others = [other for other in others if not _is_beyond_the_whole(shares, found, other)]
    found = with_chaos(model, found, until, checkpoint)
    headline = headline_of(model, found, others, speaks_of_populations(model, region), bool(level_of(model)))
    return with_a_long_wait(headline) if _is_far_off(model, found, until) else headline


def _is_far_off(model: Model, found: LongRun, until: float) -> bool:
    """Whether the plot against time ends well short of what is foretold, and so seems to say otherwise."""
    if found.behaviour not in (Behaviour.SETTLES, Behaviour.CYCLES) or found.crossing:
        return False
    (shown,) = solve_orbits(model, found.start[None], until, False).end_states
    slack = 0.1 * np.maximum(np.abs(found.peak), np.abs(found.trough))
    return bool(np.any((shown < found.low - slack) | (shown > found.high + slack)))


def _is_beyond_the_whole(shares: list[int], found: LongRun, other: LongRun) -> bool:
    """The view has a margin above 1. A share that starts there and runs away is no outcome of the model."""
    if other.is_decided and other.behaviour is not Behaviour.UNBOUNDED and not other.crossing:
        return False
    is_a_whole = len(shares) > 1 and found.start[shares].sum() <= 1 < other.start[shares].sum()
    return bool(is_a_whole or np.any((found.start[shares] <= 1) & (other.start[shares] > 1)))


def _trial_starts(model: Model, region: Region, equilibria: Equilibria) -> list[Point]:
    """A Latin hypercube in the view, the user's own starts, and some beside the equilibria, where a small basin lies.

    A closed model's are on its level. None lacks a species that could never appear, for that says nothing new.
    """
    if len(model.variables) > _MOST_VARIABLES:
        return []
    level = level_of(model)
    own, room = (level.reduced, closed.region_on(level, region)) if level else (model, region)
    ranks = np.tile(np.arange(_TRIALS), (len(own.variables), 1))
    random = np.random.default_rng(0)  # off the diagonal, which in a symmetric model leads to a saddle
    points = room.at_shares((random.permuted(ranks, axis=1) + random.uniform(0.2, 0.8, ranks.shape)).T / _TRIALS)
    populations = speaks_of_populations(model, region)
    if populations:
        points = points[is_feasible(own, points)]
    if not len(points := closed.lift(level, points) if level else points):
        return []
    stable = [each.at for each in equilibria.isolated if each.leading_stability == "stable"][:8]
    beside = [at + 1e-4 * (points[0] - at) for at in stable]
    if not level:  # on either side of a threshold
        thresholds = [each.at for each in equilibria.isolated if each.leading_stability != "stable" and each.at.all()]
        beside += [at * share for at in thresholds[:4] for share in (0.97, 1.03)]
    points = np.vstack([points, *beside, *model.starts[:_TRIALS]])
    if populations:
        points = points[np.all((points > 0) | ((points == 0) & ~stays_absent(model)), axis=1)]
    return list(dict.fromkeys(map(tuple, points.tolist())))
