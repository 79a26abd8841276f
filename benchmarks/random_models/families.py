"""Textbook models with random parameters. A family and a seed name one model, and seeds take the variants in turn."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from benchmarks.random_models.description import Description, Quantity
from benchmarks.random_models.drawing import Draw

Variant = Callable[[Draw], Description]
FAMILIES: dict[str, list[Variant]] = {}


def variant(family: str, **traits: Any) -> Callable[[Variant], Variant]:
    def register(build: Variant) -> Variant:
        name = build.__name__.replace("_", " ")
        FAMILIES.setdefault(family, []).append(lambda draw: replace(build(draw), variant=name, **traits))
        return build

    return register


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


# Feedback loops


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


# Stages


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


# Predation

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


# Epidemics, in days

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


# Closed systems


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


# Maps


def host_and_parasitoid(draw: Draw, growth: str, escape: str, **more: Any) -> Description:
    return draw.model(
        f"H = {growth}*{escape}; P = c*H*(1 - {escape})",
        start=(draw(0.2, 1), draw(0.05, 0.5)),
        a=(draw(1, 5), "1/P"),
        c=(draw(0.6, 1.5), "P/H"),
        **more,
    )


@variant("maps", is_map=True)
def nicholson_bailey_with_crowding(draw: Draw) -> Description:
    if draw.random() < 0.5:
        return host_and_parasitoid(draw, "R*H/(1 + H/K)", "exp(-a*P)", R=draw(1.5, 4), K=(1, "H"))
    return host_and_parasitoid(draw, "H*exp(r*(1 - H/K))", "exp(-a*P)", r=draw(0.4, 2.6), K=(1, "H"))


@variant("maps", is_map=True, bounded=False)
def negative_binomial(draw: Draw) -> Description:
    return host_and_parasitoid(draw, "R*H", "(1 + a*P/k)^(-k)", R=draw(1.3, 4), k=draw(0.25, 1.3))


@variant("maps", is_map=True, bounded=False)
def host_refuge(draw: Draw) -> Description:
    growth = draw(1.5, 4)
    return host_and_parasitoid(draw, "R*H", "(q + (1 - q)*exp(-a*P))", R=growth, q=draw(0.4, 1.05) / growth)


@variant("maps", is_map=True)
def ricker(draw: Draw) -> Description:
    return draw.model("N = N*exp(r*(1 - N/K))", r=draw.uniform(0.5, 3.4), K=(1, "N"))


@variant("maps", is_map=True)
def hassell(draw: Draw) -> Description:
    return draw.model("N = R*N/(1 + a*N)^b", R=draw(0.8, 80), a=(1, "1/N"), b=draw.choice([1, draw(0.7, 8)]))


@variant("maps", is_map=True)
def maynard_smith_slatkin(draw: Draw) -> Description:
    return draw.model("N = R*N/(1 + (N/K)^b)", R=draw(1.3, 10), K=(1, "N"), b=draw(1, 6))


@variant("maps", is_map=True)
def depensation(draw: Draw) -> Description:
    return draw.model("N = R*N^2/(A + N)*exp(-N/K)", R=draw(2, 20), A=(draw(0.01, 0.7), "N"), K=(1, "N"))


# Switches on the state. An `if` enters each rate linearly, so a steep ramp in its place tends to Filippov's flow.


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
