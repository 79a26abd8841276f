"""What every page of a matrix model shares: its analysis, and the dock's pages about it."""

import numpy as np

from ecolab.analysis.demography.summary import Demography, analyse_matrix
from ecolab.explain.reasoning import demography as words
from ecolab.explain.reasoning.passages import Passage, figure, heading, note, text
from ecolab.explain.sentences.matrices import BIRTHS_BY_FLAG, FIRST_ROW_AS_BIRTHS, TOO_MANY_SURVIVE
from ecolab.formatting import number
from ecolab.pages.context import PageContext
from ecolab.plot.marks import Heat, Label, Mark
from ecolab.plot.plot import Key, Plot, Scale
from ecolab.plot.shapes import bars

_MOST_LABELLED = 6


def class_axis(found: Demography, title: str = "", downward: bool = False) -> Scale:
    """Class k, from 0, fills k to k + 1."""
    names = tuple(found.variables[:: -1 if downward else 1])
    return Scale(0, len(names), title, names=names)


def demography_of(context: PageContext, first: Passage = ()) -> Demography:
    """It fills the dock too. `first` heads the summary."""
    model, content = context.model, context.content
    found = context.layers("demography", model.key, lambda: analyse_matrix(model))
    notices = found.notices[len(model.notices) :]
    warnings = [notice for notice in notices if notice.startswith(TOO_MANY_SURVIVE)]
    doubts = [notice for notice in notices if notice.startswith(FIRST_ROW_AS_BIRTHS)]
    summary = (
        *(heading_page("Check the survival", *warnings) if warnings else ()),
        *first,
        figure("Growth rate, λ", number(found.growth_rate, 5)),
        figure("Offspring in a lifetime, R₀", words.figure(found.net_reproductive_rate)),
        figure("Generation time, in steps", words.figure(found.generation_time)),
        figure("Damping ratio", words.figure(found.damping_ratio)),
        *(text(doubt.removesuffix(BIRTHS_BY_FLAG)) for doubt in doubts),
        *map(text, (*words.structure(found), *words.importance(found)[:1])),
        *(note(notice) for notice in notices if notice not in (*warnings, *doubts)),
    )
    content.headline = words.headline(found)
    vectors = {"Stable distribution": found.stable_distribution, "Reproductive value": found.relative_values}
    undefined = [text(f"{title}: undefined.") for title, values in vectors.items() if values is None]
    content.side["Summary"] = [
        _bars(found, title, v, colour) for colour, (title, v) in enumerate(vectors.items()) if v is not None
    ]
    content.tabs["Summary"] = *summary, *undefined
    if found.sensitivity is None or found.elasticity is None:
        content.tabs["Sensitivity"] = (
            text("Sensitivities are undefined: the growth rate is zero, or a repeated eigenvalue."),
        )
        return found
    content.tabs["Sensitivity"] = (
        *map(text, words.importance(found)),
        note(
            "From column to row. Sensitivity is the change in λ for each unit added; "
            "it is pale where the life cycle has no such step."
        ),
    )
    there = found.matrix > 0
    content.side["Sensitivity"] = [
        _heat(found, "Elasticity", found.elasticity, there, 1),
        _heat(found, "Sensitivity", found.sensitivity, there, 0),
    ]
    return found


def _bars(found: Demography, title: str, values: np.ndarray, colour: int) -> Plot:
    values = np.minimum(values, 1e290)
    marks: list[Mark] = [bars(np.arange(len(values) + 1), values, colour, 0.6)]
    if len(values) <= _MOST_LABELLED + 1:
        marks += [
            Label(
                (k + 0.5, value),
                "≈0"
                if 0 < value < 1e-3 and len(values) > 4
                else number(value, 3 if len(values) < 6 or value >= 100 else 2),
                "ink",
            )
            for k, value in enumerate(values.tolist())
        ]
    y = Scale(0, float(values.max()) * (1.3 if len(marks) > 1 else 1.05))
    return Plot(title, class_axis(found), y, marks, [Key(title.lower(), colour, width=11, opacity=0.6)], height=150)


def _heat(found: Demography, title: str, values: np.ndarray, there: np.ndarray, colour: int) -> Plot:
    size, top = len(values), float(np.nan_to_num(values[there], posinf=1e300).max()) or 1.0
    shades = np.minimum(np.nan_to_num(values) / top, 1) * np.where(there, 1, 0.2)
    marks: list[Mark] = [Heat(shades[::-1].T, colour)]
    for row, column in np.ndindex(size, size) if size <= _MOST_LABELLED else ():
        if value := float(values[row, column]):
            digits = number(value, 2 if size > 4 else 3) if value >= 0.005 or size < 4 else "≈0"
            marks.append(
                Label((column + 0.5, size - row - 0.5), digits, "ink" if there[row, column] else "muted", (0, 0))
            )
    key = Key(f"{title.lower()}, up to {number(top, 3)}", colour, width=11, opacity=0.75)
    return Plot(title, class_axis(found), class_axis(found, downward=True), marks, [key], height=215)


def heading_page(title: str, *sentences: str) -> Passage:
    return heading(title), *map(text, sentences)
