"""Each family's variants, which register themselves."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from benchmarks.random_models.description import Description
from benchmarks.random_models.drawing import Draw

Variant = Callable[[Draw], Description]
FAMILIES: dict[str, list[Variant]] = {}


def variant(family: str, **traits: Any) -> Callable[[Variant], Variant]:
    def register(build: Variant) -> Variant:
        name = build.__name__.replace("_", " ")
        FAMILIES.setdefault(family, []).append(lambda draw: replace(build(draw), variant=name, **traits))
        return build

    return register
