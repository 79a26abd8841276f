"""Matrix models, against closed forms and scipy."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pytest import approx
from scipy.optimize import brentq, minimize, minimize_scalar

import ecolab
from ecolab.analysis.demography import fitness
from ecolab.analysis.demography.fitness import Trait
from ecolab.analysis.demography.summary import euler_lotka
from ecolab.document import format
from ecolab.explain.reasoning import demography as words
from ecolab.files.tables.matrices.matrix_text import document_of_matrix


def of_matrix(rows):
    matrix = np.array(rows, float)
    return ecolab.analyse(document_of_matrix(matrix, [f"n{k + 1}" for k in range(len(matrix))]).model)


def of(name, **parameters):
    return ecolab.analyse(ecolab.load(name).with_parameters(**parameters))


def leslie(births, survival):
    return np.vstack([births, np.eye(len(births))[:-1] * np.append(survival, 0)])


RATE = st.floats(0.01, 10)
IRREDUCIBLE = (
    st.integers(2, 7)
    .flatmap(lambda n: arrays(float, (n, n), elements=RATE | st.just(0)))
    .map(lambda a: a + 0.1 * np.roll(np.eye(len(a)), 1, 0))
)
SPARSE = st.integers(1, 6).flatmap(lambda n: arrays(float, (n, n), elements=st.sampled_from([0, 0, 0, 0.5, 1, 2])))


@given(IRREDUCIBLE)
def test_elasticities_sum_to_one_and_sensitivities_match_differences(matrix):
    found = of_matrix(matrix)
    assert found.elasticity.sum() == approx(1)
    assert found.growth_rate == approx(np.linalg.eigvals(matrix).real.max())
    for place in np.ndindex(matrix.shape):
        nudge = np.zeros_like(matrix)
        nudge[place] = step = 1e-6 / max(1, found.sensitivity[place])
        up, down = (np.linalg.eigvals(matrix + sign * nudge).real.max() for sign in (1, -1))
        assert found.sensitivity[place] == approx((up - down) / (2 * step), rel=2e-3, abs=1e-6)


@given(SPARSE)
def test_what_is_reported_of_any_matrix_is_true(matrix):
    found = of_matrix(matrix)
    assert found.growth_rate == approx(np.abs(np.linalg.eigvals(matrix)).max(), abs=5e-3)
    assert found.eigenvalues[0] == found.growth_rate
    if (shares := found.stable_distribution) is not None:
        assert (matrix @ shares, shares.sum(), shares.min() >= 0) == (
            approx(found.growth_rate * shares),
            approx(1),
            True,
        )
    if (values := found.reproductive_value) is not None:
        assert (values @ matrix, values[0]) == (approx(found.growth_rate * values), 1)
    assert words.growth(found) + "".join(words.structure(found) + words.importance(found))


@given(
    st.integers(1, 30).flatmap(
        lambda n: st.tuples(*(arrays(float, k, elements=st.floats(0.01, top)) for k, top in ((n, 5), (n - 1, 1))))
    )
)
def test_the_euler_lotka_root_is_the_dominant_eigenvalue(rates):
    births, survival = rates
    found, net, ages = (
        of_matrix(leslie(births, survival)),
        births * np.cumprod([1, *survival]),
        np.arange(1.0, len(births) + 1),
    )
    assert found.growth_rate == approx(brentq(lambda x: net @ x**-ages - 1, 1e-3, 10, xtol=1e-14), rel=1e-10)
    assert euler_lotka(found.rates, np.array([found.growth_rate, 1, 1.7])) == approx([1, net.sum(), net @ 1.7**-ages])


@pytest.mark.parametrize(
    ("survival", "fertile"), [(0.5, slice(600, None)), (0.999, slice(300, 310)), (0.6, slice(999, None))]
)
def test_a_thousand_ages(survival, fertile):
    births = np.zeros(1000)
    births[fertile] = 3
    ages = np.flatnonzero(births) + 1
    root = brentq(
        lambda x: np.logaddexp.reduce(math.log(3) + (ages - 1) * math.log(survival) - ages * math.log(x)),
        0.1,
        5,
        xtol=1e-15,
    )
    found = of_matrix(leslie(births, np.full(999, survival)))
    assert (found.growth_rate, found.elasticity.sum()) == (approx(root, rel=1e-11), approx(1))
    assert found.stable_distribution[1:] / found.stable_distribution[:-1] == approx(survival / root, rel=1e-8)
    assert (found.period, abs(found.eigenvalues[1]) <= root * (1 + 1e-12)) == (1000 if len(ages) == 1 else 1, True)


def test_a_full_matrix_is_kept_as_numbers_and_saved():
    matrix = np.random.default_rng(0).random((80, 80))
    document = document_of_matrix(matrix, [f"n{k}" for k in range(80)])
    assert format.loads(format.dumps(document)) == document
    assert ecolab.analyse(document.model).growth_rate == approx(np.linalg.eigvals(matrix).real.max())


def test_the_age_distribution_converges_when_fertile_ages_share_no_factor():
    def gap(start, **parameters):
        model = ecolab.load("leslie").with_parameters(**parameters)
        last = ecolab.simulate(model, start, 300)[0].y[-1]
        return np.abs(last / (last.sum() or 1) - ecolab.analyse(model).stable_distribution).max()

    assert gap([1, 0, 0, 0]) < 1e-9 < 0.1 < gap([1, 0, 0, 0], b3=0)
    assert gap([1, 0, 0, 0], b4=0) < 1e-9 < 0.1 < gap([0, 0, 0, 1], b4=0)
    assert [of("leslie", **p).period for p in ({}, {"b3": 0}, {"b2": 0, "b3": 0})] == [1, 2, 4]
    barren = of("leslie", b4=0)
    assert (barren.irreducible, barren.reproductive_value[3]) == (False, 0)


def test_juveniles_and_adults_follow_the_juvenile_share_map():
    found = of("juveniles-and-adults")
    assert (found.eigenvalues, found.period, found.damping_ratio) == (approx([1.25**0.5, -(1.25**0.5)]), 2, 1)
    counts = ecolab.simulate(ecolab.load("juveniles-and-adults"), [3, 7], 5)[0].y
    shares = ecolab.simulate(ecolab.load("juvenile-share").with_parameters(α=0.5 / 2.5), [0.3], 5)[0].y[:, 0]
    assert counts[:, 0] / counts.sum(axis=1) == approx(shares)
    assert "does not converge" in words.structure(found)[0]


@pytest.mark.parametrize("m", [1, 2, 3, 12])
def test_maturity_at_m(m):
    found = of("maturity", m=m, b=3)
    growth = found.growth_rate
    assert (len(found.variables), growth**m - 0.25 * growth ** (m - 1)) == (m, approx(3 * 0.5**m))


def test_maturity_at_three():
    assert (of("maturity").growth_rate, of("maturity").stable_distribution) == (0.5, approx([0.25, 0.25, 0.5]))
    unpooled = of_matrix(leslie([0, 0, *[0.25] * 57], [0.5, 0.5, *[0.25] * 56]))
    assert unpooled.stable_distribution[:5] == approx(np.array([1, 1, 1, 0.5, 0.25]) / 4)


def test_egg_larva_adult():
    found = of("egg-larva-adult")
    growth = found.growth_rate
    assert growth * (growth - 0.4) * (growth - 0.5) == approx(6 * 0.3 * 0.2)
    assert (found.net_reproductive_rate, found.generation_time) == approx((1.2, math.log(1.2) / math.log(growth)))
    assert of("egg-larva-adult", f=1e-6).growth_rate > 0.5
    assert "survival within adult matters most" in words.importance(of("egg-larva-adult", f=0.8, p_AA=0.95))[0]


def test_the_generation_time_at_a_growth_rate_of_one_is_the_limit():
    assert of("egg-larva-adult", f=5).generation_time == approx(
        of("egg-larva-adult", f=5.001).generation_time, rel=1e-3
    )


def test_the_best_effort():
    model, trait = ecolab.load("reproductive-effort"), Trait("b", 0, 4, False)
    found = fitness.landscape(model, [trait], 50)
    assert (found.peak[0], found.best, found.at_an_end) == (
        approx(2.98433, abs=1e-5),
        approx(1.119785, abs=1e-6),
        (False,),
    )
    slope = -0.9 * 0.5 / 4 * (1 - found.peak[0] / 4) ** -0.5
    assert (found.best, fitness.trade_off(model, trait, found.peak[0]).slope) == approx(
        (0.25 / -slope, slope), rel=1e-5
    )
    threshold = math.sqrt(0.5 * 0.81 / 4)  # interior exactly when b_max p_J² > α p0²
    ends = [fitness.landscape(model.with_parameters(p_J=threshold * k), [trait], 50).at_an_end[0] for k in (0.99, 1.01)]
    assert ends == [True, False]
    assert fitness.landscape(model.with_parameters(α=2), [trait], 50).peak == (4,)


def test_the_best_age_at_maturity():
    found = fitness.landscape(ecolab.load("age-at-maturity"), [Trait("m", 1, 12, True)], 50)
    assert (found.peak, found.best, found.at_an_end) == ((3,), approx(1.394137, abs=1e-6), (False,))

    def growth(m):  # between whole ages, as the equilibrium of a flow
        flow = ecolab.parse(f"x' = 0.6 + m^2/2 * 0.7^m x^(1 - m) - x; m = {m}; x in [0.7, 3]")
        return ecolab.analyse(flow).equilibria[0].at[0]

    best = minimize_scalar(lambda m: -growth(m), bounds=(2, 5), options={"xatol": 1e-6})
    assert (growth(3), -best.fun) == approx((found.best, 0.7 * math.exp(2 / best.x)), rel=1e-5)


def test_the_peak_of_a_landscape():
    model = ecolab.load("reproductive-effort")
    found = fitness.landscape(ecolab.load("two-traits"), [Trait("E", 0, 1, False), Trait("m", 1, 10, True)], 20)
    bests = [
        minimize(lambda e, m=m: -of("two-traits", E=e[0], m=m).growth_rate, [0.5], bounds=[(0, 0.999)])
        for m in (3, 4, 5)
    ]
    assert (found.peak, found.best) == (approx((bests[1].x[0], 4), abs=1e-3), approx(max(-best.fun for best in bests)))
    assert fitness.landscape(model, [Trait("b", 0, 4, False), Trait("p0", 0.1, 1, False)], 20).at_an_end == (
        False,
        True,
    )


def test_what_is_undefined_is_called_undefined():
    doomed = of_matrix([[0, 0], [0.5, 0]])
    assert (doomed.growth_rate, doomed.stable_distribution, doomed.period, doomed.generation_time) == (
        0,
        None,
        None,
        None,
    )
    apart = of_matrix([[2, 0], [0, 2]])
    assert (apart.stable_distribution, apart.sensitivity, apart.damping_ratio) == (None, None, 1)
    chained = of_matrix([[2, 0], [1, 2]])
    assert (chained.stable_distribution.tolist(), chained.reproductive_value.tolist(), chained.elasticity) == (
        [0, 1],
        [1, 0],
        None,
    )
    assert of_matrix([[0.5, 1], [0, 0.9]]).stable_distribution == approx([1 / 1.4, 0.4 / 1.4])
    assert of_matrix([[0.5, 1], [0, 0.9]]).reproductive_value is None
    assert of_matrix([[0, 1], [0.5, 1]]).net_reproductive_rate is None
    assert of_matrix([[0, 4, 0], [0.5, 0, 0], [0, 0.5, 1]]).net_reproductive_rate == 2


def test_fertility_can_be_marked_and_too_much_survival_is_noticed():
    text = "A[1,1] = 0.2; A[2,1] = 0.5; {}[1,2] = 2; {}[2,2] = 0.4"
    assert ecolab.analyse(ecolab.parse(text.format("A", "A"))).net_reproductive_rate == approx(0.2 + 1 / 0.6)
    assert ecolab.analyse(ecolab.parse(text.format("F", "A"))).net_reproductive_rate == approx(1 / 0.8 / 0.6)
    assert "n2 (column 2 adds up to 2)" in ecolab.analyse(ecolab.parse(text.format("A", "F"))).notices[0]


def test_both_censuses_agree():
    table = "lx[1] = 0.5, mx[1] = 2; lx[2] = 0.25, mx[2] = 8; lx[3] = 0"
    before, after = (ecolab.analyse(ecolab.parse(f"census: {word} breeding\n{table}")) for word in ("before", "after"))
    assert (before.matrix.tolist(), after.matrix.tolist()) == (
        [[1, 4], [0.5, 0]],
        [[1, 4, 0], [0.5, 0, 0], [0, 0.5, 0]],
    )
    assert [(found.growth_rate, found.net_reproductive_rate) for found in (before, after)] == [(2, 3)] * 2
