"""What every kind of model must do. A new kind needs an example here, with a result known in closed form."""

import json
import math
import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import ecolab
from ecolab import kinds
from ecolab.cli.main import main
from ecolab.document import edits
from ecolab.document.document import Document
from ecolab.errors import EcolabError
from ecolab.files import opening
from ecolab.kinds import KINDS, Ability, kind_of
from ecolab.pages.registry import pages_of

# The text, and the state at t = 3 once r is 0.5.
EXAMPLES = {
    "a flow": ("N' = r N (1 - N/10); r = 1; N(0) = 1", [10 / (1 + 9 * math.exp(-1.5))]),
    "a map": ("N[t+1] = (1 + r) N; r = 1; N(0) = 2", [2 * 1.5**3]),
    "a matrix model": ("A[1,2] = 4; A[2,1] = r; r = 1; n[1](0) = 8; n[2](0) = 0", [0, 8]),
    "an event model": ("N -> N - 1 at r N; r = 1; N(0) = 40", [40 * math.exp(-1.5)]),
    "a model of waiting times": ("p(t) = r t; r = 1", [math.exp(-0.5 * 9 / 2)]),
}
each_kind = pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.noun)


def document_of(kind):
    return edits.set_parameter(Document(EXAMPLES[kind.noun][0]), "r", 0.5)


@each_kind
def test_it_is_recognised_and_both_its_solvers_give_the_closed_form(kind):
    model, known = document_of(kind).model, EXAMPLES[kind.noun][1]
    assert kind_of(model) is kind
    assert ecolab.simulate(model, until=3)[0].y[-1] == approx(known, rel=1e-6)
    solution = kind.solve(model, np.array(model.starts), 3.0, False, 1e-9, lambda: None)
    assert solution.end_states[0] == approx(known, rel=1e-6)


@each_kind
def test_it_is_analysed_saved_reopened_and_rendered_on_each_of_its_pages(kind, tmp_path, capsys, qapp):
    document, path = document_of(kind), tmp_path / "saved.ecolab"
    opening.save(document, path)
    assert opening.open_path(path).document == document
    assert main(["analyse", str(path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["parameters"] == {"r": 0.5}
    for page in pages_of(document):
        assert main(["render", str(path), "--page", page, "-o", str(tmp_path / "page.svg")]) == 0
        assert "<path" in (tmp_path / "page.svg").read_text("utf-8")


@each_kind
def test_what_it_cannot_do_is_refused_in_words(kind):
    for ability in Ability:
        if kind.can(ability):
            assert kind.require(ability) is None
        else:
            with pytest.raises(EcolabError, match=r"\w+ \w+ \w+.*\."):
                kind.require(ability)


def test_code_outside_the_kinds_asks_for_traits_and_not_for_names():
    package = Path(kinds.__file__).parent
    by_name = re.compile(r"""kind\S* (==|!=|in|not in) \(?["'](flow|map|matrix)["']|kind_of\(\S+\) is (not )?[A-Z]""")
    sources = [path for path in package.parent.rglob("*.py") if package not in path.parents]
    found = [path.name for path in sources if by_name.search(path.read_text("utf-8"))]
    assert found == []
