import pytest

from ecolab.explain import glossary
from ecolab.explain.sentences.names import does, nouns_of
from ecolab.model.text.parser import parse_system


def terms(text):
    return [(text[start:end], entry.term) for start, end, entry in glossary.mentions_in(text)]


def test_the_longest_term_wins_and_none_runs_across_punctuation():
    assert terms("Limit cycles, at the limit. Cycles and separatrices; R₀ of an unstable node.") == [
        ("Limit cycles", "limit cycle"),
        ("Cycles", "cycle"),
        ("separatrices", "separatrix"),
        ("R₀", "basic reproduction number"),
        ("unstable", "unstable"),
        ("node", "node"),
    ]


def test_each_entry_is_short_and_is_found_by_each_of_its_spellings():
    for entry in glossary.entries():
        assert len(entry.words) < 240 and entry.words.endswith(".")
        assert {glossary.entry_for(spelling) for spelling in (entry.term, *entry.spellings)} == {entry}


@pytest.mark.parametrize(
    ("query", "term"),
    [
        ("isocline", "nullcline"),
        ("eigenvalu", "eigenvalue"),
        ("jacobean", "Jacobian"),
        ("saddle-node", "fold"),
        ("R0", "basic reproduction number"),
    ],
)
def test_search(query, term):
    assert glossary.search(query)[0].term == term


@pytest.mark.parametrize(
    ("comment", "clause"),
    [
        ("hares", "hares settle"),
        ("wolf", "the wolf settles"),
        ("biomass, tonnes", "the biomass (tonnes) settles"),
        ("number of foxes", "the number of foxes settles"),
        ("larvae per plant", "larvae per plant settle"),
        ("Susceptible", "the susceptible settle"),
        ("in the reserve", "N in the reserve settles"),
        ("prey equation", "N settles"),
        ("(2.4)", "N settles"),
        ("births minus deaths", "N settles"),
        ("foxes eat rabbits", "N settles"),
        ("Allee effect", "N settles"),
        ("mg/L", "N settles"),
        ("infected with strain B", "the infected with strain B settle"),
    ],
)
def test_a_comment_becomes_the_subject_of_a_sentence(comment, clause):
    (noun,) = nouns_of(parse_system(f"N' = -N  # {comment}"))
    assert does(noun, "settle") == clause
