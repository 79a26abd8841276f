"""Changes made in the matrix editor. Each rewrites the model text, which stays the one source of truth."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from ecolab.document.document import Document, Selection
from ecolab.errors import EcolabError
from ecolab.files.tables import reader as tables
from ecolab.files.tables.matrices.matrix_text import classes_line
from ecolab.formatting import editable, listing
from ecolab.kinds import kind_of
from ecolab.model.projection import CENSUSES, MOST_CLASSES, Cell, Numbers, Projection
from ecolab.model.text.characters import split_lines
from ecolab.workspace.splicing import ONE_ENTRY, entry, spliced, with_text

Place = tuple[int, ...]
_MOST_PASTED = 2500  # cells written as text


def projection_of(document: Document) -> Projection:
    assert document.model.system.projection
    return document.model.system.projection


def cells_at(projection: Projection) -> dict[Place, list[Cell]]:
    """The matrix's typed entries by row and column, from 1. Survival comes before fertility."""
    found: dict[Place, list[Cell]] = {}
    for cell in sorted(projection.cells, key=lambda cell: cell.family):
        if cell.family in ("A", "F"):
            found.setdefault(cell.place, []).append(cell)
    return found


def _line(family: str, place: Place, text: str) -> str:
    return f"{family}[{','.join(map(str, place))}]{'(0)' if family == 'n' else ''} = {text}"


def set_cells(document: Document, of_life_table: bool, typed: Mapping[Place, str], old_value: float = 0.0) -> Document:
    """Places count from 0, as in the grid. A matrix's cell stays fertility if it was."""
    projection, changes, added = projection_of(document), [], []
    by_place, sizes = cells_at(projection), document.model.system.sizes
    for (row, column), text in typed.items():
        place: Place = (row,) if of_life_table else (row + 1, column + 1)
        family = ("lx", "mx")[column] if of_life_table else "F" if projection.marked and row == 0 != column else "A"
        there = (
            [c for c in projection.cells if (c.family, c.place) == (family, place)]
            if of_life_table
            else by_place.get(place, [])
        )
        parts = list(map(entry, text.split(";")))
        if len(parts) != max(1, len(there)):
            raise EcolabError(
                "This cell holds survival and fertility. Give both, as in 0.3; 2." if there[1:] else ONE_ENTRY
            )
        for part, cell in zip_longest(parts, there):
            if cell and " for " not in cell.origin.text:
                changes.append((cell.origin, f"{cell.origin.text.partition('=')[0]}= {part}"))
            elif sizes:  # a fixed place would outlast the classes round it
                raise EcolabError(f"This cell's place depends on {listing(sizes)}, so change it in the text (Edit).")
            elif cell or part != "0" or document.numbers:
                added.append(_line(cell.family if cell else family, place, part))
    return with_text(document, spliced(document.text, changes, added), old_value or 0.5)


def _pasted(document: Document, of_life_table: bool, corner: Place, block: str) -> tuple[list[list[str]], bool]:
    """The block's cells, and whether they fit from the chosen one onward."""
    lines = [[cell.strip() for cell in line.split("\t")] for line in split_lines(block.rstrip("\r\n"))]
    size, ages = len(document.model.variables), len(projection_of(document).life_table)
    room = (ages, 2) if of_life_table else (size, size) if not ages else (0, 0)
    return lines, corner[0] + len(lines) <= room[0] and corner[1] + max(map(len, lines)) <= room[1]


def is_whole_table(document: Document, of_life_table: bool, corner: Place, block: str) -> bool:
    """A block with names, or a square one too large for the cells from the chosen one onward, is a whole new model."""
    lines, fits = _pasted(document, of_life_table, corner, block)
    height, width = len(lines), max(map(len, lines))
    if height == width == 1 and fits:
        return False
    is_spaced = "\t" not in block and height > 1 and " " in block.strip()
    plain = all(tables.looks_like_a_number(cell) or tables.is_blank(cell) for line in lines for cell in line)
    return is_spaced or not plain or (height == width and (not fits or height * width > _MOST_PASTED))


def paste_cells(document: Document, of_life_table: bool, corner: Place, block: str) -> Document:
    """From the chosen cell onward."""
    lines, fits = _pasted(document, of_life_table, corner, block)
    height, width = len(lines), max(map(len, lines))
    if height == width == 1 and fits:
        return set_cells(document, of_life_table, {corner: lines[0][0]})
    if not fits:
        raise EcolabError(
            f"The pasted block is {height} by {width}, and does not fit from this cell. Choose its first cell."
        )
    table = tables.Table(lines, "\t")
    cells: dict[Place, str] = {
        (corner[0] + i, corner[1] + j): editable(table.number(i, j) or 0) for i, j in np.ndindex(height, width)
    }
    return set_cells(document, of_life_table, cells)


def _rewritten(document: Document, cells: Iterable[tuple[str, Place, str]], names: list[str] | None) -> Document:
    """With every entry written out afresh, one to a line."""
    if sizes := document.model.system.sizes:
        raise EcolabError(f"This model's classes follow {listing(sizes)}. Move that slider, or edit the text.")
    text = spliced(
        document.text, ((cell.origin, "") for cell in projection_of(document).cells), (_line(*c) for c in cells)
    )
    return with_text(document, _with_heading(text, "classes", classes_line(names) if names else ""))


def _with_heading(text: str, key: str, line: str) -> str:
    others = [old for old in split_lines(text) if not re.match(rf"\s*{key}\s*:", old, re.IGNORECASE)]
    return "\n".join([line, *others]).lstrip("\n")


def _typed(document: Document) -> list[tuple[str, Place, str]]:
    return [(cell.family, cell.place, cell.text) for cell in projection_of(document).cells]


def _marked_cells(document: Document, places: set[Place]) -> list[tuple[str, Place, str]]:
    """The typed entries, with births as F. Those at `places` that are kept as numbers are written out too."""
    is_marked = projection_of(document).marked
    cells = [
        ("F" if family == "A" and not is_marked and place[0] == 1 else family, place, text)
        for family, place, text in _typed(document)
    ]
    if document.numbers:
        numbers, untyped = document.numbers.matrix, {(1, 1), *places} - {place for _, place, _ in cells}
        cells += [("F" if i == 1 else "A", (i, j), editable(numbers[i - 1, j - 1])) for i, j in sorted(untyped)]
    return cells


def _with_families(document: Document, cells: Iterable[tuple[str, Place, str]]) -> Document:
    merged: dict[tuple[str, Place], str] = {}
    for family, place, text in cells:
        merged[family, place] = f"{merged[family, place]} + {text}" if (family, place) in merged else text
    if not any(family == "F" for family, _ in merged):
        merged["F", (1, 1)] = "0"  # or the first row would count as fertility again
    return _rewritten(document, ((*key, text) for key, text in merged.items()), list(document.model.variables))


def toggle_fertility(document: Document, places: set[Place]) -> Document:
    cells = _marked_cells(document, places)
    family = "F" if any(f == "A" and place in places for f, place, _ in cells) else "A"
    return _with_families(document, ((family if at in places else old, at, text) for old, at, text in cells))


def set_births(document: Document, places: set[Place]) -> Document:
    """These entries, by row and column from 1, are births, and all others are survival."""
    if not kind_of(document.model).staged or projection_of(document).life_table:
        raise EcolabError("Only the entries of a matrix can be marked as births. Leave that out.")
    size = len(document.model.variables)
    within = {place for place in places if min(place) > 0 and max(place) <= size}
    cells = _marked_cells(document, within | {(1, k + 1) for k in range(size)})
    if absent := places - {place for _, place, _ in cells}:
        place = min(absent)
        raise EcolabError(
            f"The matrix has no entry in row {place[0]}, column {place[1]}. Give the row first, and count from 1."
        )
    return _with_families(
        document, (("n" if old == "n" else "F" if at in places else "A", at, text) for old, at, text in cells)
    )


def rename_class(document: Document, index: int, name: str) -> Document:
    names = list(document.model.variables)
    names[index] = name
    if document.model.system.sizes:
        raise EcolabError("This model's size follows a slider, so its classes are numbered.")
    renamed = with_text(document, _with_heading(document.text, "classes", classes_line(names)))
    return _with_classes_mapped(document, renamed, list(range(len(names))))


def add_class(document: Document) -> Document:
    projection, names = projection_of(document), list(document.model.variables)
    if len(names) >= MOST_CLASSES:
        raise EcolabError(f"A matrix may have at most {MOST_CLASSES:,} classes.")
    if table := projection.life_table:
        texts = {(family, place): text for family, place, text in _typed(document)}
        last = max(age for age in range(len(table)) if table[age][0].value != 0)
        half = (
            f"({texts['lx', (last,)]})/2" if table[last][0].value is None else editable((table[last][0].value or 1) / 2)
        )
        cells = {**texts, ("lx", (last + 1,)): half, ("mx", (last + 1,)): "0"}
        return replace(_rewritten(document, ((*key, text) for key, text in cells.items()), None), starts=None)
    name = next(name for k in range(len(names) + 1, 3000) if (name := f"class {k}") not in names)
    return _with_classes_mapped(
        document, _rewritten(document, _typed(document), [*names, name]), [*range(len(names)), None]
    )


def remove_class(document: Document, index: int) -> Document:
    """From a life table, the oldest age goes."""
    projection, names = projection_of(document), list(document.model.variables)
    if len(names) == 1:
        raise EcolabError("A model needs at least one class.")
    if table := projection.life_table:
        last = max(age for age in range(len(table)) if table[age][0].value != 0)
        cells = [cell for cell in _typed(document) if cell[0] != "n" and cell[1][0] < last]
        return replace(_rewritten(document, cells, None), starts=None)
    kept = [k for k in range(len(names)) if k != index]
    cells = [
        (f, tuple(k - 1 if k > index + 1 else k for k in place), text)
        for f, place, text in _typed(document)
        if index + 1 not in place
    ]
    if (projection.marked or index == 0) and all(family != "F" for family, *_ in cells):
        cells.append(("F", (1, 1), "0"))
    return _with_classes_mapped(document, _rewritten(document, cells, [names[k] for k in kept]), list(kept))


def _with_classes_mapped(old: Document, new: Document, origins: list[int | None]) -> Document:
    """`origins` says which old class each new one was."""

    def moved(starts: tuple[tuple[float, ...], ...] | None) -> tuple[tuple[float, ...], ...] | None:
        return starts and tuple(tuple(0.0 if k is None else start[k] for k in origins) for start in starts)

    picks = [-1 if k is None else k for k in origins]
    numbers = old.numbers and Numbers.of(np.pad(old.numbers.matrix, (0, 1))[np.ix_(picks, picks)])
    presets = tuple(
        replace(preset, starts=moved(before.starts)) for preset, before in zip(new.presets, old.presets, strict=True)
    )
    return replace(new, starts=moved(old.starts), presets=presets, numbers=numbers)


def set_census(document: Document, after_breeding: bool) -> Document:
    census = CENSUSES[1] if after_breeding else CENSUSES[0]
    text = _with_heading(_with_heading(document.text, "classes", ""), "census", f"census: {census}")
    return with_text(document, text)


def paste_table(document: Document, pasted: Document) -> Document:
    """In place of the whole model."""
    same = kind_of(document.model).staged and len(pasted.model.variables) == len(document.model.variables)
    if same and pasted.model.variables[0] == "n1" and not projection_of(document).life_table:  # it brought no names
        names = classes_line(list(document.model.variables))
        pasted = replace(pasted, text=_with_heading(pasted.text, "classes", names))
    return replace(pasted, title=pasted.title or "Pasted table", selection=Selection())
