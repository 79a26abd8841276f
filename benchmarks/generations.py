"""An orbit diagram of 1,000 parameter values by 2,000 generations, with its Lyapunov exponents."""

import statistics
import timeit
from functools import partial

import ecolab
from benchmarks import report
from ecolab.analysis.cycles.chaos import orbit_diagram


def measure() -> None:
    for name, parameter, across, top in (
        ("logistic-map", "r", (2.5, 4), 1),
        ("ricker", "r", (1, 4), 5),
        ("hassell", "λ", (2, 100), 9),
    ):
        draw = partial(orbit_diagram, ecolab.load(name), (0.3,), parameter, across, 0, (0, top))
        draw()
        taken = 1e3 * statistics.median(timeit.repeat(draw, number=1, repeat=15))
        report(f"orbit diagram, 1,000 by 2,000: {name}", f"{taken:.0f} ms", "50 ms", taken <= 50)
