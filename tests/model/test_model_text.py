import contextlib
import math
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ecolab
from ecolab.model.text.equations import equations
from ecolab.ui.widgets.typeset import svg_of
from tests.helpers import rates

X, Y, A, R, T = 1.5, 0.7, 3.0, 2.0, 0.4


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-x^2", -(X**2)),
        ("a^r^x", A ** (R**X)),
        ("x^-1 + x**2 + x² + x⁻²", 1 / X + 2 * X**2 + X**-2),
        ("x^2y", X**2 * Y),
        ("ax^2", A * X**2),
        ("x(1 + y)^r", X * (1 + Y) ** R),
        ("f(1 + y)^r", (2 * (1 + Y)) ** R),
        ("(a)(r) + 2x - 0.5xy", A * R + 2 * X - 0.5 * X * Y),
        ("x/2a", X / 2 * A),
        ("a x/(1 + x) y", A * X / (1 + X) * Y),
        ("exp(-rt) + af(x)", math.exp(-R * T) + A * 2 * X),
        ("2e-3 + e + pi", 0.002 + math.e + math.pi),
        ("2^sin(x)", 2 ** math.sin(X)),
        ("x(t) y(t) - -a", X * Y + A),
        ("a·x − r×y\u00a0+ 𝑥", A * X - R * Y + X),
        ("r x [1 - x/a]", R * X * (1 - X / A)),
        ("log(x) + log10(100) + ln(y) + sqrt(a)", math.log(X * Y) + 2 + math.sqrt(A)),
        ("mod(-x, 1) + floor(x) + sign(-y) + step(0) + abs(-a)", 0.5 + 1 - 1 + 1 + A),
        ("min(x, y, a) + max(x, y)", X + Y),
        ("if(x > y, 1, 2) + if(x <= y, 10, 20) + if(0 < t < 1, 100, 200)", 121),
        ("tan(x) + atan(x) + sinh(y) + cosh(y) + tanh(y)", math.tan(X) + math.atan(X) + math.exp(Y) + math.tanh(Y)),
    ],
)
def test_expressions_mean_what_a_textbook_means(text, expected):
    model = ecolab.parse(f"x' = {text}\ny' = 0\na = 3, r = 2\nf(u) = 2u")
    assert rates(model, X, Y, time=T)[0] == pytest.approx(expected)
    assert all(svg_of(formula) for formula in equations(model.system))


@pytest.mark.parametrize("left", ["dN/dt", "N'", "N'(t)", "N′", "dN(t)/dt", "d N / d t"])
def test_ways_to_write_a_rate(left):
    assert rates(f"{left} = 2N", 3) == [6]


def test_names_are_the_users():
    model = ecolab.parse(
        "S' = beta + gamma + lambda + E + e + d + at + in + α\nbeta=1;gamma=1;lambda=1;E=1;e=1;d=1;at=1;in=1;α=1"
    )
    assert rates(model, 0) == [9]
    assert model.notices == ()


def test_three_spellings_are_one_name():
    model = ecolab.parse("x₁' = x_1 + x1 K₂\nK_2 = 2").with_parameters(K2=3)
    assert model.variables == ("x₁",)
    assert model.parameters == {"K_2": 3}
    assert rates(model, 1) == [4]


def test_parameters_helpers_starts_and_views_in_any_order():
    model = ecolab.parse("N(0) = K/2\nN in [0, 2K]\nN' = g(t)\ng = h N\nK = 5 in [0.5, 12]\nh = 1/2")
    assert model.parameters == {"K": 5, "h": 0.5}
    assert model.view == {"N": (0, 10)}
    assert model.with_parameters(K=8).starts == ((4,),)
    assert model.starts == ((2.5,),)
    with pytest.raises(ecolab.EcolabError, match="helper quantity, worked out on line 4"):
        model.with_parameters(g=1)


def test_events_give_their_mean_field():
    assert rates("N -> N + 1 at b N\nN -> N - 1, P -> P + 2 at a N P\nb = 3, a = 0.5", 2, 4) == [6 - 4, 8]


@pytest.mark.parametrize(
    ("text", "words"),
    [("x/2a", "(x/2)·a"), ("ax", "a·x"), ("e^x", "Euler"), ("a(t) x", "a·t"), ("a^2x", "exponent"), ("x^1/2", "root")],
)
def test_a_doubtful_reading_gets_a_notice(text, words):
    assert words in " ".join(ecolab.parse(f"x' = {text}\na = 1").notices)


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("", 1, "no equation"),
        ("x' = 1\ny' = mortality", 2, "mortality"),
        ("x' = (1 - x\ny' = 1", 1, "never closed"),
        ("x' = 1 +", 1, "ends at"),
        ("x' = x(t-1)", 1, "delay"),
        ("x' = g(t - 1)\ng(t) = x", 1, "delay"),
        ("x' = 1\nx' = 2", 2, "twice"),
        ("x' = a\na = b\nb = a", 2, "itself"),
        ("x' = 1 00", 1, "two numbers"),
        ("x' = sin x/2", 1, "brackets"),
        ("x' = exp(1, 2)", 1, "1 argument"),
        ("x' = x < 1", 1, "if"),
        ("x' = abc\na = 1, b = 1, c = 1, ab = 1", 1, "could be"),
        ("x' = 1\nt = 2", 2, "taken"),
        ("x' = 1\nx in [2, 1]", 2, "smaller"),
        ("x' = 1\ny(0) = 1", 2, "not a variable"),
        ("x' = __import__('os')", 1, "no meaning"),
        ("x' = 1\nk = 10^400", 2, "overflows"),
        ("x' = 1e999", 1, "overflows"),
        ("x' = x/0", 1, "zero"),
        ("x(t+2) = x", 1, "map"),
        pytest.param("x' = " + "(" * 101 + "x" + ")" * 101, 1, "100 deep", id="brackets"),
        pytest.param("x' = " + "x^" * 5000 + "x", 1, "100 deep", id="tower"),
        pytest.param("\n".join(f"x{i}' = 1" for i in range(101)), 101, "100 variables", id="variables"),
        pytest.param("x' = 1\n#" + "a" * 1_000_000, 2, "1 MB", id="size"),
    ],
)
def test_refusals_name_the_line_and_the_cause(text, line, words):
    with pytest.raises(ecolab.ModelError) as refusal:
        ecolab.parse(text)
    assert refusal.value.line == line
    assert f"line {line}" in str(refusal.value)
    assert words in str(refusal.value)


def test_functions_that_double_on_every_line_are_refused():
    lines = [f"f{i + 1}(u) = f{i}(f{i}(u))" for i in range(40)]
    with pytest.raises(ecolab.ModelError, match="too large"):
        ecolab.parse("\n".join(["x' = f40(x)", "f0(u) = sin(u)", *lines]))


def test_long_and_deep_text_within_the_limits_is_read():
    assert rates("x' = " + "+".join(["x"] * 5000), 1) == [5000]
    assert rates("x' = " + "abs(1+" * 100 + "x" + ")" * 100, 1) == [101]


def test_a_model_survives_pickling():
    assert rates(pickle.loads(pickle.dumps(ecolab.parse("x' = a x\na = 1").with_parameters(a=2))), 3) == [6]


PIECES = [*"xyat12.+-*/^()[],=' \n#<²_;", "x'=", " in ", "->", " at ", "exp", "if", "f(x)=", "f(", "(0)", "(t)", "e"]


@given(st.lists(st.lists(st.sampled_from(PIECES), max_size=12).map("".join), min_size=30, max_size=30))
def test_any_text_is_read_or_refused_and_never_crashes(texts):
    for text in texts:
        with contextlib.suppress(ecolab.ModelError):
            assert equations(ecolab.parse(f"a = 1\ny' = {text}").system)


ARITHMETIC = st.recursive(
    st.sampled_from(["x", "2", "0.5"]),
    lambda inner: (
        st.builds("{} {} {}".format, inner, st.sampled_from("+-*"), inner)
        | inner.map("({})".format)
        | inner.map("-({})**2".format)
        | inner.map("{}/x".format)
    ),
)


@given(ARITHMETIC)
def test_precedence_agrees_with_python(text):
    assert rates(f"x' = {text}", 1.25)[0] == pytest.approx(eval(text, {"x": 1.25}))
