"""Events a second in a logistic birth–death ensemble, against a plain Python loop; and memory against their number."""

import random
import time

import numpy as np
import psutil

import ecolab
from benchmarks import report
from ecolab.engine.solvers.events import simulate_runs
from ecolab.model.model import Model


def _plain_loop(b: float, d: float, capacity: float, until: float) -> int:
    count, now, events = capacity, 0.0, 0
    while count:
        births = b * count
        total = births + d * count + (b - d) * count * count / capacity
        if (now := now + random.expovariate(total)) > until:
            break
        count += 1 if random.random() * total < births else -1
        events += 1
    return events


def _ours(model: Model, until: float) -> tuple[float, float]:
    began = time.perf_counter()
    runs = simulate_runs(model, np.array([200.0]), range(1000), 1, np.linspace(0, until, 101), 1e6)
    return float(runs.events.sum()), time.perf_counter() - began


def measure() -> None:
    model = ecolab.load("logistic-chance").with_parameters(K=200)
    _ours(model, 1)
    few, before = _ours(model, 1)[0], psutil.Process().memory_info().rss
    events, taken = _ours(model, 100)
    growth = (psutil.Process().memory_info().rss - before) / 1e6
    began = time.perf_counter()
    plain = sum(_plain_loop(2, 1, 200, 100) for _ in range(20)) / (time.perf_counter() - began) / 1e6
    speed = events / taken / 1e6
    report("logistic birth–death, 1,000 runs", f"{speed:.0f} million events/s", "10 million", speed >= 10)
    report("the same, a plain Python loop", f"{plain:.1f} million events/s")
    events_in_seasons, taken = _ours(ecolab.parse("N -> N + 1 at (2 + sin(t)) N\nN -> N - 1 at N + N^2/200"), 10)
    report("with a seasonal birth rate", f"{events_in_seasons / taken / 1e6:.1f} million events/s")
    report(
        f"memory, from {few / 1e6:.1f} to {events / 1e6:.0f} million events", f"{growth:+.1f} MB", "flat", growth < 5
    )
