"""A right number is right however it is typed, and a wrong one stays wrong."""

import pytest

from ecolab.document import format
from ecolab.document.lab import Attempt
from ecolab.errors import EcolabError
from ecolab.files import catalogue
from ecolab.labs import checking, judging

LAB = """format = 1
model = "N' = r N (1 - N/K) - d N - h; r = 1, K = 8, d = 0.25, h = 0.5"
[[lab.steps]]
title = "One"
task = "number"
"""
PER_CENT = "What percentage is left?"


def step(answer, text="How many?"):
    return format.loads(f'{LAB}answer = "{answer}"\ntext = "{text}"').lab.steps[0]


RIGHT = {
    8.94: "about 9|≈ 8.9|~8,9|8.94.|approx. 8.9 years|c. 9|It is 9 or so.|8.94 (3 s.f.)|8.9 ± 0.2|λ ≈ 8,94|Answer: 9",
    90: "6,000 × 0.015|6000 x 0,015|6 000 * 0.015 = 90|1.5% × 6000|180 ÷ 2|9e1|9 × 10^1|0.9×10²|90 turtles.",
    200: "N = 200|N* = 200|N(10)=200|dN/dt = 200 t/yr|200t|200 tonnes a year|200 kg|25 K|N = 25 K = 200|200 (tonnes)",
    5000: "5,000|5 000|5 thousand|5,000.0|5.000,0|5'000 greenfly|5,000 births",
    0.4: "40%|40 %|40 per cent|.4|,4|2/5|0.4 per year|0.4/yr|0.4 yr^-1|0.4 yr⁻¹|0,4 a year|0.4 per h|40% of them",
    -0.25: "−0.25|-1/4|-0,25.|-d|trace = -0.25",
    2: "1/h|4*h|1/(h)|2 hours|2 hr|2 times|min(2,3)|2 months",
    1.5: "1 1/2|1,5",
    0.7: "0.4 + 0.3 i think|0.7 I guess?|maybe 0,7|0.7, I think.|0.7ish|0.7-ish|I'd say 0.7|is it 0.7?|0.7 (not sure)",
    1.333: "about 1.3 prey|1,3|130%|1.3 fish i think",
    6.283: "2 pi|2π|2*pi months|2π months",
}


@pytest.mark.parametrize(("truth", "typed"), [(k, each) for k, texts in RIGHT.items() for each in texts.split("|")])
def test_a_right_answer_is_right_however_it_is_typed(truth, typed):
    judging.require_readable(step(truth), typed)
    assert judging.judge(step(truth), Attempt(typed)).right


@pytest.mark.parametrize(
    ("text", "answer", "typed", "right"),
    [
        *((PER_CENT, "8.94", typed, True) for typed in ("8.94%", "8,94 %", "8.94", "about 9 percent.")),
        *((PER_CENT, "8.94", typed, False) for typed in ("0.0894", "0.0894%", "894%")),
        (PER_CENT, "100 * 0.005", "0.5%", True),
        (PER_CENT, "100 * 0.005", "50%", False),
        (PER_CENT, "0.0894", "8.94%", True),
        ("Cull 10 per cent, or 10%. How many are left?", "500", "500%", False),
        ("What share is left?", "0.4", "0.4%", False),
        *(("How many?", "5", typed, False) for typed in ("5 thousand", "5,000", "5 K", "5 000", "-5", "5 = 6")),
    ],
)
def test_the_scale_is_that_of_the_question(text, answer, typed, right):
    assert judging.judge(step(answer, text), Attempt(typed)).right is right


@pytest.mark.parametrize(
    "typed",
    [
        *("3 or 4", "N = 4 or N = 3", "N = 4, P = 3", "not 3", "> 3", "N >= 3", "N != 3", "3 to 4", "3, 4", "1 3"),
        *(
            "3 tenths",
            "3 and a half",
            "3k",
            "3 N",
            "3 squared",
            "±3",
            "3:1",
            "about",
            "%",
            "3/0",
        ),
    ],
)
def test_what_is_not_one_number_is_refused_and_never_right(typed):
    with pytest.raises(EcolabError, match="Cannot read"):
        judging.require_readable(step(3), typed)
    assert not judging.judge(step(3), Attempt(typed)).right


@pytest.mark.parametrize(
    ("typed", "words"),
    [("12 d", r"12 alone, or 12\*d"), ("3h", "unit or the parameter"), ("3/h", r"3/\(h\)"), ("1,333", "1.333 or 1333")],
)
def test_two_meanings_are_asked_about(typed, words):
    with pytest.raises(EcolabError, match=words):
        judging.require_readable(step(3), typed)


def test_another_unit_of_time_is_asked_about():
    with pytest.raises(EcolabError, match="Give it in years"):
        judging.require_readable(step(3, "How many years?"), "3 days")


@pytest.mark.parametrize("typed", ["3 for K", "3 hatchlings for one adult", "3 years or more"])
def test_what_the_first_release_marked_right_keeps_its_mark(typed):
    assert judging.judge(step(3), Attempt(typed)).right


@pytest.mark.parametrize("typed", ["3 times K", "3 dozen"])
def test_a_word_that_changes_the_size_is_sent_back(typed):
    with pytest.raises(EcolabError, match="Cannot read"):
        judging.require_readable(step(3), typed)


def test_a_wrong_answer_is_told_how_it_was_read():
    assert "read as 16" in judging.judge(step(2), Attempt("2 K")).hint


@pytest.mark.parametrize(
    ("tolerance", "typed", "said"),
    [
        ("", "1.3", ""),
        ("", "1.296", "The others."),
        ("", "1.30", "The others."),
        ("", "1", "more digits"),
        ("", "0", "too low"),
        ("", "1.4", "too high"),
        ("tolerance = 0.01", "1.3", "more digits"),
    ],
)
def test_what_is_right_to_its_digits_is_no_listed_mistake(tolerance, typed, said):
    hints = 'hints = [{ near = "1.296", text = "The others." }]'
    lab = format.loads(f'{LAB}answer = "4/3"\ntext = "How many?"\n{hints}\n{tolerance}').lab
    right, hint = judging.judge(lab.steps[0], Attempt(typed))
    assert (right, said in hint) == (not said, True)
    assert ["both round to 1.3" in each for each in checking.mistakes(lab)] == ([] if tolerance else [True])


def allee(count):
    return format.loads(catalogue.labs()["lab-allee"].path.read_text("utf-8")).lab.steps[count - 1]


@pytest.mark.parametrize(
    ("count", "typed"),
    [
        *(
            (2, each)
            for each in ("100 birds", "N=1 (100 birds)", "100 birds (N = 1)", "1 hundred", "1, i.e. 100 birds")
        ),
        *((3, each) for each in ("(3-sqrt5)/2", "(3 − √5)/2", "at least 38 birds", "N > 0.382", "0.382 birds")),
        *((7, each) for each in ("38 birds", "below 0.382", "N < 0.38", "fewer than 38 birds", "0.38 hundreds")),
    ],
)
def test_an_answer_in_the_storys_own_words_is_right(count, typed):
    judging.require_readable(allee(count), typed)
    assert not judging.slip_in_units(allee(count), Attempt(typed))
    assert judging.judge(allee(count), Attempt(typed)).right


def test_a_wrong_answer_in_the_storys_units_gets_its_own_hint():
    assert "whole colony" in judging.judge(allee(2), Attempt("136 birds")).hint
    assert "too low" in judging.judge(allee(2), Attempt("50 birds")).hint
    assert not judging.judge(allee(7), Attempt("above 0.382")).right


def test_only_a_slip_in_the_units_is_let_off():
    assert "in hundreds" in judging.slip_in_units(allee(7), Attempt("38"))
    slips = [bool(judging.slip_in_units(step(200), Attempt(t))) for t in ("200000 kg", "200000", "300000 kg", "200 kg")]
    assert slips == [True, False, False, False]
