"""Switches on the state.

An `if` enters each rate linearly, so a steep ramp in its place tends to Filippov's flow.
"""

from dataclasses import replace
from typing import Any

from benchmarks.random_models.description import Description
from benchmarks.random_models.drawing import Draw
from benchmarks.random_models.families.predation import LOGISTIC, attack, greatest_intake, predator_and_prey
from benchmarks.random_models.families.registry import variant


@variant("switches")
def harvest_threshold(draw: Draw) -> Description:
    harvest, size = draw.choice(
        [("if(N > T, h*N, 0)", "1/t"), ("if(N > T, h, 0)", "N/t"), ("h*max(0, N - T)", "1/t")],
    )
    return draw.model(
        f"N = {LOGISTIC} - {harvest}",
        horizon=40,
        r=draw.rate(0.5, 2),
        K=(1, "N"),
        T=(draw(0.1, 0.9), "N"),
        h=(draw(0.05, 1.5), size),
    )


@variant("switches")
def capped_quota(draw: Draw) -> Description:
    return draw.model(
        f"N = {LOGISTIC} - min(Q, q*N)",
        horizon=40,
        r=(1, "1/t"),
        K=(1, "N"),
        Q=(draw(0.08, 0.35), "N/t"),
        q=draw.rate(0.5, 3),
    )


@variant("switches")
def prey_refuge(draw: Draw) -> Description:
    response = draw.choice(["c*max(0, N - R)/(H + max(0, N - R))", "if(N > R, c*N/(H + N), 0)"])
    return predator_and_prey(draw, response, c=greatest_intake(draw), H=(draw(0.3, 1.5), "N"), R=(draw(0.02, 0.6), "N"))


@variant("switches")
def capped_response(draw: Draw) -> Description:
    return predator_and_prey(draw, "min(a*N, c)", a=attack(draw), c=greatest_intake(draw))


@variant("switches")
def predator_culling(draw: Draw) -> Description:
    return predator_and_prey(
        draw,
        "c*N/(H + N)",
        loss=draw.choice([" - if(P > T, q*P, 0)", " - q*max(0, P - T)"]),
        c=greatest_intake(draw),
        H=(draw(0.5, 2), "N"),
        T=(draw(0.5, 4), "P"),
        q=draw.rate(0.05, 1.5),
    )


@variant("switches")
def relay(draw: Draw) -> Description:
    equations, more = "x = if(y < T, v, b) - a*x; y = k*x - d*y", dict[str, Any]()
    if draw.random() < 0.5:
        equations = "x = if(z < T, v, b) - a*x; y = k*x - d*y; z = g*y - m*z"
        more = {"g": (draw(0.5, 2), "z/(y*t)"), "m": draw.rate(0.5, 2)}
    elif draw.random() < 0.5:
        equations = equations.replace("<", ">")  # positive feedback
    model = draw.model(
        equations,
        horizon=25,
        T=(draw(0.3, 2), "z" if more else "y"),
        v=(draw(1, 3), "x/t"),
        b=(draw(0.01, 0.2), "x/t"),
        a=draw.rate(0.5, 2),
        k=(draw(0.5, 2), "y/(x*t)"),
        d=draw.rate(0.5, 2),
        **more,
    )
    if "y < T" in equations:  # it may spiral in to the switch, and then its crossings multiply as exp((a + d) t/3)
        return replace(model, horizon=15 / (model.parameters["a"] + model.parameters["d"]))
    return model
