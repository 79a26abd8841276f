"""Fits of models in real units, from guesses many decades off, and with starts that follow parameters."""

from dataclasses import replace

import numpy as np
import pytest
from numpy import exp
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import curve_fit

import ecolab
from ecolab.analysis.fitting import fit as fit_module
from ecolab.analysis.fitting.fit import assess, best_fit
from ecolab.cli.fit_report import as_text
from ecolab.document import edits
from ecolab.document.document import Document
from ecolab.files import opening
from ecolab.files.tables.counts.count_tables import by_name, read_counts
from ecolab.workspace import fitting

SIR = "S' = -b S I; I' = b S I - g I; R' = g I"
TOWN = SIR + "; S(0) = 1e6, I(0) = 10, R(0) = 0"
TIED = SIR + "; S(0) = N - I0, I(0) = I0, R(0) = 0; b = 0.5, g = 0.1, N = 1e6, I0 = 2"
LOGISTIC = "N' = r N (1 - N/K)"


def flow(rates, start, until, count=20):
    times = np.linspace(0, until, count)
    options = {"t_eval": times, "rtol": 1e-11, "atol": 1e-20, "first_step": 1e-9 * until}
    return times, solve_ivp(lambda _, state: rates(*state), (0, until), start, "LSODA", **options).y


def generations(update, start, count):
    states = [start]
    for _ in range(count):
        states.append(update(*states[-1]))
    return np.arange(count + 1.0), np.transpose(states)


def epidemic(s, i, _r):
    return -5e-7 * s * i, 5e-7 * s * i - 0.2 * i, 0.2 * i


@pytest.fixture
def table(tmp_path):
    def table(times, **columns):
        path, rows = tmp_path / "counts.csv", np.column_stack([times, *columns.values()])
        np.savetxt(path, rows, "%.12g", ",", header=",".join(["t", *columns]), comments="")
        return path

    return table


@pytest.fixture
def outbreak(table):
    times, states = flow(epidemic, [1e6 - 30, 30, 0], 60)
    return table(times, I=states[1])


def opened(text, path):
    document = Document(text)
    reading = read_counts(opening.open_table(path), str(path), document.model)
    return fitting.attach(document, by_name(reading, document.model))


def posed(document):
    counts = fitting.counts_of(document.data, document.model)
    return fitting.problem_in(document, counts), fitting.values_of(document, counts)


def fitted(document):
    """As the Fit button leaves it."""
    found = best_fit(*posed(document), {})
    return fitting.with_values(document, [*found.parameters.values(), *found.initial.values()], widen=True)


# The text, the true values, the true orbit, the variables counted, and the names fixed.
CASES = {
    "SIR": (TOWN, {"b": 5e-7, "g": 0.2}, lambda: flow(epidemic, [1e6, 10, 0], 60), "I", "SIR"),
    "SEIR": (
        "S' = -b S I; E' = b S I - s E; I' = s E - g I; S(0) = 5e7, E(0) = 0, I(0) = 20; s = 0.25",
        {"b": 1.2e-8, "g": 0.15},
        lambda: flow(lambda s, e, i: (-1.2e-8 * s * i, 1.2e-8 * s * i - e / 4, e / 4 - 0.15 * i), [5e7, 0, 20], 150),
        "I",
        "SEIs",
    ),
    "SIS in years": (
        "I' = b (2e5 - I) I - g I",
        {"b": 7e-4, "g": 52},
        lambda: flow(lambda i: [7e-4 * (2e5 - i) * i - 52 * i], [5], 0.2),
        "I",
        "",
    ),
    "predator not counted": (
        "N' = a N - b N P; P' = d N P - c P; P(0) = 5e4",
        {"a": 0.55, "b": 2.8e-6, "c": 0.8, "d": 2.5e-7},
        lambda: flow(lambda n, p: (n * (0.55 - 2.8e-6 * p), p * (2.5e-7 * n - 0.8)), [3e6, 5e4], 25, 40),
        "N",
        "P",
    ),
    "logistic": (
        LOGISTIC,
        {"r": 0.002, "K": 3e8},
        lambda: flow(lambda n: [0.002 * n * (1 - n / 3e8)], [2e6], 5000),
        "N",
        "",
    ),
    "a negative coefficient": (
        "N' = r N + q N^2",
        {"r": 0.5, "q": -2e-7},
        lambda: flow(lambda n: [0.5 * n - 2e-7 * n**2], [1e4], 20),
        "N",
        "",
    ),
    "Gompertz": (
        "V' = a V ln(K/V)",
        {"a": 0.01, "K": 2e12},
        lambda: flow(lambda v: [0.01 * v * np.log(2e12 / v)], [1e7], 600),
        "V",
        "",
    ),
    "theta-logistic": (
        "N' = r N (1 - (N/K)^q)",
        {"r": 150, "K": 8e5, "q": 2.5},
        lambda: flow(lambda n: [150 * n * (1 - (n / 8e5) ** 2.5)], [1e4], 0.06),
        "N",
        "",
    ),
    "Michaelis-Menten": (
        "S' = -v S/(k + S)",
        {"v": 2e-9, "k": 3e-7},
        lambda: flow(lambda s: [-2e-9 * s / (3e-7 + s)], [1e-6], 1000),
        "S",
        "",
    ),
    "Ricker": (
        "N(t+1) = N exp(r (1 - N/K))",
        {"r": 1.8, "K": 4e6},
        lambda: generations(lambda n: [n * exp(1.8 * (1 - n / 4e6))], [1e4], 20),
        "N",
        "",
    ),
    "host and parasitoid": (
        "H(t+1) = H exp(r (1 - H/K) - a P); P(t+1) = c H (1 - exp(-a P))",
        {"r": 0.8, "K": 1e6, "a": 5e-5, "c": 0.05},
        lambda: generations(
            lambda h, p: [h * exp(0.8 * (1 - h / 1e6) - 5e-5 * p), 0.05 * h * (1 - exp(-5e-5 * p))], [4e5, 3e3], 30
        ),
        "HP",
        "",
    ),
    "Reed-Frost": (
        "S(t+1) = S exp(-b I); I(t+1) = S (1 - exp(-b I)); S(0) = 3e6, I(0) = I0",
        {"b": 6e-7, "I0": 20},
        lambda: generations(lambda s, i: [s * exp(-6e-7 * i), s * (1 - exp(-6e-7 * i))], [3e6, 20], 28),
        "I",
        "S",
    ),
}


@pytest.mark.parametrize(("factor", "log"), [(1e6, False), (1e-6, True)])
@pytest.mark.parametrize("case", CASES)
def test_guesses_a_million_times_off(table, case, factor, log):
    text, truth, orbit, counted, fixed = CASES[case]
    guesses = (f"{name} = {value * factor ** (-1) ** k:g}" for k, (name, value) in enumerate(truth.items()))
    model, (times, states) = ecolab.parse("; ".join([text, *guesses])), orbit()
    path = table(times, **{name: states[model.variables.index(name)] for name in counted})
    found = ecolab.fit(model, path, log=log, fix=list(fixed))
    assert (found.converged, {name: found.parameters[name] for name in truth}) == (True, approx(truth, rel=1e-4, abs=0))


def test_a_contact_rate_guessed_per_head(table):
    counts = [10, 45, 201, 898, 3990, 17216, 65894, 172973, 233312, 180614, 106538, 56092, 28127]
    found = ecolab.fit(ecolab.parse(TOWN + "; b = 0.5, g = 0.1"), table(range(0, 65, 5), I=counts), fix=list("SIR"))
    assert (found.converged, found.parameters) == (True, approx({"b": 5e-7, "g": 0.2}, rel=2e-3))


def test_a_plateau_is_no_minimum(table):
    path = table(range(8), N=[90, 70, 50, 40, 30, 35, 50, 95])
    found = ecolab.fit(ecolab.parse("N' = -r^2 N; r = 1; N(0) = 1e-9"), path, fix="N")
    assert not found.converged
    assert "explains nothing" in found.notices[0]


def test_a_rate_of_zero_is_no_plateau(table):
    found = ecolab.fit(ecolab.parse("N' = r N; r = 1"), table(range(8), N=[50, 52, 49, 48, 51, 50, 52, 49]))
    assert (found.converged, found.parameters["r"]) == (True, approx(0, abs=0.01))


def test_the_scan_exposes_a_wrong_hollow_and_leads_out_of_it(table, monkeypatch):
    times = np.linspace(0, 10, 41)
    document = opened("x' = y; y' = -w^2 x; w = 4; x(0) = 1, y(0) = 0", table(times, x=np.cos(0.4 * times)))
    problem, values = posed(edits.set_display(document, fixed=("x", "y")))
    _, hollow = fit_module._polished(problem, values)
    judged = assess(problem, hollow)
    assert hollow[0] > 2
    assert not judged.converged
    assert judged.doubt in judged.notices
    monkeypatch.setattr(fit_module, "candidates", lambda *_: hollow[None])
    assert abs(best_fit(problem, values, {}).parameters["w"]) == approx(0.4)


def test_tied_starts_follow_their_parameters(outbreak):
    found = ecolab.fit(ecolab.parse(TIED), outbreak, fix=["N", "R"])
    assert found.parameters == approx({"b": 5e-7, "g": 0.2, "N": 1e6, "I0": 30}, rel=1e-5)
    assert found.initial == {"S": 1e6 - found.parameters["I0"], "I": found.parameters["I0"], "R": 0}
    assert (found.fitted, found.correlations.shape) == (["b", "g", "I0"], (3, 3))
    assert [found.standard_errors[name] for name in "SI"] == approx([found.standard_errors["I0"]] * 2, rel=1e-9)
    assert as_text(found).count("from the parameters") == 2


@pytest.mark.parametrize("name", ["I", "I0"])
def test_fixing_a_start_or_its_parameter_holds_both(outbreak, name):
    found = ecolab.fit(ecolab.parse(TIED), outbreak, fix=[name, "R"])
    assert (found.parameters["I0"], found.initial["I"], found.fitted) == (2, 2, ["b", "g", "N"])
    assert found.initial["S"] == found.parameters["N"] - 2


def test_fixing_one_start_leaves_another_its_parameter(outbreak):
    found = ecolab.fit(ecolab.parse(TIED), outbreak, fix=["S", "R"])
    assert (found.initial["S"], found.initial["I"]) == (1e6 - 2, approx(30, rel=1e-3))
    assert any("does not follow" in notice for notice in found.notices)


def test_a_start_tied_to_a_parameter_of_the_rates(table):
    def curve(t, r, k):
        return k / (1 + 9 * exp(-r * t))

    times, model = np.arange(12.0), ecolab.parse(LOGISTIC + "; N(0) = K/10; r = 0.1, K = 300")
    counts = curve(times, 0.7, 500) + np.random.default_rng(0).normal(0, 10, 12)
    best, spread = curve_fit(curve, times, counts, [0.7, 500])
    found, (of_r, of_k) = ecolab.fit(model, table(times, N=counts)), np.sqrt(spread.diagonal())
    assert [*found.parameters.values(), found.initial["N"]] == approx([*best, best[1] / 10], rel=1e-5)
    assert found.standard_errors == approx({"r": of_r, "K": of_k, "N": of_k / 10}, rel=1e-3)
    held = ecolab.fit(model, table(times, N=counts), fix="N")
    assert (held.initial["N"], held.fitted) == (30, ["r", "K"])


def test_a_start_can_be_determined_though_its_parameters_are_not(table):
    path = table(range(6), N=[80, 41, 19, 11, 5, 2])
    errors = ecolab.fit(ecolab.parse("N' = -g N; N(0) = a b; g = 1, a = 2, b = 3"), path).standard_errors
    plain = ecolab.fit(ecolab.parse("N' = -g N; g = 1"), path).standard_errors
    spare = np.sqrt(4 / 3)  # the third unknown takes a degree of freedom
    assert (errors["a"], errors["N"]) == (np.inf, approx(spare * plain["N"], rel=1e-3))


def test_the_sliders_and_the_orbit_agree_after_a_fit(outbreak):
    document = fitted(fitting.set_fixed(opened(TIED, outbreak), "N", True))
    size = document.model.parameters["I0"]
    assert (size, document.model.starts) == (approx(30, rel=1e-5), ((1e6 - size, size, 0),))
    assert assess(*posed(document)).converged
    assert edits.set_parameter(document, "I0", 7).model.starts == ((1e6 - 7, 7, 0),)
    dragged = fitting.with_start(document, 1, 500)
    assert (dragged.model.parameters["I0"], dragged.model.starts) == (500, ((1e6 - 500, 500, 0),))


def test_a_tie_holds_where_other_starts_are_not_written(outbreak):
    document = fitted(opened(SIR + "; I(0) = I0; b = 0.5, g = 0.1, I0 = 2", outbreak))
    assert document.model.starts[0][1] == document.model.parameters["I0"] == approx(30, rel=1e-4)
    assert fitting.tied_starts(document) == ("I",)


def test_a_start_set_by_hand_is_not_tied(outbreak):
    document = replace(opened(TIED, outbreak), starts=((9e5, 5.0, 0.0),))
    assert "I0" not in fitting.choices(document)
    model = fitted(document).model
    assert (model.parameters["I0"], model.starts[0][1]) == (2, approx(30, rel=1e-4))
