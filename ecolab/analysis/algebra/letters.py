"""The letters that a model's formulas are written in, and random values for them."""

import math
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ecolab.analysis.algebra.formulas import star
from ecolab.formatting import editable
from ecolab.model.graph import calculus
from ecolab.model.graph.expression import names_in
from ecolab.model.model import Model
from ecolab.model.system import Interval, System, once_per_system
from ecolab.model.text.characters import canonical
from ecolab.model.text.latex import with_greek
from ecolab.model.totals import MOST_VARIABLES, Row, conserved_totals

_A_TOTAL = re.compile(r"[NnP]_?(?:[0Thvm]|tot|total|pop)?|[Pp]op(?:ulation)?|[Tt]otal")


@dataclass(frozen=True)
class Letters:
    """All that a derivation depends on. The sliders' values are no part of it."""

    text: str
    sizes: tuple[tuple[str, float], ...]
    positive: frozenset[str]  # canonical names of parameters
    populations: bool
    totals: tuple[tuple[frozenset[int], str], ...] = ()  # the variables in a closed total, and the parameter it equals

    @cached_property
    def model(self) -> Model:
        return Model.from_text(self.text).with_parameters(**dict(self.sizes))

    @property
    def system(self) -> System:
        return self.model.system

    def fresh(self, wanted: Iterable[str], taken: Collection[str] = ()) -> str:
        """The first of these names that the model does not use; or the first, with a number."""
        used = {*self.system.spellings, *(each.statement.name for each in self.system.definitions)}
        used |= set(map(canonical, taken))
        used |= set(map(with_greek, used))  # beta is typeset as β
        wanted = list(wanted)
        return next(
            name for name in (*wanted, *(f"{wanted[0]}_{k}" for k in range(1, 999))) if canonical(name) not in used
        )

    @cached_property
    def starts(self) -> tuple[str, ...]:
        """N_0 for each variable N. It may be the parameter that holds that start."""
        if self.system.projection:
            return ()
        names = []
        for variable in self.system.variables:
            own = canonical(f"{variable.name}_0")
            holds_it = variable.start and variable.start.name == own and own not in self.system.used_names
            names.append(
                f"{variable.name}_0" if holds_it else self.fresh([f"{variable.name}_{x}" for x in ("0", "start")])
            )
        return tuple(names)

    @cached_property
    def total_names(self) -> tuple[str, ...]:
        """For the closed totals that no parameter names."""
        count = len(closed_totals(self.model))
        return tuple(self.fresh([f"T_{k + 1}" if count > 1 else "T", f"C_{k + 1}"]) for k in range(count))

    @cached_property
    def usual(self) -> dict[str, float]:
        """A usual size for each letter, by canonical name. It is never zero."""
        sizes = dict[str, float]()
        for index, name in enumerate(self.model.variables if self.starts else ()):
            start = abs(self.model.written_start.get(name, 0))
            size = max(map(abs, self.model.view[name])) / 2 if name in self.model.view else start
            size = size if 0 < size < math.inf else 1.0
            sizes |= dict.fromkeys(map(canonical, (name, star(name), self.starts[index])), size)
        sizes |= dict.fromkeys(map(canonical, self.total_names), max(sizes.values(), default=1.0))
        for parameter in self.system.parameters:
            width = max(map(abs, parameter.range)) / 10 if parameter.range else 0.5
            sizes[canonical(parameter.name)] = parameter.value or width
        return sizes | {"t": 1.0}

    @cached_property
    def zero(self) -> set[str]:
        """The parameters that the text sets to zero, which would make poor scales."""
        return {canonical(parameter.name) for parameter in self.system.parameters if not parameter.value}

    def is_positive(self, name: str) -> bool:
        if self.system.spellings.get(name) in self.model.parameters:
            return name in self.positive
        return self.populations or name == "t"

    def samples(self, count: int, seed: int, widths: Iterable[float] = (0.3, 1, 2)) -> dict[str, np.ndarray]:
        """Log-normal about the usual sizes, and for a quarter of them about 1, where pure numbers have thresholds."""
        random = np.random.default_rng(seed)
        width, about_one = random.choice(list(widths), count), random.random(count) < 0.25
        values = {}
        for name, size in self.usual.items():
            value = np.where(about_one, 1.0, abs(size)) * np.exp(width * random.standard_normal(count))
            values[name] = value if self.is_positive(name) else value * random.choice([-1, 1], count)
        return values | {canonical(name): np.full(count, size) for name, size in self.sizes}


def closed_totals(model: Model) -> list[Row]:
    """Those that hold at all values of the parameters."""
    system = model.system
    if system.projection or not 2 <= len(system.variables) <= MOST_VARIABLES:
        return []
    free = [canonical(name) for name in model.parameters if name not in system.sizes]
    totals = conserved_totals(system, {canonical(name): x for name, x in model.parameters.items()}, free)
    return list(totals) if len(totals) < len(system.variables) else []


def letters_of(model: Model, ranges: Mapping[str, Interval]) -> Letters:
    """`ranges` are the sliders'. A parameter whose slider allows no negative value is taken as positive."""
    positive = frozenset(canonical(name) for name, (low, _) in ranges.items() if low >= 0)
    sizes = tuple((name, model.parameters[name]) for name in model.system.sizes)
    return _letters(model.text, sizes, positive, _named_totals(model))


@lru_cache(maxsize=8)
def _letters(
    text: str,
    sizes: tuple[tuple[str, float], ...],
    positive: frozenset[str],
    totals: tuple[tuple[frozenset[int], str], ...],
) -> Letters:
    from ecolab.analysis.ecology.populations import is_population_model  # the helper process needs no engine

    plain = Letters(text, sizes, positive, populations=True)
    usual = plain.model.with_parameters(**{name: plain.usual[canonical(name)] for name in plain.model.parameters})
    populations = bool(usual.system.projection) or (is_population_model(usual) and not _goes_negative(plain.model))
    return Letters(text, sizes, positive, populations, totals)


def _goes_negative(model: Model) -> bool:
    """By the text's own start or view, as for a pitchfork. A margin below an axis does not count."""
    return any(x < 0 for x in model.written_start.values()) or any(low < -high / 4 for low, high in model.view.values())


def population_size(model: Model) -> str | None:
    """The sum of the first start, for an epidemic whose equations leave it open; or the parameter that says it."""
    size = sum(model.starts[0]) if model.starts else None
    for name, value in model.parameters.items():
        if _is_a_total(model, name) and (size is None or math.isclose(value, size, rel_tol=1e-12)):
            return name
    return editable(float(f"{size:.14g}")) if size and size > 0 else None


@once_per_system
def _divisors(system: System) -> set[str]:
    return names_in(calculus.pole_guards(system.rates))


def _is_a_total(model: Model, name: str) -> bool:
    return bool(_A_TOTAL.fullmatch(name)) and canonical(name) in _divisors(model.system)


def _named_totals(model: Model) -> tuple[tuple[frozenset[int], str], ...]:
    """In βSI/N, with N = 1000 and a start that sums to 1000, the total is N."""
    system = model.system
    if system.projection or not (totals := closed_totals(model)):
        return ()
    named = []
    for row in totals:
        size = sum(model.starts[0][index] for index in row) if model.starts else None
        nearby = names_in(system.rates[index] for index in row)
        for name, value in model.parameters.items():
            fits = len(totals) == 1 if size is None else math.isclose(value, size, rel_tol=1e-12)
            if fits and canonical(name) in nearby and _is_a_total(model, name):
                named.append((frozenset(row), name))
    return tuple(named)
