"""The formulas, in LaTeX, for the one equilibrium or 2-cycle that the worked steps are about."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ecolab.analysis.algebra import formulas
from ecolab.analysis.algebra.letters import letters_of
from ecolab.model.model import Model

_LONGEST = 110  # characters


class ClosedForm(NamedTuple):
    point: Sequence[str | None] = ()
    root: str | None = None  # the equation that one variable solves
    invariants: Sequence[str | None] = ()  # the slope; or the trace and the determinant
    ran_out_of_time: bool = False


def _latex(formula: str | None) -> str | None:
    return formulas.as_latex(formula) if formula and len(formula) <= _LONGEST else None


def closed_form(
    model: Model, at: np.ndarray, scales: Sequence[float], checkpoint: Callable[[], None], of_a_cycle: bool = False
) -> ClosedForm:
    """Empty if the derivation has nothing that lies there. A 2-cycle's `point` has the formulas of both its points."""
    from ecolab.analysis.algebra import parts, places, present  # the first portrait need not wait for these

    lows = {
        p.name: min(model.parameters[p.name], p.range[0] if p.range else p.value or -1) for p in model.system.parameters
    }
    letters = letters_of(model, {name: (low, low) for name, low in lows.items()})
    checkpoint()
    found, lack = parts.equilibria(letters)
    values = present.Present(
        letters, model, model.starts[0] if model.starts else None, found.totals if found else ()
    ).values
    for index, own in enumerate(found.found if found else ()):
        points = [places.point_of(letters, place)[0] for place in places.places_of(letters, own, values)]
        near = any((np.abs(point - at) <= 1e-6 * np.where(at, np.abs(at), scales)).all() for point in points)
        if near and bool(own.partner) == of_a_cycle:
            checkpoint()
            stability = parts.stability(letters, index).value if len(at) <= 2 and model.system.autonomous else None
            shown = [*own.at, *([own.partner if own.at[0] else None] if of_a_cycle else [])]
            needs_root = own.root and (of_a_cycle or not _latex(own.at[own.root.variable]))
            invariants = map(_latex, stability.invariants if stability else ())
            equation = own.root.equation if needs_root else ""
            return ClosedForm(
                list(map(_latex, shown)),
                _latex(equation.replace("_star", "") if of_a_cycle else equation),
                list(invariants),
            )
    return ClosedForm(ran_out_of_time=lack is parts.Lack.OUT_OF_TIME)
