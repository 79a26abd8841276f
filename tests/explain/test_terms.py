import numpy as np
import pytest

from ecolab import locations
from ecolab.explain.reasoning.terms import Moment, meaning_of
from ecolab.files import opening
from ecolab.model.graph.expression import evaluate
from ecolab.model.graph.signs import sign_of, switch_of, with_values
from ecolab.model.model import Model
from ecolab.model.text.characters import canonical
from ecolab.model.text.equations import formulas
from ecolab.model.text.parts import Place, parts_of

CATALOGUE = sorted(path.stem for path in (locations.resources() / "models").iterdir())


def said(text, state=None, is_equilibrium=False):
    """Of each part of the first formula."""
    model = Model.from_text(text)
    formula, moment = formulas(model.system)[0], state and Moment(state, is_equilibrium)
    meanings = [meaning_of(part, formula, model, moment) for part in parts_of(formula, model.system)[0]]
    return [f"{each.title}. {each.words}".replace("\u00a0", " ") for each in meanings]


def test_a_model_in_real_units():
    text = "H' = r H (1 - H/K) - a H L # hares\nL' = a H L - L # lynx\nr = 0.5, K = 80000\na = 1e-7 # attack rate"
    left, growth, births, crowding, eaten = said(text, (1e5, 400))
    assert "H (hares) changes" in left and "falling by 12500 " in left
    assert "a gain while H (hares) is below K = 80000, and is a loss above" in growth
    assert births.startswith("A gain to hares") and crowding.startswith("A loss to hares")
    assert eaten.startswith("A loss to hares. It needs both hares and lynx.")
    assert "takes away 4 per" in eaten and "a = 10⁻⁷ (attack rate)" in eaten


@pytest.mark.parametrize(
    ("text", "part", "right", "wrong"),
    [
        ("N' = r N - N^2\nr = -1", 1, "A loss to N", "gain"),
        ("N' = -(d - b) N\nd = 2, b = 1", 3, "A gain to N", "loss"),
        ("N' = N (m/N - 1)\nm = 3", 2, "A gain to N", "proportion"),
        ("N' = N (1 - N/2) + a\na = 2", 1, "below 2,", "a = 2"),
        ("N' = N sin(t) - N^2", 1, "A term", "gain"),
        ("x' = -y - x\ny' = x", 1, "pushes x up while y is below 0", "loss"),
        ("N(t+1) = s N + f\ns = 0.5, f = 2", 1, "adds to the next value of N", "gain"),
        ("N -> N - 2 at d N\nd = 1", 0, "N goes down by 2", "up"),
        ("N -> N/2 at d\nd = 1", 0, "takes the value", "down"),
    ],
)
def test_nothing_is_claimed_that_the_form_does_not_prove(text, part, right, wrong):
    words = said(text)[part]
    assert right in words and wrong not in words


def test_rounding_at_an_equilibrium_is_not_called_a_change():
    assert "not changing" in said("N' = 0.1 N - 0.7 N^2 + 0 N", (1 / 7 + 2e-17,), True)[0]


def test_the_terms_of_every_built_in_model_add_up_and_keep_their_signs():
    random, checked = np.random.default_rng(1), 0
    for name in CATALOGUE:
        model = opening.open_source(name).document.model
        names, values = list(map(canonical, model.variables)), {canonical(k): v for k, v in model.parameters.items()}
        points = [
            dict(zip([*names, "t"], 10 ** random.uniform(-2, 1.5, len(names) + 1), strict=True)) for _ in range(4)
        ]
        for formula in formulas(model.system):
            parts = parts_of(formula, model.system)[0]
            for index, part in enumerate(parts):
                if part.place not in (Place.TERM, Place.RIGHT):
                    continue
                term = with_values(part.value, values)
                sign, switch = sign_of(term, names), switch_of(term, names)
                for point in points:
                    expected = sign or (switch and switch.below * np.sign(switch.level - point[switch.variable]))
                    assert not expected or not evaluate(term, point) * expected < 0, (name, index)
                    checked += bool(expected)
            if outer := [p.value for p in parts if p.place in (Place.TERM, Place.RIGHT) and p.within is None]:
                at = values | points[0]
                total = evaluate(formula.definitions[0].expression, at)
                assert sum(evaluate(each, at) for each in outer) == pytest.approx(total, nan_ok=True), name
    assert checked > 1000
