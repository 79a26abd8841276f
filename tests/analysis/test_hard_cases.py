"""Textbook models at the places where rounding, or a missing derivative, invites a confident wrong answer."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import ecolab
from ecolab.analysis.bifurcations.sweep import sweep
from ecolab.cli import reports
from tests.helpers import analyse, at, interior


@pytest.mark.parametrize("m", [0.1, 0.15, 0.3, 0.5, 0.7])
def test_hosts_invade_however_the_parasitoids_interfere(m):
    found = analyse(f"H(t+1) = 2 H exp(-0.1 P^(1 - {m})); P(t+1) = H (1 - exp(-0.1 P^(1 - {m})))")
    assert at(found, 0, 0).stability == "unstable"
    assert interior(found).at[1] == pytest.approx((10 * math.log(2)) ** (1 / (1 - m)))
    assert not found.continua


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("S' = 0.25 - S I - 0.25 S; I' = S I - I", (1, 0)),
        ("S' = 250000 - 1e-6 S I - 0.25 S; I' = 1e-6 S I - I", (1e6, 0)),
        ("S' = 0.5 (1 - S) - S X/(1 + S); X' = X (S/(1 + S) - 0.5)", (1, 0)),
        ("x' = x - tanh(x)", (0,)),
        ("x' = 1 - exp(-x) - x", (0,)),
        ("x(t+1) = sin(x)", (0,)),
    ],
)
def test_a_threshold_is_one_equilibrium_and_not_a_line(text, place):
    found = analyse(text)
    assert [each.at.tolist() for each in found.equilibria] == [pytest.approx(place)]
    assert not found.continua
    assert not any("switch" in notice for notice in found.notices)


def test_a_line_of_equilibria_in_small_units_is_still_a_line():
    (line,) = analyse("x' = x (1e-4 - x - y); y' = y (1e-4 - x - y)").continua
    assert line.points.sum(axis=1) == pytest.approx(1e-4)


def test_an_area_of_equilibria_says_who_is_absent():
    assert "where I = 0" in analyse("S' = -S I; I' = S I - 0.3 I; R' = 0.3 I").continua[0].description


def test_an_equilibrium_under_a_square_root_is_found():
    assert at(analyse("S' = 1 - S sqrt(I) - S; I' = S sqrt(I) - 2 I"), 1, 0).stability != "stable"


def test_an_ill_conditioned_node_is_a_node():
    node = interior(analyse("x' = x (1 - x + 0.5 y); y' = y (1 - y + 1.9999999 x)"))
    assert (node.name, node.eigenvalues[0].real) == ("stable node", pytest.approx(-1, rel=1e-3))


def test_a_blurred_root_is_printed_to_the_digits_that_are_known():
    found = analyse("N' = r N (1 - N/q) - N^2/(1 + N^2); r = 3 sqrt(3)/8; q = 3 sqrt(3)")
    printed = reports.as_text(found, "").split("\nN = ")[2].split(":")[0]
    assert float(printed) == round(math.sqrt(3), len(printed) - 2)


def test_swings_that_grow_without_end_neither_set_the_view_nor_pass_for_chaos():
    found = analyse("H(t+1) = 2 H exp(-0.068 P); P(t+1) = H (1 - exp(-0.068 P)); H(0) = 25; P(0) = 10")
    assert interior(found).at == pytest.approx(np.array([2, 1]) * math.log(2) / 0.068)
    assert math.isnan(found.lyapunov_exponent)


def test_a_relaxation_cycle_far_from_its_equilibrium_is_framed():
    (cycle,) = analyse("x' = y; y' = 10 (1 - x^2) y - x").cycles
    assert cycle.period == pytest.approx(19.078, abs=1e-3)


def test_a_food_chain_is_framed_among_populations():
    found = analyse(
        "x' = x (1 - x) - f y; y' = f y - g z - 0.4 y; z' = g z - 0.01 z; f = 5x/(1 + 3x); g = y/(10 + 20y)"
    )
    assert [low for low, _ in found.view.values()] == [0, 0, 0]


def test_a_loop_of_saddles_is_not_chaos():
    rates = "x' = x (1 - x - a y - b z); y' = y (1 - b x - y - a z); z' = z (1 - a x - b y - z)"
    found = analyse(f"{rates}; a = 0.8; b = 1.3; x(0) = 0.3; y(0) = 0.2; z(0) = 0.1")
    assert abs(found.lyapunov_exponent) < 1e-3
    assert any("too small to tell from 0" in notice for notice in found.notices)


def test_a_second_critical_eigenvalue_is_not_taken_for_an_unstable_one():
    found = ecolab.sweep(ecolab.parse("J(t+1) = f A/(1 + A); A(t+1) = 0.5 J; f = 4"), "f", 1, 6)
    (event,) = [event for event in found.events if event.type == "transcritical"]
    assert event.value == pytest.approx(2)
    assert "Both are unstable" not in event.description


def test_the_end_of_a_branch_has_its_own_stability():
    model = ecolab.parse("N' = 0.1 N (N/100 - 1)(1 - N/1e6) - E N; E = 1")
    points = [point for branch in ecolab.sweep(model, "E", 0, 300).branches for point in branch.points]
    ends = sorted((round(point.at[0]), point.stability) for point in points if point.value == 0)
    assert ends == [(0, "stable"), (100, "unstable"), (10**6, "stable")]


def test_a_degenerate_change_of_stability_is_drawn_where_it_is():
    model = ecolab.parse(
        "S' = D (10 - S) - S X/(1 + S) - 2 S Y/(5 + S); X' = X (S/(1 + S) - D); Y' = Y (2 S/(5 + S) - D); D = 0.5"
    )
    stretches = [each for branch in ecolab.sweep(model, "D", 0.1, 0.85).branches for each in branch.stretches()]
    stable = sorted(sorted([run[0].value, run[-1].value]) for stability, run in stretches if stability == "stable")
    assert stable == [pytest.approx([0.1, 0.75]), pytest.approx([0.75, 0.85])]


@pytest.mark.parametrize(("guess", "expected"), [("A = 1; K = 10", (200, 1000)), ("A = 900; K = 100", (1000, 200))])
def test_the_guess_chooses_between_equal_fits(guess, expected, tmp_path):
    times = np.arange(0, 41.0, 2)
    sizes = solve_ivp(lambda _, n: 0.1 * n * (n / 200 - 1) * (1 - n / 1000), (0, 40), [230], t_eval=times, rtol=1e-9).y
    noisy = sizes[0] + np.random.default_rng(0).normal(0, 3, len(times))
    np.savetxt(table := tmp_path / "counts.csv", np.c_[times, noisy], delimiter=",", header="t,N", comments="")
    fit = ecolab.fit(ecolab.parse(f"N' = r N (N/A - 1)(1 - N/K); r = 1; {guess}"), table)
    assert (fit.parameters["A"], fit.parameters["K"]) == pytest.approx(expected, rel=0.05)
    assert any("just as good" in notice for notice in fit.notices)


def test_a_stock_that_a_quota_holds_at_zero_is_stable_all_along_its_branch():
    found = ecolab.sweep(ecolab.load("constant-harvest"), "H", 0, 4)
    empty = [p for branch in found.branches for p in branch.points if p.at[0] == 0 and p.value > 0.01]
    assert len(empty) > 20
    assert {point.stability for point in empty} == {"stable"}
    assert [(event.type, event.value) for event in found.events] == [("fold", pytest.approx(2.5))]
    assert not found.notices


def test_a_branch_on_a_kink_is_judged_from_both_sides():
    found = ecolab.sweep(ecolab.parse("x' = a (x - 1) - abs(x - 1); a = 0; x in [0, 2]"), "a", -3, 3)
    for point in (point for branch in found.branches for point in branch.points):
        if abs(abs(point.value) - 1) > 0.01:
            assert point.stability == (
                "stable" if point.value < -1 else "unstable" if point.value > 1 else "semistable"
            )
    assert found.branches


@pytest.mark.parametrize("low", [0, -1])
def test_a_degenerate_value_that_several_branches_meet_is_told_once(low):
    model = ecolab.parse("f = 1 - exp(-0.8 N); N' = r N (1 - N/4) - f P; P' = P (0.9 f - 0.5); r = 1")
    for top in (5, 12, 15):
        found = sweep(model, "r", (low, 3), ((0, top), (0, 12)), with_cycles=False)
        told = [notice for notice in found.notices if "degenerate" in notice]
        assert [notice.partition(" stability")[0] for notice in told] == ["At r = 0"]
