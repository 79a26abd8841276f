"""Checks of growth from one generation to the next: a projection matrix, and an epidemic's next-generation matrix."""

from dataclasses import replace

import numpy as np

from ecolab.analysis.algebra import formulas
from ecolab.analysis.algebra.checks.trials import SEED, agree, engine, evaluated, jacobians, matrices, taken
from ecolab.analysis.algebra.formulas import Values
from ecolab.analysis.algebra.letters import Letters
from ecolab.analysis.algebra.results import Epidemic, Growth
from ecolab.engine.solvers.matrices import Rates, rates_at
from ecolab.model.text.characters import canonical


def _radii(matrix: np.ndarray) -> np.ndarray:
    return np.abs(np.linalg.eigvals(np.nan_to_num(matrix))).max(axis=1)


@np.errstate(all="ignore")
def epidemic_holds(letters: Letters, own: Epidemic) -> bool:
    values, system = letters.samples(300, SEED, (0.1, 0.3, 1)), letters.system
    new, moves, point = (
        matrices(own.new, values),
        matrices(own.transitions, values),
        evaluated(own.disease_free, values),
    )
    meant = (new >= 0).all(axis=(1, 2)) & (np.linalg.eigvals(moves).real > 0).all(axis=1)  # shares are under 1, say
    values, new, moves, point = taken(values, meant), new[meant], moves[meant], point[meant]
    slopes = jacobians(system, values, point)
    sizes = np.einsum("kij,kj->ki", np.abs(slopes), np.abs(point))
    block = slopes[:, own.infected][:, :, own.infected] - bool(system.updates) * np.eye(len(own.infected))
    offspring = new @ np.linalg.inv(moves)
    return (
        agree(engine(system, system.rates, values, point), 0 * sizes, sizes + 1e-9 * np.abs(point))
        and agree(new - moves, block, np.abs(moves))
        and agree(
            matrices(own.next_generation, values), offspring, 1e-3 * np.abs(offspring).max(axis=(1, 2), keepdims=True)
        )
        and agree(formulas.evaluate(own.number, values), _radii(offspring))
    )


def _rates(letters: Letters, values: Values) -> Rates:
    parameters = np.array([values[p.name] for p in letters.system.parameter_symbols]).T.reshape(len(values["t"]), -1)
    return rates_at(letters.model, parameters)


@np.errstate(all="ignore")
def checked_growth(letters: Letters, own: Growth) -> Growth | None:
    values = letters.samples(400, SEED, (0.1, 0.3, 0.6))
    values = taken(values, (_rates(letters, values).matrix >= 0).all(axis=(1, 2)))
    rates, letter = _rates(letters, values), canonical(own.letter)
    values[letter] = rate = _radii(rates.matrix)
    left, right = evaluated((own.left, own.right), values).T
    size = np.abs(formulas.slope(own.left, letter, values) * rate)
    if not agree(left, right, size) or (own.matrix and not agree(matrices(own.matrix, values), rates.matrix)):
        return None

    def checked(formula: str | None, true: np.ndarray) -> str | None:
        return formula if formula and agree(formulas.evaluate(formula, values), true) else None

    def sensitivity(name: str) -> np.ndarray:
        step = 1e-5 * values[canonical(name)]
        up, down = (
            _radii(_rates(letters, values | {canonical(name): values[canonical(name)] + s}).matrix)
            for s in (step, -step)
        )
        return (up - down) / (2 * step)

    mortal = _radii(rates.survival) < 1
    staying = np.eye(len(letters.model.variables)) - rates.survival * mortal[:, None, None]
    shares = evaluated(own.distribution or ("0",) * staying.shape[1], values)
    steady = agree(np.einsum("kij,kj->ki", rates.matrix, shares), rate[:, None] * shares)
    return replace(
        own,
        euler_lotka=checked(own.euler_lotka, np.ones(len(rate))),
        rate=checked(own.rate, rate),
        net_reproductive_rate=checked(
            own.net_reproductive_rate, np.where(mortal, _radii(rates.fertility @ np.linalg.inv(staying)), np.nan)
        ),
        distribution=own.distribution if steady else (),
        sensitivities=tuple(
            (name, text)
            for name, text in own.sensitivities
            if agree(formulas.evaluate(text, values), sensitivity(name), tolerance=1e-4)
        ),
    )
