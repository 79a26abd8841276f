"""Finds the projection matrix in a table, and makes a document of it."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from ecolab.document.document import Document
from ecolab.errors import EcolabError
from ecolab.files.tables.life import life_tables
from ecolab.files.tables.life.life_layout import find_layout
from ecolab.files.tables.life.life_roles import with_guesses
from ecolab.files.tables.matrices.entry_lists import listed_entries
from ecolab.files.tables.matrices.matrix_text import TOO_MANY
from ecolab.files.tables.matrices.split_matrices import split_entries
from ecolab.files.tables.matrices.square import Square
from ecolab.files.tables.matrices.square_tables import check_meaning
from ecolab.files.tables.reader import Table, is_blank, looks_like_a_number
from ecolab.formatting import number
from ecolab.model.projection import MOST_CLASSES

_LATER = re.compile(r"(?i)t ?\+ ?1|\bnext\b|^to\b")
_STARTS = re.compile(r"(?i)n|n ?[_(]?[0₀]\)?|(?:initial|start(?:ing)?)(?:[ _.]\w+)?|abundance|population")
_RESULT = re.compile(r"(?i).*=|(?:lambda|λ|R[0₀]|.*growth rate|.*eigenvalue|generation time)(?: ?\(.*\))?:?")
_EXPECTED = "It should hold a square matrix, or the columns age, lx and mx."


def document_of(table: Table) -> Document:
    """A life table if its headers say so, and otherwise a matrix."""
    if layout := find_layout(table):
        return life_tables.document_of(with_guesses(layout))
    square = find_square(table)
    return square.document(square.from_rows)


def find_square(table: Table, is_known: bool = False) -> Square:
    """`is_known`: the user has said that it is a matrix, whatever it looks like."""
    if found := split_entries(table) or listed_entries(table):
        return found
    table = replace(table, rows=_without_wrapping(table)) if any(map(any, table.rows)) else table
    table = _without_margin_labels(_without_column_numbers(_without_results(table)))
    filled = [index for index, row in enumerate(table.rows) if any(row)]
    if not filled:
        raise EcolabError(f"the table is empty. {_EXPECTED}")
    return _square(_with_names_first(_tidied(table), filled), filled, is_known)


def _without_results(table: Table) -> Table:
    """A sheet often has its own answers below the matrix, such as 'lambda =' and a number."""
    rows, notices = list(table.rows), list(table.notices)
    for index in reversed(range(2, len(rows))):
        if not (cells := [cell for cell in rows[index] if cell]):
            continue
        if len(cells) != 2 or not _RESULT.fullmatch(cells[0]) or not looks_like_a_number(cells[1]):
            break
        rows[index] = []
        notices.append(f"Row {index + 1} holds a result, and was left out.")
    return replace(table, rows=rows, notices=tuple(notices))


def _without_column_numbers(table: Table) -> Table:
    """pandas heads unnamed columns 0, 1, 2, which makes one row too many for a square."""
    rows = [row for row in table.rows if any(row)]
    if len(rows) < 3 or table.rows[0] != [str(k) for k in range(len(rows) - 1)]:
        return table
    return replace(table, rows=[[], *table.rows[1:]], notices=(*table.notices, "Row 1 only numbers the columns."))


def _without_margin_labels(table: Table) -> Table:
    """As books print it, with 'Stage at t' over the columns' names and 'Stage at t+1' beside the rows'."""
    top = next((k for k, row in enumerate(table.rows) if any(row[1:])), 0)  # below any title
    if len(table.rows) < top + 4 or any(table.cell(top + 1, k) for k in (0, 1)):
        return table
    over, below = [cell for cell in table.rows[top] if cell], table.rows[top + 1 :]
    beside = [row[0] for row in below if row and row[0]]
    is_later = [bool(_LATER.search(cell)) for cell in (*over, *beside)]
    if len(over) != 1 or len(beside) != 1 or is_later[0] == is_later[1]:
        return table
    rows = [["", *row[1:]] for row in below]
    rows[0][1:2] = ["from\\to" if is_later[0] else "to\\from"]
    return replace(table, rows=[*table.rows[:top], [], *rows])


def _with_names_first(table: Table, filled: list[int]) -> Table:
    """Where one column repeats the header's names, it may stand anywhere, and other columns of words are remarks."""
    header, *rows = (table.rows[row] for row in filled)
    if len(rows) < 2 or any(len(row) != len(header) for row in rows):
        return table
    of_words = [k for k in range(len(header)) if not any(looks_like_a_number(row[k]) for row in rows)]
    classes = {row[k] for k in of_words for row in rows} & set(header) - {""}
    naming = [k for k in of_words if {row[k] for row in rows} == classes]
    starts = [k for k, name in enumerate(header) if _STARTS.fullmatch(name) and k not in of_words]
    remarks = [k for k in (*of_words, *starts) if k not in naming[:1] and header[k] not in classes]
    if not naming or len(classes) < len(rows) or (naming[0] == 0 and not remarks):
        return table
    for row, column in ((row, k) for row in filled[1:] for k in range(len(header)) if k not in of_words):
        table.number(row, column)  # so that a fault is found in the file's own column
    order = [naming[0], *(k for k in range(len(header)) if k != naming[0])]
    moved = [["" if k in remarks else row[k] for k in order] if any(row) else row for row in table.rows]
    notices = [
        f"Column {k + 1} {'is no class' if k in starts else 'has no numbers'}, and was left out."
        for k in remarks
        if any(row[k] for row in rows)
    ]
    return replace(table, rows=moved, notices=(*table.notices, *notices))


def _is_numbered(word: str, full: list[list[str]]) -> bool:
    """Whether rows begin as Stage 1 and Stage 2 do. Rows that merely share a name go on with their entries."""
    seconds = [row[1] for row in full if row[0] == word and row[1:] and row.count(word) == 1]
    if len(seconds) < 2 or len(set(seconds)) < len(seconds):
        return False
    return all(re.fullmatch(r"[0-9]+(?:[-–][0-9]+|\+)?", cell) for cell in seconds)


def _join_label(row: list[str], numbered: set[str], width: int) -> None:
    """Makes one cell of the words that begin a row which was split at spaces. No cell is ever dropped."""
    is_header = len(row) > 3 and len(row) % 2 == 0 and set(row[::2]) == {row[0]} and row[0].isalpha()
    is_header = is_header and len(set(row[1::2])) == len(row) // 2 and all(map(looks_like_a_number, row[1::2]))
    if is_header or (row[1:] and row[0] in numbered):
        end = len(row) if is_header else 2
        row[:end] = [" ".join(row[k : k + 2]) for k in range(0, end, 2)]
        return
    words = next((k for k, cell in enumerate(row) if looks_like_a_number(cell) or is_blank(cell)), len(row))
    if words in (0, len(row)):
        return
    if all(looks_like_a_number(cell) or is_blank(cell) for cell in row[words:]):
        row[:words] = [" ".join(row[:words])]
    elif len(row) not in (width, width - 1):  # a title or a remark
        row[:] = [" ".join(row)]


def _without_wrapping(table: Table) -> list[list[str]]:
    """A copy of the rows, less what numpy's array( ) and LaTeX put round the entries."""
    rows = [list(row) for row in table.rows]
    first, last = (next(row for row in each if any(row)) for each in (rows, reversed(rows)))
    if (call := re.match(r"(?:np\.)?(?:array|matrix)\( *", first[0])) and last[-1].endswith(")"):
        first[0], last[-1] = first[0][call.end() :], last[-1][:-1].strip()
        return [[entry for cell in row if (entry := cell.strip(",[] "))] for row in rows]
    if table.separator == " " and any("&" in row[1:] for row in rows):
        return [[cell for cell in row if cell not in ("&", "\\\\")] for row in rows]
    return rows


def _tidied(table: Table) -> Table:
    """Puts back together the titles and names that a separator has cut up."""
    rows, full = [list(row) for row in table.rows], [row for row in table.rows if any(row)]
    width = sorted(map(len, full))[len(full) // 2]
    if table.separator == " ":
        starts = Counter(row[0] for row in full if not looks_like_a_number(row[0]))
        numbered = {word for word, count in starts.items() if count > 1 and _is_numbered(word, full)}
        for row in rows:
            _join_label(row, numbered, width)
        width = sorted(len(row) for row in rows if any(row))[len(full) // 2]
    first, *others = (row for row in rows if any(row))
    cells = [cell for cell in first if cell]
    if others and re.search(r"=|\bmatri(?:x|ces)\b", " ".join(first[1:]), re.IGNORECASE):
        first[:] = [(" " if table.separator == " " else ", ").join(cells)]
    elif (
        len(others) > 1 and cells == first[:1] and re.fullmatch(r"(?:1[89]|20)\d\d", first[0]) and len(others) >= width
    ):
        first[:] = [f"Year {first[0]}"]
    elif len(first) == len(others) == width - 1 and first == [row[0] for row in others]:
        first.insert(0, "")  # R leaves out the corner
    return replace(table, rows=rows)


def _is_remark(table: Table, row: int) -> bool:
    """A line of words, such as a source."""
    cells = [cell for cell in table.rows[row] if cell]
    return (
        not looks_like_a_number(cells[0])
        and not is_blank(cells[0])
        and (len(cells) == 1 or not any(map(looks_like_a_number, cells)))
    )


def _is_header(table: Table, row: int, below: list[int], margin: int) -> bool:
    cells = table.rows[row]
    named = [cell for cell in cells[margin + 1 :] if cell]
    if (
        named
        and not any(looks_like_a_number(cell) or is_blank(cell) for cell in named)
        and not looks_like_a_number(cells[margin])
    ):
        return True
    # Names that are numbers show themselves by running down the side as well.
    side = [table.cell(other, margin) for other in below[: len(named)]]
    return len(named) > 1 and named == side and len(set(named)) == len(named) and not looks_like_a_number(cells[margin])


def _square(table: Table, filled: list[int], is_known: bool) -> Square:
    margin = min(next(k for k, cell in enumerate(table.rows[row]) if cell) for row in filled[len(filled) // 2 :])
    numeric = [k for k, row in enumerate(filled) if not _is_remark(table, row)]
    if not numeric:
        raise EcolabError(f"the table holds no numbers. {_EXPECTED}")
    headers = [
        k for k in range(min(len(filled) - 1, numeric[0] + 3)) if _is_header(table, filled[k], filled[k + 1 :], margin)
    ]
    headers = [k for k in headers if k <= numeric[0] or not looks_like_a_number(table.cell(filled[numeric[0]], margin))]
    header = filled[headers[-1]] if headers else None
    first = headers[-1] + 1 if headers else numeric[0]
    rows = filled[first:]

    def has_name(row: int) -> bool:
        return not (is_blank(cell := table.cell(row, margin)) or looks_like_a_number(cell))

    named = 2 * sum(map(has_name, rows[: max(1, numeric[-1] + 1 - first)])) > max(1, numeric[-1] + 1 - first)
    if (
        header is None
        and not named
        and has_name(rows[0])
        and len(rows) > 2
        and len(table.rows[rows[0]]) != len(table.rows[rows[1]])
    ):
        rows, first = rows[1:], first + 1  # a title with a comma and a year in it
    titles = [cell for cell in table.rows[header][margin:] if cell] if header is not None else []
    remarks = [row for row in rows if row > filled[numeric[-1]] and not (named and table.cell(row, margin) in titles)]
    if not (rows := [row for row in rows if row not in remarks]):
        raise EcolabError("there are no rows of numbers under the names of the classes.")
    used = sorted({k for row in rows for k, cell in enumerate(table.rows[row]) if cell} | {margin})
    if titles and len(used) == len(rows) + 1 and not named:  # numbers down the side, as R and pandas write
        side = [table.cell(row, margin) for row in rows]
        named = side == titles[-len(rows) :] or (
            side in ([str(k + base) for k in range(len(rows))] for base in (0, 1))
            and (len(titles) == len(rows) or not table.cell(header or 0, margin))
        )
    columns, left = (used[1:], margin + 1) if named else (used, margin)
    if header is not None and len(columns) < len(rows):  # a column of blanks still has its name
        columns = sorted({*columns, *(k for k, cell in enumerate(table.rows[header]) if cell and k >= left)})
    elif len(columns) < len(rows) and min(len(table.rows[row]) for row in rows) == left + len(rows):
        columns = list(range(left, left + len(rows)))
    if len(rows) < len(columns) == len(whole := range(rows[0], rows[0] + len(columns))) and rows[-1] in whole:
        present = whole[-1] < len(table.rows) and all(len(table.rows[r]) > columns[-1] for r in whole)
        if present and not named:
            rows = list(whole)
    sparse = not all(table.cell(row, column) for row in rows[:50] for column in columns)
    whole_grid = range(len(table.rows[rows[0]]))
    if (
        sparse
        and not named
        and rows == filled
        and rows[-1] < len(whole_grid) <= len(table.rows)
        and all(len(table.rows[r]) == len(whole_grid) for r in whole_grid)
        and len(rows) == len(columns)
        and (rows[0] == 0 or columns[0] == 0)
    ):
        rows = columns = list(whole_grid)  # blanks stand for zeros here, so a blank row and column are a class
    if min(len(rows), len(columns)) > MOST_CLASSES:
        raise EcolabError(TOO_MANY)
    _check_shape(table, rows, columns)
    matrix = np.zeros((len(rows), len(rows)))
    for i, row in enumerate(rows):
        matrix[i] = [table.number(row, column) or 0.0 for column in columns]
        if len(negative := np.flatnonzero(matrix[i] < 0)):
            j = negative[0]
            raise table.fault(
                row,
                columns[j],
                f"the entry {number(matrix[i, j])} is negative. Survival and fertility must be zero or more.",
            )
    side = [table.cell(row, margin) for row in rows] if named else []
    corner = table.cell(header, margin) if header is not None else ""
    over_it = " ".join(table.rows[filled[headers[-1] - 1]]).strip() if headers and headers[-1] else ""
    labels = f"{corner}/{over_it}" if corner.lower() == "from" else corner  # R prints "to" on a line above
    turned = bool(re.fullmatch(r"from ?[\\/] ?to", labels, re.IGNORECASE)) or (
        bool(side) and all(name.lower().startswith("from ") for name in side)
    )
    titles, side = ([re.sub(r"(?i)^(?:from|to) ", "", name) for name in each] for each in (titles, side))
    across = titles[-len(rows) :] if len(titles) in (len(rows), len(rows) + 1) else []
    notices = [f"Row {row + 1} has no numbers, and was left out." for row in remarks[:3]]
    if across != side and sorted(across) == sorted(side) and len(set(side)) == len(side):
        order = [across.index(name) for name in side]
        matrix, columns, across = matrix[:, order], [columns[k] for k in order], side
        notices.append("The columns name the classes in another order than the rows, and were sorted to match them.")
    names = _names(across, side, len(rows))
    if re.fullmatch(r"totals?|sums?", names[-1], re.IGNORECASE):
        raise table.fault(rows[-1], columns[-1], f"'{names[-1]}' would be read as a class. Remove the totals.")
    if not is_known:
        notices += check_meaning(table, rows, columns, matrix, corner if named else "", across, side)
    above = filled[: first - 1] if headers else filled[:first]
    return Square(table=table, entries=matrix, names=names, from_rows=turned, above=above, notices=notices)


def _check_shape(table: Table, rows: list[int], columns: list[int]) -> None:
    lengths = [min(len(table.rows[row]), columns[-1] + 1) for row in rows]
    usual = max(set(lengths), key=lambda length: (lengths.count(length), length - columns[0] == len(rows)))
    for row, length in zip(rows, lengths, strict=True):
        if length != usual:
            mend = (
                "Give every row the same number, with 0 for nothing. "
                "If decimals have commas, separate cells with semicolons."
            )
            raise table.fault(
                row,
                min(length, usual),
                f"the table is ragged: this row has {length} cells, and others have {usual}. {mend}",
            )
    if (height := len(rows)) != (width := len(columns)):
        raise table.fault(
            rows[min(width, height - 1)],
            columns[min(height, width - 1)],
            f"the table is not square: its numbers are {height} by {width}. Remove any totals or units. "
            "A projection matrix has a row and a column for each class; a life table has the columns age, lx and mx.",
        )


def _names(across: list[str], down: list[str], size: int) -> list[str]:
    names = down if down and not (across and all(map(looks_like_a_number, down))) else across
    names = [" ".join(name.split()) for name in names]
    return names if all(names) and len(set(names)) == size else [f"n{k + 1}" for k in range(size)]
