"""Models with a conserved total, on the level of their start."""

import json
import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

import ecolab
from ecolab.analysis.ecology.outcomes import outcome_map
from ecolab.analysis.framing import choose_view
from ecolab.analysis.region import Region
from ecolab.cli import reports

SIS = "S' = -b S I + g I; I' = b S I - g I; b = 0.001, g = 0.2; S(0) = 990; I(0) = 10"
SIRS = """S' = -b S I/N + w R; I' = b S I/N - g I; R' = g I - w R
b = 0.3, g = 0.1, w = 0.01, N = 1000; S(0) = N - 1, I(0) = 1, R(0) = 0"""
ENZYME = """C' = k1 E S - (k2 + k3) C; S' = -k1 E S + k2 C; E' = -k1 E S + (k2 + k3) C; P' = k3 C
k1 = 1e6, k2 = 100, k3 = 10; S(0) = 5e-4, E(0) = 1e-6, C(0) = 0, P(0) = 0"""
NPZ = """N' = -2 N P/(0.5 + N) + 0.1 P + 0.2 Z + 0.6 P Z/(1 + P); P' = 2 N P/(0.5 + N) - 0.1 P - P Z/(1 + P)
Z' = 0.4 P Z/(1 + P) - 0.2 Z; T = 8; N(0) = T - 0.2; P(0) = 0.1; Z(0) = 0.1"""


def on_total(text, **values):
    return ecolab.analyse(ecolab.parse(text).with_parameters(**values)).on_total


def verdicts(found):
    return [(approx(e.at.tolist(), rel=1e-7, abs=0), e.leading_stability) for e in found.equilibria]


@pytest.mark.parametrize(
    ("text", "totals", "equilibria"),
    [
        (SIS, [([1, 1], 1000)], [([1000, 0], "unstable"), ([200, 800], "stable")]),
        (SIRS, [([1, 1, 1], 1000)], [([1000, 0, 0], "unstable"), ([1000 / 3, 2000 / 33, 20000 / 33], "stable")]),
        (ENZYME, [([1, 1, 0, 1], 5e-4), ([1, 0, 1, 0], 1e-6)], [([0, 0, 1e-6, 5e-4], "stable")]),
        (
            "S' = -u S X/(Y (K + S)); X' = u X S/(S + K); u = 1, Y = 0.4, K = 2; S(0) = 9, X(0) = 0.4",
            [([1, 2.5], 10)],
            [([10, 0], "unstable"), ([0, 4], "stable")],
        ),
        ("A' = -2 A^2 + 2 B; B' = A^2 - B; A(0) = 3; B(0) = 0", [([1, 2], 3)], [([1, 1], "stable")]),
        (  # closed only because births equal deaths
            "S' = b (S + I + R) - 2 S I - d S; I' = 2 S I - (0.9 + d) I; R' = 0.9 I - d R; b = 0.1, d = 0.1\n"
            "S(0) = 0.99, I(0) = 0.01, R(0) = 0",
            [([1, 1, 1], 1)],
            [([1, 0, 0], "unstable"), ([0.5, 0.05, 0.45], "stable")],
        ),
        (
            "S(t+1) = S exp(-I/100) + I/2; I(t+1) = S (1 - exp(-I/100)) + I/2; S(0) = 39; I(0) = 1",
            [([1, 1], 40)],
            [([40, 0], "stable")],
        ),
    ],
)
def test_totals_and_the_equilibria_on_their_level(text, totals, equilibria):
    found = on_total(text)
    assert sorted((t.weights.tolist(), approx(t.value)) for t in found.totals) == sorted(totals)
    assert equilibria == verdicts(found) and found.complete


@pytest.mark.parametrize(
    "text",
    [
        SIS.replace("; S(0) = 990", ""),
        SIS.replace("b S I - g I", "b S I - 1.000001 g I"),
        "x' = x (1 - y); y' = y (x - 1); x(0) = 1; y(0) = 2",
    ],
)
def test_no_level_without_a_start_and_an_exact_total(text):
    assert on_total(text) is None


def test_the_json_keeps_its_keys_and_adds_the_level():
    found = ecolab.analyse(ecolab.parse(SIRS))
    answer = json.loads(reports.as_json(found))
    assert (answer["notices"], answer["equilibria"], answer["lyapunov_exponent"]) == ([], [], 0) and answer["continua"]
    level = answer["on_total"]
    assert (level["weights"], level["value"], level["variables"]) == ([1, 1, 1], 1000, ["S", "I"])
    infection = 0.3 * (2000 / 33) / 1000
    assert level["equilibria"][1]["jacobian"] == approx(np.array([[-infection - 0.01, -0.11], [infection, 0]]))
    assert "its start fixes S + I + R = 1000" in reports.as_text(found, "")


def test_exactly_at_the_threshold_the_disease_dies_out():
    assert verdicts(on_total(SIRS, b=0.1)) == [([1000, 0, 0], "stable")]
    assert verdicts(on_total(SIS, b=0.0002)) == [([1000, 0], "stable")]


@pytest.mark.parametrize(
    ("text", "name", "ends", "value", "at"),
    [
        (SIS, "b", (0.00005, 0.001), 0.0002, [1000, 0]),
        (SIRS, "b", (0.02, 0.5), 0.1, [1000, 0, 0]),
        (SIRS.replace("b S I/N", "b S I/1000"), "N", (100, 2000), 1000 / 3, [1000 / 3, 0, 0]),
        (  # the weights move with the parameter
            "S' = -S X/Y + 2 X/Y; X' = S X - 2 X; Y = 1; S(0) = 1; X(0) = 3",
            "Y",
            (0.5, 9),
            3,
            [2, 0],
        ),
    ],
)
def test_a_sweep_finds_the_threshold_and_says_which_level_it_is_on(text, name, ends, value, at):
    found = ecolab.sweep(ecolab.parse(text), name, *ends)
    assert [(e.type, e.value, e.at.tolist()) for e in found.events] == [("transcritical", approx(value), approx(at))]
    assert "level of its start" in found.notices[0] and len(found.variables) == len(at)
    assert min(each.at.min() for branch in found.branches for each in branch.points) >= 0


def test_plankton_cycle_on_a_rich_level_and_the_sweep_finds_where_that_begins():
    (cycle,) = on_total(NPZ).cycles

    def rates(_, s):
        uptake, grazing = 2 * s[0] * s[1] / (0.5 + s[0]), s[1] * s[2] / (1 + s[1])
        return [
            -uptake + 0.1 * s[1] + 0.2 * s[2] + 0.6 * grazing,
            uptake - 0.1 * s[1] - grazing,
            0.4 * grazing - s[2] / 5,
        ]

    lap = solve_ivp(rates, (0, cycle.period), cycle.points[0], "DOP853", rtol=1e-11, atol=1e-14).y
    assert cycle.stability == "stable" and lap[:, -1] == approx(lap[:, 0], rel=1e-4)
    assert cycle.points.sum(axis=1) == approx(8)
    found = ecolab.sweep(ecolab.parse(NPZ), "T", 0.3, 9)
    invasion, hopf = found.events[:2]
    assert (invasion.type, invasion.value, hopf.type) == ("transcritical", approx(1 + 0.05 / 1.9), "hopf")
    for total, stability in ((hopf.value - 0.01, "stable"), (hopf.value + 0.01, "unstable")):
        assert on_total(NPZ, T=total).equilibria[-1].stability == stability
    laps = [each for branch in found.branches if branch.kind == "cycle" for each in branch.points]
    assert laps and all(each.at.sum() == approx(each.value) and len(each.max) == 3 for each in laps)


def test_the_outcome_map_is_on_the_level():
    found = outcome_map(ecolab.parse(SIRS), Region.linear(*[(0, 1200)] * 3), 500, {"b": (0, 1), "g": (0, 1)}, 0)
    assert {found.names[found.labels[20, 5]], found.names[found.labels[5, 20]]} == {
        "with S and I, steady",
        "no I, steady",
    }


def test_the_states_of_other_levels_are_told_once():
    found = ecolab.analyse(ecolab.parse(ENZYME))
    assert sorted(area.absent for area in found.continua if area.fills_an_area) == [("C", "E"), ("C", "S")]
    found = ecolab.analyse(ecolab.parse("S(t+1) = S - f; I(t+1) = I + f; f = 0.0028 S I - I/2; S(0) = 990; I(0) = 10"))
    assert found.cycles == [] and [(c.period, c.stability) for c in found.on_total.cycles] == [(2, "stable")]


def test_the_view_holds_the_outbreak_of_a_closed_sir():
    found = ecolab.analyse(ecolab.parse("S' = -S I/2e6; I' = S I/2e6 - I/4; R' = I/4; S(0) = 1e6; I(0) = 1; R(0) = 0"))
    peak = 1e6 - 5e5 * (1 + math.log(2))
    assert peak < found.view["I"][1] < 3 * peak and 0.8e6 < found.view["R"][1] < 3e6
    assert found.on_total.continua and not found.on_total.equilibria


@pytest.mark.parametrize(
    ("text", "size"),
    [
        ("S' = -b S I/N + x R; I' = b S I/N - g I; R' = g I - x R; N = 100000, b = 0.3, g = 0.1, x = 0.01", 1e5),
        ("S' = -b S I/N; E' = b S I/N - E; I' = E - g I; N = 6e7, b = 0.05, g = 0.1", 6e7),
        ("S' = -b S I; I' = b S I - g I; b = 0.002, g = 0.44", 800),
        ("S' = -b S I; I' = b S I - g I; b = 0.3, g = 0.1", 1),
    ],
)
def test_with_no_start_an_epidemic_is_viewed_at_its_own_size(text, size):
    assert set(choose_view(ecolab.parse(text))) == {(0, size)}
