"""Every branch of a flow's cycles in a sweep: from its Hopf points, and from cycles found at a few values."""

from dataclasses import replace

import numpy as np

from ecolab.analysis.bifurcations import oscillations
from ecolab.analysis.bifurcations.results import Branch, Sweep
from ecolab.analysis.bifurcations.shooting import MOST_SPECIES, SEGMENTS
from ecolab.analysis.bifurcations.steady import Setting
from ecolab.analysis.cycles.limit_cycles import find_cycles
from ecolab.analysis.cycles.periodic_orbits import find_periodic_orbits
from ecolab.analysis.equilibria.finding import LIVE_BUDGET, find_equilibria
from ecolab.analysis.region import Region
from ecolab.explain.sentences import bifurcations as words

_NARROW = 0.02  # of the range


def add_cycles(setting: Setting, found: Sweep) -> None:
    if len(setting.model.variables) > MOST_SPECIES:
        found.remarks.append(words.too_many_variables_for_cycles(MOST_SPECIES))
        return
    first = _with_cycles(setting, found)
    points = [each for branch in first.branches if branch.kind == "cycle" for each in branch.points]
    values = [each.value for each in points]
    if points and 0 < (width := max(values) - min(values)) < _NARROW * setting.span:
        # Errors are shares of the range and the view, so cycles in a small corner of those are followed again there.
        low, high = np.min([each.min for each in points], axis=0), np.max([each.max for each in points], axis=0)
        margins = np.where(high > low, high - low, setting.region.spans)
        box = np.column_stack([low - margins, high + margins])
        box[:, 0] = np.where(setting.region.box[:, 0] == 0, 0, box[:, 0])
        ends = max(setting.range[0], min(values) - width), min(setting.range[1], max(values) + width)
        first = _with_cycles(replace(setting, range=ends, region=Region.linear(*map(tuple, box.tolist()))), found)
    found.branches, found.events = first.branches, first.events
    found.breaks, found.remarks = first.breaks, first.remarks


def _with_cycles(setting: Setting, steady: Sweep) -> Sweep:
    found = replace(
        steady, branches=[*steady.branches], events=[*steady.events], breaks=[*steady.breaks], remarks=[*steady.remarks]
    )
    size, spans, branches = len(setting.model.variables), setting.region.spans, list[oscillations.CycleBranch]()
    for index, event in enumerate(found.events):
        reached = (end for branch in branches for end in branch.shrinks_at)
        if (
            event.type == "hopf"
            and setting.holds(event.value)
            and not any(
                abs(value - event.value) < 0.03 * setting.span and np.abs((at - event.at) / spans).max() < 0.06
                for value, at in reached
            )
        ):
            branches.append(branch := oscillations.from_hopf(setting, event))
            if not branch.stations and not branch.breaks:
                description = words.hopf_without_a_cycle(event.description)
                found.events[index] = replace(event, description=description, stability="neutral")
    for share in (0.03, 0.27, 0.52, 0.76, 0.98):  # for cycles that no Hopf point in the picture leads to
        model = setting.at(value := setting.value(share))
        equilibria = find_equilibria(model, setting.region, LIVE_BUDGET).isolated
        search = find_cycles if size == 2 else find_periodic_orbits
        for cycle in search(model, setting.region, equilibria, setting.checkpoint):
            extent = float(((cycle.max - cycle.min) / spans).max())
            if cycle.stability in ("stable", "unstable") and not any(
                branch.holds(value, cycle.period, extent) for branch in branches
            ):
                # One that repels is only retraced truly backward in time.
                backward = size == 2 and cycle.stability == "unstable"
                nodes = oscillations.nodes_of(model, cycle.points[0], -cycle.period if backward else cycle.period)
                branches.append(
                    oscillations.from_cycle(
                        setting, value, nodes[-np.arange(SEGMENTS)] if backward else nodes, cycle.period
                    )
                )
    for branch in branches:
        if branch.stations:
            branch.find_events()
        for piece in branch.pieces():
            if len(kept := [each for each in piece.points if setting.holds(each.value)]) > 1:
                found.branches.append(Branch("cycle", kept))
        found.remarks += [words.cycle_leaves_the_view(setting.parameter, value) for value in branch.leaves_at]
        found.breaks += [each for each in branch.breaks if setting.holds(each.value)]
        for event in branch.events:
            repeated = any(
                e.type == event.type
                and abs(e.value - event.value) < 1e-5 * setting.span
                and np.all(np.abs(e.at - event.at) < 0.02 * spans + 0.03 * np.abs(e.at).max())
                for e in found.events
            )
            if setting.holds(event.value) and not repeated:
                found.events.append(event)
    return found
