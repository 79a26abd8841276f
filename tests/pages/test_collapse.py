"""An empty stretch of the orbit diagram is explained by its cause."""

import pytest

from ecolab.document import format
from ecolab.pages.builder import PageBuilder
from ecolab.pages.requests import Request
from ecolab.plot.marks import Label

SALMON = "Salmon(t+1) = Salmon(t)*exp(r*(1-Salmon(t)/K)) - catch; r = 1.5; K = 20000; catch = 2000; Salmon(0) = 5000"


@pytest.mark.parametrize(
    ("model", "collapses"), [(SALMON, True), ("N(t+1) = r N^2; r = 1 in [0.1, 3]; N(0) = 1", False)]
)
def test_only_a_fall_below_zero_is_called_a_collapse(model, collapses):
    document = format.loads(f'format = 1\nmodel = "{model}"\ndisplay = {{ page = "orbit diagram" }}')
    content = PageBuilder().build(Request(document, at_rest=True), lambda *_: None)
    assert ("population collapses" in str(content.tabs["Summary"])) == collapses
    assert any("collapses" in m.text for m in content.rows[0][0].marks if isinstance(m, Label)) == collapses
