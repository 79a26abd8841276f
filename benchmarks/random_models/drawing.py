"""What the families are written with: random numbers, and a short way to state a model."""

import math
import random
from dataclasses import replace

from benchmarks.random_models.description import Description, Quantity


class Draw(random.Random):
    def __call__(self, low: float, high: float) -> float:
        """Uniform in the logarithm."""
        return math.exp(self.uniform(math.log(low), math.log(high)))

    def rate(self, low: float, high: float) -> Quantity:
        return self(low, high), "1/t"

    def model(
        self,
        equations: str,
        units: str = "",
        start: tuple[float, ...] = (),
        horizon: float = 100,
        **parameters: Quantity,
    ) -> Description:
        """Equations are "N = …; P = …", in units that make the variables about 1. Each has its own unless told."""
        rights = {left.strip(): right.strip() for left, right in (line.split("=", 1) for line in equations.split(";"))}
        quantities = {name: given if isinstance(given, tuple) else (given, "1") for name, given in parameters.items()}
        return Description(
            equations=rights,
            parameters={name: value for name, (value, _) in quantities.items()},
            dimensions={name: dimension for name, (_, dimension) in quantities.items()}
            | dict(zip(rights, units.split() or rights, strict=True)),
            start=dict(zip(rights, start or [self(0.03, 1.5) for _ in rights], strict=True)),
            sizes=dict.fromkeys(rights, 1.0),
            horizon=horizon,
        )

    def as_typed(self, model: Description) -> Description:
        """In real units, to three digits, and in one user's habits."""
        if model.epidemic:  # drawn in days, as shares of the population
            factors = {unit: self.choice([1, *[float(f"{self(1e2, 1e9):.1g}")] * 4]) for unit in model.units}
            factors["t"] = self.choice([1, 1 / 365])
        else:
            common, spread = self(1e-6, 1e9), self.choice([1, 1e2, 1e2, 1e15])
            low, high = max(common / spread, 1e-6), min(common * spread, 1e9)
            factors = {unit: float(f"{self(low, high):.1g}") for unit in model.units}
            factors["t"] = self(0.3, 10) * self.choice([1, 1, 1 / 365, 36.5])
            if self.random() < 0.1:
                factors = dict.fromkeys(factors, 1.0)
        if model.is_map:
            factors["t"] = 1
        return replace(
            model.in_units(factors, digits=3),
            named=self.random() < 0.65,
            stars=self.random() < 0.5,
            typed_start=bool(model.totals) or self.random() < 0.65,
        )
