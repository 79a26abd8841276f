"""One description of a model, from which both its text and the judge's rates are made."""

import re
from dataclasses import dataclass, field, replace

Quantity = float | tuple[float, str]  # a pure number, or a value and its dimension, such as "1/(P*t)"


@dataclass(frozen=True)
class Description:
    equations: dict[str, str]  # model text with every * written, so that it is all but Python
    parameters: dict[str, float]
    dimensions: dict[str, str]  # of each variable and parameter, in the names of units and t
    start: dict[str, float]
    sizes: dict[str, float]  # a rough size of each variable, about which the judge searches
    horizon: float  # long enough to show the dynamics
    is_map: bool = False
    totals: tuple[str, ...] = ()  # the conserved sums
    epidemic: bool = False  # its troughs matter however deep they are
    bounded: bool = True  # False if some orbits may grow without limit
    variant: str = ""
    named: bool = True  # else the parameters are typed as bare numbers
    stars: bool = True
    typed_start: bool = True
    factors: dict[str, float] = field(default_factory=dict)  # of the last change of units

    @property
    def variables(self) -> list[str]:
        return list(self.equations)

    @property
    def forcing_period(self) -> float | None:
        return self.parameters.get("year")

    def with_numbers(self, expression: str) -> str:
        return re.sub(
            r"\b[A-Za-z]\w*",
            lambda name: typed(self.parameters[name[0]]) if name[0] in self.parameters else name[0],
            expression,
        ).replace("*t/1)", "*t)")

    @property
    def text(self) -> str:
        lines = []
        for name, right in self.equations.items():
            if not self.named:
                right = self.with_numbers(right)
            elif not self.stars:
                right = re.sub(r"\*(?!\d)", " ", right)
            lines.append(f"{name}(t+1) = {right}" if self.is_map else f"{name}' = {right}")
        if self.named:
            lines.append(", ".join(f"{name} = {typed(value)}" for name, value in self.parameters.items()))
        if self.typed_start:
            lines.append(", ".join(f"{name}(0) = {typed(self.start[name])}" for name in self.equations))
        return "\n".join(lines)

    @property
    def units(self) -> list[str]:
        return sorted({self.dimensions[name] for name in self.equations} - {"1"})

    def in_units(self, factors: dict[str, float], digits: int = 12) -> "Description":
        """The same model with each number multiplied by the factors of its units, "t" among them."""

        def converted(values: dict[str, float]) -> dict[str, float]:
            return {
                name: float(f"{value * eval(self.dimensions[name], {}, factors):.{digits}g}")
                for name, value in values.items()
            }

        return replace(
            self,
            parameters=converted(self.parameters),
            start=converted(self.start),
            sizes=converted(self.sizes),
            horizon=self.horizon * factors["t"],
            factors=factors,
        )

    def reordered(self, order: list[str]) -> "Description":
        return replace(self, equations={name: self.equations[name] for name in order}, factors={})


def typed(value: float) -> str:
    """3e8 rather than 300000000, and 2e-6 rather than 2e-06."""
    if value == 0 or 1e-4 <= abs(value) < 1e6:
        return f"{value:.12g}"
    mantissa, exponent = f"{value:.11e}".split("e")
    return f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}"
