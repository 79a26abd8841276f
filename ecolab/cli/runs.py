"""ecolab simulate --runs: writes each batch as it is made, so memory does not grow with the number of runs."""

import argparse
import sys
import time

from ecolab.analysis.orbits.simulation import checked_starts, random_runs, usual_cap
from ecolab.cli.options import number, whole_number
from ecolab.engine.solvers.solution import End
from ecolab.formatting import editable
from ecolab.model.model import Model, Point


class _Progress:
    """On a terminal, once the work has taken a second."""

    def __init__(self) -> None:
        self._due, self._shown = time.monotonic() + 1, False

    def __call__(self, done: float) -> None:
        if time.monotonic() > self._due and sys.stderr.isatty():
            self._due, self._shown = time.monotonic() + 0.2, True
            print(f"\r{done:4.0%} done; Ctrl+C stops", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._shown:
            self._shown = False
            print("\r" + " " * 30, end="\r", file=sys.stderr, flush=True)


def write_runs(
    model: Model, starts: list[Point], until: float, every: float | None, options: argparse.Namespace
) -> None:
    runs, seed = whole_number("--runs", options.runs), whole_number("--seed", options.seed or "0")
    cap = usual_cap(checked_starts(model, starts)) if options.cap is None else number("--cap", options.cap)
    progress, capped = _Progress(), []
    try:
        for run, orbit in enumerate(random_runs(model, starts, until, every, runs, seed, cap, True, progress), start=1):
            progress.clear()
            if run == 1:
                print(",".join(["run", "t", *model.variables]))
            for first in range(0, len(orbit.t), 10_000):
                times, states = orbit.t[first : first + 10_000], orbit.y[first : first + 10_000].astype(int)
                rows = zip(times.tolist(), states.tolist(), strict=True)
                print("\n".join(f"{run},{editable(t)},{','.join(map(str, state))}" for t, state in rows))
            if orbit.end is End.CAPPED:
                capped.append(float(orbit.t[-1]))
    finally:
        progress.clear()
    if capped:
        print(
            f"ecolab: {len(capped)} of {runs} runs reached the cap of {cap:,.0f} and stopped there, "
            f"the first at t = {min(capped):.7g}. --cap sets another.",
            file=sys.stderr,
        )
