"""Textbook models with random parameters. A family and a seed name one model, and seeds take the variants in turn."""

from benchmarks.random_models.description import Description
from benchmarks.random_models.drawing import Draw
from benchmarks.random_models.families import closed, epidemics, feedback, maps, predation, stages, switches  # noqa: F401
from benchmarks.random_models.families.registry import FAMILIES


def generate(family: str, seed: int) -> Description:
    draw, variants = Draw(f"{family} {seed}"), FAMILIES[family]
    return draw.as_typed(variants[seed % len(variants)](draw))


def in_other_units(model: Description, seed: int) -> Description:
    draw = Draw(f"units {seed}")
    factors = {}
    for unit in model.units:
        size = next(model.sizes[name] for name in model.variables if model.dimensions[name] == unit)
        factors[unit] = draw.choice([10.0**k for k in (-9, -6, -3, -2, 2, 3, 6, 9) if 1e-6 <= size * 10.0**k <= 1e9])
    factors["t"] = 1 if model.is_map else 1 / 365 if model.horizon > 300 else 365
    return model.in_units(factors)


def in_other_order(model: Description, seed: int) -> Description:
    draw, order = Draw(f"order {seed}"), model.variables
    while len(order) > 1 and order == model.variables:
        draw.shuffle(order)
    return model.reordered(order)
