"""Checking labs, and marking hand-ins."""

import csv
import re
from dataclasses import replace

import pytest
from pytest import approx

from ecolab import locations
from ecolab.cli.main import main
from ecolab.document import format
from ecolab.document.lab import Answer, Attempt, Work
from ecolab.files import catalogue, opening
from ecolab.labs import checking, judging
from ecolab.labs.questions import value_of

HEAD = """format = 1
title = "Mine"
model = "N' = r N (1 - N/K) - H; r = 1, K = 8; H = 1 in [0, 3]; N(0) = 5; N in [0, 9]"
"""
STEP = '[[lab.steps]]\ntitle = "{}"\ntext = "Do it."\n'
LAB = (
    HEAD
    + STEP.format("Size")
    + 'task = "number"\nanswer = "stable(N)"\nlock = true\n'
    + STEP.format("Crash")
    + 'task = "sliders"\nanswer = "attractors() < 1"\nfree = ["H"]\n'
    + STEP.format("Why")
    + 'task = "explain"\n'
)


@pytest.mark.parametrize("name", catalogue.labs())
def test_the_built_in_labs_have_no_mistakes(name):
    lab = opening.open_source(name).document.lab
    assert (checking.mistakes(lab), bool(lab.aims and lab.assumes)) == ([], True)


def test_the_manuals_example_is_a_sound_lab():
    (example,) = re.findall(
        r"```toml\n(.*?)```", (locations.manual() / "writing-labs.md").read_text("utf-8"), re.DOTALL
    )
    assert checking.mistakes(format.loads(example).lab) == []


def test_answers_follow_the_model():
    for capacity, size in ((8, 4 + 8**0.5), (4.5, 3)):
        step = format.loads(LAB.replace("K = 8", f"K = {capacity}")).lab.steps[0]
        assert [judging.judge(step, Attempt(typed)).right for typed in ("6,83", "3", "three")] == [
            size > 3,
            size == 3,
            False,
        ]
        assert value_of("fold(H) + stable(N, H = 0)", step.setup) == approx(1.25 * capacity)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ('task = "sliders"\nanswer = "stable(N) > 20"\nfree = ["H"]', "was not met"),
        ('task = "sliders"\nanswer = "stable(N) > 1"', "met before anything is moved"),
        ('task = "sliders"\nanswer = "stable(N) > 1 or stabel(N) > 2"', "stabel"),
        ('task = "number"\nanswer = "stable(N)"\nparameters = { H = 3 }', "does not exist"),
        ('task = "number"\nanswer = "N + 1"', "measure"),
        ('task = "number"\nanswer = "K"\nhints = [{ near = "8 r", text = "No." }]', "passes as right"),
        ('task = "choose"\noptions = [{ text = "A", when = "K < 1" }, { text = "B" }]', "no option is right"),
        ('task = "click"\nanswer = "stable"', "two variables"),
        ('task = "numbr"', "'task' must be"),
        ('lock = ["Q"]', "no parameter 'Q'"),
        ('hnit = "x"', "hint"),
        ("after = 'Costs $5'", "never closed"),
        ("after = '$\\frac{1$'", "cannot be typeset"),
    ],
)
def test_mistakes_are_found(tmp_path, capsys, lines, words):
    (path := tmp_path / "lab.ecolab").write_text(HEAD + STEP.format("One") + lines)
    assert main(["lab", "check", str(path)]) == 2
    assert re.search(f"step 1.*{words}", capsys.readouterr().err, re.DOTALL)


def test_hand_ins_are_marked_afresh(tmp_path):
    (master := tmp_path / "lab.ecolab").write_text(LAB)
    (folder := tmp_path / "in" / "deeper").mkdir(parents=True)

    def hand_in(name, student, size, crash, text=LAB):
        answers = {
            "Size": Answer(attempts=(size,), closed=True),
            "Crash": Answer(attempts=(crash,), closed=True),
            "Why": Answer("=1+1,\nsurely"),
        }
        opening.save(replace(format.loads(text), work=Work(student, 1, answers)), folder / name)

    hand_in("a.ecolab", "Åsa", Attempt("6.8"), Attempt("", {"H": 2.5}))
    hand_in("b.ecolab.txt", "@cheat", Attempt("8", {"H": 0}), Attempt("", {"K": 1}), LAB.replace('"stable(N)"', '"8"'))
    hand_in("c.ecolab", "Other", Attempt("6.8"), Attempt(""), LAB.replace("Mine", "Theirs"))
    (folder / "d.ecolab").write_bytes((folder / "a.ecolab").read_bytes()[:-40])
    (folder / "e.pdf").write_bytes(b"%PDF-1.4")
    (folder / "f.ecolab").write_text(LAB)
    assert main(["lab", "mark", str(master), str(folder.parent), "-o", str(tmp_path / "marks.csv")]) == 0
    rows = list(csv.DictReader((tmp_path / "marks.csv").open(encoding="utf-8-sig", newline="")))
    assert [(row["student"], row["right"], row["Step 3: Why"]) for row in rows[:2]] == [
        ("Åsa", "2", "'=1+1,\nsurely"),
        ("'@cheat", "0", "'=1+1,\nsurely"),
    ]
    causes = ["another lab", "damaged", "not an EcoLab document", "no work"]
    assert [cause in row["problem"] for cause, row in zip(causes, rows[2:], strict=True)] == [True] * 4


def test_marking_sums_up_the_class_and_flags_writing_mode(tmp_path, capsys):
    (master := tmp_path / "lab.ecolab").write_text(LAB)
    (folder := tmp_path / "in").mkdir()
    tries = [("8", "8.0", "6.83"), ("K",), ("6.8",), ("=1\x1b[2J+", "1.17"), ()]
    for index, typed in enumerate(tries):
        answers = {
            "Size": Answer(attempts=tuple(map(Attempt, typed))),
            "Crash": Answer(attempts=(Attempt("", {"H": 3}),)),
        }
        work = Work(f"S{index}", 1, answers, previewed=("Size",) if index == 2 else ())
        opening.save(replace(format.loads(LAB), work=work), folder / f"{index}.ecolab")
    marks, summary = tmp_path / "marks.csv", tmp_path / "class.csv"
    assert main(["lab", "mark", str(master), str(folder), "-o", str(marks), "--summary", str(summary)]) == 0
    said = capsys.readouterr().out
    assert "Step 1, Size: 3 of 4 missed it at the first try, and 2 never got it.\n    2 answered: 8\n" in said
    assert ("Crash" in said, "\x1b" in said, "step 1 by 1" in said) == (False, False, True)
    flags = [row["writing mode"] for row in csv.DictReader(marks.read_text("utf-8-sig").splitlines())]
    assert flags == ["", "", "Step 1 seen in writing mode before being answered.", "", ""]
    rows = list(csv.reader(summary.read_text("utf-8-sig").splitlines()))
    assert rows[1] == ["1", "Size", "1", "1", "2", "1", "0", "8", "2", "1.17", "1", "'=1 [2J+", "1"]
    assert main(["lab", "mark", str(master), str(folder), "-o", str(marks), "--summary", str(marks)]) == 2
