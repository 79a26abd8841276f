"""Models as problem sheets word them."""

import contextlib
import time

import pytest

import ecolab
from ecolab.model.text.notations import translate
from tests.model.pasted import assert_same

EQUATION, LOGISTIC = "dN/dt = rN(1 - N/K)\n", "N' = 0.5 N (1 - N/40)"
GIVEN = EQUATION + "r = 0.5, K = 40"


@pytest.mark.parametrize(
    ("pasted", "meant"),
    [
        (GIVEN + "\nInitially there are 300 fish.", LOGISTIC + "; N(0) = 300"),
        (GIVEN + " and the initial population is 70,000.", LOGISTIC + "; N(0) = 70000"),
        (GIVEN + ". The initial population was 2.5 million.", LOGISTIC + "; N(0) = 2500000"),
        (GIVEN + ", starting with 5 individuals", LOGISTIC + "; N(0) = 5"),
        (GIVEN + ", N0 = 2\nInitially there are 300 fish.", LOGISTIC + "; N(0) = 2"),
        (GIVEN + ". The initial population is 10% of K.", LOGISTIC),
        (GIVEN + ". The initial population is 2 x 10^2 cells.", LOGISTIC),
        (EQUATION + "With r = 0.5 and K = 40, find the equilibrium. [3 marks]", LOGISTIC),
        (EQUATION + "r = growth rate = 0.5/yr\nCarrying capacity = K = 40", LOGISTIC),
        ("x' = r x (1 - x)\nwith r = 3.7. Iterate the map.", "x(t+1) = 3.7 x (1 - x)"),
        ("Unlike the logistic map, this settles\nx' = r x (1 - x)\nr = 3.7", "x' = 3.7 x (1 - x)"),
        (
            "function yp = lotka(t,y)\nyp = diag([1 - .01*y(2), -1 + .02*y(1)])*y;",
            "y1' = y1 (1 - 0.01 y2); y2' = y2 (0.02 y1 - 1)",
        ),
    ],
)
def test_it_is_read_as_meant(pasted, meant):
    assert_same(pasted, meant)


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("N' = λN/(1+aN)\nλ = 2, a = 0.01", "write N(t+1)"),
        ("N' = N exp(r(1 - N/K))\nr = 2.1, K = 1e6", "write N(t+1)"),
        ("H' = 2 H exp(-a P)\nP' = H (1 - exp(-a P))\na = 0.068", "write H(t+1)"),
        (GIVEN + ". The initial population is 10% of K.", "10% of K' is not read"),
        (EQUATION + "r = 0.5, K = 1.2 x 10^9", "x is not defined"),
    ],
)
def test_a_doubt_gets_a_notice(text, notice):
    assert notice in " ".join(ecolab.parse(text).notices)


@pytest.mark.parametrize("unit", ["a", "d", "a ", "a,", "\t", "a=1 ", "$a$ ", "t>0,"])
def test_the_longest_line_takes_time_in_proportion(unit):
    def seconds(length):
        start = time.process_time()
        with contextlib.suppress(ecolab.EcolabError):
            translate(f"N' = r N\n{unit * (length // len(unit))} = 1 respectively")
        return time.process_time() - start

    short, long = (min(seconds(length) for _ in range(3)) for length in (490, 3920))
    assert long < max(0.05, 20 * short)
