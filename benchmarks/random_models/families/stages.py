"""Stages."""

from typing import Any

from benchmarks.random_models.description import Description
from benchmarks.random_models.drawing import Draw
from benchmarks.random_models.families.registry import variant


def juveniles_and_adults(draw: Draw, recruitment: str, **more: Any) -> Description:
    return draw.model(
        f"J = {recruitment} - (g + m)*J; A = g*J - d*A",
        "A A",
        b=draw.rate(0.5, 200),
        K=(1, "A"),
        g=draw.rate(0.05, 2),
        m=draw.rate(0.05, 3),
        d=draw.rate(0.1, 1),
        **more,
    )


@variant("stages")
def hill_recruitment(draw: Draw) -> Description:
    return juveniles_and_adults(draw, "b*A/(1 + (A/K)^n)", n=draw.choice([2, 3, 4, 7.5, 10]))


@variant("stages")
def beverton_holt_recruitment(draw: Draw) -> Description:
    return juveniles_and_adults(draw, "b*A/(1 + A/K)")


@variant("stages")
def ricker_recruitment(draw: Draw) -> Description:
    return juveniles_and_adults(draw, "b*A*exp(-A/K)")


@variant("stages")
def mate_limited_recruitment(draw: Draw) -> Description:
    return juveniles_and_adults(draw, "b*A*A^2/(H^2 + A^2)*exp(-A/K)", H=(draw(0.02, 0.5), "A"))


@variant("stages")
def insect_stages(draw: Draw) -> Description:
    names = draw.choice([["E", "L", "A"], ["E", "L", "P", "A"], ["E", "L", "M", "P", "A"]])
    recruitment = draw.choice(["b*A*exp(-A/K)", "b*A/(1 + (A/K)^10)", "b*A/(1 + A/K)"])
    equations, gain = "", recruitment
    for i, name in enumerate(names[:-1], 1):
        equations += f"{name} = {gain} - (g{i} + m)*{name}; "
        gain = f"g{i}*{name}"
    maturation: dict[str, Any] = {f"g{i}": draw.rate(0.5, 2) for i in range(1, len(names))}
    return draw.model(
        f"{equations}A = {gain} - d*A",
        "A " * len(names),
        b=draw.rate(2, 2000),
        K=(1, "A"),
        m=draw.rate(0.02, 0.3),
        d=draw.rate(0.3, 1.5),
        **maturation,
    )
