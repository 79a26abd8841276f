"""Models as they are pasted with what surrounds them: sentences, tables, Markdown and loops."""

import contextlib
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ecolab
from ecolab.errors import ModelError
from tests.model.pasted import assert_same

EQUATION = "dN/dt = rN(1 - N/K)\n"
GIVEN = EQUATION + "r = 0.5, K = 40\n"
LOGISTIC = "N' = 0.5 N (1 - N/40)"
STAGES = "N_J' = 2 N_A - 0.3 N_J; N_A' = N_J"

VALUES = [
    "Parameter\tDescription\tValue\tUnits\nr\tGrowth rate\t0.5\t1/day\nK\tCapacity\t40\t-",
    "r\t0,5\t1/day\nK\t40",
    "| Symbol | Value | Range |\n|:--|:-:|--|\n| $r$ | **0.5** /day | 0.1–1 |\n| \\( K \\) | 40 | 9–99 |",
    "\\begin{tabular}{ll}\n\\hline\n$r$ & rate & \\qty{0.5}{\\per\\day} \\\\\n"
    "$K$ & size & $4 \\times 10^{1}$\n\\end{tabular}",
    "Parameter\tValue\tUnit\nr\t50\t% per year\nK\t0.04\t10³ t",
    "Parameter\tValue\nr\t0.5 (0.3-0.7)\nK\t40 [12]",
    "Growth rate, r (per year)\t0.5\nCapacity (K)\t40",
    "parameter,value\nr,0.5\nK,40",
    "r\tK\n0.5\t40",
    "Table 1. Values\nr Growth rate 5 × 10−1 d−1\nK Carrying capacity 40 mmol N m−3",
    "r: 0.5\nK: 40",
    "**Parameters:**\n* **r** = 0.5 (growth rate)\n* `K = 40`\n\n---",
    "Where:\n- `N` is the population size\n- `r = 0.5` is the growth rate\n- *K* = 40",
    "where the growth rate r is 0.5 and the capacity K is 40.",
    r"Here $r$ is $5 \times 10^{-1}$ and $K$ is 40.",
    "The values of $r$ and $K$ are 0.5 and 40, respectively.",
    "r ≈ 0.5 ± 0.05 d−1, K = 40 ± 3",
    "r = 50 percent, K = 40 rabbits",
    r"$r = \SI{50}{\percent\per\year}$, $K = \num{4e1}$",
    "Growth rate (r) = 0.5\nbirth/death balance K = 40",
    "P. aurelia: r = 0.5, K = 40",
    "Fig. 3. Growth (r = 0.5, K = 40).",
    "r = 0.5 – intrinsic growth rate\nK = 40, carrying capacity",
    "N = population size\nr = rate of increase (0.5)\nK = 40\nt = time",
    "r = b - d = 0.5\nK = 80/2 = 40 deer",
    "r = 0.5 > 0, K = 40, t > 0",
]
REMARKS = [
    "What happens if K = 300?",
    "Equilibria: N = 0 and N = K.\nGrowth is fastest at N = 20.",
    "Steady state\nN = 40",
    "The equilibrium is N* = K.",
    "It grows if R0 = r/K > 1.",
    "N doubles every 20 minutes",
    "After 5 years N = 30",
]
STARTS = [
    "At t = 0, N = 3.",
    "At t = 0:\nN = 3",
    "N = 3 when t = 0",
    "N = 3",
    "N = 3 initially",
    "Initial conditions: N = K - 37",
    "In 2000 (t = 0) the population was N = 3.",
    "In 1990, N = 3",
    "N(1790) = 3",
    "N(t=0) = 3",
    "Suppose that N(0) = 3. Find the equilibria.",
    "and at $t=0$ we have $N = 3$.",
]
PASTED = [
    *((EQUATION + values, LOGISTIC) for values in VALUES),
    *((GIVEN + remark, LOGISTIC) for remark in REMARKS),
    *((GIVEN + start, LOGISTIC + "; N(0) = 3") for start in STARTS),
    ("C' = t - 1950\nC(1960) = 3", "C' = t + 10; C(0) = 3"),
    ("x' = y; y' = -x\n(x, y)(0) = (1, 2), 0 ≤ t ≤ 20", "x' = y; y' = -x; x(0) = 1; y(0) = 2"),
    ("{ x' = y\n{ y' = -x", "x' = y; y' = -x"),
    ("dS/dt = Λ - S/N\ndI/dt = S\nwhere N = S+I. We set Λ = 10.", "S' = 10 - S/(S + I); I' = S"),
    ("A population obeys dN/dt = bN - dN = (b - d)N, t > 0\nb = 3, d = 1", "N' = 2 N"),
    ("dC/dt = -kC\nk = ln 2 / 6 ≈ 0.1155 h⁻¹", "C' = -ln(2) C/6"),
    ("N' = 1 + sin 2πt", "N' = 1 + sin(2 pi t)"),
    (r"\dv{N}{t} = 0.5 N \qty(1 - \frac{N}{40}) && \text{(hosts)}", LOGISTIC),
    (r"x_{n+1} = 3 x_n, \quad n = 0, 1, 2, \dots", "x(t+1) = 3 x"),
    (r"\frac{dN^J}{dt} = 2 N^A - \mu^J N^J \\ \dot{N}^{A} = N^{J} \\ \mu^J = 0.3", STAGES),
    ("dNᴶ/dt = 2Nᴬ − 0.3Nᴶ\ndNᴬ/dt = Nᴶ", STAGES),
    (r"N^{(1)}_{t+1} = N^{(2)}_t \\ N^{(2)}_{t+1} = (N^{(1)}_t)^{2}", "N1(t+1) = N2; N2(t+1) = N1^2"),
    ("dL/dt = L∞ − L\nL∞ = 120 cm", "L' = 120 - L"),
    ("d[S]/dt = -k[S][I]\nd[I]/dt = [S]\nk = 2", "S' = -2 S I; I' = S"),
    ("In the next generation,\np′ = (1 − u)p\nwith u = 0.1.", "p(t+1) = 0.9 p"),
    ("Here's the code:\n```python\ndef f(t, N):\n    return -N\n```\nIt's simple.", "N' = -N"),
    ("def f(t, N, K=1):\n    return K - N\nsolve_ivp(partial(f, K=5), [0, 9], [2])", "N' = 5 - N; N(0) = 2"),
    ("f = @(t,N) sind(t);\node45(f, [0 9], 2);", "N' = sin(pi t/180); N(0) = 2"),
    ("x = [0.2]\nfor n in range(9):\n    x.append(3 * x[-1] * (1 - x[-1]))", "x(t+1) = 3 x (1 - x); x(0) = 0.2"),
    (
        "H <- P <- rep(NA, 9)\nH[1] <- 25; P[1] <- 10\nfor (i in 1:8) {\n f <- exp(-P[i])\n"
        " H[i+1] <- 2 * H[i] * f\n P[i+1] <- H[i] * (1 - f)\n}",
        "H(t+1) = 2 H exp(-P); P(t+1) = H (1 - exp(-P)); H(0) = 25; P(0) = 10",
    ),
    (
        "a, b = 1, 2\nfor i in range(9):\n    a = a + b\n    b = a*b",
        "a(t+1) = a + b; b(t+1) = (a + b) b; a(0) = 1; b(0) = 2",
    ),
    ("N <- 4\nfor (yr in 2:9) N[yr] <- N[yr - 1] + yr", "N(t+1) = N + t + 2; N(0) = 4"),
    (
        "def grow(N, t):\n    return 2*N\nN = 1\nseen = [N]\n"
        "for t in range(9):\n    N = grow(N, t)\n    seen.append(N)",
        "N(t+1) = 2 N; N(0) = 1",
    ),
    (
        "S, I, dt = 9, 1, 0.1\nfor k in range(99):\n    dS = -S*I*dt\n    S += dS\n    I = I + dt*S*I - I*dt",
        "S' = -S I; I' = S I - I; S(0) = 9; I(0) = 1",
    ),
    ("h = 0.1; P(1) = 1;\nfor k = 1:9\n P(k+1) = P(k) + h*2*P(k);\nend", "P' = 2 P; P(0) = 1"),
    ("h = 0.1; P(1) = 1;\nfor k = 1:9\n P(k+1) = P(k) - h*P(k);\nend", "P(t+1) = 0.9 P; P(0) = 1"),
]


@pytest.mark.parametrize(("pasted", "meant"), PASTED)
def test_it_is_read_as_it_was_meant_and_says_so(pasted, meant):
    assert assert_same(pasted, meant).notices


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("p' = p(1 + s)/(1 + s p)\ns = 0.1", r"p\(t\+1\)"),
        ("x' = x(1 + s)/(1 + s x)\ns = 0.1", r"x\(t\+1\)"),
        ("p' = (p^2 a + p q b)/w\nw = p^2 a + 2 p q b + q^2 c\nq = 1 - p\na = 1, b = 0.9, c = 0.6", r"p\(t\+1\)"),
        ("p' = (1 - m) p + m c\nm = 0.05, c = 0.8", r"p\(t\+1\)"),
        ("N' = N (1 - (N/K)θ)\nK = 9, θ = 2", r"\)\^θ"),
        ("N(t+1) = 5 N/(1 + N)b\nb = 2", r"\)\^b"),
        ("N' = r N\nr = 0.1–0.5", "For a range"),
        ("N' = b N - m N\nb = 2 per year, m = 0.1 per day", "mix years and days"),
        (EQUATION + "r = 1\nK = 400 t", "tonnes"),
        (GIVEN + "N(1790) = 3", "t = 0 stands for 1790"),
    ],
)
def test_a_doubt_gets_a_notice(text, notice):
    assert re.search(notice, " ".join(ecolab.parse(text).notices))


@pytest.mark.parametrize(
    "text",
    [
        "p' = c p (1 - p) - m p\nc = 0.5, m = 0.1",
        "p' = s p (1 - p)\ns = 0.1",
        "p' = r p (1 - p/K)\nr = 1, K = 100",
        "p' = r p\nr = 1",
        "dx/dt = r x/(1 + x)\nr = 2",
        "x' = r x/(1 + x) - x\nr = 2",
        "x' = r sqrt(x)\nr = 2",
        "x' = r x exp(-t)\nr = 2",
        "S' = -S I\nI' = S I",
        "dp/dt = p (1 + s)/(1 + s p)\ns = 0.1",
        "N' = (1 - N/K)r - (N/K)N\nr = 1, K = 2",
    ],
)
def test_an_ordinary_flow_gets_none(text):
    assert not ecolab.parse(text).notices


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (GIVEN + "N(0) = 2, N(5) = 30", 3, "one start"),
        (GIVEN + "At t = 0, N = 2. At t = 5, N = 30.", 3, "one start"),
        ("N' = sin(ωt)\nω = 2\nN(1990) = 3", 1, r"\(t \+ 1990\)"),
        (EQUATION + "r\t0.5\t0.7\nK\t10\t20", 2, "several values"),
        (EQUATION + "K = 9\nr = 1, 2, 3", 3, "several values"),
        (EQUATION + "K = 9\nr = 0.1–0.5 per year", 3, r"r = 0.1 in \[0.1, 0.5\]"),
        (EQUATION + "r = 1\nK = 100 ± 10%", 3, "the value alone"),
        (EQUATION + "K = 9\nr = 5 for t > 3", 3, r"if\(t > 3, a, b\)"),
        (EQUATION + "r = 1/2K = 10", 2, "more than one '='"),
        (EQUATION + "K = 9", 1, "If it is a product, give r a value"),
        ("N(t+1) = N er(1 - N)\nr = 2", 1, r"exp\(r"),
        ("N' = N^θ\nθ = 2\nN^θ = 4", 3, "cannot stand"),
        ("x = 1\nfor i in range(9):\n    x = 2*x\n    if x > 9:\n        break", 2, "this loop"),
    ],
)
def test_a_refusal_names_the_line_and_the_mend(text, line, words):
    with pytest.raises(ModelError, match=words) as refusal:
        ecolab.parse(text)
    assert refusal.value.line == line


SAMPLES = [pasted for pasted, _ in PASTED]


@settings(max_examples=600, derandomize=True, deadline=None)
@given(st.sampled_from(SAMPLES), st.sampled_from(SAMPLES), st.integers(0, 120), st.integers(0, 80))
def test_any_two_halves_give_a_model_or_a_refusal(first, second, cut, resume):
    with contextlib.suppress(ModelError):
        assert ecolab.parse(first[:cut] + second[resume:]).variables


def test_the_time_of_a_start_stays_in_the_text():
    assert "N(0) = 3  # t = 0 stands for 1790" in ecolab.parse(GIVEN + "N(1790) = 3").text
