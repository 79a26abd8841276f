"""Prints one random model and its faults."""

import argparse

from benchmarks.random_models.families import FAMILIES, generate
from benchmarks.random_models.judge import judge

parser = argparse.ArgumentParser(prog="python -m benchmarks.random_models", description=__doc__)
parser.add_argument("family", choices=FAMILIES)
parser.add_argument("seed", type=int)
arguments = parser.parse_args()

model = generate(arguments.family, arguments.seed)
print(f"# {model.variant}\n{model.text}", flush=True)
print(f"# simulated from {model.start} until {model.horizon:.12g}", flush=True)
judgement = judge(arguments.family, arguments.seed)
for line in judgement.faults or ["no faults"]:
    print(f"# {line}")
print(f"# undecided: {judgement.undecided}; passed over: {dict(judgement.passed_over) or 'nothing'}")
