"""Fits, against known parameters and against scipy."""

import datetime
import io

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import curve_fit

import ecolab
from ecolab.cli.main import main

HUNT = "N' = a N - b N P; P' = d N P - c P; a = 1, b = 0.1, c = 1, d = 0.1"
TRUTH = {"a": 0.55, "b": 0.028, "c": 0.8, "d": 0.025}


@pytest.fixture(scope="module")
def fit(tmp_path_factory):
    def fit(text, table, suffix=".csv", **options):
        path = tmp_path_factory.mktemp("counts") / f"counts{suffix}"
        if isinstance(table, dict):
            table = "\n".join(
                [",".join(table), *(",".join(map(repr, row)) for row in np.column_stack(list(table.values())).tolist())]
            )
        path.write_bytes(table.encode() if isinstance(table, str) else table)
        return ecolab.fit(ecolab.parse(text), path, **options)

    return fit


def hunted(times, seed, noise=0.15):
    rates = lambda _, s: [s[0] * (0.55 - 0.028 * s[1]), s[1] * (0.025 * s[0] - 0.8)]  # noqa: E731
    states = solve_ivp(rates, (0, times[-1]), [30, 5], t_eval=times, rtol=1e-10).y
    return states * np.exp(np.random.default_rng(seed).normal(0, noise, states.shape)), states


@settings(max_examples=6)
@given(st.integers(0, 1000), st.lists(st.floats(-1.5, 1.5), min_size=4, max_size=4), st.booleans())
def test_cycles_are_fitted_from_any_guess(fit, seed, errors, log):
    times = np.arange(41.0)
    noisy, true = hunted(times, seed)
    guess = ", ".join(
        f"{name} = {value * 10**error}" for (name, value), error in zip(TRUTH.items(), errors, strict=True)
    )
    found = fit(HUNT.rpartition(";")[0] + f"; {guess}", {"year": 1900 + times, "n": noisy[0], "P": noisy[1]}, log=log)
    assert found.rss <= np.sum((np.log(noisy / true) if log else noisy - true) ** 2)
    assert (found.converged, found.parameters) == (True, approx(TRUTH, rel=0.3))


def test_errors_are_of_the_stated_size(fit):
    times, scores = np.linspace(0, 12, 25), []
    true = {"r": 0.8, "K": 50, "N": 2}
    for seed in range(60):
        counts = 50 / (1 + 24 * np.exp(-0.8 * times)) + np.random.default_rng(seed).normal(0, 1.5, 25)
        found = fit("N' = r N (1 - N/K); r = 0.1, K = 1000", {"t": times, "N": counts})
        scores.append(
            [((found.parameters | found.initial)[name] - true[name]) / found.standard_errors[name] for name in true]
        )
    assert np.std(scores, axis=0) == approx([1, 1, 1], abs=0.3)
    best, spread = curve_fit(lambda t, r, k, n: k / (1 + (k / n - 1) * np.exp(-r * t)), times, counts, [0.8, 50, 2])
    errors = np.sqrt(spread.diagonal())
    assert [*found.parameters.values(), found.initial["N"]] == approx(best, rel=1e-5)
    assert (list(found.standard_errors.values()), found.correlations) == (
        approx(errors, rel=1e-3),
        approx(spread / np.outer(errors, errors), abs=1e-3),
    )
    assert found.aic == approx(25 * np.log(found.rss / 25) + 8)


def test_what_the_data_cannot_separate_is_said(fit):
    times = np.arange(10.0)
    counts = 2 * np.exp(0.3 * times + np.random.default_rng(0).normal(0, 0.05, 10))
    found = fit("N' = (b - d) N; b = 1, d = 0.5, unused = 3", {"t": times, "N": counts}, log=True)
    assert found.parameters["b"] - found.parameters["d"] == approx(np.polyfit(times, np.log(counts), 1)[0])
    assert "cannot separate b and d" in found.notices[0]
    assert (found.standard_errors["b"], found.standard_errors["N"] < 1, "unused" in found.fitted) == (
        np.inf,
        True,
        False,
    )
    assert fit("N' = (b - d) N; b = 1, d = 0.5", {"t": times, "N": counts}, log=True, fix="d").parameters == approx(
        {"b": 0.8, "d": 0.5}, abs=0.02
    )


def test_a_species_that_was_not_counted(fit):
    times = np.arange(0, 30.0, 0.75)
    counts = {"t": times, "N": hunted(times, 1, 0.05)[0][0]}
    assert "cannot separate b and P(0)" in fit(HUNT, counts, log=True).notices[0]
    found = fit(HUNT + "; P(0) = 5", counts, log=True, fix=["P"])
    assert all(abs(found.parameters[name] - x) < 3 * found.standard_errors[name] < x for name, x in TRUTH.items())


@pytest.mark.parametrize(("rate", "noise", "count"), [(1.7, 0.05, 25), (2.3, 0.05, 40), (2.9, 0, 25)])
def test_maps(fit, rate, noise, count):
    sizes = [7.0]
    for _ in range(count):
        sizes.append(sizes[-1] * np.exp(rate * (1 - sizes[-1] / 120)))
    counts = sizes * np.exp(np.random.default_rng(0).normal(0, noise, count + 1))
    found = fit(
        "N(t+1) = N exp(r (1 - N/K)); r = 0.5, K = 10", {"year": 2000 + np.arange(count + 1), "N": counts}, log=True
    )
    assert found.parameters == approx({"r": rate, "K": 120}, rel=noise + 1e-6)


@pytest.mark.parametrize(("rate", "total"), [("r cos(t)", np.sin), ("r step(t - 6)", lambda t: np.maximum(t - 6, 0))])
def test_rates_in_time_read_the_datas_own_clock(fit, rate, total):
    times = np.arange(3, 12.0, 0.5)
    found = fit(f"N' = {rate} N; r = 3", {"t": times, "N": 5 * np.exp(0.4 * (total(times) - total(3)))})
    assert (found.parameters["r"], found.initial["N"]) == approx((0.4, 5))


def test_what_cannot_act_on_the_counts_is_left_alone(fit):
    found = fit("I' = -g I; R' = g I; g = 1; R(0) = 0", {"t": np.arange(6.0), "I": [80, 41, 19, 11, 5, 2]})
    assert (found.initial["R"], found.converged, "nothing about R(0)" in found.notices[0]) == (0, True, True)


def test_a_map_steps_once_for_each_census(fit):
    found = fit("N(t+1) = r N; r = 1", "date,N\n2019-06-01,3\n2020-06-03,6\n2021-05-30,12\n2023-06-01,48\n")
    assert (found.parameters["r"], "One generation is one year, counted from 2019-06-01." in found.notices) == (
        approx(2),
        True,
    )


def workbook():
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in [
        ["Pond B"],
        [],
        ["date", "N"],
        *([datetime.datetime(2024, 2, 28) + datetime.timedelta(k), 300 * 2**k] for k in range(4)),
    ]:
        book.active.append(row)
    book.save(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "table",
    [
        "t,N\n3,2400\n0,300\n2,1200\n1,600\n",
        "Pond B, 2024\nday,site,n (cells),notes\n[d],,[per ml],\n"
        '0,a,300,ok\n1,a,600,\n2,a,"1,200",late\n3,a,"2,400",\n4,a,NA,\nTotal,,4500,\n',
        "Tag;Fische\n0;300\n1;600\n2;1.200\n3;2.400\n",
        "t\tN\n0\t300\n1\t600\n2\t1 200\n3\t2 400\n",
        "# t N\n0 300\n1 600\n2 1200\n3 2400\n",
        '"","time","N"\n"1",0,300\n"2",1,600\n"3",2,1200\n"4",3,2400\n',
        "t,N rep 1,N rep 2\n0,290,310\n1,600,\n1,590,610\n2,-,1200\n3,2400,n/a\n",
        "date,N\n2024-02-28,300\n2024-02-29,600\n2024-03-01,1200\n2024-03-02,2400\n",
        "date;N\n28.02.2024;300\n29.02.2024;600\n01.03.2024;1200\n02.03.2024;2400\n",
        "date,N\n2/28/24,300\n2/29/24,600\n3/1/24,1200\n3/2/24,2400\n",
        "date,N\n28 Feb 2024,300\n29 Feb 2024,600\n1 Mar 2024,1200\n2 March 2024,2400\n",
        "date,N\n20240228,300\n20240229,600\n20240301,1200\n20240302,2400\n",
        "winter,N\n2000/01,300\n2001/02,600\n2002/03,1200\n2003/04,2400\n",
        "time,N (mean),N (SE)\n9:00,300,5\n10:00,600,9\n11:00,1200,20\n12:00,2400,50\n",
        "time,N\n0 h,300\n1 h,600\n2 h,1200\n3 h,2400\n",
        workbook(),
    ],
    ids=range(16),
)
def test_tables_as_people_save_them(fit, table):
    found = fit("N' = r N  # Fische\nr = 0.1", table)
    assert (found.parameters["r"], found.initial["N"]) == approx((np.log(2), 300))


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        ("t,N\n0,1\n1,two\n2,4\n3,8\n", [], "row 3, column 2: 'two' is not a number"),
        ("t,N\n0,one\n1,2\n2,4\n3,8\n", [], "row 2, column 2: 'one' is not a number"),
        ("t,N\nO,1\n1,2\n2,4\n3,8\n", [], "row 2, column 1"),
        ("t,N\n0,1\n,2\n2,4\n3,8\n", [], "row 3, column 1: this row has counts but no time"),
        ("t,N\n0,1\n1,0\n2,4\n3,8\n", ["--log"], "row 3, column 2: 0 has no logarithm"),
        ("t,N\n0,1\n1,2\n", [], "row 3, column 2: there are too few points"),
        ("t,N\n0,1\n1,2,5\n2,4\n", [], "row 3, column 3"),
        ("t,voles,mice\n0,1,3\n1,2,5\n2,4,9\n", [], "'voles'"),
        ("t,N\n1/2/2024,1\n1/3/2024,2\n1/4/2024,4\n", [], "the day or the month first"),
        ("t,N\n0,1\n1,2\n2,4\n", ["--fix", "q"], "no parameter 'q'"),
        ("t,N\n0,1\n1,-9\n2,4\n3,8\n", [], "row 3, column 2: -9 looks like a code"),
        ("", [], "empty"),
    ],
)
def test_refusals(tmp_path, capsys, table, options, words):
    (tmp_path / "model.txt").write_text("N' = r N; r = 1")
    (tmp_path / "counts.csv").write_text(table)
    assert main(["fit", str(tmp_path / "model.txt"), str(tmp_path / "counts.csv"), *options]) == 2
    assert words in capsys.readouterr().err


def test_the_example_keeps_its_counts(capsys):
    assert main(["fit", "fitting-example", "--log"]) == 0
    assert "42 counts" in capsys.readouterr().out
    found = ecolab.fit(ecolab.load("fitting-example"), log=True)
    for name, value in ecolab.load("fitting-example", "The truth").parameters.items():
        assert abs(found.parameters[name] - value) < 3 * found.standard_errors[name]
