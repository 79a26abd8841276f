"""The results in letters of a course in mathematical ecology, derived from the catalogue's equations.

Each is compared with the book's own form at random values, by Python's arithmetic and not by EcoLab's.
"""

import re
from functools import cache

import numpy as np
import pytest

import ecolab
from ecolab.analysis.algebra.derivation import equilibria_in
from ecolab.analysis.algebra.formulas import evaluate
from ecolab.model.text.characters import canonical

COUNT = 3000
PARTS = "N' = {} - ({}) P\nP' = e ({}) P - d P\nr = 1; K = 4; a = 1; h = 0.5; e = 0.5; d = 0.4"
GROWTH = {"exponential": "r N", "logistic": "r N (1 - N/K)"}
RESPONSE = {"I": "a N", "II": "a N/(1 + a h N)", "III": "a N^2/(1 + a h N^2)"}


class Course:
    def __init__(self, source):
        self.derived = ecolab.derive(ecolab.parse(source) if "=" in source else ecolab.load(*source.split("@")))
        self.equilibria = getattr(equilibria_in(self.derived.found), "found", None)
        random, letters = np.random.default_rng(5), self.derived.letters
        self.values = {
            name: random.lognormal(0, 0.9, COUNT) * (1 if letters.is_positive(name) else random.choice([-1, 1], COUNT))
            for name in [*letters.usual, "λ", "k"]
        }

    def __getitem__(self, part):
        assert self.derived.found[part].lack is None
        return self.derived.found[part].value

    @np.errstate(all="ignore")
    def book(self, python):
        functions = {name: getattr(np, name) for name in ("sqrt", "exp", "log", "pi", "sin", "cos")}
        names = {
            name: self.values[canonical(name)] for name in re.findall(r"\w+", python) if canonical(name) in self.values
        }
        return np.broadcast_to(eval(python, functions, names), COUNT)

    def has(self, found, python, where="True"):
        """Formulas, or a condition, or an equation given as the book's value of its first letter."""
        rows = self.book(where)
        assert rows.sum() > 20
        if isinstance(found, list | tuple):
            for each, own in zip(found, python.split(";"), strict=True):
                self.has(each, own.strip(), where)
        elif isinstance(found, str):
            assert evaluate(found, self.values)[rows] == pytest.approx(self.book(python)[rows], rel=1e-7, abs=1e-12), (
                found
            )
        else:
            assert ((found.state(self.values) == 1) == self.book(python))[rows].all(), found.written()

    def holds(self, inequalities, python, where="True"):
        holds = np.full(COUNT, inequalities is not False)
        for each in inequalities or ():
            left, sign, right = re.split("([<>])", each)
            holds &= (evaluate(left, self.values) > evaluate(right, self.values)) == (sign == ">")
        assert inequalities is not None and (holds == self.book(python))[self.book(where)].all(), inequalities

    def threshold(self, kind, letter, python, where="True"):
        rows, values = self.book(where), self.values | {letter: self.book(python)}
        sides = [
            [evaluate(side, values)[rows] for side in each.condition.split("=")]
            for each in self.derived.thresholds
            if each.type == kind
        ]
        assert any(np.allclose(*pair, 1e-7, 1e-12) for pair in sides), self.derived.thresholds


course = cache(Course)

# The model, the equilibrium's place in the list, where it is, when it exists, and when it is then stable.
EQUILIBRIA = [
    ("lotka-volterra", 1, "d/c; a/b", "True", "False"),
    ("logistic-prey-scaled", 1, "1; 0", "True", "η > 1"),
    ("logistic-prey-scaled", 2, "η; 1 - η", "η < 1", "True"),
    ("crowding-in-both", 1, "a/e; 0", "True", "a*c < d*e"),
    ("crowding-in-both", 2, "(a*f + b*d)/(b*c + e*f); (a*c - d*e)/(b*c + e*f)", "a*c > d*e", "True"),
    ("rosenzweig-macarthur", 2, None, "(σ > μ) & (K > μ*A/(σ - μ))", "K < A + 2*μ*A/(σ - μ)"),
    ("type-iii-response", 2, None, "(σ > μ) & (K > A*sqrt(μ/(σ - μ)))", "2*μ/σ*(1 - A*sqrt(μ/(σ - μ))/K) < 1"),
    ("competition-scaled", 1, "1; 0", "True", "a21 > 1"),
    ("competition-scaled", 2, "0; 1", "True", "a12 > 1"),
    (
        "competition-scaled",
        3,
        "(1 - a12)/(1 - a12*a21); (1 - a21)/(1 - a12*a21)",
        "(a12 < 1) == (a21 < 1)",
        "(a12 < 1) & (a21 < 1)",
    ),
    ("mutualism", 3, "(1 + b12)/(1 - b12*b21); (1 + b21)/(1 - b12*b21)", "b12*b21 < 1", "True"),
    ("saturating-mutualism", 1, "1/(1 + r1); 0", "True", "False"),
    ("saturating-mutualism", 2, "0; 1/(1 + r2)", "True", "False"),
    ("saturating-mutualism", 3, None, "True", "True"),
    ("linear", 0, "0; 0", "True", "(a + d < 0) & (a*d > b*c)"),
    ("false-centre", 0, "0; 0", "True", "μ < 0"),
    ("allee", 0, "0", "True", "True"),
    ("allee", 1, "r/(2*d)*(1 - sqrt(1 - 4*d*d*K/r**2))", "r/(d*sqrt(K)) > 2", "False"),
    ("allee", 2, "r/(2*d)*(1 + sqrt(1 - 4*d*d*K/r**2))", "r/(d*sqrt(K)) > 2", "True"),
    ("geometric", 0, "0", "True", "r < 1"),
    ("beverton-holt", 0, "0", "True", "r < K"),
    ("beverton-holt", 1, "r - K", "r > K", "True"),
    ("square-crowding", 1, "sqrt(r - 1)", "r > 1", "True"),
    ("cubic-crowding", 1, "(r - 1)**(1/3)", "r > 1", "r < 3"),
    ("ricker", 1, "K", "True", "r < 2"),
    ("logistic-map", 1, "1 - 1/r", "True", "(1 < r) & (r < 3)"),
    ("juvenile-share", 1, "1/(1 + sqrt(α))", "True", "False"),
    ("may-leonard", 7, "1/(1 + α + β); 1/(1 + α + β); 1/(1 + α + β)", "True", "α + β < 2"),
]


@pytest.mark.parametrize(("name", "index", "at", "exists", "stable"), EQUILIBRIA)
def test_equilibria_and_their_conditions(name, index, at, exists, stable):
    own = course(name)
    found = own.derived.equilibria[index]
    assert own.derived.complete
    own.holds(found.exists_when, exists)
    own.holds(found.stable_when, stable, exists)
    if at:
        own.has(found.at, at, exists)


@pytest.mark.parametrize(
    ("name", "kind", "letter", "value", "where"),
    [
        ("rosenzweig-macarthur", "transcritical", "K", "μ*A/(σ - μ)", "σ > μ"),
        ("rosenzweig-macarthur", "hopf", "μ", "σ*(K - A)/(K + A)", "K > A"),
        ("type-iii-response", "hopf", "K", "A*sqrt(μ/(σ - μ))/(1 - σ/(2*μ))", "(μ < σ) & (σ < 2*μ)"),
        ("fixed-predation", "transcritical", "α", "β", "True"),
        ("fixed-predation", "fold", "α", "(1 + β)**2/4", "β < 1"),
        ("allee-map", "fold", "β", "4*α**3/27", "True"),
        ("cubic-crowding", "period-doubling", "r", "3", "True"),
        ("ricker", "period-doubling", "r", "2", "True"),
        ("logistic-map", "period-doubling", "r", "3", "True"),
        ("logistic-map", "period-doubling", "r", "1 + sqrt(6)", "True"),
        ("false-centre", "hopf", "μ", "0", "True"),
    ],
)
def test_thresholds(name, kind, letter, value, where):
    course(name).threshold(kind, letter, value, where)


def test_a_threshold_says_where_it_counts():
    for name, kind, when in (("fixed-predation", "fold", "β < 1"), ("type-iii-response", "hopf", "2*μ > σ")):
        (found,) = (each for each in course(name).derived.thresholds if each.type == kind)
        course(name).holds(found.when, when, "σ > μ" if kind == "hopf" else "True")


@pytest.mark.parametrize(
    ("name", "index", "invariants", "where"),
    [
        ("logistic-prey-scaled", 2, "-η; α*(1 - η)", "η < 1"),
        ("linear", 0, "a + d; a*d - b*c", "True"),
        ("no-closed-form", 0, "a + b; a*b + 1", "True"),
        ("square-crowding", 1, "2/r - 1", "r > 1"),
        ("cubic-crowding", 1, "3/r - 2", "r > 1"),
        ("ricker", 1, "1 - r", "True"),
        ("juvenile-share", 1, "-1", "True"),
        ("allee-map", 1, "3/(α*N_star) - 1", "True"),
    ],
)
def test_multipliers_traces_and_determinants(name, index, invariants, where):
    own = course(name)
    if name == "allee-map":  # N* must be a root
        own.values["β"] = own.book("(α*N_star - 1)/N_star**3")
    own.has(own.equilibria[index].stability.invariants, invariants, where)


def test_the_trace_of_the_type_iii_model_keeps_the_prey_as_a_letter():
    own = course("type-iii-response")
    own.values["N_star"] = own.book("A*sqrt(μ/(σ - μ))")
    assert own.equilibria[2].at[0] == "A sqrt(μ/(σ - μ))"
    own.has(own.equilibria[2].stability.invariants[0], "ρ*(2*μ/σ*(1 - N_star/K) - 1)", "σ > μ")


def test_eigenvalues_spirals_and_saddles():
    own = course("lotka-volterra")
    origin, centre = (each.stability for each in own.equilibria)
    own.has([real for real, _ in origin.eigenvalues], "a; -d")
    own.has([*centre.eigenvalues[0], centre.period], "0; sqrt(a*d); 2*pi/sqrt(a*d)")
    own.has(centre.neutral, "True")
    course("false-centre").has(course("false-centre").equilibria[0].stability.eigenvalues[0], "μ; 1")
    own = course("logistic-prey-scaled")
    own.has(own.equilibria[2].stability.oscillates, "α > η**2/(4*(1 - η))", "η < 1")
    course("square-crowding").has(course("square-crowding").equilibria[1].stability.oscillates, "r > 2", "r > 1")
    own = course("competition-scaled")
    own.has(own.equilibria[3].stability.saddle, "a12 > 1", "(a12 < 1) == (a21 < 1)")


@pytest.mark.parametrize(
    ("growth", "response", "exists", "stable"),
    [
        ("exponential", "I", "True", "False"),
        ("logistic", "I", "d/(e*a) < K", "True"),
        ("exponential", "II", "e > d*h", "False"),
        ("logistic", "II", "(e > d*h) & (d/(a*(e - d*h)) < K)", "d/(a*(e - d*h)) > (K - 1/(a*h))/2"),
        ("exponential", "III", "e > d*h", "e > 2*d*h"),
        ("logistic", "III", "(e > d*h) & (d/(a*(e - d*h)) < K**2)", "2*d*h/e*(1 - sqrt(d/(a*(e - d*h)))/K) < 1"),
    ],
)
def test_predation_from_parts(growth, response, exists, stable):
    own = course(PARTS.format(GROWTH[growth], RESPONSE[response], RESPONSE[response]))
    own.holds(own.derived.equilibria[-1].exists_when, exists)
    own.holds(own.derived.equilibria[-1].stable_when, stable, exists)
    own.has(own.equilibria[-1].stability.saddle, "False")
    assert bool(own.equilibria[-1].stability.neutral) == ((growth, response) == ("exponential", "I"))


def test_competition_has_four_cases():
    own = course("competition-scaled")
    cases = {case.stable: case.when for case in own["cases"]}
    assert len(cases) == 4
    own.has(cases[0, 0, 0, 1], "(a12 < 1) & (a21 < 1)")
    own.has(cases[0, 1, 1, 0], "(a12 > 1) & (a21 > 1)")
    own.has(cases[0, 1, 0, 0], "(a12 < 1) & (a21 > 1)")


def test_two_cycles_and_a_root_with_no_formula():
    own = course("logistic-map")
    (cycle,) = own.derived.two_cycles
    for point in cycle.at:
        own.values["k"] = evaluate(point, own.values)
        assert own.book("r*r*k*k - r*(1 + r)*k + 1 + r")[own.book("r > 3")] == pytest.approx(0, abs=1e-9)
    own.holds(cycle.exists_when, "r > 3")
    own.holds(cycle.stable_when, "r < 1 + sqrt(6)", "r > 3")
    (cycle,) = course("cubic-crowding").derived.two_cycles
    course("cubic-crowding").holds(cycle.exists_when, "r > 3")
    assert [float(evaluate(point, {"r": 4.0})) for point in cycle.at] == pytest.approx([0.8081786, 2.1158391])
    assert course("juvenile-share")["equilibria"].every_orbit_repeats
    root = course("allee-map").derived.equilibria[1]
    assert (root.at, root.root.of) == ([None], "β N_star^3 - α N_star + 1")
    course("allee-map").holds(root.exists_when, "β < 4*α**3/27")


@pytest.mark.parametrize(
    ("name", "variables", "time", "groups"),
    [
        ("lotka-volterra", "c*N/d; b*P/a", "a", "d/a"),
        ("logistic-prey", "N/K; b*P/r", "r", "d/r; c*K/d"),
        ("competition", "N1/K1; N2/K2", "r1", "c1*K2/r1; r2/r1; c2*K1/r2"),
    ],
)
def test_scalings(name, variables, time, groups):
    own, scaled = course(name), course(name).derived.scaled
    own.has([*scaled.variables.values(), scaled.time, *scaled.parameters.values()], f"{variables}; {time}; {groups}")


def test_conserved_quantities_and_means():
    own = course("lotka-volterra")
    own.has([own["conserved"].function, *own["conserved"].means], "c*N + b*P - d*log(N) - a*log(P); d/c; a/b")
    own = course("lotka-volterra-scaled")
    own.has(own["conserved"][:2], "α*u + v - α*log(u) - log(v); 1 + α")


def test_lyapunov_functions():
    own = course("crowding-in-both")
    both = own["lyapunov"][-1]
    own.has(both.function, "c*(N - N_star - N_star*log(N/N_star)) + b*(P - P_star - P_star*log(P/P_star))")
    own.has(both.when, "True")
    course("logistic").has(course("logistic")["lyapunov"][0].rate, "-r/K*(N - K)**2")
    course("competition-scaled").has(course("competition-scaled")["lyapunov"][-1].when, "(a12 < 1) & (a21 < 1)")
    course("may-leonard").has(course("may-leonard")["lyapunov"][-1].when, "α + β < 2")
    own = course("food-chain")
    own.has(own["lyapunov"][-1].weights, "1; 1/e; 1/e**2")
    own.has(own["lyapunov"][-1].when, "True")
    course("rosenzweig-macarthur").has(course("rosenzweig-macarthur")["dulac"].when, "K < A")


def test_equal_competitors_have_a_line_of_equilibria():
    own = course("x' = x (1 - x - y); y' = ρ y (1 - y - x); ρ = 2")
    (line,) = own.derived.continua
    own.has(" + ".join(line.at), "1")


def test_damping_by_distance_makes_a_cycle_of_radius_mu():
    own = course("false-centre@Damped by distance")
    own.has(own["polar"].cycle, "μ", "μ > 0")


def test_the_polar_form():
    own, polar = course("false-centre"), course("false-centre")["polar"]
    own.values["R"] = own.values["k"]
    own.has([polar.outward, polar.around, polar.cycle, polar.period], "R*(μ - R**2); 1; sqrt(μ); 2*pi", "μ > 0")


@pytest.mark.parametrize(
    ("name", "solution", "limits"),
    [
        ("fading-growth", "N_0*exp((1 - exp(-λ*t))/λ)", {"N_0*exp(1/λ)": "True"}),
        ("seasonal-exponential", "N_0*exp(m*t + A*(1 - cos(2*pi*t))/(2*pi))", {"0": "m < 0", "infinity": "m > 0"}),
        ("logistic", "N_0/(N_0/K + (1 - N_0/K)*exp(-r*t))", {"K": "True"}),
        (
            "seasonal-logistic",
            "N_0/(N_0/K + (1 - N_0/K)*exp(-m*t - A*sin(ω*t)/ω))",
            {"K": "(m > 0) & (N_0 < K)", "0": "(m < 0) & (N_0 < K)"},
        ),
        ("N' = A cos(ω t) N (1 - N/K); A = 1; ω = 1; K = 1", None, {"periodic": "N_0 < K"}),
        ("fading-births", None, {"N_0*exp(1/λ**2)": "True"}),
        ("birth-death", "N_0*exp((b - d)*t)", {"0": "b < d", "infinity": "b > d"}),
        ("geometric", "N_0*r**t", {"0": "r < 1", "infinity": "r > 1"}),
        ("beverton-holt", None, {"r - K": "r > K", "0": "r < K"}),
    ],
)
def test_solutions_and_their_limits(name, solution, limits):
    own, found = course(name), course(name)["solution"]
    if solution:
        own.has(found.forms[0].formulas, solution, "t < 3")
    for limit, (value, when) in zip(found.limits, limits.items(), strict=True):
        own.has(limit.when, when)
        assert limit.values == value if isinstance(limit.values, str) else own.has(limit.values, value) is None


def test_inflection_blow_up_and_an_integral_that_is_left():
    course("logistic").has(course("logistic")["inflections"][0].at, "K/2")
    own = course("seasonal-logistic")
    own.has(own["solution"].blows_up, "m*t + A*sin(ω*t)/ω; log(1 - K/N_0)", "N_0 > K")
    own = course("seasonal-capacity")
    own.has(own["solution"].integrand, "r*exp(r*t)/(M + A*sin(2*pi*t/T))")
    assert own.derived.solution is None


def test_waiting_times():
    for preset, mean, where in [
        ("Constant", "1/λ", "True"),
        ("Ageing", "sqrt(pi/(2*λ))", "True"),
        ("In season only", "1/λ + (1 - a)*T*exp(-λ*a*T)/(1 - exp(-λ*a*T))", "a < 1"),
    ]:
        own = course(f"waiting@{preset}")
        own.has(own.derived.waiting_times[0].mean, mean, where)
        own.holds(own.derived.waiting_times[0].valid_when, where)
    own, (wait,) = course("waiting@Fading"), course("waiting@Fading")["waits"]
    none_yet = "exp((exp(-λ*t) - 1)/λ)"
    own.has([wait.survival, wait.never], f"{none_yet}; exp(-1/λ)")
    own.has(wait.survival_given_it_comes, f"({none_yet} - exp(-1/λ))/(1 - exp(-1/λ))", "λ*t < 5")
    assert (wait.is_infinite, wait.mean) == (True, None)
    course("birth-death").has([each.mean for each in course("birth-death")["waits"]], "1/b; 1/d")


def test_master_equations():
    own, found = course("birth-death"), course("birth-death")["master_equation"]
    own.has([jump.rate_before for jump in found.jumps], "b*(N - 1); d*(N + 1)")
    own.has([*found.means[0][0], *found.extinction[0].formulas], "b - d; N; (d/b)**N_0")
    own.has(found.extinction[0].when, "b > d")
    course("pure-birth").has(course("pure-birth")["master_equation"].law, "exp(-b*t)*(1 - exp(-b*t))**(k - 1)")
    assert not course("logistic-chance")["master_equation"].is_closed


@pytest.mark.parametrize(
    ("name", "equation", "offspring"),
    [
        ("juveniles-and-adults", "λ**2; p_A*p_J*b", "p_A*p_J*b"),
        ("maturity", "λ**3 - p_A*λ**2; b*p_J**3", "b*p_J**3/(1 - p_A)"),
        ("egg-larva-adult", "λ*(λ - p_LL)*(λ - p_AA); f*p_EL*p_LA", "f*p_EL*p_LA/((1 - p_LL)*(1 - p_AA))"),
    ],
)
def test_characteristic_equations(name, equation, offspring):
    own = course(name)
    own.has(
        [*own.derived.characteristic_equation.split("="), own.derived.net_reproductive_rate], f"{equation}; {offspring}"
    )


def test_euler_lotka_the_distribution_and_the_best_effort():
    course("leslie").has(course("leslie")["matrix"].euler_lotka, "p0*p1*(b2/λ**2 + p2*b3/λ**3 + p2*p3*b4/λ**4)")
    course("juveniles-and-adults").has(course("juveniles-and-adults")["matrix"].rate, "sqrt(p_A*p_J*b)")
    values = {"λ": 0.5, "p_J": 0.5, "p_A": 0.25}
    assert [evaluate(each, values) for each in course("maturity").derived.stable_distribution] == [1, 1, 2]
    best = {"λ": 1.119785, "b": 2.98433, "p_J": 0.5, "p0": 0.9, "b_max": 4.0, "α": 0.5}
    assert evaluate(dict(course("reproductive-effort")["matrix"].sensitivities)["b"], best) == pytest.approx(
        0, abs=1e-6
    )
