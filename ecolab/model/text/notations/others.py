"""Notations that are not translated. They are known by their marks, so that the refusal can name them."""

import re

from ecolab.model.text.notations.notes import Notes

_MARKS = {
    "Mathematica": r"\b(?:N?DSolve|NDSolveValue|Exp|D|Manipulate)\[|'\[t\]\s*==",
    "MATLAB's symbolic toolbox": r"^\s*syms\s",
    "Maple": r"\bdiff\s*\(\s*\w+\s*\(t\)\s*,\s*t\s*\)|\bdsolve\(",
    "Julia": r"\bfunction \w+!\(|^using \w|\bODEProblem\(|@ode_def",
    "C or Java": r"^\s*(?:static |public |const )*(?:double|void|float) \w|\bstd::",
    "Stan": r"^\s*(?:functions|transformed parameters)\s*\{",
    "Fortran": r"(?i)^\s*(?:subroutine|implicit none|real\*8|double precision)\b",
    "MathML or SBML": r"<(?:sbml|mi|mrow|apply|\?xml|mml:\w+)\b",
    "Stella or Berkeley Madonna": r"^\s*(?:INIT \w|STARTTIME|STOPTIME)|\(t - dt\) \+",
    "an XPPAUT file": r"(?i)^\s*(?:(?:par|param|init) +\w+ *=|@ *\w+ *=)",
    "a spreadsheet's formula": r"^\s*=.*\$?[A-Z]\$?[0-9]+",
    "NetLogo": r"^\s*to (?:setup|go)\b",
}
_ADVICE = {"an XPPAUT file": "Save it with the suffix .ode, and open that."}
_LOST_BAR = re.compile(r"(?m)^\s*[d𝑑] ?\w+(?:\(t\))?[ \t]*(?:=.*)?\n\s*[d𝑑] ?[tτ𝑡]\s*(?:=|$)|^\s*d\w+ +dt *=")


def refuse_other_notations(notes: Notes) -> None:
    for line in notes.lines:
        for name, mark in _MARKS.items():
            if re.search(mark, line.code):
                advice = _ADVICE.get(
                    name, "Write each equation as in N' = r N (1 - N/K), and each value as in r = 0.8."
                )
                raise line.error(f"this looks like {name}, which is not translated. {advice}")
    if found := _LOST_BAR.search(text := "\n".join(line.code for line in notes.lines)):
        line = notes.lines[text.count("\n", 0, found.end() - len(found[0].lstrip()))]
        raise line.error(
            "this looks like a copy from a PDF, whose fractions have lost their bars. "
            "Type each equation on one line, as in dN/dt = r N (1 - N/K), and check every fraction."
        )
