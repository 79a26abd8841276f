"""Everything `analyse` reports about a model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ecolab.analysis.chance.waiting import Wait, waits_of
from ecolab.analysis.cycles.chaos import flow_exponent, is_about_zero, lyapunov_exponent
from ecolab.analysis.cycles.forced_solutions import PeriodicSolutions, find_periodic
from ecolab.analysis.cycles.forcing import forcing_period
from ecolab.analysis.cycles.limit_cycles import Cycle, find_cycles, in_view
from ecolab.analysis.cycles.map_cycles import Family, find_map_cycles
from ecolab.analysis.cycles.periodic_orbits import find_periodic_orbits
from ecolab.analysis.cycles.switch_orbits import held_states
from ecolab.analysis.ecology.community import community_of
from ecolab.analysis.ecology.slips import likely_slips
from ecolab.analysis.equilibria.continua import Continuum
from ecolab.analysis.equilibria.finding import FULL_BUDGET, LIVE_BUDGET, Equilibrium, find_equilibria
from ecolab.analysis.framing import choose_duration, choose_view
from ecolab.analysis.invariants import closed
from ecolab.analysis.invariants.conserved import find_conserved
from ecolab.analysis.plane.nullclines import nullcline
from ecolab.analysis.plane.phase_line import phase_line
from ecolab.analysis.region import Region
from ecolab.analysis.symbolic import TooHard
from ecolab.errors import EcolabError
from ecolab.explain.sentences import equilibria as words
from ecolab.explain.sentences.equilibria import FORCED_NOTICE
from ecolab.explain.sentences.orbit_endings import ABOUT_ZERO
from ecolab.kinds import kind_of
from ecolab.model.level import level_of
from ecolab.model.model import Model
from ecolab.model.system import Interval


@dataclass(frozen=True, eq=False)
class Analysis:
    """The attributes are the keys of `ecolab analyse --json`."""

    kind: str
    variables: list[str]
    parameters: dict[str, float]
    notices: list[str]
    view: dict[str, Interval]
    equilibria: list[Equilibrium]
    complete: bool
    continua: list[Continuum]
    cycles: list[Cycle] | None  # None where they are not sought
    cycle_families: list[Family]
    forcing_period: float | None
    conserved: str | None
    lyapunov_exponent: float | None
    global_stability: dict[str, np.ndarray] | None  # of a Lotka–Volterra community: the point `at`, and the `weights` D
    waiting_times: list[Wait]
    on_total: closed.OnTotal | None
    nullclines: dict[str, list[np.ndarray]] | None


def require_plane(model: Model, what: str) -> None:
    if (size := len(model.variables)) != 2:
        mend = "Add a second equation" if size == 1 else "Keep two equations"
        raise EcolabError(f"{what} needs two variables, and this model has {size}. {mend}, or leave that out.")


def _repeating(
    model: Model, region: Region, equilibria: Sequence[Equilibrium], globally_stable: bool
) -> tuple[list[Cycle] | None, list[Family], float | None, list[str]]:
    """The cycles, their families, the period of the forcing, and remarks."""
    periodic = find_periodic(model, region) if kind_of(model).has_populations else PeriodicSolutions()
    if kind_of(model).discrete_time:
        found = find_map_cycles(model, region)
        families = list(found.families)
        return list(found.isolated), families, periodic.period, [family.description for family in families]
    if periodic.period:
        families = [Family(periodic.period, False)] if periodic.family else []
        return in_view(periodic.isolated, region), families, periodic.period, periodic.remarks
    if len(model.variables) <= 2:
        return in_view(find_cycles(model, region, equilibria), region), [], None, []
    if not model.system.autonomous:
        return None, [], None, []
    return [] if globally_stable else in_view(find_periodic_orbits(model, region, equilibria), region), [], None, []


def _on_total(model: Model, region: Region) -> closed.OnTotal | None:
    if not (level := level_of(model)):
        return None
    found, own = closed.equilibria_on(level, region, FULL_BUDGET), closed.region_on(level, region)
    cycles = _repeating(level.reduced, own, closed.narrowed(level, found.isolated), False)[0] or []
    lifted = closed.lifted_cycles(level, region, cycles)
    return closed.OnTotal(level, list(found.isolated), found.complete, list(found.continua), lifted)


def _exponent_on(on_total: closed.OnTotal, region: Region) -> float:
    level, resting = on_total.level, closed.narrowed(on_total.level, on_total.equilibria)
    until = choose_duration(level.reduced, closed.region_on(level, region), resting)
    # In the plane, and without forcing, there is no chaos to measure.
    effort = 1.0 if len(level.kept) > 2 or not level.reduced.system.autonomous else 0.01
    exponent, error = flow_exponent(level.reduced, level.reduced.starts[0], until, effort, attractors=resting)
    return 0.0 if is_about_zero(exponent, error, until) else exponent


def analyse(model: Model, with_nullclines: bool) -> Analysis:
    if with_nullclines:
        require_plane(model, "Drawing nullclines")
    region = Region.linear(*choose_view(model))
    on_total = _on_total(model, region)
    # A closed model's equilibria lie on curves, which no number of boxes would prove.
    found = find_equilibria(model, region, 3 * LIVE_BUDGET if on_total else FULL_BUDGET)
    forced = [FORCED_NOTICE] if with_nullclines and not model.system.autonomous else []
    curves = {name: nullcline(model, region, i, 256) for i, name in enumerate(model.variables) if with_nullclines}
    community, exponent = community_of(model), None
    proof = community and community.weights is not None and community.saturated is not None
    cycles: list[Cycle] | None
    if on_total:  # a cycle on one level has a neighbour on the next, so none stands alone
        cycles, families, period, remarks = [], list[Family](), forcing_period(model) or None, list[str]()
    else:
        cycles, families, period, remarks = _repeating(model, region, found.isolated, bool(proof))
    if kind_of(model).discrete_time and model.starts:
        exponent = lyapunov_exponent(model, model.starts[0])
    if kind_of(model).differential and len(model.variables) > 2 and model.starts:
        sure = next((e for e in found.isolated if proof and e.stability == "stable" and min(model.starts[0]) > 0), None)
        if sure:
            exponent = float(sure.eigenvalues[0].real)
        elif on_total:  # a change in the total never fades, so it is at least 0
            exponent = float(np.maximum(0, _exponent_on(on_total, region)))
        else:
            until, attractors = choose_duration(model, region, found.isolated), [*found.isolated, *(cycles or ())]
            exponent, error = flow_exponent(model, model.starts[0], until, attractors=attractors)
            if is_about_zero(exponent, error, until):
                remarks.append(ABOUT_ZERO)
    if len(model.variables) == 1 and kind_of(model).differential and model.system.autonomous:
        remarks += [words.held_by_a_jump(x) for x in phase_line(model, region, found).holds]
    elif len(model.variables) <= 12:
        remarks += held_states(model, region, found.isolated)
    if model.interventions:
        remarks.append(words.WITHOUT_INTERVENTIONS)
    conserved = None
    try:
        conserved = find_conserved(model, region)
    except TooHard:
        remarks.append(words.CONSERVED_WITHOUT_FORMULA)
    return Analysis(
        kind=model.kind,
        variables=list(model.variables),
        parameters=dict(model.parameters),
        notices=[*model.notices, *likely_slips(model), *found.notices, *forced, *remarks],
        view=dict(zip(model.variables, region.ranges, strict=True)),
        equilibria=list(found.isolated),
        complete=found.complete,
        continua=list(found.continua),
        cycles=cycles,
        cycle_families=families,
        forcing_period=period,
        conserved=conserved.text if conserved else None,
        lyapunov_exponent=exponent,
        global_stability={"at": community.saturated, "weights": community.weights} if community and proof else None,  # type: ignore[dict-item]
        waiting_times=waits_of(model) if not kind_of(model).has_populations else [],
        on_total=on_total,
        nullclines=curves or None,
    )
