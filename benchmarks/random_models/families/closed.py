"""Closed systems."""

from dataclasses import replace
from typing import Any

from benchmarks.random_models.description import Description
from benchmarks.random_models.drawing import Draw
from benchmarks.random_models.families.registry import variant


def closed_infection(draw: Draw, equations: str, **more: Any) -> Description:
    names = [line.split("=")[0].strip() for line in equations.split(";")]
    total, gamma, infected = " + ".join(names), 1 / draw(3, 30), draw(1e-6, 1e-2)
    mixing = draw.choice(["", "/N", f"/({total})"])
    if mixing == "/N":
        more["N"] = 1, "N"
    model = draw.model(
        equations.replace("beta*S*I", f"beta*S*I{mixing}"),
        "N " * len(names),
        tuple({"S": 1 - infected, "I": infected}.get(name, 0) for name in names),
        2000,
        beta=(gamma * draw(0.6, 10), "1/t" if mixing else "1/(N*t)"),
        gamma=(gamma, "1/t"),
        **more,
    )
    return replace(model, totals=(total,), epidemic=True)


@variant("closed")
def closed_sis(draw: Draw) -> Description:
    return closed_infection(draw, "S = gamma*I - beta*S*I; I = beta*S*I - gamma*I")


@variant("closed")
def closed_sirs(draw: Draw) -> Description:
    equations = "S = w*R - beta*S*I; I = beta*S*I - gamma*I; R = gamma*I - w*R"
    return closed_infection(draw, equations, w=draw.rate(5e-4, 0.03))


@variant("closed")
def closed_seirs(draw: Draw) -> Description:
    equations = "S = w*R - beta*S*I; E = beta*S*I - sigma*E; I = sigma*E - gamma*I; R = gamma*I - w*R"
    return closed_infection(draw, equations, sigma=draw.rate(0.07, 1), w=draw.rate(5e-4, 0.03))


@variant("closed", totals=("N + P + Z",))
def npz(draw: Draw) -> Description:
    uptake, grazing = "u*N*P/(K + N)", draw.choice(["g*P*Z/H", "g*P*Z/(H + P)", "g*(1 - exp(-P/H))*Z"])
    return draw.model(
        f"N = -{uptake} + m*P + d*Z + (1 - f)*{grazing}; P = {uptake} - {grazing} - m*P; Z = f*{grazing} - d*Z",
        "N N N",
        (draw(0.5, 5), draw(0.05, 0.5), draw(0.02, 0.3)),
        u=draw.rate(0.7, 2),
        K=(draw(0.1, 1), "N"),
        m=draw.rate(0.05, 0.2),
        d=draw.rate(0.05, 0.3),
        f=draw(0.3, 0.7),
        g=draw.rate(0.5, 1.5),
        H=(draw(0.7, 3), "N"),
    )


@variant("closed", totals=("E + C", "S + C + P"))
def enzyme(draw: Draw) -> Description:
    reverse: dict[str, Any] = draw.choice([{}, {"k4": (draw(0.02, 1), "1/(S*t)")}])
    release = "(k3*C - k4*E*P)" if reverse else "k3*C"
    return draw.model(
        f"S = k2*C - k1*S*E; E = k2*C - k1*S*E + {release}; C = k1*S*E - k2*C - {release}; P = {release}",
        "S S S S",
        (draw(0.5, 5), draw(0.005, 0.5), 0, 0),
        300,
        k1=(draw(1, 30), "1/(S*t)"),
        k2=draw.rate(0.3, 10),
        k3=draw.rate(0.3, 5),
        **reverse,
    )


@variant("closed", totals=("S + X/Y",))
def batch_culture(draw: Draw) -> Description:
    return draw.model(
        "S = -u*S*X/(Y*(K + S)); X = u*S*X/(K + S)",
        start=(draw(1, 10), draw(1e-4, 0.1)),
        horizon=25,
        u=draw.rate(0.5, 2),
        Y=(draw(0.2, 0.8), "X/S"),
        K=(draw(0.05, 3), "S"),
    )
