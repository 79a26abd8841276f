"""Marks a folder of hand-ins against the lecturer's own copy of the lab."""

import os
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ecolab import diagnostics
from ecolab.document import format
from ecolab.document.document import Document, Step
from ecolab.document.lab import Answer, Work
from ecolab.errors import EcolabError
from ecolab.files import text
from ecolab.formatting import as_sentence
from ecolab.labs.class_summary import Row, StepSummary
from ecolab.labs.feedback import writing_mode_note
from ecolab.labs.judging import in_words, status


class Marks(NamedTuple):
    rows: list[Row]  # a header, and then one for each file
    steps: list[StepSummary]


def hand_ins(folder: Path, others: list[Path]) -> list[Path]:
    """In folders within it too, as a course website unpacks them. `others` are not hand-ins."""
    if not folder.is_dir():
        raise EcolabError(f"There is no folder {folder}. Check its name.")
    skipped, found = {os.path.realpath(path) for path in others}, list[Path]()
    for root, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".") and name != "__MACOSX"]
        found += [
            Path(root, name)
            for name in names
            if not name.startswith(".") and name.lower() not in ("thumbs.db", "desktop.ini")
        ]
    if not (found := sorted(path for path in found if os.path.realpath(path) not in skipped)):
        raise EcolabError(f"{folder} holds no hand-ins. Put the students' .ecolab files in it.")
    return found


def _work_in(path: Path, lab: Document) -> Work:
    """Only the answers are read. The student's copy of the questions is never used."""
    if not path.is_file():
        raise EcolabError("it is not an ordinary file.")
    data = text.read_bytes(path)
    if ".ecolab" not in path.name.lower() and b"[work]" not in data:
        raise EcolabError("it is not an EcoLab document. Ask for the .ecolab file.")
    title, work = format.loads_work(text.decode(data, "it")[0])
    assert lab.lab
    if title != lab.title or (work.answers and work.answers.keys().isdisjoint(step.title for step in lab.lab.steps)):
        raise EcolabError(f"it is work on another lab, '{title[:80]}'.")
    return work


def _cells(steps: list[Step], work: Work, summaries: dict[str, StepSummary]) -> Row:
    cells, marks, firsts = Row(), 0, 0
    for step in steps:
        answer = work.answers.get(step.title, Answer())
        right, words = status(step, answer)
        if right:
            marks += 1
            if len(answer.attempts) == 1:
                firsts += 1
        if right is None:
            cells.append(answer.draft if isinstance(answer.draft, str) else "")
        else:
            summaries[step.title].add(answer, right)
            try:
                cells += [float(right), f"{words}: {in_words(step, answer.attempts[-1])}" if answer.attempts else words]
            except EcolabError:
                cells += [0, words]
    return [marks, sum(step.task != "explain" for step in steps), firsts, *cells]


def marks(lab: Document, folder: Path, paths: list[Path], progress: Callable[[int], None]) -> Marks:
    assert lab.lab
    numbered = [(count, step) for count, step in enumerate(lab.lab.steps, start=1) if step.task != "read"]
    header: Row = ["student", "file", "problem", "right", "out of", "right at the first try"]
    for count, step in numbered:
        header.append(f"Step {count}: {step.title}")
        if step.task != "explain":
            header.append(f"Step {count}: answer")
    header.append("writing mode")
    summaries = {step.title: StepSummary(count, step) for count, step in numbered if step.task != "explain"}
    rows: list[Row] = []
    for done, path in enumerate(paths, start=1):
        row: Row = ["", path.relative_to(folder).as_posix(), ""]
        try:
            work = _work_in(path, lab)
            row[0], row[2] = " ".join(work.student.split()), "" if work.student.strip() else "It has no name."
            row += _cells([step for _, step in numbered], work, summaries)
            row.append(writing_mode_note(lab.lab, work))
        except EcolabError as error:
            row[2] = as_sentence(str(error))
        except Exception as error:  # one file must not cost the lecturer the other rows
            row[2] = diagnostics.record(error)
        rows.append(row + [None] * (len(header) - len(row)))
        progress(done)
    names = Counter(str(row[0]).casefold() for row in rows if row[0])
    for row in rows:
        if not row[2] and names[str(row[0]).casefold()] > 1:
            row[2] = "Another hand-in has this name."
    return Marks([header, *rows], list(summaries.values()))
