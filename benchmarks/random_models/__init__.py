"""How often EcoLab is wrong about a random textbook model.

ECOLAB_MODELS sets how many (5000), ECOLAB_FIRST_SEED where the seeds begin (0), ECOLAB_PROCESSES how many work at once
(one to a core), and ECOLAB_FAMILIES which families, between commas (all). To see one model and its faults:

    python -m benchmarks.random_models FAMILY SEED
"""

import multiprocessing
import os
import time
from collections import Counter
from collections.abc import Iterator

from benchmarks import report
from benchmarks.random_models.families import FAMILIES, generate
from benchmarks.random_models.judge import Judgement, judge


def judge_case(case: tuple[str, int]) -> Judgement:
    return judge(*case)


def judgements(cases: list[tuple[str, int]], processes: int) -> Iterator[Judgement]:
    if processes == 1:
        yield from map(judge_case, cases)
        return
    with multiprocessing.get_context("spawn").Pool(processes) as pool:
        yield from pool.imap_unordered(judge_case, cases, chunksize=4)


def measure() -> None:
    count, first = int(os.environ.get("ECOLAB_MODELS", "5000")), int(os.environ.get("ECOLAB_FIRST_SEED", "0"))
    processes = int(os.environ.get("ECOLAB_PROCESSES", os.cpu_count() or 1))
    names = os.environ.get("ECOLAB_FAMILIES", ",".join(FAMILIES)).split(",")
    cases = [(names[i % len(names)], first + i // len(names)) for i in range(count)]
    began, results = time.perf_counter(), []
    for result in judgements(cases, processes):
        results.append(result)
        for fault in result.faults:
            print(f"{result.family} {result.seed}: {fault}", flush=True)
    summarise(results, names)
    report(f"Random models: all of it, in {processes} process(es)", f"{time.perf_counter() - began:.0f} s")


def summarise(results: list[Judgement], names: list[str]) -> None:
    for name in names:
        own = [result for result in results if result.family == name]
        wrong, undecided = sum(bool(result.faults) for result in own), sum(result.undecided for result in own)
        report(f"Random models: {len(own)} of {name}", f"{wrong} wrong, {undecided} undecided", "0 wrong", not wrong)
    kinds: dict[str, list[Judgement]] = {}
    for result in results:
        for kind in {fault.split(":")[0] for fault in result.faults}:
            kinds.setdefault(kind, []).append(result)
    for kind, found in sorted(kinds.items()):
        report(f"  {kind}", f"{len(found)}, as {found[0].family} {found[0].seed}")
    checked = sum((result.checked for result in results), Counter[str]())
    passed_over = sum((result.passed_over for result in results), Counter[str]())
    for claim in sorted(checked | passed_over):
        report(f"Claims checked, and passed over: {claim}", f"{checked[claim]}, {passed_over[claim]}")
    for result in sorted(results, key=lambda result: -result.analysis_seconds)[:5]:
        name = f"{result.family} {result.seed}, {generate(result.family, result.seed).variant}"
        report(f"Slow analysis: {name}", f"{result.analysis_seconds:.2f} s")
    report("A model's mean time in EcoLab", f"{sum(result.ecolab_seconds for result in results) / len(results):.3f} s")
    report(
        "A model's mean time in the judge", f"{sum(result.judge_seconds for result in results) / len(results):.3f} s"
    )
