"""Names that stand for something else: x for times, alpha for α, and N^J for N_J."""

import re

from ecolab.model.text.characters import NAME
from ecolab.model.text.latex import GREEK_LETTERS
from ecolab.model.text.notations.notes import Notes, names_in, renamed

_TIMES = re.compile(r"(?<=[\w)\]]) +[xX] +(?=[\w(\[.])|(?<=[0-9)])[xX](?=[0-9(])")
_TIME = r"_\{[tnk] ?[-+] ?1\}|_[tnk]"
_LABELLED = re.compile(
    rf"(?:d ?/ ?dt ?|\(?d ?(?=.*/ ?\(?dt))?(?P<stem>[^\W\d_](?:_[^\W_tnk]+)?)(?:{_TIME}|')? ?\^"
    r"(?:(?P<label>[^\W\d_]+)|\((?P<bracketed>[^\W_]+)\))"
)


def mend(notes: Notes) -> None:
    declared = notes.declared()
    used = {name for line in notes.lines for name in names_in(line.code)}
    for spelled, letter in GREEK_LETTERS.items():
        is_used = any(letter in name for name in used)
        if (is_used and letter not in declared and spelled in declared) or (
            letter in declared and spelled in used - declared
        ):
            _rename(notes, spelled, letter)
    for letter in sorted({"x", "X"} - declared, key=lambda letter: not any(letter in name for name in used)):
        rest = [_TIMES.sub(" * ", line.code) for line in notes.lines]
        if not any(letter in names_in(code) for code in rest) and declared.isdisjoint({"x", "X"}):
            for line, code in zip(notes.lines, rest, strict=True):
                if code != line.code:
                    line.code = code
                    notes.notice(f"{letter} is not defined, so it is read as times.")


def _rename(notes: Notes, spelled: str, letter: str) -> None:
    for line in notes.lines:
        line.code = renamed(line.code, {spelled: letter})
    notes.notice(f"{spelled} and {letter} are read as one name.")


def join_labels(notes: Notes) -> None:
    """N^J is one name, N_J, if it is defined, since a power cannot be. So are L∞ and a concentration, [S]."""
    declared, labelled = notes.declared(), dict[tuple[str, str], None]()
    for line in notes.lines:
        line.code = re.sub(r"(?<=[^\W\d])(?<!_)_?∞", "_inf", line.code)
        found = line.sides and _LABELLED.match(line.sides[0])
        if found and found["stem"] != "e" and (found["label"] or found["bracketed"]) not in declared:
            labelled[found["stem"], found["label"] or found["bracketed"]] = None
    for stem, label in labelled:
        raised = rf"\({label}\)" if label.isdigit() else rf"(?:\({label}\)|{label})"
        for line in notes.lines:
            line.code = re.sub(rf"{stem}({_TIME}|')? ?\^{raised}", rf"{stem}_{label}\1", line.code)
        notes.notice(f"The {label} above {stem} is read as a label and not as a power, so the name is {stem}_{label}.")
    for name in {m[1] for line in notes.lines if (m := re.match(rf"d ?\[({NAME})\] ?/ ?dt", line.code))}:
        for line in notes.lines:
            line.code = re.sub(rf"\[{name}\](?:_?[0₀]|\(0\))", f"{name}(0)", line.code)
            line.code = line.code.replace(f"d[{name}]/", f"d{name}/").replace(f"[{name}]", f" {name} ").strip()
