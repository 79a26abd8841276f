"""Maps."""

from typing import Any

from benchmarks.random_models.description import Description
from benchmarks.random_models.drawing import Draw
from benchmarks.random_models.families.registry import variant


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
