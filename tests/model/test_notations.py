"""Equations as they are pasted from notes, papers and slides."""

import contextlib
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ecolab
from ecolab import locations
from ecolab.errors import ModelError
from ecolab.files import catalogue
from ecolab.model.model import Model
from ecolab.model.text import notations
from tests.model.pasted import assert_same

RK, ABCD = "\nr = 0.8, K = 10", "\na = 1.1, b = 0.4, c = 0.1, d = 0.3"
GREEK = "\nα = 1.1, β = 0.4, δ = 0.1, γ = 0.3"
LOGISTIC, RICKER = "N' = 0.8 N (1 - N/10)", "N(t+1) = N exp(0.8 (1 - N/10))"
STARTED = LOGISTIC + "; N(0) = 2"
PREY = "N' = 1.1 N - 0.4 N P; P' = 0.1 N P - 0.3 P"
XY = PREY.replace("N", "x").replace("P", "y")
SIR = "S -> S - 1, I -> I + 1 at 0.01 S I\nI -> I - 1, R -> R + 1 at 0.2 I"

PASTED = {
    LOGISTIC: [
        *(f"dN/dt = rN(1 − N/K){end}{RK}" for end in ("    (2.4)", "\t(1a)", ", [2]", ". (3)", "  (A.1)", "  (Eq. 3)")),
        *(f"{start}dN/dt = rN(1 − N/K){RK}" for start in ("(1) ", "1. ", "a) ", "• ", "Logistic growth: ")),
        "dN/dt = rN(1 − N/K)\n(2.4)" + RK,
        "dN/dt = rN(1 - N/K), where r = 0.8 and K = 10.",
        "dN/dt = rN(1 - N/K),\nwhere r = 0.8 is the growth rate and K = 10 is the carrying capacity.",
        "dN/dt = rN(1 - N/K)\nwhere r is the growth rate, and K the capacity.\nParameters:" + RK,
        "dN/dt = rN(1 - N/K) with r = 0.8 (growth rate); K = 10 (capacity)",
        "N' = r N (1 - N/K)\nr = 0.8    K = 10",
        "N' = r N (1 - N/K)\nr = 0.8 K = 10",
        "N' = r N (1 - N/K)\nr, K = 0.8, 10",
        "N' = r N (1 - N/K)\n(r, K) = (0.8,10)",
        "N' = a N - b N^2/K\na = b = 0.8, K = 10",
        "N' = f(N) = r N (1 - N/K)" + RK,
        "N' = r N (1 - N/K)\nr = 0,8; K = 10,0",
        "N' = r N (1 - N/K)\nr = 0,8, K = 10",
        "N' = 0,8 N (1 - 0,1 N)",
        *(f"N' = r N (1 - N/K)\nr = {r}\nK = 10" for r in ("8 × 10−1", "8×10-1", "8 x 10-1", "8 · 10−1", "8 x 10^-1")),
        *(f"N' = r N (1 - N/K)\nr = 0.8{unit}\nK = 10 individuals" for unit in (" /d", "/day", " per year", " yr−1")),
        "N' = r N (1 - N/K)\nr = 0.8 d⁻¹\nK = 10 ind/ha",
        "N' = r x N x (1 - N/K)" + RK,
        "N' = r N -\n   r N^2/K" + RK,
        "N' = r N   # births\n   - r N^2/K   # crowding" + RK,
        "N' = r N (1\n - N/K)" + RK,
        *(f"{left} = r (1 - N/K){RK}" for left in ("(1/N) dN/dt", "N'/N", "1/N dN/dt", "(1/N)(dN/dt)", "dN/(N dt)")),
        *(f"{left} = r (1 - N/K){RK}" for left in ("dN/Ndt", "d(ln N)/dt", "d ln N/dt", "(dN/dt)/N", "1/N * dN/dt")),
        *(f"{left} = r N (1 - N/K){RK}" for left in ("dN/dτ", "∂N/∂t", "dN/dT", "N'(τ)", "Ṅ", "N˙", "˙N", "N ̇")),
        *(f"{left} = N (1 - N/10)\nτ = 1.25" for left in ("τ dN/dt", "τN'", "τ * dN/dt", "τ(dN/dt)", "τ Ṅ")),
        "K dN/dt = r N (K - N)" + RK,
        "-dN/dt = r N (N/K - 1)" + RK,
        "- dN/dt = r N (N/K - 1)" + RK,
        "- dN/dt = r N (1 - N/K)\n- r = 0.8\n- K = 10",
        "𝑑𝑁/𝑑𝑡 = 𝑟𝑁(1 − 𝑁/𝐾)" + RK,
        "ⅆN/ⅆt=rN〖(1-N/K)〗" + RK,
        r"\frac{dN}{dt} = rN\left(1-\frac{N}{K}\right)" + RK,
        r"$\dfrac{\mathrm{d}N}{\mathrm{d}t} = r N \bigl( 1 - N/K \bigr)$, with $r=0.8$ and $K = 10$.",
        r"\[ \dot N = rN\frac{K-N}{K}, \qquad r = 0{,}8, \quad K = 10 \tag{1}\]",
        r"\frac{d}{dt}N(t) = r \cdot N(t) \cdot \left[1 - {N(t) \over K}\right]" + RK,
        r"\frac{1}{N}\frac{dN}{dt} = r - \frac rK N" + RK,
        r"\frac{dN}{N\,dt} = r_{\max}(1 - N/K) \quad\text{where}\quad r_{\text{max}} = 0.8,\ K = 10",
        r"{\displaystyle {\frac {dN}{dt}}=rN\left(1-{\frac {N}{K}}\right)}" + RK,
        "The logistic equation is\n"
        "\\begin{equation}\\label{eq:l}\n\\frac{dN}{dt} =\n r N % births\n - \\frac{r N^2}{K},\n"
        "\\end{equation}\nwhere $r$ is the \\emph{intrinsic} rate. We take $r = 0.8$ and $K = 10$.",
        "\\begin{split}\\dot{N} &= rN \\\\ &\\quad - \\frac{r}{K} N^{2}\\end{split}" + RK,
        r"\dot{N} = \frac{8}{10} N - \frac{\sqrt{64} N^2}{\sqrt[3]{10^6}}",
        "dN <- r*N*(1-N/K)\nparms <- c(r = 0.8,\n  K = 10)\nreturn(list(dN))",
        "library(deSolve)\ndN.dt <- r.max * N * (1 - N/K)\nr.max <- 0.8; K <- 10\ntimes <- seq(0, 50, by = 0.1)",
        'dNdt = p["r"] * N * (1 - N/p["K"])\np = {"r": 0.8, "K": 10}',
        "import numpy as np\ndN_dt = r*N*(1 - np.exp(np.log(N/K)))" + RK,
        "% logistic\ndNdt = r.*N.*(1 - N./K); % the rate\nr = 0.8; % growth\nK = 10;",
        "% logistic\nN' = r*N*(1 - N/K)\nr = 0.8 % per day\nK = 10 % 1/ha",
        "dNdt = r*N - r/K*np.power(N, 2)" + RK,
        "dN/dt * 1/N = r (1 - N/K)" + RK,
        "Ndot = r*N*(1 - ...\n   N/K);" + RK,
        "dN = r N (1 - N/K) dt" + RK,
        "N' = r N (1 - N/K)   Equation 5.3\n(r = 0.8, K = 10)",
        "N' = r N (1 - N/K)\ngrowth rate r = 80% per year\ncapacity K = 10^1 cells/ml (so r K = 8)",
        "N' = r N (1 - d N)\n1/r = 1.25 days\nd = 0.1 /d",
        "N' = r N (1 - N/K)\nr = 1/(1.25 days), K = 10 g/m2",
        r"$\dot N = \underbrace{rN}_{\text{births}} - rN^2/K$, with $r = 80$\% per year and $K = 0.01$ thousand.",
        r"$\dot N = rN(1 - N/K)$, where $r = 0.8$ and $K = 1$ $\times$ 10$^{1}$ cells is the capacity.",
    ],
    STARTED: [
        *(f"dN/dt = r N (1 - N/K)\n{name} = 2{RK}" for name in ("N0", "N_0", "N₀")),
        "dN <- r*N*(1-N/K)\nparms <- c(r=0.8, K=10)\nstate <- c(N=2)",
        r"\dot N = rN(1-N/K),\quad N(0) = 2" + RK,
    ],
    PREY: [
        "dN/dt = aN − bNP,\ndP/dt = cNP − dP." + ABCD,
        "dN/dt = aN − bNP and dP/dt = cNP − dP" + ABCD,
        "dN/dt = aN − bNP\tdP/dt = cNP − dP" + ABCD,
        "dN/dt = aN − bNP,  dP/dt = cNP − dP,   (3.1)" + ABCD,
        "prey: N' = aN − bNP\npredators: P' = cNP − dP" + ABCD,
        "(1/N) dN/dt = a - bP\n(1/P) dP/dt = cN - d" + ABCD,
        "N' = aN - bNP\nP' = -0.25 N' + 0.275 N - dP" + ABCD,
        "N' = aN - bNP\nP' = 0.275 N - dN/dt/4 - dP" + ABCD,
        "\\begin{eqnarray*}\n\\dot{N} &=& aN - bNP \\\\[2mm]\n\\dot{P} &=& cNP - dP\n\\end{eqnarray*}" + ABCD,
        r"\begin{cases} N' = aN - bNP \\ P' = cNP - dP \end{cases}" + ABCD,
        r"$$\left\{\begin{array}{rcl} N' &=& aN - bNP \\ P' &=& cNP - dP \end{array}\right.$$" + ABCD,
        r"{\displaystyle {\begin{aligned}{\frac {dN}{dt}}&=aN-bNP,\\{\frac {dP}{dt}}&=cNP-dP,\end{aligned}}}" + ABCD,
        "dN <- a*N - b*N*P\ndP <- c*N*P - d*P\nlist(c(dN, dP))" + ABCD,
    ],
    XY: [
        "ẋ = αx − βxy\t(1)\nẏ = δxy − γy\t(2)" + GREEK,
        r"\dot{x} = \alpha x - \beta x y, \quad \dot{y} = \delta xy - \gamma y" + GREEK,
        r"\dot{x} = \alpha x - \beta xy \\ \dot{y} = \delta xy - \gamma y"
        + "\nalpha = 1.1, beta = 0.4, delta = 0.1, gamma = 0.3",
        "dxdt = a*x - b*x*y\ndydt = c*x*y - d*y" + ABCD,
    ],
    XY.replace("x", "y1").replace(" y", " y2").replace("y21", "y1"): [
        "dy(1) = a*y(1) - b*y(1)*y(2);\ndy(2) = c*y(1)*y(2) - d*y(2);" + ABCD,
        "dydt = [a*y(1) - b*y(1)*y(2); c*y(1)*y(2) - d*y(2)];" + ABCD,
        "dydt = [a*y(1) - ...\n b*y(1)*y(2)\n c*y(1)*y(2) - d*y(2)];" + ABCD,
        r"\dot{y}_1 = ay_1 - by_1y_2 \\ \dot{y_2} = cy_1y_2 - dy_2" + ABCD,
        "ẏ₁ = a y₁ − b y₁ y₂\nẏ₂ = c y₁ y₂ − d y₂" + ABCD,
    ],
    RICKER: [
        *(
            f"{left} = {n} exp(r(1 - {n}/K)){RK}"
            for left, n in [("N(t)", "N(t-1)"), ("N[i+1]", "N[i]"), ("N_t+1", "N_t")]
        ),
        *(f"{left} = {n} exp(r(1 - {n}/K)){RK}" for left, n in [("Nt+1", "Nt"), ("N_t", "N_{t-1}"), ("Nₜ₊₁", "Nₜ")]),
        "N(t+1)/N(t) = exp(r(1 - N(t)/K))" + RK,
        r"\frac{N_{t+1}}{N_t} = \exp(r(1 - N_t/K))" + RK,
        "N(t+1) - N(t) = N(t) (exp(r(1 - N(t)/K)) - 1)" + RK,
        "ΔN = N (exp(r(1 - N/K)) - 1)" + RK,
        r"\Delta N = N (\exp(r(1 - N/K)) - 1)" + RK,
        r"N_{t+1} = N_t e^{r\left(1-\frac{N_t}{K}\right)}" + RK,
        r"N_{n+1} = N_n \mathrm{e}^{r(1-N_n/K)}" + RK,
        r"N_{t} = N_{t-1}\exp\left\{r(1-N_{t-1}/K)\right\}" + RK,
        r"N_{t+1} = N_t \exp{r(1 - N_t/K)}" + RK,
    ],
    RICKER + "; N(0) = 2": [
        "N <- numeric(50)\nN[1] <- 2\nfor (t in 2:50) {\n  N[t] <- N[t-1] * exp(r * (1 - N[t-1]/K))\n}" + RK,
        "N = np.zeros(50); N[0] = 2\nfor t in range(49):\n  N[t+1] = N[t]*np.exp(r*(1 - N[t]/K))" + RK,
        "N(1) = 2;\nfor i = 1:50\n  N(i+1) = N(i)*exp(r*(1 - N(i)/K));\nend" + RK,
    ],
    "x' = sin(2 pi t) + sin(pi t)^2": ["x' = sin(2πt) + sin(πt)^2", r"\dot x = \sin 2\pi t + \sin^2(\pi t)"],
    "S' = -S; R' = S": ["S' = -S\nR' = S\nR0 = 2.5\nS(0) = 1"],
    "N(t+1) = N + (t + 1)": ["N(t) = N(t-1) + t"],
    "H(t+1) = 2 H exp(-0.1 P); P(t+1) = H (1 - exp(-0.1 P))": [
        r"H_{t+1} = \lambda H_t e^{-aP_t} \\ P_{t+1} = H_t(1 - e^{-aP_t})" + "\nλ = 2, a = 0.1",
        "Ht+1 = λHt exp(−aPt)\nPt+1 = Ht(1 − exp(−aPt))\nλ = 2, a = 0.1",
    ],
    "x' = 1/(2 x) + 3/(x (x + 1)) + (x/4)^2 x": [r"\dot x = \frac{1}{2x} + \frac{3}{x(x+1)} + \frac{x}{4}^2 x"],
    "x' = x/6 + 1/(x/2)": [r"\dot x = \frac{x}{ab} + 1/\frac{x}{a}" + "\na = 2, b = 3"],
    "N' = N (1 - N/1000000)": [
        f"N' = N (1 - N/K)\nK = {K}" for K in ("1,000,000", "1 000 000", "1.000.000", "1 million")
    ],
    "N' = max(0, 5) - 0.125 N": ["N' = max(0,5) - r N\nr = 0,125\nN in [0,50]"],
    SIR: [
        "S + I -> 2 I at b S I\nI -> R at g I\nb = 0.01, g = 0.2",
        "S + I → 2I, with rate bSI\nI → R, with rate gI\nb = 0.01, g = 0.2",
    ],
    "N -> N + 1 at 3\nN -> N + 1 at 2 N\nN -> N - 1 at N^2": ["∅ -> N at 3\nN -> 2N at 2 N\n2N -> N at N^2"],
}


@pytest.mark.parametrize(("pasted", "meant"), [(pasted, meant) for meant, forms in PASTED.items() for pasted in forms])
def test_it_is_read_as_it_was_meant_and_says_so(pasted, meant):
    model = assert_same(pasted, meant)
    assert model.notices or model.text == pasted


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("x' = 1 - x (2)", r"\(2\) is read as a factor"),
        ("N' = a N (1a)\na = 2", "read as a factor"),
        ("y' = -y(2)", "y·2"),
        ("N' = r N\nr = 8*10-2", r"write 10\^-2"),
        ("N' = r N\nr = 2 × 103", r"write 10\^3"),
        ("N' = r N - d N\nr = 0.8 /d\nd = 0.1", "If it is a unit"),
        ("N' = r N/h\nr = 0.5/h, h = 2", "If it is a unit"),
        ("N' = b N - d N\nb = 0.5 d-1\nd = 0.1", "If it is a unit"),
        ("W' = W^2/3", "For a root"),
        ("N' = N/1+N", "divides by 1"),
        ("N(t+1) = 9 N (1 + N)-b\nb = 3", r"\)\^-b"),
        ("S' = -S; R' = S; S(0) = 1", "R has no start"),
        ("x' = 2 x 10^3", "For times"),
        ("N' = r N\nr = 1, K = 10", "Nothing uses K"),
        ("N' = e^(-N)\ne = 0.5", "not Euler's"),
        ("N -> 2 N at b N\nb = 1", r"N -> N \+ 1"),
        ("S -> I at S\nI -> S at I", r"S -> S - 1, I -> I \+ 1"),
    ],
)
def test_model_text_keeps_its_meaning_and_a_doubt_gets_a_notice(text, notice):
    model = ecolab.parse(text)
    assert model.text == text and re.search(notice, " ".join(model.notices))


@pytest.mark.parametrize(
    "text",
    [
        "x' = dxdt\ndxdt = -x",
        "N' = r N0 - N\nN0 = 2, r = 1",
        "N' = rN0 - N\nN0 = 2, r = 1",
        "N' = -N\nN(0) = N0\nN0 = 2",
        "S' = -dS S\ndS = 0.1",
        "x' = -x *  (2)\nx in  [0, 2]",
        "x' = where - x\nwhere = 2  # and, with (2.4)",
        "x' = 1/d - x\nb = 0.8/d, d = 2",
        "x' = dx/dt\ndx = 1, dt = 2",
    ],
)
def test_model_text_that_only_looks_like_another_notation_is_untouched(text):
    assert notations.translate(text) == notations.Translation(text)
    assert Model.from_text(text).variables


def test_no_built_in_model_is_changed():
    for name in catalogue.entries():
        text = ecolab.load(name).text
        assert notations.translate(text).text == text, name


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("N' = r N (1 - N/K)\nr = 0.8\nK = 1,000", 3, "could be 1000 or 1\\."),
        ("N' = r N (1 - N/2,500)\nr = 1", 1, "could be 2500 or 2.5"),
        ("N' = r n\nr = 1", 1, "Did you mean 'N'\\? Capitals count"),
        ("x' = y'\ny' = x'", 2, "in terms of itself"),
        ("N' = r N -\n   b N ^\nr = 1, b = 2", 2, "ends at '\\^'"),
        ("N' = r N\n  - q N\nr = 1", 2, "'q' is not defined"),
        ("\n\\begin{align}\n\\dot x &= 1\\\\\n\\dot y &= q\n\\end{align}", 4, "'q' is not defined.*y' = q"),
        (r"\dot x_i = \sum_j a_{ij} x_j", 1, r"\\sum is not translated.*sum\("),
        (r"\dot x = \begin{cases} 1 & x < 1 \\ 0 & x > 1 \end{cases}", 1, r"by cases.*if\("),
        (r"\dot x = \frac{1}{x", 1, "missing"),
        (r"\ddot x = -x", 1, "first derivatives"),
        ("ΔN/Δt = N", 1, "a rate or a step"),
        ("N' = N - BN2\nB = 1", 1, r"BN\^2"),
        ("S = 9\nfor i in range(9):\n    S += -S*dt", 2, "this loop"),
        ("ẍ = -x", 1, "first derivatives"),
        ("dx/dt = y\ndy/dτ = -x", 2, "one time for all"),
        ("N(t) = N(t-1) + N(t-2)", 1, "delay"),
        ("dN\ndt\n= rN\n(\n1 −\nN\nK\n)", 1, "PDF"),
        ("S + I -> 2 I\nb = 1", 1, "no rate"),
        ("NDSolve[{n'[t] == r n[t]}, n, {t, 0, 9}]", 1, "Mathematica"),
        ("ode := diff(N(t), t) = r*N(t);", 1, "Maple"),
        ("function f!(du, u, p, t)\n  du[1] = u[1]\nend", 1, "Julia"),
        ("double dN = r * N;", 1, "C or Java"),
        ("N' = r*N\npar r=1", 2, "XPPAUT.*suffix .ode"),
    ],
)
def test_a_refusal_names_the_line_and_the_cause(text, line, words):
    with pytest.raises(ModelError, match=words) as refusal:
        ecolab.parse(text)
    assert refusal.value.line == line


def test_comments_and_untouched_lines_are_kept():
    text = "# mine\nN' = r N (1 - N/K)    (2)  # hares\n\nr = 0.8,  K = 10   # as fitted\n"
    assert ecolab.parse(text).text == "# mine\nN' = r N (1 - N/K)  # hares\n\nr = 0.8,  K = 10   # as fitted\n"


def test_a_statement_over_several_lines_is_replaced_whole():
    lines = ["a = 1; x' = a -  # why", "   x", "c = 3"]
    source = Model.from_text("\n".join(lines)).system.definitions[0].statement.source
    assert source.replaced_in(lines, "x' = 0") == ["a = 1; x' = 0", "", "c = 3"]


SAMPLES = [pasted for forms in PASTED.values() for pasted in forms]


@settings(max_examples=400, derandomize=True, deadline=None)
@given(st.sampled_from(SAMPLES), st.sampled_from(SAMPLES), st.integers(0, 80), st.integers(0, 80))
def test_any_two_halves_give_a_model_or_a_refusal(first, second, cut, resume):
    with contextlib.suppress(ModelError):
        assert ecolab.parse(first[:cut] + second[resume:]).variables


def test_each_example_in_the_manual_is_a_model():
    page = (locations.resources().parent / "docs" / "other-notations.md").read_text("utf-8")
    models = [ecolab.parse(example) for example in re.findall(r"(?s)```\w*\n(.*?)```", page)]
    assert [len(model.variables) for model in models] == [1, 1, 2, 1, 2, 2, 1]
    assert models[0].parameters == {"r": 0.8, "K": 10_000}


@pytest.mark.parametrize(("before", "rate"), [("effort", -6), ("Effort", -6), ("mass", -3), ("gamma", -2)])
def test_a_word_before_a_derivative_is_a_factor_only_if_it_has_a_value(before, rate):
    model = ecolab.parse(f"{before} dE/dt = -k E\nk = 6\nmass = 2\ngamma = 3\nE(0) = 1")
    assert ecolab.analyse(model).equilibria[0].eigenvalues[0] == pytest.approx(rate)
