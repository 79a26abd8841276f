"""Speed and memory. Run with: python3 main.py --benchmark"""

import subprocess
import sys
import time

import psutil

PARTS: tuple[str, ...] = (
    "orbits",
    "generations",
    "chance",
    "matrices",
    "bifurcations",
    "algebra",
    "fitting",
    "xpp_examples",
    "marking",
    "random_models",
)
PARTS += ("launch", "window", "background", "endurance")


def report(what: str, measured: str, target: str = "", met: bool = True) -> None:
    verdict = f"target {target}: {'met' if met else 'MISSED'}" if target else ""
    print(f"{what:58}{measured:>24}   {verdict}", flush=True)


def timed_command(*arguments: str) -> tuple[float, float]:
    """Seconds, and the peak of memory in MB."""
    began, peak = time.perf_counter(), 0
    with psutil.Popen(
        [sys.executable, "-m", "ecolab", *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as child:
        while child.poll() is None:
            peak = max(peak, child.memory_info().rss)
            time.sleep(0.005)
        assert child.returncode == 0
    return time.perf_counter() - began, peak / 1e6
