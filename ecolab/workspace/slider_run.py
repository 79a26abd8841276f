"""A run of one slider from one value to another, as the documents of an animation."""

from dataclasses import dataclass, replace

from ecolab.document import edits, lab_progress
from ecolab.document.document import Document
from ecolab.document.sliders import POSITIONS, Slider
from ecolab.errors import EcolabError
from ecolab.model.model import interval


@dataclass(frozen=True)
class SliderRun:
    document: Document  # with its view and its time held
    slider: Slider
    first: float
    last: float

    def __post_init__(self) -> None:
        if self.first == self.last:
            raise EcolabError("The first and the last value are the same, so nothing would move.")
        interval(sorted((self.first, self.last)), self.slider.name)
        if self.slider.whole and (self.first % 1 or self.last % 1):
            raise EcolabError(f"{self.slider.name} sets the model's size, so it must be a whole number.")
        if self.slider.name in lab_progress.locked(self.document):
            raise EcolabError(f"{self.slider.name} is locked until this step of the lab is done.")
        if "plots" in lab_progress.hidden(self.document):
            raise EcolabError("The figure stays hidden until this step of the lab is done.")

    def value_at(self, share: float) -> float:
        """Rounded as the slider rounds, so that the number on a frame is exactly the one that was drawn."""
        span = replace(self.slider, low=min(self.first, self.last), high=max(self.first, self.last))
        return span.value_at(round(POSITIONS * (share if self.first < self.last else 1 - share)))

    def share_of(self, value: float) -> float:
        """How far it stands from the lower end to the higher."""
        span = replace(self.slider, low=min(self.first, self.last), high=max(self.first, self.last))
        return span.position_of(value) / POSITIONS

    def values(self, count: int) -> list[float]:
        return [self.value_at(index / (count - 1)) for index in range(count)]

    def document_at(self, value: float) -> Document:
        return edits.set_parameter(self.document, self.slider.name, value)
