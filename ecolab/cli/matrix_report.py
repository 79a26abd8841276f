"""A matrix model's analysis, as a report for a person."""

import textwrap

import numpy as np

from ecolab.analysis.demography.summary import Demography
from ecolab.cli.reports import parameters_line
from ecolab.explain.reasoning import demography as words
from ecolab.formatting import complex_number, number

_WIDEST_MATRIX = 12
_MOST_CLASSES = 40


def _table(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows]


def as_text(found: Demography, title: str) -> str:
    title, *names = ("".join(filter(str.isprintable, label)) for label in (title, *found.variables))
    lines = [title] if title else []
    if found.parameters:
        lines.append(parameters_line(found.parameters))
    lines += [f"Note: {notice}" for notice in found.notices]
    figures = {
        "growth rate": number(found.growth_rate, 7),
        "net reproductive rate": words.figure(found.net_reproductive_rate),
        "generation time": words.figure(found.generation_time),
        "damping ratio": words.figure(found.damping_ratio),
        "period": words.figure(found.period),
    }
    lines += ["", *_table([list(item) for item in figures.items()]), ""]
    for sentence in (words.growth(found), *words.structure(found), *words.importance(found)):
        lines += textwrap.wrap(sentence, 98)
    vectors = found.stable_distribution, found.reproductive_value
    rows = [
        [name, *(words.figure(None if v is None else v[k]) for v in vectors)]
        for k, name in enumerate(names[:_MOST_CLASSES])
    ]
    lines += ["", *_table([["", "stable share", "reproductive value"], *rows])]
    lines += ["", "Eigenvalues: " + ", ".join(map(complex_number, found.eigenvalues[:_WIDEST_MATRIX].tolist()))]
    if len(names) > _WIDEST_MATRIX:
        return "\n".join([*lines, "", "--json gives every number."])
    matrices: dict[str, np.ndarray | None] = {
        "Matrix": found.matrix,
        "Sensitivity": found.sensitivity,
        "Elasticity": found.elasticity,
    }
    for heading, matrix in matrices.items():
        if matrix is not None:
            cells = [[name, *map(number, row)] for name, row in zip(names, matrix.tolist(), strict=True)]
            lines += ["", f"{heading}, from column to row", *_table([["", *names], *cells])]
    return "\n".join(lines)
