"""300 hand-ins, each with slider values of its own, marked from the command line."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks import report, timed_command
from ecolab.document.document import Step
from ecolab.document.lab import Answer, Work
from ecolab.files import catalogue, opening
from ecolab.labs.judging import solution


def _answers(step: Step, random: np.random.Generator) -> list[Answer]:
    if step.task in ("read", "explain"):
        return [Answer("Some words. " * 30)] * 300
    right = solution(step, step.setup)
    if not isinstance(right.value, str):
        right = replace(right, value=tuple(line[:: 1 + len(line) // 200] for line in right.value))
    values = [
        {
            name: float(f"{x * random.uniform(0.95, 1.05):.4g}")
            for name, x in {**step.setup.model.parameters, **right.parameters}.items()
        }
        for _ in range(300)
    ]
    return [Answer(right.value, (replace(right, parameters=each),)) for each in values]


def measure() -> None:
    for name in list(catalogue.labs())[1:]:
        document, random = opening.open_source(name).document, np.random.default_rng(0)
        assert document.lab
        answers = {step.title: _answers(step, random) for step in document.lab.steps}
        with tempfile.TemporaryDirectory() as folder:
            for k in range(300):
                work = Work(f"Student {k}", 1, {title: each[k] for title, each in answers.items()})
                opening.save(replace(document, work=work), Path(folder, f"{k}.ecolab"))
            seconds, memory = timed_command("lab", "mark", name, folder, "-o", f"{folder}/marks.csv")
        report(
            f"300 hand-ins: {name}", f"{seconds:.0f} s, {memory:.0f} MB", "60 s, 500 MB", seconds < 60 and memory < 500
        )
