"""Maps, against closed forms and known counts."""

import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import ecolab
from ecolab.analysis.cycles.chaos import orbit_diagram
from tests.helpers import analyse, at, interior


def found(name, view=None, **parameters):
    model = ecolab.load(name).with_parameters(**parameters)
    return ecolab.analyse(model.with_view(**{model.variables[0]: view}) if view else model)


def stable_periods(analysis):
    return [cycle.period for cycle in analysis.cycles if cycle.stability == "stable"]


@pytest.mark.parametrize(
    "text",
    [
        "N(t+1) = r N (1 - N)",
        "N[t+1] = r N[t] (1 - N(t))",
        "N_{t+1} = rN_t(1 − N_{t})",
        "N_{n+1} = r N_n (1 - N[n])",
        "N( t + 1 ) = f(N_t); f(n) = r n (1 - n)",
    ],
)
def test_spellings(text):
    model = ecolab.parse(f"{text}\nr = 2")
    assert (model.kind, model.variables) == ("map", ("N",))
    assert ecolab.simulate(model, [0.25], 2)[0].y[:, 0].tolist() == [0.25, 0.375, 0.46875]


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("N(t+1) = N(t-1)", "delay"),
        ("N_{t+1} = N_{t-1}", "delay"),
        ("N[t+1] = N[t-1]", "delay"),
        ("N(t+2) = N", "next generation"),
        ("N(t+1) = N\nP' = P", "mix"),
        ("N(n+1) = N(n)^n\nn = 2", "counts the generations"),
    ],
)
def test_refusals(text, word):
    with pytest.raises(ecolab.ModelError, match=word):
        ecolab.parse(text)


def test_simulation_is_by_whole_generations_and_simultaneous():
    model = ecolab.parse("a(t+1) = b; b(t+1) = a + b + 0 t")
    (orbit,) = ecolab.simulate(model, [0, 1], 10, every=4)
    assert (orbit.t.tolist(), orbit.y[:, 0].tolist()) == ([0, 4, 8, 10], [0, 3, 21, 55])
    assert ecolab.simulate(ecolab.parse("x(t+1) = x + t"), [0], 5)[0].y[-1, 0] == 10
    for until in (2.5, -1):
        with pytest.raises(ecolab.EcolabError, match="whole"):
            ecolab.simulate(model, [0, 1], until)


@pytest.mark.parametrize(
    ("text", "start", "end", "time"),
    [
        ("N(t+1) = 2N", 1, "blew up", 1023),
        ("N(t+1) = exp(N)", 2, "blew up", 2),
        ("N(t+1) = 1/(N - 1)", 2, "left the domain", 1),
        ("N(t+1) = sqrt(N) - 1", 4, "left the domain", 3),
        ("N(t+1) = N/2", 1, "ran out of time", 5000),
        ("N(t+1) = 4N (1 - N)", 0.5, "ran out of time", 5000),
        ("N(t+1) = N exp(9 (1 - N))", 0.1, "underflowed", 1),
    ],
)
def test_endings(text, start, end, time):
    (orbit,) = ecolab.simulate(ecolab.parse(text), [start], 5000)
    assert (orbit.end, orbit.t[-1]) == (end, time)
    assert np.isfinite(orbit.y).all()


def test_geometric():
    assert ecolab.simulate(ecolab.load("geometric"), [2], 9)[0].y[:, 0] == approx(2 * 1.3 ** np.arange(10))
    assert [at(found("geometric", r=r), 0).stability for r in (0.7, 1.3)] == ["stable", "unstable"]
    assert found("geometric", r=1).continua


def test_verhulst():
    assert [e.stability for e in (at(found("beverton-holt"), n) for n in (0, 3))] == ["unstable", "stable"]
    assert [e.stability for e in found("beverton-holt", r=1.5).equilibria] == ["stable"]
    borderline = at(found("beverton-holt", r=2), 0)
    assert (borderline.stability, borderline.stability_in_orthant) == ("semistable", "stable")


@pytest.mark.parametrize(("r", "approach"), [(1.5, "monotone"), (2, "superstable"), (8, "oscillating")])
def test_crowding_by_the_square(r, approach):
    point = at(found("square-crowding", r=r), math.sqrt(r - 1))
    assert (point.eigenvalues[0], point.name) == (approx(2 / r - 1), f"stable, {approach}")


def test_crowding_by_the_cube():
    analysis = found("cubic-crowding")
    assert at(analysis, 3 ** (1 / 3)).eigenvalues[0] == approx(3 / 4 - 2)
    assert [cycle.points[:, 0] for cycle in analysis.cycles] == [approx([0.8081786, 2.1158391], abs=1e-7)]
    assert [stable_periods(found("cubic-crowding", r=r)) for r in (2.999, 3, 3.001)] == [[], [], [2]]


def test_ricker():
    assert at(found("ricker", (0, 3), r=1.3, K=2), 2).eigenvalues[0] == approx(-0.3)
    assert [stable_periods(found("ricker", r=r)) for r in (1.999, 2, 2.001)] == [[], [], [2]]
    assert [at(found("ricker", r=r), 1).stability for r in (2, 2.000001)] == ["stable", "unstable"]


@given(st.floats(1.01, 2.99))
def test_the_logistic_fixed_point(r):
    analysis = analyse(f"u(t+1) = {r} u (1 - u)", u=(0, 1))
    assert (at(analysis, 1 - 1 / r).stability, analysis.cycles, analysis.complete) == ("stable", [], True)


@given(st.floats(3.0001, 4))
def test_the_logistic_two_cycle(r):
    (cycle,) = [cycle for cycle in analyse(f"u(t+1) = {r} u (1 - u)", u=(0, 1)).cycles if cycle.period == 2]
    assert cycle.points[:, 0] == approx(sorted(np.roots([r * r, -r * (1 + r), 1 + r])))
    assert cycle.multipliers == approx([4 + 2 * r - r * r], abs=1e-8)


@pytest.mark.parametrize(
    ("r", "periods"),
    [(3, []), (1 + 6**0.5 - 1e-6, [2]), (1 + 6**0.5, [2]), (1 + 6**0.5 + 1e-6, [4]), (3.55, [8]), (3.8285, [3])],
)
def test_logistic_doublings_and_window(r, periods):
    assert stable_periods(found("logistic-map", r=r)) == periods


def test_the_three_cycle_is_born_at_one_plus_root_eight():
    def threes(r):
        return sorted(cycle.stability for cycle in found("logistic-map", r=r).cycles if cycle.period == 3)

    birth = 1 + math.sqrt(8)
    assert [threes(birth + step) for step in (-1e-6, 0, 1e-6)] == [[], ["semistable"], ["stable", "unstable"]]


@pytest.mark.parametrize(
    "text", ["u(t+1) = 4u (1 - u)", "u(t+1) = 1 - abs(2u - 1)", "u(t+1) = if(u < 0.5, 2u, 2 - 2u)"]
)
def test_every_cycle_of_a_full_hump_is_found(text):
    cycles = analyse(text, u=(0, 1)).cycles
    assert Counter(cycle.period for cycle in cycles) == {2: 1, 3: 2, 4: 3, 5: 6, 6: 9, 7: 18, 8: 30}
    assert [abs(cycle.multipliers[0]) for cycle in cycles] == approx([2**cycle.period for cycle in cycles], rel=1e-6)


def test_lyapunov_exponents():
    def exponent(r, start=0.123):
        return analyse(f"u(t+1) = {r} u (1 - u); u(0) = {start}", u=(0, 1)).lyapunov_exponent

    assert exponent(4) == approx(math.log(2), rel=1e-3)
    assert exponent(4, 0.5) == approx(math.log(4))
    assert exponent(3.2) == approx(math.log(0.16) / 2)
    assert exponent(3.5698) < 0 < exponent(3.5701)
    assert math.isnan(exponent(4.5))
    assert analyse("u(t+1) = u/2").lyapunov_exponent is None


def test_the_henon_map():
    analysis = analyse("x(t+1) = 1 - 1.4 x^2 + y; y(t+1) = 0.3 x; x(0) = 0; y(0) = 0", x=(-1.5, 1.5), y=(-0.5, 0.5))
    assert analysis.lyapunov_exponent == approx(0.4192, rel=0.01)
    assert Counter(cycle.period for cycle in analysis.cycles) == {2: 1, 4: 1, 6: 2, 7: 4, 8: 7}
    assert [equilibrium.type for equilibrium in analysis.equilibria] == ["saddle"] * 2


def test_allee_map():
    analysis = found("allee-map")
    assert [at(analysis, n).stability for n in (0, 0.618034, 1)] == ["stable", "unstable", "stable"]
    assert at(analysis, 0.618034).eigenvalues[0] == approx(3 / (2 * 0.618034) - 1)
    assert [len(found("allee-map", β=32 / 27 * share).equilibria) for share in (0.999, 1, 1.001)] == [3, 2, 1]
    assert interior(found("allee-map", β=32 / 27)).stability == "semistable"


@pytest.mark.parametrize("alpha", [0.3, 1, 3])
def test_juvenile_share_is_a_family_of_two_cycles(alpha):
    analysis = found("juvenile-share", α=alpha)
    point = at(analysis, 1 / (1 + math.sqrt(alpha)))
    assert (point.eigenvalues[0], point.stability, analysis.cycles) == (-1, "neutral", [])
    assert [(family.period, family.proven) for family in analysis.cycle_families] == [(2, True)]


def test_nicholson_bailey():
    growth = math.exp(0.5)
    point = at(ecolab.analyse(ecolab.load("nicholson-bailey")), growth * 5 / (growth - 1), 5)
    assert (point.name, abs(point.eigenvalues[0]) ** 2) == ("unstable spiral", approx(growth * 0.5 / (growth - 1)))
    assert interior(ecolab.analyse(ecolab.load("nicholson-bailey", "Crowded hosts"))).name == "stable spiral"
    # A rare parasitoid must not be rounded away.
    assert ecolab.simulate(ecolab.load("nicholson-bailey"), [10, 1e-30], 1)[0].y[-1, 1] == approx(1e-30, 1e-9, 0)


def test_a_rotation_is_not_called_stable():
    assert at(analyse("x(t+1) = 0.6x - 0.8y; y(t+1) = 0.8x + 0.6y"), 0, 0).stability == "undecided"


def test_a_view_is_chosen_that_holds_the_cycles():
    assert len(ecolab.analyse(ecolab.parse("u(t+1) = 4u (1 - u)")).cycles) == 69
    assert stable_periods(ecolab.analyse(ecolab.parse("N(t+1) = N exp(2.6 (1 - N/500))"))) == [4]


def test_the_orbit_diagram():
    diagram = orbit_diagram(ecolab.load("logistic-map"), (0.3,), "r", (2.7, 3.7), 0, (0, 1), (5, 1000))
    assert diagram.values == approx([2.8, 3, 3.2, 3.4, 3.6])
    assert [np.flatnonzero(row).tolist() for row in diagram.counts[[0, 2]]] == [[642], [513, 799]]
    assert diagram.exponents[[0, 2]] == approx([math.log(0.8), math.log(0.4)])
    assert diagram.exponents[4] > 0.1


def test_a_jump_makes_no_false_cycles():
    cycles = analyse("x(t+1) = mod(2x, 1)", x=(0, 1)).cycles
    assert Counter(cycle.period for cycle in cycles) == {2: 1, 3: 2, 4: 3, 5: 6, 6: 9, 7: 18, 8: 30}


def test_a_seasonal_map():
    analysis = analyse("N(t+1) = (2 + 0.5 cos(pi t)) N/(1 + N)", N=(0, 3))
    (cycle,) = analysis.cycles
    assert ([e.stability for e in analysis.equilibria], analysis.forcing_period) == (["unstable"], 2)
    assert (cycle.stability, cycle.points[:, 0]) == ("stable", approx([2.75 / 3.5, 1.1]))
    assert cycle.multipliers == approx([1 / 3.75])
