"""Predation."""

from typing import Any

from benchmarks.random_models.description import Description, Quantity
from benchmarks.random_models.drawing import Draw
from benchmarks.random_models.families.registry import variant

LOGISTIC = "r*N*(1 - N/K)"


def predator_and_prey(draw: Draw, response: str, growth: str = LOGISTIC, loss: str = "", **more: Any) -> Description:
    """The response saturates at about 1, so a predator with d > e starves."""
    e = draw(0.3, 1.5)
    rates: dict[str, Any] = {
        "r": draw.rate(0.5, 2),
        "K": (draw(1, 10), "N"),
        "e": (e, "P/N"),
        "d": draw.rate(0.15 * e, e),
    }
    return draw.model(
        f"N = {growth} - {response}*P; P = e*{response}*P - d*P{loss}",
        horizon=150,
        **rates,
        **more,
    )


def attack(draw: Draw) -> Quantity:
    return draw(0.5, 2), "1/(P*t)"


def handling(draw: Draw) -> Quantity:
    return draw(0.5, 1.3), "P*t/N"


def greatest_intake(draw: Draw) -> Quantity:
    return draw(0.8, 2), "N/(P*t)"


@variant("predation")
def type_one(draw: Draw) -> Description:
    return predator_and_prey(draw, "a*N", a=attack(draw))


@variant("predation")
def type_two(draw: Draw) -> Description:
    return predator_and_prey(draw, "a*N/(1 + a*h*N)", a=attack(draw), h=handling(draw))


@variant("predation")
def type_three(draw: Draw) -> Description:
    return predator_and_prey(draw, "c*N^2/(H^2 + N^2)", c=greatest_intake(draw), H=(draw(0.2, 1.5), "N"))


@variant("predation")
def ivlev(draw: Draw) -> Description:
    return predator_and_prey(draw, "c*(1 - exp(-b*N))", c=greatest_intake(draw), b=(draw(0.3, 1.5), "1/N"))


@variant("predation")
def beddington_deangelis(draw: Draw) -> Description:
    return predator_and_prey(draw, "a*N/(1 + a*h*N + w*P)", a=attack(draw), h=handling(draw), w=(draw(0.02, 2), "1/P"))


@variant("predation")
def ratio_dependent(draw: Draw) -> Description:
    return predator_and_prey(draw, "c*N/(N + w*P)", c=greatest_intake(draw), w=(draw(0.5, 3), "N/P"))


@variant("predation")
def holling_tanner(draw: Draw) -> Description:
    return draw.model(
        f"N = {LOGISTIC} - c*N*P/(H + N); P = s*P*(1 - q*P/N)",
        horizon=150,
        r=draw.rate(0.5, 2),
        K=(draw(3, 20), "N"),
        c=greatest_intake(draw),
        H=(draw(0.5, 2), "N"),
        s=draw.rate(0.05, 0.5),
        q=(draw(0.3, 2), "N/P"),
    )


@variant("predation")
def allee_prey(draw: Draw) -> Description:
    threshold, e = draw(0.05, 0.4), draw(0.3, 1.5)
    rest = (1 + threshold) / 2 * draw(0.85, 1.3)  # about the Hopf point
    return draw.model(
        "N = r*N*(N/A - 1)*(1 - N/K) - a*N*P; P = e*a*N*P - d*P",
        start=(draw(0.5, 1), draw(0.02, 0.3)),
        horizon=200,
        r=(threshold * draw(1, 3), "1/t"),
        A=(threshold, "N"),
        K=(1, "N"),
        a=(1, "1/(P*t)"),
        e=(e, "P/N"),
        d=(e * rest, "1/t"),
    )


@variant("predation")
def food_chain(draw: Draw) -> Description:
    return draw.model(
        f"N = {LOGISTIC} - a*N*P/(1 + b*N); P = e*a*N*P/(1 + b*N) - c*P*Z/(1 + g*P) - d*P;Z = f*c*P*Z/(1 + g*P) - m*Z",
        start=(draw(0.3, 1), draw(0.1, 0.4), draw(1, 10)),
        horizon=300,
        r=(1, "1/t"),
        K=(1, "N"),
        a=(draw(3, 6), "1/(P*t)"),
        b=(draw(1, 4), "1/N"),
        e=(1, "P/N"),
        c=(draw(0.05, 0.3), "1/(Z*t)"),
        g=(draw(1, 3), "1/P"),
        f=(1, "Z/P"),
        d=draw.rate(0.3, 0.6),
        m=draw.rate(0.008, 0.06),
    )


@variant("predation")
def chemostat(draw: Draw) -> Description:
    equations = "S = D*(S0 - S) - u*S*X/(Y*(K + S)); X = u*S*X/(K + S) - D*X"
    grazer: dict[str, Any] = {}
    if draw.random() < 0.5:
        equations += " - c*X*P/(H + X); P = e*c*X*P/(H + X) - D*P"
        grazer = {"c": (draw(0.5, 2), "X/(P*t)"), "H": (draw(0.3, 2), "X"), "e": (draw(0.4, 1), "P/X")}
    return draw.model(
        equations,
        D=draw.rate(0.1, 0.8),
        S0=(draw(1, 10), "S"),
        u=draw.rate(0.6, 2),
        Y=(draw(0.3, 1), "X/S"),
        K=(draw(0.005, 1), "S"),
        **grazer,
    )
