"""Feedback loops."""

from typing import Any

from benchmarks.random_models.description import Description
from benchmarks.random_models.drawing import Draw
from benchmarks.random_models.families.registry import variant


@variant("feedback")
def goodwin(draw: Draw) -> Description:
    names = ["M", "E", "P", "Q", "Z"][: draw.choice([3, 3, 4, 5])]
    equations = f"M = v/(1 + ({names[-1]}/K)^n) - d1*M"
    steps: dict[str, Any] = {"d1": draw.rate(0.4, 0.8)}
    for i in range(1, len(names)):
        equations += f"; {names[i]} = k{i}*{names[i - 1]} - d{i + 1}*{names[i]}"
        steps |= {f"k{i}": (draw(0.4, 1), f"{names[i]}/({names[i - 1]}*t)"), f"d{i + 1}": draw.rate(0.4, 0.8)}
    n = draw.choice([2, 4, 9, 10, 12, 16])
    return draw.model(equations, v=(draw(1, 10), "M/t"), K=(1, names[-1]), n=n, **steps)


@variant("feedback")
def hill_repression(draw: Draw) -> Description:
    return draw.model(
        "M = v*K^n/(K^n + P^n) - a*M; P = k*M - b*P",
        v=(draw(0.5, 20), "M/t"),
        K=(1, "P"),
        n=draw.choice([1, 2, 2.5, 4, 8]),
        a=draw.rate(0.5, 10),
        k=(draw(0.3, 5), "P/(M*t)"),
        b=draw.rate(0.05, 1),
    )


@variant("feedback")
def toggle_switch(draw: Draw) -> Description:
    return draw.model(
        "u = a/(1 + (v/L)^n) - c*u; v = b/(1 + (u/K)^m) - d*v",
        a=(draw(1, 150), "u/t"),
        b=(draw(1, 20), "v/t"),
        K=(1, "u"),
        L=(1, "v"),
        n=draw.choice([2, 2.5, 3, 4]),
        m=draw.choice([1, 2, 3]),
        c=draw.rate(0.5, 2),
        d=draw.rate(0.5, 2),
    )


@variant("feedback")
def self_activation(draw: Draw) -> Description:
    return draw.model(
        "x = b + v*x^n/(K^n + x^n) - d*x",
        b=(draw(1e-3, 0.2), "x/t"),
        v=(draw(1, 10), "x/t"),
        K=(1, "x"),
        n=draw.choice([2, 3, 4, 6]),
        d=draw.rate(0.5, 2),
    )


@variant("feedback")
def repressilator(draw: Draw) -> Description:
    return draw.model(
        "x = v/(1 + (z/K)^n) - a*x; y = v/(1 + (x/K)^n) - b*y; z = v/(1 + (y/K)^n) - c*z",
        "x x x",
        v=(draw(2, 50), "x/t"),
        K=(1, "x"),
        n=draw.choice([2, 3, 4]),
        a=draw.rate(0.7, 1.4),
        b=draw.rate(0.7, 1.4),
        c=draw.rate(0.7, 1.4),
    )


@variant("feedback")
def griffith(draw: Draw) -> Description:
    return draw.model(
        "M = v*P^n/(K^n + P^n) - a*M; P = k*M - b*P",
        v=(draw(1, 10), "M/t"),
        K=(1, "P"),
        n=draw.choice([2, 3, 4]),
        a=draw.rate(0.5, 3),
        k=(draw(0.5, 3), "P/(M*t)"),
        b=draw.rate(0.2, 1),
    )
