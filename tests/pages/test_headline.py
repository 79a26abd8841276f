"""The dock's headline, on models in real units, against closed forms and scipy."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq

from ecolab.document import edits
from ecolab.document.document import Document
from ecolab.files import opening
from ecolab.pages.builder import PageBuilder
from ecolab.pages.requests import Request


def content_of(text):
    return PageBuilder().build(Request(Document(text.replace("; ", "\n")), at_rest=True))


def headline(text):
    (study,) = (study for study in content_of(text).studies if study.name == "headline")
    return study.compute(lambda: None)


def numbers(words):
    return [float(x.replace("−", "-")) for x in re.findall(r"−?\d+(?:\.\d+)?", words)]


def test_a_fishery_settles_on_the_upper_root_and_collapses_from_below_the_lower():
    title, detail = headline("N' = 0.4 N (1 - N/250000) - 20000  # cod; N(0) = 200000")
    assert title.startswith("Cod settle at") and "From some other starts, cod fall below zero" in detail
    assert numbers(title) == approx([125000 * (1 + math.sqrt(1 - 4 * 20000 / (0.4 * 250000)))], rel=1e-3)


def test_an_overfished_stock_is_gone_at_the_time_that_quadrature_gives():
    title, _ = headline("N' = 0.4 N (1 - N/250000) - 30000  # stock; N(0) = 200000")
    time = quad(lambda n: 1 / (30000 - 0.4 * n * (1 - n / 250000)), 0, 200000)[0]
    assert title.startswith("The stock falls below zero at t =") and numbers(title) == approx([time], rel=3e-3)


def test_hares_and_lynx_cycle_with_scipys_period():
    title, detail = headline(
        "H' = 0.55 H - 2.8e-5 H L # hares; L' = 2.6e-5 H L - 0.84 L # lynx; H(0) = 30000; L(0) = 4000"
    )
    times = solve_ivp(
        lambda _, x: [0.55 * x[0] - 2.8e-5 * x[0] * x[1], 2.6e-5 * x[0] * x[1] - 0.84 * x[1]],
        (0, 40),
        [30000, 4000],
        rtol=1e-10,
        events=lambda _, x: x[0] - 40000,
    ).t_events[0]
    assert title.startswith("Hares and lynx cycle for ever") and "a cycle of its own" in detail
    assert numbers(title) == approx([times[2] - times[0]], rel=5e-3)


def test_an_epidemic_has_its_final_size_and_peak_though_the_view_cannot_tell_the_survivors_from_none():
    title, detail = headline("S' = -10 S I; I' = 10 S I - 0.8 I; S(0) = 0.99; I(0) = 0.01")
    left = brentq(lambda s: 1 - s + 0.08 * math.log(s / 0.99), 1e-12, 0.08)
    assert title == "The epidemic peaks, and then dies out." and f"S settles at {left / 1e-6:.4g}×10⁻⁶" in detail
    assert f"I peaks at {1 - 0.08 + 0.08 * math.log(0.08 / 0.99):.3f}" in detail


def test_one_case_in_a_country_is_not_taken_for_an_epidemic_that_is_over():
    content = PageBuilder().build(
        Request(
            Document(
                "S' = -0.3 S I/6.7e7\nE' = 0.3 S I/6.7e7 - 0.2 E\nI' = 0.2 E - 0.1 I\nR' = 0.1 I\n"
                "S(0) = 6.7e7\nE(0) = 0\nI(0) = 1\nR(0) = 0",
                until=20,
            )
        )
    )
    assert "settled" not in str(content.endings[0]) and "dies out" not in content.headline.title


@pytest.mark.parametrize(
    ("text", "title"),
    [
        # At a Hopf point the swings fade as 1/√t, and soon repeat within the solver's tolerance.
        (
            "N' = N (1 - N/(14/3)) - 2 N P/(2 + N) # prey; P' = P (N/(2 + N) - 0.4) # predators; N(0) = 3; P(0) = 1",
            "Prey and predators swing less and less widely.",
        ),
        # Its troughs are near 1e-58, and it always comes back from them.
        (
            "N[t+1] = N[t] exp(6 (1 - N[t]/1000)) # salmon; N(0) = 300",
            "Salmon fluctuate chaotically, and never repeat.",
        ),
        (
            "x' = x (1 - x - 0.8 y - 1.3 z); y' = y (1 - 1.3 x - y - 0.8 z); z' = z (1 - 0.8 x - 1.3 y - z); "
            "x(0) = 0.4; y(0) = 0.3; z(0) = 0.2",
            "x, y and z swing more and more widely.",
        ),
        ("N' = -N^2 # logistic growth; N(0) = 1", "N dies out."),
        ("B' = 0.02 B (1 - B/1e12) # bacteria; B(0) = 100", "Bacteria settle at 10¹²."),
        ("N' = 0.03 N # world population; N(0) = 8e9", "The world population grows without limit."),
        ("x' = -x; y' = -2 y; x(0) = 1; y(0) = 1; x in [-2, 2]; y in [-2, 2]", "x settles at 0, and y at 0."),
        (
            "rabbits' = rabbits (3 - rabbits - 2 sheep); sheep' = sheep (2 - rabbits - sheep); "
            "rabbits(0) = 1; sheep(0) = 0",
            "Without sheep, rabbits settle at 3.",
        ),
        (
            "N' = N (1 - N/(10 + 5 sin(2 pi t/12))) # voles; N(0) = 1",
            "Voles settle into a rhythm that repeats every 12 units of time.",
        ),
    ],
)
def test_what_happens(text, title):
    assert headline(text).title == title


def test_a_top_predator_is_lost_from_a_cycle_that_goes_on_without_it():
    pair = "x' = x (1 - x) - 5 x y/(1 + 3 x) # plants; y' = 5 x y/(1 + 3 x) - 0.4 y{} # voles; x(0) = 0.8; y(0) = 0.2"
    owls = "; z' = 0.1 y z/(1 + 2 y) - 0.04 z # owls; z(0) = 8"
    title = headline(pair.format(" - 0.1 y z/(1 + 2 y)") + owls).title
    assert title == "Owls die out, and p" + headline(pair.format("")).title[1:] and "cycle for ever" in title


@settings(max_examples=15, derandomize=True, deadline=None)
@given(*[st.sampled_from([0.3, 0.7, 1.4, 2.5])] * 2, st.sampled_from([1e-3, 1, 1e7]), st.sampled_from([1e-2, 50]))
def test_competition_ends_as_the_textbook_says_in_any_units(a, b, size, rate):
    title, detail = headline(
        f"N' = {rate} N (1 - (N + {a} M)/{size}) # reds; M' = {rate} M (1 - (M + {b} N)/{size}) # greys; "
        f"N(0) = {0.9 * size}; M(0) = {0.01 * size}"
    )
    if a < 1 and b < 1:
        assert title.startswith("Reds settle at") and "die" not in title
    else:
        assert title.startswith("Greys die out" if b > 1 else "Reds die out")
    assert ("From some other starts, reds die out" in detail) == (a > 1 and b > 1)


@pytest.mark.parametrize(
    ("model", "names"),
    [
        ("rosenzweig-macarthur", ["neither", "prey alone", "both"]),
        ("sir-with-births", ["no disease", "endemic"]),
        ("allee", ["none left", "low", "high"]),
        ("competition", ["neither", "first species alone", "second species alone", "both"]),
    ],
)
def test_equilibria_are_named_by_who_is_there(model, names):
    content = PageBuilder().build(Request(opening.open_source(model).document))
    assert [entry.name for entry in content.entries] == names


def test_two_equilibria_with_the_same_species_are_told_apart():
    content = content_of("N' = N (N/2 - 1) (1 - N/10) - N P # mice; P' = P (N - 4) # owls; N in [0, 12]; P in [0, 2]")
    named = {entry.name: np.array(numbers(entry.place)) for entry in content.entries}
    assert named["mice alone, low"] == approx([2, 0]) and named["mice alone, high"] == approx([10, 0])


SIR = "S' = -0.3 S I{}; I' = 0.3 S I - 0.1 I{}; S(0) = 0.99; I(0) = 0.01"


@pytest.mark.parametrize(
    ("text", "said", "unsaid"),
    [
        pytest.param(
            "H[t+1] = 2 H exp(-0.068 P) # hosts; P[t+1] = H (1 - exp(-0.068 P)) # wasps; H(0) = 25; P(0) = 10",
            "the numbers are then too small to follow",
            "die out",
            id="rounded to zero",
        ),
        pytest.param("x[t+1] = 2 min(x, 1 - x); x(0) = 0.2345", "chaotically", "dies", id="out of binary digits"),
        pytest.param("x[t+1] = 4 x (1 - x); x(0) = 0.5", "x dies out", "unstable", id="exactly onto zero"),
        pytest.param(
            "J[t+1] = 20 A/(1 + 0.01 A); A[t+1] = 0.2 J; J(0) = 0; A(0) = 10",
            "every 2 generations",
            "chaotically",
            id="a missing year class",
        ),
        pytest.param("q[t+1] = q/(1 + q); q(0) = 0.5", "q dies out", "settles", id="a map that creeps"),
        pytest.param(
            "N' = 0.1 N (N/20 - 1) (1 - N/100); N(0) = 20", "N stays at 20", "N settles at 20", id="a threshold"
        ),
        pytest.param(
            "u' = 10/(1 + v^2) - u; v' = 10/(1 + u^2) - v; u(0) = 1; v(0) = 1",
            "is unstable",
            "the same way",
            id="into a saddle",
        ),
        pytest.param("N' = 0.5 N (1 - N/(1000 - 0.2 t)); N(0) = 100", "still falling", "limit", id="a pole in time"),
        pytest.param("x' = x (1 - x) (1 - 3 x); x(0) = 0.9", "end the same way", "limit", id="a frequency above 1"),
        pytest.param(
            "R' = 0.5 R - 0.02 R F; F' = 0.005 R F - 0.3 F; R(0) = 10; F(0) = 0", "without F, R", "and F", id="absent"
        ),
        pytest.param("S' = -S I; I' = S I; S(0) = 9; I(0) = 1", "with the same total", "steady", id="closed"),
        pytest.param(
            SIR.format("", " # infectious") + "; C' = 0.3 S I # cumulative infections; C(0) = 0",
            "the final levels depend on the start",
            "persists",
            id="a running total",
        ),
        pytest.param(
            SIR.format(" - 0.2 S", ""), "S dies out, and so does the infection", "epidemic", id="the hosts go too"
        ),
        pytest.param(
            "S' = 0.02 - 0.5 S I1 - 0.4 S I2 - 0.02 S; I1' = 0.5 S I1 - 0.12 I1; I2' = 0.4 S I2 - 0.12 I2; "
            "S(0) = 0.9; I1(0) = 0.001; I2(0) = 0.05",
            "the infection persists, and I₂ dies out",
            "epidemic",
            id="a strain is lost",
        ),
        pytest.param(
            SIR.replace("0.3", "if(30 < t < 400, 0.05, 0.3)").format("", ""),
            "all but gone",
            "dies out",
            id="a lockdown",
        ),
        pytest.param(SIR.format(" # target cells", " # infected cells"), "infection peaks", "epidemic", id="in a host"),
        pytest.param(
            "G' = -G # drug in gut; C' = G - 0.1 C # plasma concentration; G(0) = 5; C(0) = 0",
            "both fall to zero",
            "die",
            id="not alive",
        ),
    ],
)
def test_what_is_said_and_what_would_mislead(text, said, unsaid):
    words = " ".join(headline(text)).lower()
    assert said.lower() in words and unsaid.lower() not in words


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("p' = 0.1 p (1 - p) (1 - 2 p) # allele frequency", ["none left", "in balance", "fixed"]),
        (
            "x' = y (1 - x) - 0.1 x # infected people; y' = x (1 - y) - 0.1 y # infected mosquitoes; x(0) = 0.1",
            ["no disease", "endemic"],
        ),
        (
            "T' = 1 - T - 3 T I # target cells; I' = 3 T I - I # infected cells",
            ["no infection", "chronic infection"],
        ),
    ],
)
def test_names_suit_the_subject(text, names):
    assert [entry.name for entry in content_of(text).entries] == names


def test_a_slider_at_zero_is_named_where_it_makes_the_rates_undefined():
    text = "N' = r N (1 - N/K) - h N; r = 1; h = 0; K = 0; N(0) = 5"
    assert headline(text).title == content_of(text).headline.title == "The model makes no sense while K is 0."


@pytest.mark.parametrize(("until", "is_said"), [(5, True), (200, False)])
def test_an_outcome_beyond_the_time_plotted_says_so(until, is_said):
    content = PageBuilder().build(Request(Document("N' = 0.1 N (1 - N/100)\nN(0) = 1", until=until), at_rest=True))
    title, detail = next(study for study in content.studies if study.name == "headline").compute(lambda: None)
    assert title == "N settles at 100." and ("longer than the time plotted" in detail) == is_said


@pytest.mark.parametrize(
    ("capacity", "outcome"), [(3, "both persist, with prey at 1.333"), (6, "both persist, cycling")]
)
def test_a_view_zoomed_far_in_still_has_its_outcome(capacity, outcome):
    document = edits.set_parameter(opening.open_source("rosenzweig-macarthur").document, "K", capacity)
    content = PageBuilder().build_in_full(Request(replace(document, view={"N": (2.5, 2.52), "P": (0.4, 0.41)})))
    assert f"From every start tried in this view, {outcome}" in " ".join(i.content for i in content.tabs["Ecology"])


SALMON = "Salmon(t+1) = Salmon(t) exp({} (1 - Salmon(t)/20000)) - 2000; Salmon(0) = 5000; Salmon in [0, 25000]"


def test_a_threshold_too_low_for_starts_spread_over_the_view_is_still_told():
    assert "From some other starts, Salmon fall below zero" in headline(SALMON.format(1.5)).detail


def test_a_cycle_that_reaches_out_of_view_is_pointed_to_and_not_denied():
    content = content_of(SALMON.format(2.34))
    assert "found within this view" in content.tabs["Summary"][0].content
    size = 5000
    sizes = [size := size * math.exp(2.34 * (1 - size / 20000)) - 2000 for _ in range(400)]
    assert [each.at[0] for each in content.rows[0][0].outliers] == approx([max(sizes[-2:])], rel=1e-3)


def test_an_epidemic_fills_its_time_axis_and_its_line_of_equilibria_gives_the_threshold():
    content = content_of(
        "Healthy' = -Healthy Sick/1e5; Sick' = Healthy Sick/1e5 - Sick/4; Immune' = Sick/4; "
        "Healthy(0) = 49990; Sick(0) = 10; Immune(0) = 0"
    )
    assert 70 < content.until < 150 and "(49990, 10, 0)" in content.headline.detail
    assert "only where the healthy are below about 25000" in content.tabs["Summary"][0].content


def test_a_fixed_cull_keeps_the_view_on_real_squirrels_and_its_advice_leads_to_their_outcome():
    text = (
        "Red' = 0.61 Red (3000 - Red - 2.24 Grey)/3000; Grey' = 0.82 Grey (2500 - Grey - 0.09 Red)/2500 - {}; "
        "H = 400; Red(0) = 3000; Grey(0) = 10"
    )
    content = PageBuilder().build_in_full(Request(Document(text.format("H").replace("; ", "\n"))))
    words = " ".join(item.content for item in content.tabs["Ecology"])
    assert [low for low, _ in content.view] == [0, 0] and content.headline.title.startswith("Grey falls below zero")
    assert "takes a population below zero" in words and "beyond all bounds" not in words
    assert "if(Grey > 0, 50, 0)" in content.slips[0]
    assert headline(text.format("if(Grey > 0, H, 0)")).title == "Grey dies out, and Red settles at 3000."
