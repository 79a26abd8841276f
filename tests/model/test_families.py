"""Indexed families and sums in model text."""

import pytest
from pytest import approx

import ecolab
from ecolab.document import edits, format
from ecolab.document.document import Document
from ecolab.model.text.equations import equations
from ecolab.ui.widgets.typeset import svg_of
from tests.helpers import rates

CHAIN = """
x[i]' = x[i] (r[i] + if(i > 1, x[i-1], 0) - if(i < n, x[i+1], 0)) for i in 1..n
r[i] = -0.1 i for i in 1..n
x[i](0) = i for i in 1..n
n = 3 in [2, 8]
"""


def test_a_family_of_equations_follows_its_size():
    model = ecolab.parse(CHAIN)
    assert (model.variables, model.starts) == (("x1", "x2", "x3"), ((1, 2, 3),))
    assert rates(model, 1, 2, 3) == approx([-2.1, -4.4, 5.1])
    longer = model.with_parameters(r5=1, n=5)
    assert rates(longer, 1, 1, 1, 1, 1) == approx([-1.1, -0.2, -0.3, -0.4, 2])
    assert len(longer.with_parameters(n=2).variables) == 2


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "dx[i]/dt = sum(a[i,j] x[j] for j in 1..2) for i in 1..2\na[i,j] = 10i + j for i in 1..2, j in 1..2",
            [58, 108],
        ),
        ("x[i]' = prod(j + x[i] for j in 1..i) + sum(j for j in 1..0) for i in 1..2", [3, 20]),
        ("x[1]' = ax[2]^2; x[2]' = [x[1] + 1] 2; a = 2", [18, 6]),
        ("x[i]' = sum(sum(j k for k in 1..j) for j in 1..m) for i in 1..2; m = n + 1; n = 1", [7, 7]),
        ("x[i](t+1) = 2 x[3 - i] for i in 1..2", [4, 1]),
        ("x[i] -> x[i] + 1 at i x[i] for i in 1..2", [2, 6]),
        ("x[0]' = x[1]; x[1]' = -x[0]", [3, -2]),
        ("x' = sum (1 + for); y' = 0; sum = 2; for = 3", [8, 0]),
    ],
)
def test_readings(text, expected):
    assert rates(text, 2, 3) == approx(expected)
    assert all(map(svg_of, equations(ecolab.parse(text).system)))


def test_two_indices_never_run_together():
    assert rates("x' = a[1,12] - a[11,2]; a[1,12] = 5; a[11,2] = 3", 0) == [2]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x[i]' = x[i-1] for i in 1..2", r"x\[0\] is not defined"),
        ("x[i]' = 1", "'i' is neither"),
        ("x[i]' = 1 for i in 1..2.5", "whole"),
        ("x[i]' = 1 for i in 1..500", "100 variables"),
        ("A[i,i] = 1 for i in 1..1e8", "1,000 classes"),
        ("A[i,i] = 1 for i in 1..1001", "1,000 classes"),
        ("A[i,j] = 1 for i in 1..900, j in 1..900", "30,000 terms"),
        ("A[1,1] = 1; A[1,1] = 2", "twice"),
        ("A[0,1] = 1", "count from 1"),
        ("A[1,1] = t", "depend on t"),
        ("L[1,1] = 1", "called A"),
        ("classes: a, a", "name of its own"),
        ("x[i]' = 1 for i in 1..n; n = n + 1", "index"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(ecolab.ModelError, match=words):
        ecolab.parse(text)


def test_a_family_is_typeset_once():
    (formula,) = equations(ecolab.parse("x[i]' = sum(x[j] for j in 1..n) for i in 1..n; n = 9").system)
    assert formula == r"\frac{d{x}_{i}}{dt} = \sum_{j=1}^{n}{x}_{j},\quad i = 1 \ldots n"


def test_a_document_survives_a_change_of_size():
    document = edits.set_parameter(edits.set_parameter(Document(CHAIN), "n", 5), "r5", 2)
    document = edits.set_logarithmic(edits.add_starts(document, [[1, 2, 3, 4, 5]]), "x5", True)
    for each in (document, edits.set_parameter(document, "n", 2), edits.set_text(document, CHAIN + "# a remark")):
        assert format.loads(format.dumps(each)) == each
        assert len(each.model.starts[-1]) == each.model.parameters["n"]
    assert edits.set_text(document, CHAIN + "# a remark").model.parameters["r5"] == 2


def test_a_size_can_be_dragged_up_and_down_once_there_are_starts():
    document = Document("x[i]' = -x[i] for i in 1..n\nn = 2 in [1, 6]", starts=((1.0, 2.0),))
    for size in (3, 4, 4, 1):
        document = edits.set_parameter(edits.set_parameter(document, "n", size), "n", size)
        assert len(format.loads(format.dumps(document)).model.starts[0]) == size
