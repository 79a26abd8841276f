"""Waiting times, random runs and the master equation, against exact distributions."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats
from scipy.integrate import quad

import ecolab
from ecolab.analysis.chance.ensembles import ensemble, plausible_shares
from ecolab.analysis.chance.master_equation import solve_master
from ecolab.analysis.chance.waiting import waits_of
from ecolab.model.interventions import Removal, Spell

INFINITE = math.inf


def wait(rate):
    return waits_of(ecolab.parse(f"p(t) = {rate}"))[0]


def seasonal_wait(rate, share, period):
    missed = math.exp(-rate * share * period)
    return 1 / rate + (1 - share) * period * missed / (1 - missed)


@pytest.mark.parametrize(
    ("rate", "mean"),
    [
        ("2", 0.5),
        ("1e-9", 1e9),
        ("3t", math.sqrt(math.pi / 6)),
        ("1e12 t", math.sqrt(math.pi / 2e12)),
        ("if(mod(t, 2) < 0.6, 1.5, 0)", seasonal_wait(1.5, 0.3, 2)),
        ("if(mod(t, 1) < 0.01, 0.001, 0)", seasonal_wait(0.001, 0.01, 1)),
        ("step(t - 1000)", 1001),
        ("exp(t)", math.e * special.exp1(1)),
        ("1/(2 sqrt(t))", 2),
        ("3/(1 + t)", 0.5),
        ("1/(100 - t)", 50),
        ("0.1/abs(100 - t)", 100 / 1.1),
        ("1.05/(1 + t)", 20),
        ("1/(1 + t)", INFINITE),
        ("0.5/(1 + t)", INFINITE),
        ("exp(t)/(1 + exp(t))", 2 * math.log(2)),
        ("t (1 + sin(t))", quad(lambda t: math.exp(-t * t / 2 - math.sin(t) + t * math.cos(t)), 0, 20)[0]),
    ],
)
def test_the_mean_wait_for_an_event_that_must_come(rate, mean):
    assert (wait(rate).mean, wait(rate).never) == (approx(mean, rel=1e-5), 0)


@pytest.mark.parametrize("fading", [0.01, 0.5, 2])
def test_an_event_that_may_never_come(fading):
    found, never = wait(f"exp(-{fading} t)"), math.exp(-1 / fading)
    survival = lambda t: math.exp(math.expm1(-fading * t) / fading)  # noqa: E731
    given = quad(lambda t: (survival(t) - never) / (1 - never), 0, 60, points=[1, 10])[0]
    assert (found.mean, found.never, found.mean_given_it_comes) == (INFINITE, approx(never, 1e-9, 0), approx(given))
    assert np.exp(-found.hazard(np.array([0.5, 2.0]))) == approx([survival(0.5), survival(2)], rel=1e-4)


def test_hard_tails():
    assert (wait("1/(1 + t)^2").never, wait("1/(1 + t)^2").mean_given_it_comes) == (approx(1 / math.e), INFINITE)
    assert wait("if(t < 2, 1, 0)").never == approx(math.exp(-2))
    assert wait("10 exp(-(10 (t - 50))^2)").never == approx(math.exp(-math.sqrt(math.pi)))
    assert (wait("0 t").never, wait("0 t").mean) == (1, INFINITE)
    slow = wait("1/((2 + t) ln(2 + t))")
    assert (math.isnan(slow.never), slow.mean) == (True, INFINITE)
    with pytest.raises(ecolab.EcolabError, match="negative"):
        wait("sin(t)")


def test_sampled_waits_follow_the_survival_curve():
    assert stats.kstest(wait("t").samples(5000, 1), "rayleigh").pvalue > 0.01
    assert np.isinf(wait("exp(-t)").samples(20_000, 1)).mean() == approx(1 / math.e, abs=0.01)
    assert wait("if(mod(t, 2) < 0.6, 1.5, 0)").samples(50_000, 1).mean() == approx(seasonal_wait(1.5, 0.3, 2), rel=0.02)


def test_a_life_longer_than_a_generation_need_not_mean_growth():
    for preset, grows in (("Rising deaths", False), ("Constant rates", True)):
        model = ecolab.load("generation-time", preset)
        birth, death = waits_of(model)
        assert (birth.role, death.role, birth.mean < death.mean) == ("birth", "death", True)
        assert (ecolab.simulate(model, until=10)[0].y[-1, 0] > 20) == grows
    assert waits_of(ecolab.load("generation-time"))[1].mean == approx(math.sqrt(math.pi / 2))


def counts(model, start, until, runs=10_000):
    model = ecolab.parse(model) if isinstance(model, str) else model
    return ensemble(model, np.array(start, float), until, runs, 7, 1e6).runs.end_states.astype(int)


def fits(observed, distribution):
    cuts = np.unique(distribution.ppf(np.linspace(0.03, 0.97, 15)))
    expected = np.diff([0, *distribution.cdf(cuts), 1]) * len(observed)
    seen = np.bincount(np.searchsorted(cuts, observed), minlength=len(expected))
    return stats.chisquare(seen[expected > 0], expected[expected > 0]).pvalue > 0.001


EXACT = [
    ("N -> N + 1 at N", 1, 2, stats.geom(math.exp(-2))),
    ("N -> N + 1 at t exp(-t) N", 1, 30, stats.geom(math.exp(-1))),
    ("N -> N + 1 at (1 + sin(5t)) N", 1, 2, stats.geom(math.exp(-2 - (1 - math.cos(10)) / 5))),
    ("N -> N - 1 at N/2", 30, 2, stats.binom(30, math.exp(-1))),
    ("N -> N - 1 at if(50 < t < 50.01, 100, 0) N", 30, 100, stats.binom(30, math.exp(-1))),
    ("N -> N + 1 at 20\nN -> N - 1 at N", 0, 1, stats.poisson(20 * (1 - math.exp(-1)))),
    ("N -> N + 1 at 50 exp(-(10 (t - 37))^2)", 0, 100, stats.poisson(5 * math.sqrt(math.pi))),
]


@pytest.mark.parametrize(("text", "start", "until", "distribution"), EXACT)
def test_runs_have_the_exact_distribution(text, start, until, distribution):
    assert fits(counts(text, [start], until)[:, 0], distribution)


@pytest.mark.parametrize(("text", "start", "until", "distribution"), EXACT)
def test_the_master_equation_has_the_exact_distribution(text, start, until, distribution):
    found = solve_master(ecolab.parse(text), start, np.linspace(0, until, 5), 200)
    assert found.chances[-1] == approx(distribution.pmf(np.arange(201)), abs=1e-5)


def test_the_probability_lost_to_truncation_is_stated():
    found = solve_master(ecolab.load("pure-birth"), 1, np.array([0, 3.0]), 40)
    assert found.lost[-1] == approx(stats.geom(math.exp(-3)).sf(40), rel=1e-4)


def test_means():
    assert counts(ecolab.load("birth-death"), [10], 3).mean() == approx(10 * math.exp(0.9), rel=0.02)
    assert counts(ecolab.load("fading-births").with_parameters(λ=0.8), [5], 40).mean() == approx(
        5 * math.exp(1 / 0.64), rel=0.02
    )
    assert solve_master(ecolab.load("birth-death"), 10, np.array([0, 3.0]), 300).mean[-1] == approx(
        10 * math.exp(0.9), rel=1e-4
    )


def test_the_chance_and_time_of_extinction():
    found = ensemble(ecolab.load("birth-death"), np.array([3.0]), 60, 4000, 1, 100)
    low, high = plausible_shares(int(np.isfinite(found.runs.zero_times).sum()), found.count)
    assert low < 0.7**3 < high < low + 0.04
    assert np.isnan(found.mean[-1, 0])
    times = ensemble(ecolab.load("pure-death"), np.array([5.0]), 100, 3000, 1, 100).runs.zero_times[:, 0]
    assert stats.kstest(times, lambda t: (1 - np.exp(-t / 2)) ** 5).pvalue > 0.01


def test_several_species():
    ends = counts("A -> A - 1, B -> B + 1 at A\nB -> B - 1, C -> C + 1 at 2B", [40, 0, 0], 1)
    assert (ends.sum(axis=1) == 40).all()
    assert fits(ends[:, 1], stats.binom(40, math.exp(-1) - math.exp(-2)))


def test_interventions_reach_runs_and_the_master_equation():
    model = replace(ecolab.load("pure-death"), interventions=(Spell("d", 0, 0, 1), Removal("N", 0.4, 1.5)))
    exact = stats.binom(30, 0.6 * math.exp(-0.5))
    assert fits(counts(model, [30], 2, 3000)[:, 0], exact)
    assert solve_master(model, 30, np.array([0, 2.0]), 30).chances[-1] == approx(exact.pmf(np.arange(31)), abs=1e-5)


@pytest.mark.parametrize("name", ["logistic-chance", "fading-births"])
def test_the_seed_alone_fixes_each_run(name):
    def ends(runs, seed, every):
        orbits = ecolab.simulate(ecolab.load(name), runs=runs, seed=seed, every=every)
        return [orbit.y[-1, 0] for orbit in orbits]

    assert ends(150, 3, None) == ends(150, 3, 1) == ends(200, 3, 5)[:150] != ends(150, 4, 1)


def test_a_run_without_a_grid_has_a_row_for_each_event():
    (orbit,) = ecolab.simulate(ecolab.load("pure-death"), [4], 1000, runs=1)
    assert (orbit.y[:, 0].tolist(), orbit.t[0], orbit.t[-1]) == ([4, 3, 2, 1, 0, 0], 0, 1000)


def test_an_explosion_stops_at_the_cap():
    (orbit,) = ecolab.simulate(ecolab.parse("N -> N + 1 at N^2"), [5], 10, every=1, runs=1)
    assert (orbit.end, orbit.y[-1, 0], orbit.t[-1] < 2) == ("reached the cap", 1e6, True)


@pytest.mark.parametrize(
    ("text", "start", "words"),
    [
        ("N -> N + 1 at N (1 - N/5)", 8, "line 1.*N -> N \\+ 1 at.*negative rate"),
        ("N -> N + 1 at 1\nN -> N - 1 at sin(t) N/1000", 8, "line 2.*negative rate"),
        ("N -> N/2 at 1", 3, "N -> N/2.*fractional"),
        ("N -> N - 1 at 5", 2, "N -> N - 1 at 5.*make N negative"),
        ("N -> N - 1 at N", 2.5, "N -> N - 1.*whole number"),
        ("N -> N - 1 at 1/(N - 2)^2", 2, "not a finite number"),
        ("N' = N", 2, "events"),
    ],
)
def test_faults_name_the_event(text, start, words):
    with pytest.raises(ecolab.EcolabError, match=words):
        ecolab.simulate(ecolab.parse(text), [start], 50, every=50, runs=20)
    with pytest.raises(ecolab.EcolabError, match=words):
        solve_master(ecolab.parse(text), start, np.linspace(0, 50, 50), 100)
