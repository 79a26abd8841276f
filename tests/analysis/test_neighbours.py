"""Genes, games, islands, epidemics, cells and beetles: closed forms, and what each preset's note says."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.special import lambertw

import ecolab
from tests.helpers import at, interior


def orbits(name, preset=None, **options):
    return ecolab.simulate(ecolab.load(name, preset), **options)


def ends(name, preset=None, until=2000):
    return np.array([orbit.y[-1] for orbit in orbits(name, preset, until=until)])


@pytest.mark.parametrize(("s", "t"), [(0.3, 0.6), (0.12, 0.86)])
def test_heterozygote_advantage_keeps_both_alleles(s, t):
    found = ecolab.analyse(ecolab.load("selection").with_parameters(w_AA=1 - s, w_aa=1 - t))
    assert [at(found, p).stability for p in (0, t / (s + t), 1)] == ["unstable", "stable", "unstable"]


def test_selection_presets():
    assert ends("selection") == approx(2 / 3)
    assert ends("selection", "Heterozygote disadvantage").ravel() == approx([0, 1], abs=1e-9)
    dominant, recessive = (orbits("selection", f"A {k} allele spreads")[0].y[:, 0] for k in ("dominant", "recessive"))
    assert dominant[10] > 0.5 and 0.9 < dominant[-1] < 0.97
    assert recessive[10] < 0.04 and recessive[-1] > 0.999


def test_hawks_settle_at_value_over_cost():
    assert at(ecolab.analyse(ecolab.load("hawk-dove")), 2 / 5).eigenvalues == approx([-2 * (1 - 2 / 5) / 2])
    assert ends("hawk-dove") == approx(2 / 5)
    assert ends("hawk-dove", "Cheap fights") == approx(1)


def test_rock_paper_scissors_turns_on_wins_against_losses():
    for orbit in orbits("rock-paper-scissors"):
        assert orbit.y.sum(axis=1) == approx(1)
        assert orbit.y.prod(axis=1) == approx(orbit.y[0].prod())
    assert ends("rock-paper-scissors", "Wins count more") == approx(1 / 3)
    for preset, stability in (("Wins count more", "stable"), ("Losses count more", "unstable")):
        found = ecolab.analyse(ecolab.load("rock-paper-scissors", preset)).on_total
        assert at(found, 1 / 3, 1 / 3, 1 / 3).stability == stability
    (outward,) = orbits("rock-paper-scissors", "Losses count more", every=1)
    assert (np.diff(outward.y.prod(axis=1)) < 0).all() and (outward.y.max(axis=0) > 0.9).all()


@pytest.mark.parametrize(
    ("preset", "species", "turnover"),
    [("Large and near", 80, 1.6), ("Large and far", 50, 1), ("Small and near", 50, 4), ("Small and far", 20, 1.6)],
)
def test_an_island_fills_exponentially(preset, species, turnover):
    values, bare = ecolab.load("island-biogeography", preset).parameters, orbits("island-biogeography", preset)[0]
    assert bare.y[:, 0] == approx(species * (1 - np.exp(-(values["I"] + values["E"]) * bare.t / 100)), abs=1e-5)
    assert values["E"] * species / 100 == approx(turnover)


def test_a_sink_lives_on_its_source():
    source = 100 * (1 - 0.5 * 0.2 / (0.05 + 0.2))
    assert interior(ecolab.analyse(ecolab.load("source-sink"))).at == approx([source, 2 * source])
    assert ends("source-sink", "Cut off") == approx(np.array([[100, 0]] * 2), abs=1e-6)
    assert ends("source-sink", "Drained") == approx(0, abs=1e-6)
    (event,) = ecolab.sweep(ecolab.load("source-sink"), "m", 0.5, 2).events
    assert event.value == approx((0.05 + 0.2) / 0.2)


def test_latency_changes_the_peak_but_not_the_final_size():
    spared = -lambertw(-3 * 0.999 * math.exp(-3)).real / 3
    assert round(1 - spared, 2) == 0.94
    assert [ends("seir", f"{k} latency")[0, 0] for k in ("Short", "Long")] == approx([spared] * 2)
    short, long = (orbits("seir", f"{k} latency", every=1)[0].y[:, 2] for k in ("Short", "Long"))
    assert long.max() < short.max() and long.argmax() > short.argmax()
    assert (np.diff(orbits("seir", "Herd immunity")[0].y[:, 1:3].sum(axis=1)) <= 0).all()


@pytest.mark.parametrize(("preset", "waning"), [("Returning waves", 0.02), ("Brief immunity", 0.2)])
def test_waning_immunity_makes_an_infection_endemic(preset, waning):
    assert ends("sirs", preset)[0, :2] == approx([1 / 3, (2 / 3) * waning / (0.2 + waning)])
    assert ends("sirs", "Infection dies out")[0] == approx([1, 0, 0], abs=1e-6)


def test_a_scarce_enzyme_follows_the_michaelis_menten_law():
    def off_the_curve(preset, enzyme):
        substrate, bound = orbits("michaelis-menten", preset, every=0.5)[0].y[2:].T
        return np.abs(bound / (enzyme * substrate / (2 + substrate)) - 1).max()

    assert off_the_curve("Scarce enzyme", 0.5) < 0.12 and off_the_curve("Plentiful enzyme", 10) > 0.5
    (orbit,) = ecolab.simulate(ecolab.load("michaelis-menten").with_parameters(E=1e-3), [[10, 0]], 12_000, every=1000)
    # Schnell and Mendoza's solution of S' = −Vmax S/(Km + S).
    assert orbit.y[:, 0] == approx(2 * lambertw(5 * np.exp((10 - 1e-3 * orbit.t) / 2)).real, rel=2e-3)


def test_a_neuron_rests_fires_and_is_blocked():
    model = ecolab.load("fitzhugh-nagumo")
    assert ecolab.analyse(model).equilibria[0].at == approx([-1.1994, -0.6243], abs=1e-4)
    voltages = np.array([-1, 1]) * math.sqrt(1 - 0.08 * 0.8)  # where the trace is zero
    currents = (voltages + 0.7) / 0.8 - voltages + voltages**3 / 3
    assert currents.round(2).tolist() == [0.33, 1.42]
    found = ecolab.sweep(model, "I", 0, 2).events
    assert [event.value for event in found if event.type == "hopf"] == approx(currents.tolist())
    large, small = (orbit.y[:, 0].max() for orbit in orbits("fitzhugh-nagumo"))
    assert large > 1.5 and small < -0.5
    assert np.ptp(orbits("fitzhugh-nagumo", "Repeated firing", every=1)[0].y[-50:, 0]) > 3
    assert orbits("fitzhugh-nagumo", "Blocked")[0].y[-1, 0] == approx(ends("fitzhugh-nagumo", "Blocked")[0, 0], 1e-2)


def test_flour_beetles_that_eat_only_eggs_have_a_closed_form():
    model = ecolab.load("flour-beetles").with_parameters(c_PA=0, c_EL=0.02, c_EA=0.01, b=7, μ_L=0.2, μ_A=0.4)
    adults = math.log(7 * 0.8 / 0.4) / (0.01 + 0.02 * 0.4 / 0.8)
    assert interior(ecolab.analyse(model)).at == approx([0.5 * adults, 0.4 * adults, adults])


@pytest.mark.parametrize(("preset", "period"), [("Steady colony", 1), ("Three-step cycle", 3), ("Chaos", None)])
def test_flour_beetles_settle_cycle_or_never_repeat(preset, period):
    one, other = orbits("flour-beetles", preset, starts=[[250, 5, 100], [250 + 1e-6, 5, 100]], until=3000)
    assert next((k for k in range(1, 500) if np.allclose(one.y[-1], one.y[-1 - k])), None) == period
    assert (np.abs(one.y - other.y).max() > 10) == (period is None)
