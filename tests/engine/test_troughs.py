"""Orbits that come very near zero, or a ceiling, and then come back."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

import ecolab
from ecolab.cli.main import main
from ecolab.model.interventions import Spell


def seir(contact, latent, recovery, turnover, size, order="SEI"):
    lines = {
        "S": f"S' = {turnover} ({size} - S) - {contact} S I/{size}",
        "E": f"E' = {contact} S I/{size} - {latent} E",
        "I": f"I' = {latent} E - {recovery} I",
    }
    return ecolab.parse("\n".join(lines[name] for name in order))


def by_logarithms(contact, latent, recovery, turnover, size, start, times):
    def rates(_, u):
        s, ratio = math.exp(u[0]), math.exp(u[2] - u[1])
        infection = contact * math.exp(u[2]) / size
        return [turnover * (size / s - 1) - infection, contact * s / size * ratio - latent, latent / ratio - recovery]

    return solve_ivp(rates, times[[0, -1]], np.log(start), "LSODA", times, rtol=1e-12, atol=1e-12).y.T


@pytest.mark.parametrize(
    ("numbers", "until", "deepest"),
    [
        ((300, 52, 52, 0.0125, 1e6), 100, -100),
        ((300 / 365, 52 / 365, 52 / 365, 0.0125 / 365, 1e6), 36500, -100),
        ((500, 300, 200, 0.0125, 6e7), 110, -600),
        ((300, 1e5, 52, 0.0125, 1e-3), 60, -150),
    ],
)
@pytest.mark.parametrize("order", ["SEI", "EIS"])
def test_an_epidemic_keeps_its_digits_through_any_trough(numbers, until, deepest, order):
    start, columns = numbers[-1] * np.array([0.99998, 1e-5, 1e-5]), ["SEI".index(name) for name in order]
    (orbit,) = ecolab.simulate(seir(*numbers, order), [start[columns]], until, every=until / 200)
    truth = by_logarithms(*numbers, start, orbit.t)[:, columns]
    assert orbit.end == "ran out of time" and truth.min() < deepest * math.log(10)
    assert truth[truth.argmin() // 3 :, order.index("I")].max() > math.log(1e-6 * numbers[-1])  # it does come back
    np.testing.assert_allclose(orbit.y, np.exp(truth), rtol=3e-4, atol=1e-300)
    steps = ecolab.simulate(seir(*numbers, order), [start[columns]], until)[0].y
    assert steps.min() >= 0 and steps[-1] == approx(orbit.y[-1], rel=1e-9, abs=0)


def test_measles_in_a_town_and_with_seasons():
    (orbit,) = ecolab.simulate(seir(300, 52, 52, 0.0125, 1e6), [999980, 10, 10], 100)
    assert orbit.y[-1] == approx([205225.697, 18.225114, 16.75248], rel=1e-5)
    (orbit,) = ecolab.simulate(seir("1800 (1 + 0.28 cos(2 pi t))", 36, 100, 0.02, 1e6), [9e5, 10, 10], 10)
    assert orbit.y[-1] == approx([46678.9205, 4.4109755, 1.5586941], rel=1e-5) and orbit.y.min() > 0


def test_a_long_chain_that_starts_empty_is_right_in_every_stage():
    model = ecolab.parse("x0' = -x0\n" + "\n".join(f"x{k}' = x{k - 1} - x{k}" for k in range(1, 12)))
    (orbit,) = ecolab.simulate(model, [[1] + [0] * 11], 900, every=0.5)
    times, stages = orbit.t[1:, None], np.arange(12)
    truth = np.exp(stages * np.log(times) - times - [math.lgamma(k + 1) for k in stages])
    np.testing.assert_allclose(orbit.y[1:], truth, rtol=1e-5, atol=1e-300)


def test_a_store_that_has_run_down_fills_again():
    model = ecolab.parse("x' = step(t - 900) - x; y' = x - 2 y")
    assert ecolab.simulate(model, [1, 1], 901)[0].y[-1] == approx([1 - 1 / math.e, (1 - 1 / math.e) ** 2 / 2])


def test_a_spiral_may_circle_zero_far_below_a_double():
    (orbit,) = ecolab.simulate(ecolab.parse("x' = -x - y; y' = x - y"), [1, 0], 2000, every=100)
    truth = np.exp(-orbit.t)[:, None] * np.column_stack([np.cos(orbit.t), np.sin(orbit.t)])
    assert orbit.end == "ran out of time"
    np.testing.assert_allclose(orbit.y, truth, rtol=1e-4, atol=1e-290)


@pytest.mark.parametrize(
    "text",
    [
        "S' = -6 S I/(S + I); I' = 6 S I/(S + I) - 3 I; D' = 3 I",
        "S' = -6 S I/(S + I + m); I' = 6 S I/(S + I + m) - 3 I; D' = 3 I; m = 0",
        "S' = -6 S I^2/(S^2 + I^2) - S; I' = 6 S I^2/(S^2 + I^2) - 3 I; D' = 3 I + S",
    ],
)
def test_an_epidemic_that_dies_out_under_a_ratio_runs_to_the_end(text):
    (orbit,) = ecolab.simulate(ecolab.parse(text), [999, 1, 0], 3650)
    assert (orbit.end, orbit.t[-1]) == ("ran out of time", 3650)
    assert orbit.y[-1] == approx([0, 0, 1000])


def test_a_latent_class_under_a_ratio_dies_out_too():
    model = ecolab.parse("S' = -9 S I/N; E' = 9 S I/N - 5 E; I' = 5 E - I; D' = I; N = S + E + I")
    (orbit,) = ecolab.simulate(model, [999, 0, 1, 0], 5000, every=50)
    assert (orbit.end, orbit.y.min()) == ("ran out of time", 0) and orbit.y[-1, 3] == approx(1000)


@pytest.mark.parametrize(
    ("rate", "start", "ceiling"),
    [
        ("s p (1 - p)", 0.1, 1),
        ("s p - s p^2", 0.1, 1),
        ("s p (1 - p/K); K = 3e6", 1e5, 3e6),
        ("s p q (0.3 + 0.4 p); q = 1 - p", 0.1, 1),
        ("p (s - (s p + 0 (1 - p)))", 0.1, 1),
        ("s p (100 - p)/100", 10, 100),
    ],
)
@pytest.mark.parametrize("half", [100, 5000])
def test_a_frequency_near_one_comes_back_when_selection_reverses(rate, start, ceiling, half):
    model = ecolab.parse(f"p' = {rate}; s = if(t < {half}, 0.5, -0.5)")
    for every in (None, half / 10):
        (orbit,) = ecolab.simulate(model, [start], 2 * half, every=every)
        assert orbit.y[-1, 0] == approx(start, rel=1e-5)
        assert ceiling * (1 - 1e-9) < orbit.y.max() <= ceiling * (1 + 1e-15)


def test_it_comes_back_under_an_intervention_in_a_map_and_beside_another_variable():
    model = replace(ecolab.parse("p' = s p (1 - p); s = 0.5"), interventions=(Spell("s", -0.5, 100, 300),))
    assert ecolab.simulate(model, [0.1], 200)[0].y[-1] == approx([0.1], rel=1e-6)
    model = ecolab.parse("p(t+1) = w p/(w p + 1 - p); w = if(t < 200, 2, 0.5)")
    (orbit,) = ecolab.simulate(model, [0.1], 400)
    assert orbit.y.shape == (401, 1) and orbit.y[-1] == approx([0.1], rel=1e-9)
    assert ecolab.simulate(ecolab.parse("p' = s p (1 - p); s' = -0.01"), [0.1, 1], 200)[0].y[-1] == approx([0.1, -1])


def test_a_class_that_is_written_as_the_remainder_keeps_its_digits():
    text = "S' = mu - b S I - mu S; R' = g I - mu R; I = 1 - S - R; b = 0.5, g = 0.2, mu = 1/25550"
    whole = ecolab.parse(text.replace("I = 1 - S - R", "I' = b S I - (g + mu) I"))
    truth = ecolab.simulate(whole, [0.999, 0, 0.001], 36500)[0].y[-1]
    assert ecolab.simulate(ecolab.parse(text), [0.999, 0], 36500)[0].y[-1] == approx(truth[:2], rel=1e-4)
    text = "S' = (1 - S)/80 - 300 S I; E' = 300 S I - 52 E; R' = 52 I - R/80; "
    truth = ecolab.simulate(ecolab.parse(text + "I' = 52 E - 52 I - (E + I)/80"), [0.99998, 1e-5, 0, 1e-5], 100)[0]
    (orbit,) = ecolab.simulate(ecolab.parse(text + "I = 1 - S - E - R"), [0.99998, 1e-5, 0], 100)
    assert orbit.y[-1] == approx(truth.y[-1, :3], rel=1e-4) and orbit.y[:, 1].min() < 1e-100
    model = ecolab.parse("S' = -b S (N - S)/N + 0.2 (N - S); b = if(t < 500, 0.05, 0.35), N = 1e6")
    assert ecolab.simulate(model, [990000], 1000)[0].y[-1] == approx([990259.74])
    model = ecolab.parse("p(t+1) = p/W; q(t+1) = q/W; W = p + q + (1 - p - q) if(t < 300, 0.8, 1.25)")
    assert ecolab.simulate(model, [0.3, 0.3], 600)[0].y[-1] == approx([0.3, 0.3])


@pytest.mark.parametrize(("third", "start"), [("z = 1 - x - y", [0.5, 0.3]), ("z' = z (fz - m)", [0.5, 0.3, 0.2])])
def test_rock_paper_and_scissors_stay_frequencies(third, start):
    payoffs = "fx = z - 2 y; fy = x - 2 z; fz = y - 2 x; m = x fx + y fy + z fz"
    (orbit,) = ecolab.simulate(
        ecolab.parse(f"x' = x (fx - m); y' = y (fy - m); {third}; {payoffs}"), start, 300, every=10
    )

    def shares(u):
        return np.exp(u - u.max(axis=0)) / np.exp(u - u.max(axis=0)).sum(axis=0)

    def rates(_, u):
        return np.array([[0, -2, 1], [1, 0, -2], [-2, 1, 0]]) @ shares(u)

    truth = solve_ivp(rates, (0, 300), np.log([0.5, 0.3, 0.2]), "DOP853", orbit.t, rtol=1e-12, atol=1e-12).y
    np.testing.assert_allclose(orbit.y, shares(truth).T[:, : len(start)], rtol=1e-4)


def test_a_rare_parasitoid_is_not_rounded_away():
    for attack in ("H (1 - exp(-P))", "H - H exp(-P)", "H (1 - (1 + P/k)^(-k)); k = 0.7"):
        model = ecolab.parse(f"H(t+1) = H; P(t+1) = {attack}")
        assert ecolab.simulate(model, [2, 1e-40], 10)[0].y[-1, 1] == approx(1024e-40, rel=1e-9, abs=0)


def test_simulate_says_when_a_population_turns_negative(capsys, tmp_path):
    (path := tmp_path / "model.txt").write_text("N' = -2; N(0) = 5")
    assert main(["simulate", str(path), "--until", "4", "--every", "1"]) == 0
    assert "N turned negative between t = 2 and t = 3" in capsys.readouterr().err
    assert ecolab.simulate(ecolab.parse("x' = y; y' = -x; x in [-2, 2]; y in [-2, 2]"), [1, 0], 9)[0].notices == ()


def test_a_start_that_is_whole_but_for_rounding_will_do_for_random_runs():
    model = ecolab.parse("X -> X - 1 at X\np = 0.29, n = 100\nX(0) = p n")
    assert model.starts[0][0] != 29
    assert [run.y[[0, -1], 0].tolist() for run in ecolab.simulate(model, until=40, runs=2)] == [[29, 0]] * 2
    with pytest.raises(ecolab.EcolabError, match="whole number"):
        ecolab.simulate(model.with_parameters(p=0.295), until=40, runs=2)


def test_a_multiplier_beyond_any_number_is_not_given_as_one():
    model = ecolab.parse("S' = 15 (1 + 0.03 cos(2 pi t)) - 1.2 S I - 0.015 S; I' = 1.2 S I - 96 I")
    (free,) = [cycle for cycle in ecolab.analyse(model).cycles if cycle.max[1] == 0]
    assert free.exponent == approx(1.2 * 1000 - 96) and free.stability == "unstable"
    assert free.multipliers[0] == math.inf and free.description.endswith("over 10³⁰⁰")


def test_a_seasonal_solution_is_found_though_time_zero_falls_in_its_trough():
    model = ecolab.parse("N' = (0.2 (1 + sin(2 pi t/365)) - 0.15) N - 1e-6 N^2")
    (cycle,) = ecolab.analyse(model).cycles
    times = np.linspace(730, 1095, 20_001)

    def rate(t, u):
        return 0.2 * (1 + math.sin(2 * math.pi * t / 365)) - 0.15 - 1e-6 * np.exp(u)

    truth = np.exp(solve_ivp(rate, (0, 1095), [0], "LSODA", times, rtol=1e-12, atol=1e-12).y[0])
    assert cycle.stability == "stable"
    assert (cycle.min[0], cycle.max[0]) == approx((truth.min(), truth.max()), rel=1e-4)


def test_a_chance_of_escape_keeps_its_digits_between_epidemics():
    model = ecolab.parse("S(t+1) = S q^I + B; I(t+1) = S (1 - q^I); q = 0.999995; B = 2000")
    (orbit,) = ecolab.simulate(model, [[6e5, 1]], 240)
    truth = [(6e5, 1.0)]
    for _ in range(240):
        s, i = truth[-1]
        infected = -s * math.expm1(i * math.log(0.999995))
        truth.append((s - infected + 2000, infected))
    assert np.min(truth) < 1e-17
    np.testing.assert_allclose(orbit.y, truth, rtol=1e-6)


@pytest.mark.parametrize("text", ["s = if(x < 50, 1, -1); x' = 1", "s = if(t < 50, 1, -1); x' = if(p > 0.5, 1, 0)"])
def test_a_frequency_comes_back_from_near_one_in_a_model_with_a_switch(text):
    (orbit,) = ecolab.simulate(ecolab.parse(f"p' = s p (1 - p); {text}"), [[0.6, 0]], 100)
    assert orbit.y[-1, 0] == approx(0.6, rel=1e-4)
