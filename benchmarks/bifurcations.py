"""Rosenzweig–MacArthur's diagrams, a community of fifty, and chemostats of eight variables."""

import time
from collections.abc import Callable

import numpy as np
import psutil

import ecolab
from benchmarks import report
from ecolab.analysis.bifurcations.sweep import sweep
from ecolab.analysis.ecology.outcomes import outcome_map
from ecolab.analysis.region import Region


def _seconds(work: Callable[[], object], rounds: int = 5) -> list[float]:
    times = []
    for _ in range(rounds):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return times


def _chemostat(resources: int) -> str:
    """Monod growth on the scarcest resource, with as many competitors as make eight variables."""
    random, species, supplies = np.random.default_rng(resources), range(8 - resources), range(resources)
    lines = []
    for j in supplies:
        uptake = "".join(f" - {random.uniform(0.05, 0.3):.2f} u{i} N{i}" for i in species)
        lines.append(f"R{j}' = 0.25 (10 - R{j}){uptake}")
    for i in species:
        limits = ", ".join(f"R{j}/({random.uniform(0.1, 1):.2f} + R{j})" for j in supplies)
        growth = f"min({limits})" if resources > 1 else limits
        lines += [f"N{i}' = N{i} (u{i} - 0.25)", f"u{i} = {random.uniform(0.6, 1.5):.2f} {growth}"]
    return "\n".join(lines)


def measure() -> None:
    model = ecolab.load("rosenzweig-macarthur").with_view(N=(0, 11), P=(0, 5))
    region, ranges = Region.linear(*model.view.values()), {"K": (0.5, 10.0), "μ": (0.05, 1.0)}
    for what, work, target in (
        ("Branches of equilibria", lambda: sweep(model, "K", ranges["K"], with_cycles=False), 100),
        ("The same with cycles", lambda: sweep(model, "K", ranges["K"]), 1000),
        ("Outcome map, the coarse first pass", lambda: outcome_map(model, region, 200, ranges, 0), 2000),
        ("Outcome map, 101 by 101", lambda: outcome_map(model, region, 200, ranges), 2000),
    ):
        median = 1e3 * float(np.median(_seconds(work)))
        report(what, f"{median:.0f} ms", f"{target} ms", median <= target)

    for resources in (1, 2, 3):
        (seconds,) = _seconds(lambda: ecolab.analyse(ecolab.parse(_chemostat(resources))), 1)  # noqa: B023
        report(f"A chemostat of 8 variables, {resources} of them resources", f"{seconds:.2f} s", "5 s", seconds < 5)

    began = time.perf_counter()
    community = ecolab.load("many-competitors").with_parameters(n=50)
    report("50 species: reading the 2,500 terms of the text", f"{time.perf_counter() - began:.2f} s")

    def fifty() -> None:
        ecolab.simulate(community, until=200)
        ecolab.analyse(community)

    (seconds,), memory = _seconds(fifty, 1), psutil.Process().memory_info().rss / 1e6
    report(
        "50 species: simulated and analysed",
        f"{seconds:.2f} s, {memory:.0f} MB",
        "1 s, 500 MB",
        seconds < 1 and memory < 500,
    )
