"""What algebra finds. Every string that is not a name or a label is a formula, and None is what was not found."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ecolab.analysis.algebra.conditions import ALWAYS, Condition

Rows = tuple[tuple[str, ...], ...]  # a matrix


class Root(NamedTuple):
    """The equation, = 0, that one variable's value solves."""

    variable: int
    equation: str
    coefficients: tuple[str, ...] = ()  # by falling powers, if it is a polynomial


class Block(NamedTuple):
    """Variables whose eigenvalues can be found apart from the rest."""

    variables: tuple[int, ...]
    method: str  # eigenvalue, invasion, trace, routh-hurwitz, jury, minors or signs; or nothing, if none serves
    coefficients: tuple[str, ...] = ()  # of its characteristic equation, after the leading 1
    tests: tuple[tuple[str, str], ...] = ()  # each has a name in LaTeX, and must be positive
    eigenvalue: str = ""  # if it has only one


@dataclass(frozen=True, kw_only=True)
class Stability:
    jacobian: Rows = ()
    blocks: tuple[Block, ...] = ()
    when: Condition | None = None  # given that the equilibrium exists
    borderline: bool = False  # a test is zero at all values, so linearisation cannot decide
    neutral: Condition | None = None  # when it is a true centre, or every orbit is a 2-cycle
    saddle: Condition | None = None
    oscillates: Condition | None = None  # given that it is stable
    eigenvalues: tuple[tuple[str, str], ...] = ()  # real and imaginary parts; a complex pair is given once
    invariants: tuple[str, ...] = ()  # in one variable the slope; in two, the trace and the determinant
    period: str | None = None  # of small cycles about a centre


@dataclass(frozen=True, kw_only=True)
class Equilibrium:
    """Its formulas may name its own values, such as N_star."""

    at: tuple[str | None, ...]  # None for a root with no short formula, and for a variable that is free
    root: Root | None = None
    free: tuple[int, ...] = ()  # on a whole line of equilibria
    which: str = ""  # lower or upper, of a quadratic's roots
    partner: str | None = None  # the other point of a 2-cycle
    exists: Condition | None = None  # for a root with no formula: there is at least one
    counts: Condition = ALWAYS  # which of those roots are equilibria
    on_a_switch: bool = False
    stability: Stability | None = None

    @property
    def stable_when(self) -> Condition | None:
        return self.stability.when if self.stability else None

    @property
    def is_implicit(self) -> bool:
        return self.root is not None and self.at[self.root.variable] is None


class Total(NamedTuple):
    name: str
    sum: str
    removes: int  # the variable that is written in the others


@dataclass(frozen=True, kw_only=True)
class Equilibria:
    found: tuple[Equilibrium, ...]
    complete: bool
    equations: tuple[str, ...] = ()  # each is = 0
    totals: tuple[Total, ...] = ()
    every_orbit_repeats: bool = False  # after two generations


class Case(NamedTuple):
    stable: tuple[int, ...]  # for each equilibrium, how many of that form are stable
    when: Condition | None
    examples: tuple[dict[str, float], ...]


@dataclass(frozen=True, kw_only=True)
class Threshold:
    type: str
    left: str
    right: str
    equilibria: tuple[int, ...]
    when: Condition | None  # the part of the equation's solutions on which it happens
    parametric: tuple[tuple[str, str], ...] = ()  # two parameters, in the equilibrium's value
    examples: tuple[dict[str, float], ...] = ()

    @property
    def condition(self) -> str:
        return f"{self.left} = {self.right}"


@dataclass(frozen=True, kw_only=True)
class Epidemic:
    infected: tuple[int, ...]
    disease_free: tuple[str, ...]
    infections: tuple[str, ...]  # the terms that count as new infections, by infected class
    new: Rows  # F
    transitions: Rows  # V
    next_generation: Rows
    number: str


@dataclass(frozen=True, kw_only=True)
class Scaled:
    json_keys = ("model", "variables", "parameters", "time")

    equations: tuple[str, ...]  # the right sides
    variables: dict[str, str]
    parameters: dict[str, str]
    time: str  # the rate that multiplies t
    time_name: str = "τ"
    model: str = ""
    fewest: int = 0  # the number of parameters that the best scales leave
    choices: dict[str, tuple[str, ...]] = field(default_factory=dict)  # other definitions, by old variable or t
    signed: tuple[str, ...] = ()  # parameters in the scales that may be negative


class Limit(NamedTuple):
    when: Condition
    values: tuple[str, ...] | str  # or 'infinity', or 'periodic'


class Form(NamedTuple):
    when: Condition
    formulas: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Solution:
    method: str  # linear, bernoulli, logarithm, riccati, roots, separable, total or eigenvalues
    forms: tuple[Form, ...] = ()
    substitution: str | None = None  # the u that makes it linear
    power: str = "1"  # of the variable, in u; 0 for its logarithm
    linear: tuple[str, str] | None = None  # p and q in u' = p u + q, or in u(t+1) = p u + q
    exponent: str | None = None  # ∫p from 0
    integrand: str | None = None  # of the integral that is left in u, if it has no closed form
    relation: tuple[str, str] | None = None  # two sides that stay equal along an orbit
    eigenvalues: tuple[str, ...] = ()
    characteristic: tuple[str, ...] = ()  # its coefficients, after the leading 1
    equation: tuple[str, str] | None = None  # the letter for an eigenvalue, and the polynomial that is zero at each
    limits: tuple[Limit, ...] = ()
    until_zero: bool = False  # the model changes there
    blows_up: tuple[str, str] | None = None  # two sides, which become equal at that time


class Inflection(NamedTuple):
    at: str
    when: Condition
    time: str | None = None


@dataclass(frozen=True, kw_only=True)
class Growth:
    """Of a projection matrix."""

    letter: str  # for the growth rate: λ, unless the model uses that
    matrix: Rows
    left: str
    right: str
    euler_lotka: str | None = None  # it equals 1
    rate: str | None = None
    net_reproductive_rate: str | None = None
    distribution: tuple[str, ...] = ()  # relative to its first entry
    sensitivities: tuple[tuple[str, str], ...] = ()  # of the growth rate to each parameter


@dataclass(frozen=True, kw_only=True)
class Wait:
    json_keys = ("name", "mean", "never", "mean_given_it_comes", "median", "survival", "valid_when")

    name: str
    role: str
    rate: str
    hazard: str | None = None  # ∫rate from 0
    survival: str | None = None
    mean: str | None = None
    never: str | None = None
    mean_given_it_comes: str | None = None
    median: str | None = None
    is_infinite: bool = False  # the mean
    survival_given_it_comes: str | None = None
    when: Condition = ALWAYS

    @property
    def valid_when(self) -> list[str] | bool:
        return self.when.as_list()


class Jump(NamedTuple):
    change: tuple[int, ...]
    rate: str
    rate_before: str  # in the state that it comes from


@dataclass(frozen=True, kw_only=True)
class MasterEquation:
    jumps: tuple[Jump, ...]
    means: tuple[tuple[tuple[str, str], ...], ...]  # each mean's rate, as coefficients and what is averaged
    is_closed: bool  # no higher moment appears
    law: str | None = None  # the chance of a count, from one individual
    count: str = "k"
    extinction: tuple[Form, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Lyapunov:
    equilibrium: int
    weights: tuple[str, ...]
    function: str
    rate: str
    when: Condition  # on which it works, given that the equilibrium exists
    strict: bool  # the rate is zero only at the equilibrium


class Conserved(NamedTuple):
    function: str
    at_the_centre: str | None = None
    means: tuple[str, ...] = ()  # over one period


class Dulac(NamedTuple):
    multiplier: str
    divergence: str
    when: Condition


class Polar(NamedTuple):
    radius: str  # its name
    outward: str
    around: str
    cycle: str | None = None  # its radius
    when: Condition = ALWAYS
    period: str | None = None
