"""The slider for a parameter: its range, its scale, and the values it stops at."""

import math
from dataclasses import dataclass

from ecolab.analysis.framing import round_up
from ecolab.document.document import Document
from ecolab.kinds import kind_of
from ecolab.model.system import Parameter
from ecolab.model.text.characters import canonical, display_name

POSITIONS = 1000


@dataclass(frozen=True)
class Slider:
    name: str
    description: str
    value: float
    default: float
    low: float
    high: float
    in_use: bool  # whether the rates, or a start, depend on it
    whole: bool = False  # as it sets the model's size

    @property
    def label(self) -> str:
        name = display_name(self.name)
        if self.description.startswith("(") and len(self.description) <= 60:  # a unit
            return f"{name} {self.description}"
        return f"{self.description}, {name}" if 0 < len(self.description) <= 60 else name

    @property
    def logarithmic(self) -> bool:
        return not self.whole and self.low > 0 and self.high >= 100 * self.low

    @property
    def position(self) -> int:
        return self.position_of(self.value)

    def position_of(self, value: float) -> int:
        warp = math.log if self.logarithmic else float
        value = min(max(value, self.low), self.high)
        return round(POSITIONS * ((warp(value) - warp(self.low)) / (warp(self.high) - warp(self.low))))

    def value_at(self, position: int) -> float:
        share = position / POSITIONS
        if self.whole:
            return float(round(self.low + share * (self.high - self.low)))
        if share in (0, 1):
            return self.high if share else self.low
        if self.logarithmic:
            return self.rounded(self.low ** (1 - share) * self.high**share)
        return self.rounded(self.low + share * (self.high - self.low))

    def rounded(self, value: float) -> float:
        """To as few digits as the slider can tell apart."""
        span = value * (math.log(self.high) - math.log(self.low)) if self.logarithmic else self.high - self.low
        return min(max(round(value, -round(math.log10(span / POSITIONS) - 0.1)) + 0.0, self.low), self.high)


def _usual_range(value: float) -> tuple[float, float]:
    reach = round_up(3 * min(max(abs(value), 1e-250), 1e250))
    return (-1.0, 1.0) if value == 0 else (0.0, reach) if value > 0 else (-reach, reach)


def sliders(document: Document) -> list[Slider]:
    model = document.model
    used = model.system.used_names | model.system.names_in_starts

    def slider(parameter: Parameter) -> Slider:
        name, value = parameter.name, model.parameters[parameter.name]
        whole, usual = name in model.system.sizes, _usual_range(parameter.value)
        low, high = (
            document.ranges.get(name) or parameter.range or ((min(1, value), max(2, usual[1])) if whole else usual)
        )
        return Slider(
            name=name,
            description=parameter.description,
            value=value,
            default=parameter.value,
            low=low,
            high=high,
            in_use=canonical(name) in used,
            whole=whole,
        )

    return [slider(parameter) for parameter in model.system.parameters]


def ranges(document: Document) -> dict[str, tuple[float, float]]:
    return {slider.name: (slider.low, slider.high) for slider in sliders(document)}


def sweepable(document: Document) -> list[Slider]:
    return [slider for slider in sliders(document) if not slider.whole or kind_of(document.model).staged]


def swept(document: Document) -> Slider:
    """The parameter that a diagram runs over."""
    return max(sweepable(document), key=lambda slider: (slider.name == document.display.swept, slider.in_use))


def swept_pair(document: Document) -> tuple[Slider, Slider]:
    first = swept(document)
    others = (slider for slider in sweepable(document) if slider.name != first.name)
    return first, max(others, key=lambda slider: (slider.name == document.display.second, slider.in_use))


def widened_to_hold(slider: Slider, value: float) -> tuple[float, float]:
    """The range to use after a value has been typed."""
    low = slider.low if value >= slider.low else value / 2 if value > 0 else round_up(1.5 * value)
    high = slider.high if value <= slider.high else value / 2 if value < 0 else round_up(1.5 * value)
    return low, high
