"""Whole scripts for deSolve, scipy and MATLAB."""

import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ecolab
from ecolab.errors import ModelError
from tests.model.pasted import assert_same

LOGISTIC = "N' = 0.8 N (1 - N/10); N(0) = 2"
PREY = "N' = 1.1 N - 0.4 N P; P' = 0.1 N P - 0.3 P; N(0) = 10, P(0) = 5"
NUMBERED = PREY.replace("N", "y1").replace("P", "y2")
SIR = "S' = -0.3 S I/1000; I' = 0.3 S I/1000 - 0.1 I; R' = 0.1 I; S(0) = 999, I(0) = 1, R(0) = 0"

DESOLVE = """library(deSolve)
LV <- function(Time, State, Pars) {
  with(as.list(c(State, Pars)), {
    eaten <- b * N * P
    dN <- a * N -
      eaten
    dP <- 0.25 * eaten - d.rate * P
    return(list(c(dN, dP), total = N + P))
  })
}
pars <- c(a = 1.1,    # prey growth
          b = 0.4,
          d.rate = 0.3)
yini <- c(N = 10, P = 5)
times <- seq(0, 200, by = 1)
out <- as.data.frame(ode(yini, times, LV, pars))
pars["a"] <- 99
matplot(out[, -1], type = "l", xlab = 'time')
"""
SCIPY = '''import numpy as np
from scipy.integrate import odeint
import matplotlib.pyplot as plt

N = 1000
I0, R0 = 1, 0
S0 = N - I0 - R0
beta, gamma = 0.3, 1./10
t = np.linspace(0, 160, 160)

def deriv(y, t, N, beta, gamma):
    """The rates."""
    S, I, R = y
    dSdt = -beta * S * I / N
    dIdt = beta * S * I / N - gamma * I
    dRdt = gamma * I
    return dSdt, dIdt, dRdt

y0 = S0, I0, R0
ret = odeint(deriv, y0, t, args=(N, beta, gamma))
S, I, R = ret.T
plt.plot(t, S/1000, 'b', label='$\\sigma$')
'''
MATLAB = """clear all; close all
a = 1.1; b = 0.4;  % rates
p = [a b 0.1 0.3];
[t,y] = ode45(@(t,y) lv(t,y,p), [0 50], [10; 5]);
plot(t, y(:,1), '-o'); hold on

function dydt = lv(t, y, p)
    dydt = zeros(2,1);
    dydt(1) = p(1)*y(1) - p(2).*y(1).*y(2);
    dydt(2) = p(3)*y(1)*y(2) ...
        - p(4)*y(2);
end
"""
SCRIPTS = [
    (DESOLVE, PREY),
    (DESOLVE.replace("out <- as.data.frame(ode(yini, times, LV, pars))", "").replace('pars["a"] <- 99', ""), PREY),
    ("\n".join(f"> {line}" for line in DESOLVE.split("\n")) + "\n[1] 3 4", PREY),
    (
        "f = function(t, y, parms) {\n N <- y[1]; P <- y[2]\n a <- parms[1]\n"
        " list(c(a*N - parms[2]*N*P, parms[3]*N*P - parms[4]*P))\n}\n"
        "deSolve::lsoda(func = f, y = c(10, 5), parms = c(1.1, .4, .1, .3), times = 0:50)",
        PREY,
    ),
    (
        'logi <- function(t, y, p) list(p$r * y["N"] * (1 - y[["N"]]/p[["K"]]))\n'
        "ode(c(N = 2), 1:9, logi, list(r = 0.8, K = 10))",
        LOGISTIC,
    ),
    (
        "g <- function(t, N, parms) {\n with(parms, list(r * N * (1 - N/K)))\n}\nN0 <- 2\n"
        "parms <- list(r = 0.8, K = 10)\nfor (i in 1:3) {\n out <- ode(N0, 1:9, g, parms)\n}",
        LOGISTIC,
    ),
    (
        "m <- function(t, s, p) with(as.list(c(s, p)), {\n"
        " dN <- a*N - b*N*P\n dP <- 0.1*N*P - 0.3*P\n list(c(dN, dP))\n})\n"
        "a <- 1.1\nb <- 0.4",
        PREY.partition("; N(0)")[0],
    ),
    (
        "f <- function(t, y, p) {\n if (t > 3 && y < 5) h <- 1 else h <- 0\n"
        " list(-2^y - h + ifelse(y > 4, t %% 2, 0))\n}",
        "y' = -(2^y) - if(t > 3, if(y < 5, 1, 0), 0) + if(y > 4, mod(t, 2), 0)",
    ),
    (
        'f <- function(t, N, p) list(N * exp(p * (1 - N)))\node(0.1, 0:9, f, 2, method = "iteration")',
        "N(t+1) = N exp(2 (1 - N)); N(0) = 0.1",
    ),
    (SCIPY, SIR),
    (
        "def lv(t, z, a, b, c=0.1, d=0.3):\n    N, P = z\n    return [a*N - b*N*P, c*N*P - d*P]\n\n"
        "if __name__ == '__main__':\n    sol = solve_ivp(lv, [0, 15], [10, 5], args=(1.1, 0.4), dense_output=True)",
        PREY,
    ),
    (
        "p = dict(a=1.1, b=0.4)\ndef f(X, t=0):\n    N = X[0]\n    P = X[1]\n    out = np.zeros(2)\n"
        "    out[0] = p['a']*N\n    out[0] -= p['b']*N*P\n    out[1] = (0.1*N - 0.3)*P\n    return out\n"
        "X0 = np.array([10, 5])",
        PREY,
    ),
    ("r, K = 0.8, 10\nsol = solve_ivp(lambda t, N: r*N*(1 - N/K), (0, 9), [2])", LOGISTIC),
    ("    def logistic(N, t, r=0.8, K=10):\n        return r*N*(1 - N/K)\n    N0 = 2", LOGISTIC),
    (
        "def eaten(x, a):\n    return a*x/(1 + x)\ndef rhs(y, t):\n    if t < 5:\n        return -eaten(y, 2)\n"
        "    return np.e**-y / 2**-1 - (1 - y)",
        "y' = if(t < 5, -2 y/(1 + y), 2 exp(-y) - 1 + y)",
    ),
    (MATLAB, NUMBERED),
    ("sol = solve_ivp(lambda t, y: t - 1950 - y.sum(), [1950, 2020], [2])", "y' = t - y; y(0) = 2"),
    ("K = 10; f = @(t,N) 0.8*N*(1 - N/K); K = 200; ode45(f, 0:0.1:9, 2);", LOGISTIC),
    ("function dN = f(N, t)\n dN = 0.8*N*(1 - N/10);\nendfunction\nlsode('f', 2, linspace(0, 9, 50)');", LOGISTIC),
    ("A = [1 2; 3 4];\nf = @(t,x) [A(1,2)*x(2); A(2,1)*x(1)];", "x1' = 2 x2; x2' = 3 x1"),
    (
        "A <- matrix(c(1, 2, 3, 4), 2)\nB <- matrix(c(1, 2, 3, 4), nrow = 2, byrow = T)\n"
        "f <- function(t, x, p) list(c(A[1,2]*x[2], B[1,2]*x[1]))",
        "x1' = 3 x2; x2' = 2 x1",
    ),
    (MATLAB.removesuffix("end\n"), NUMBERED),
    ("f = @(t,y) [1.1*y(1) - 0.4*y(1)*y(2); -0.3*y(2)+0.1*y(1)*y(2)];\n[t,y] = ode23s(f, [0 9], [10 5]');", NUMBERED),
    (
        "function main\n global r\n r = 0.8; q.K = 10;\n [t,N] = ode45(@growth, [0 9], 2, [], q);\nend\n"
        "function dN = growth(~, N, q)\n global r\n dN = r*N*(1 - N/q.K);\nend",
        LOGISTIC,
    ),
    ("function dx = f(t, x)\n dx = [x(2) -x(1)]';\nend", "x1' = x2; x2' = -x1"),
    ("function dx = f(t, x)\n if x > 3\n  k = 2^-1^2;\n elseif x > 1\n  k = 2;\n else\n  k = 3;\n end\n dx = -k*x;\n",
     "x' = -x if(x > 3, 0.25, if(x > 1, 2, 3))"),
]  # fmt: skip


@pytest.mark.parametrize(("script", "meant"), SCRIPTS)
def test_it_is_read_as_it_would_run(script, meant):
    assert "were translated" in assert_same(script, meant).notices[0]


def test_parameters_become_sliders_with_their_comments():
    model = ecolab.parse(DESOLVE)
    assert model.parameters == {"a": 1.1, "b": 0.4, "d_rate": 0.3}
    assert model.system.parameters[0].description == "prey growth"


def test_rates_in_another_order_than_the_state_are_matched_as_the_solver_would_with_a_notice():
    swapped = DESOLVE.replace("c(N = 10, P = 5)", "c(P = 5, N = 10)")
    model = assert_same(swapped, "P' = 1.1 N - 0.4 N P; N' = 0.1 N P - 0.3 P; N(0) = 10, P(0) = 5")
    assert "stands in the place of P" in " ".join(model.notices)


def test_no_code_is_run(tmp_path):
    path = tmp_path / "touched"
    assert_same(f"open({str(path)!r}, 'w')\ndef f(t, N):\n    return -N", "N' = -N")
    assert not path.exists()


@pytest.mark.parametrize(
    ("script", "line", "words"),
    [
        ("def f(t, y):\n    for i in range(2):\n        y = 2*y\n    return y", 2, "a loop"),
        ("def f(t, y):\n    return y*(1 - A @ y)", 2, "not translated"),
        ("def f(t, y):\n    return -y\nsolve_ivp(f, (0, 1), [1, 2])", 1, "whole state"),
        ("def f(t, y):\n    return rain(t) - y", 2, "'rain'"),
        ("def f(t, y):\nreturn -y", 2, "indents"),
        ("def ricker(N, r):\n    return N*np.exp(r*(1 - N))", 1, r"N\(t\+1\)"),
        ("def f(t, y):\n    return -y\ndef g(t, y):\n    return y", 3, "f and g"),
        ("def f(t, y):\n    return -r*y\nfor r in [1, 2]:\n    solve_ivp(f, (0, 1), [1])", 3, "plain number"),
        ("def f(t, y):\n    return -r*y\nr = 1\nfor k in [1, 2]:\n    r = r*k", 4, "set in this way"),
        ("f <- function(t, y, p) {\n dN <- r * y\n list(dN)\n}", 2, "'r' is not defined"),
        ("r <- runif(1)\nf <- function(t, y, p) list(r * y)", 1, "'runif'"),
        ("f <- function(t, y, p) {\n y[y < 0] <- 0\n list(-y)\n}", 2, "index"),
        ("function dy = f(t, y)\n dy(2) = y(1);\nend", 1, "every variable"),
        ("function dy = f(t, y)\n dy = f(t, y);\nend", 1, "nested too deeply|so much code"),
    ],
)
def test_what_cannot_be_followed_is_refused(script, line, words):
    with pytest.raises(ModelError, match=words) as refusal:
        ecolab.parse(script)
    assert refusal.value.line == line


@settings(max_examples=500, derandomize=True, deadline=None)
@given(st.sampled_from([script for script, _ in SCRIPTS]), st.floats(0, 1), st.integers(1, 30))
def test_a_script_with_a_piece_missing_gives_a_model_or_a_refusal(script, place, length):
    cut = int(place * len(script))
    with contextlib.suppress(ModelError):
        assert ecolab.parse(script[:cut] + script[cut + length :]).variables
