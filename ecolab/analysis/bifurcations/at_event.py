"""The equilibria at a bifurcation itself.

The nearest double lies to one side of it, and would give that side's verdict.
"""

from dataclasses import replace

import numpy as np

from ecolab.analysis.bifurcations.results import Event
from ecolab.analysis.cycles.limit_cycles import Cycle
from ecolab.analysis.ecology.populations import is_population_model
from ecolab.analysis.equilibria import borderline, verdicts
from ecolab.analysis.equilibria.finding import Equilibria, Equilibrium, invasion_rates, usual_order
from ecolab.analysis.equilibria.linearisation import linearise
from ecolab.analysis.equilibria.stability import Verdict, linear_verdict
from ecolab.analysis.region import Region
from ecolab.engine.intervals import around
from ecolab.explain.sentences.verdicts import at_a_bifurcation
from ecolab.kinds import kind_of
from ecolab.model.model import Model

_SMOOTH = ("hopf", "period-doubling", "neimark-sacker")  # the number of equilibria does not change there


def cycles_at_events(cycles: tuple[Cycle, ...], region: Region, events: tuple[Event, ...]) -> tuple[Cycle, ...]:
    """For a map. What is just being born or lost at an event is one with the event's own orbit."""
    for event in events:
        if (orbit := event.orbit) is None:
            continue
        near = [
            np.abs((cycle.points[:, None] - orbit) / region.spans).max(axis=2).min(axis=1).max() < 1e-4
            for cycle in cycles
        ]
        cycles = tuple(cycle for cycle, same in zip(cycles, near, strict=True) if not same)
        if len(orbit) > 1 and event.type != "neimark-sacker":
            multiplier = np.array([-1 if event.type == "period-doubling" else 1], complex)
            own = Cycle(
                period=len(orbit),
                points=np.roll(orbit, -orbit[:, 0].argmin(), axis=0),
                mean=orbit.mean(axis=0),
                exponent=0.0,
                stability=event.stability,
                multipliers=multiplier,
                basis=at_a_bifurcation(event.name),
            )
            cycles = own, *cycles
    return cycles


def at_events(found: Equilibria, model: Model, region: Region, events: tuple[Event, ...]) -> Equilibria:
    for event in events:
        found = _at_event(found, model, region, event)
    return found


def _at_event(found: Equilibria, model: Model, region: Region, event: Event) -> Equilibria:
    of_a_cycle = event.type in ("fold of cycles", "homoclinic") or (event.orbit is not None and event.period != 1)
    if of_a_cycle or not region.contains(event.at, 1e-9):
        return found
    at, of_a_map = event.at, kind_of(model).discrete_time
    box = around(at, 1e-10 * np.abs(at))
    values = linearise(model, region, at, box, 0.0).eigenvalues
    gap = np.abs(np.abs(values) - 1 if of_a_map else values.real).min()
    linear = linearise(model, region, at, box, 0.0, 2 * float(np.nan_to_num(gap)))
    basis = at_a_bifurcation(event.name)
    verdict = Verdict("other", event.stability, basis)
    if not of_a_map and linear.exists:
        own = borderline.decide(model, region, at, box, linear, linear_verdict(linear))
        if own.stability == event.stability:  # it knows the type, and what holds among non-negative states
            verdict = replace(own, basis=basis)
    verdict = verdicts.checked(model, region, at, linear, verdict)
    among = is_population_model(model) and bool(at.min() >= 0)
    merged = Equilibrium(at, box, linear, verdict, among_populations=among, invasion=invasion_rates(model, at, linear))
    reach = 1e-4 * (region.spans + np.abs(at))
    others = [each for each in found.isolated if np.any(np.abs(each.at - at) > reach)]
    return replace(
        found,
        isolated=tuple(sorted([*others, merged], key=usual_order)),
        complete=found.complete and event.type in _SMOOTH,
    )
