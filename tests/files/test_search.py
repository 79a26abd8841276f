import pytest

from ecolab.files import catalogue
from ecolab.files.search import search

EVERYTHING = [*catalogue.entries().values(), *catalogue.labs().values()]


def found(query):
    return [entry.name for entry in search(query, EVERYTHING)]


@pytest.mark.parametrize(
    ("query", "best"),
    [
        *(
            (word, "lotka-volterra")
            for word in ("rabbit", "fox", "Lynx", "foxes and rabbits", "wolves", "lotka voltera")
        ),
        ("disease", "sir"),
        ("desease", "sir"),
        ("fishing", "constant-harvest"),
        ("rosenzwieg mcarthur", "rosenzweig-macarthur"),
        ("rosen", "rosenzweig-macarthur"),
        ("arthur", "rosenzweig-macarthur"),
        ("michealis", "michaelis-menten"),
        ("fitzhue", "fitzhugh-nagumo"),
        ("the SIR model", "sir"),
        ("sirs", "sirs"),
        ("logistic map", "logistic-map"),
        ("sickle cell", "selection"),
    ],
)
def test_the_best_match_comes_first(query, best):
    assert found(query)[0] == best


def test_a_word_finds_its_models_and_no_others():
    assert set(found("disease")) == {"sir", "sir-with-births", "seir", "sirs", "sir-chance"}
    assert {"proportional-harvest", "ricker", "lab-harvest"} < set(found("fishing"))
    assert found("xylophone") == found("lynx enzyme") == found("q" * 100_000) == []
    assert found("") == found(" – ") == [entry.name for entry in EVERYTHING]


def test_a_title_finds_its_own_model_first():
    assert [found(entry.title)[0] for entry in EVERYTHING] == [entry.name for entry in EVERYTHING]


@pytest.mark.parametrize(
    ("typed", "known"), [("vaccine", "vaccination"), ("harvested", "harvest"), ("infectious", "infection")]
)
def test_words_with_one_stem_find_the_same(typed, known):
    assert set(found(typed)) & set(found(known))
    assert "seir" in found("vaccines")
