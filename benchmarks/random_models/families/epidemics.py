"""Epidemics, in days."""

from typing import Any

from benchmarks.random_models.description import Description
from benchmarks.random_models.drawing import Draw
from benchmarks.random_models.families.registry import variant

SEASONS = "(1 + a*cos(2*pi*t/year))"
SIR = "S = {births} - {infection} - mu*S; I = {infection} - (gamma + mu)*I"
SEIR = "S = {births} - {infection} - mu*S{waning}; E = {infection} - (sigma + mu)*E; I = sigma*E - (gamma + mu)*I"


def infection(draw: Draw, classes: str, seasons: str = "") -> Description:
    """Seasons act on "contact" or on "births"."""
    gamma, mu = 1 / draw(3, 30), 1 / (365 * draw(2, 80))
    reproduction = draw(0.5, 1) if draw.random() < 0.15 else draw(1.2, 18)
    names = [name for name in "SEIR" if name in classes]
    beta, beta_dimension = "beta" + f"*{SEASONS}" * (seasons == "contact"), "1/t"
    mixing = draw.choice(["", "/N", f"/({' + '.join(names)})" if "R" in names else ""])
    if not mixing:
        beta_dimension = "1/(N*t)"
    equations = (SEIR if "E" in names else SIR).format(
        births="mu*N" + f"*{SEASONS}" * (seasons == "births"),
        infection=f"{beta}*S*I{mixing}",
        waning=" + w*R" * (classes == "SEIRS"),
    )
    more: dict[str, Any] = {}
    if "R" in names:
        equations += "; R = gamma*I - " + ("(w + mu)*R" if classes == "SEIRS" else "mu*R")
    if "E" in names:
        more["sigma"] = 1 / draw(1, 14), "1/t"
    if classes == "SEIRS":
        more["w"] = 1 / draw(100, 3650), "1/t"
    if seasons:
        more |= {"a": draw(0.02, 0.35), "year": (365, "t")}
    infected = draw(1e-6, 1e-3)
    susceptible = draw.choice([1 - infected, min(0.9, draw(0.9, 1.3) / reproduction)])
    start = {"S": susceptible, "E": draw.choice([0, infected]), "I": infected, "R": max(0, 0.999 - susceptible)}
    return draw.model(
        equations,
        "N " * len(names),
        tuple(start[name] for name in names),
        365 * (15 if seasons else 60),
        beta=(reproduction * (gamma + mu), beta_dimension),
        gamma=(gamma, "1/t"),
        mu=(mu, "1/t"),
        N=(1, "N"),
        **more,
    )


@variant("epidemics", epidemic=True)
def sir(draw: Draw) -> Description:
    return infection(draw, draw.choice(["SI", "SIR"]))


@variant("epidemics", epidemic=True)
def seir(draw: Draw) -> Description:
    return infection(draw, draw.choice(["SEI", "SEIR"]))


@variant("epidemics", epidemic=True)
def seirs(draw: Draw) -> Description:
    return infection(draw, "SEIRS")


@variant("epidemics", epidemic=True)
def ross_macdonald(draw: Draw) -> Description:
    return draw.model(
        "I = a*b*V*(H - I)/H - gamma*I; V = a*c*(M - V)*I/H - m*V",
        "H H",
        (draw(1e-5, 1e-2), 0),
        1500,
        a=draw.rate(0.1, 0.5),
        b=draw(0.1, 0.6),
        c=draw(0.1, 0.6),
        H=(1, "H"),
        M=(draw(0.5, 30), "H"),
        gamma=draw.rate(0.01, 0.2),
        m=draw.rate(0.05, 0.2),
    )


@variant("epidemics", epidemic=True)
def host_and_vector(draw: Draw) -> Description:
    vectors, death = draw(1, 10), draw(0.05, 0.2)
    seasons: dict[str, Any] = draw.choice([{}, {}, {"a": draw(0.05, 0.4), "year": (365, "t")}])
    bites = "b" + f"*{SEASONS}" * bool(seasons)
    return draw.model(
        f"S = mu*N - {bites}*S*V/N - mu*S; I = {bites}*S*V/N - (gamma + mu)*I; R = gamma*I - mu*R;"
        "U = B - c*U*I/N - m*U; V = c*U*I/N - m*V",
        "N N N N N",
        (1, draw(1e-6, 1e-3), 0, vectors, 0),
        365 * 15,
        mu=(1 / (365 * draw(5, 70)), "1/t"),
        N=(1, "N"),
        b=draw.rate(0.05, 0.4),
        c=draw.rate(0.05, 0.4),
        gamma=draw.rate(0.07, 0.25),
        B=(vectors * death, "N/t"),
        m=(death, "1/t"),
        **seasons,
    )


@variant("epidemics", epidemic=True)
def seasonal_sir(draw: Draw) -> Description:
    return infection(draw, draw.choice(["SI", "SIR"]), draw.choice(["contact", "contact", "births"]))


@variant("epidemics", epidemic=True)
def seasonal_seir(draw: Draw) -> Description:
    return infection(draw, draw.choice(["SEI", "SEIR", "SEIRS"]), "contact")
