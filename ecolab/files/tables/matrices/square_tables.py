"""Tells a projection matrix from other tables that happen to be square."""

import re

import numpy as np

from ecolab.errors import EcolabError
from ecolab.files.tables.life.life_headers import Role, meaning_of
from ecolab.files.tables.reader import Table, looks_like_a_number
from ecolab.formatting import listing

_TIME = re.compile(
    r"(?:(?:census|sampl\w+|survey|elapsed)[ _.]?)?"
    r"(?:t|time|year|yr|date|day|week|month|hour|generation|census|season)s?"
    r"(?:[ _.](?:in )?(?:h|d|min|hours|days|weeks|years))?(?: ?[(\[].*)?",
    re.IGNORECASE,
)
_AS_COUNTS = "To fit counts, open a model first and then the table, or use ecolab fit MODEL DATA."
_AS_IT_STANDS = "To use it as it stands, choose a projection matrix as the table opens in the window."
_OF_SAMPLES = re.compile(r"(?i)(?:site|plot|sample|quadrat|station|location|species|country|treatment|id|name)s?")
_AS_MATRIX = "If it is a matrix, give its rows and its columns the same names."


class LooksLikeCounts(EcolabError):
    """A square table that follows populations through time."""


def check_meaning(
    table: Table,
    rows: list[int],
    columns: list[int],
    matrix: np.ndarray,
    corner: str,
    across: list[str],
    down: list[str],
) -> list[str]:
    """Raises if the square is something else, and gives notices if it may be. `across` and `down` are its names."""
    if across and across == down:
        if cause := _other_square(matrix):
            raise table.fault(rows[1], columns[1], f"{cause} {_AS_IT_STANDS}")
        return []

    def counts(row: int, column: int, sign: str) -> LooksLikeCounts:
        cause = f"{sign}, so this looks like counts and not a projection matrix. {_AS_COUNTS} {_AS_MATRIX}"
        return LooksLikeCounts(str(table.fault(rows[row], columns[column], cause)))

    for k in range(len(matrix)):
        for names, line, place in ((across, matrix[:, k], (0, k)), (down, matrix[k], (k, 0))):
            if names and _TIME.fullmatch(names[k]) and np.all(np.diff(line) >= 0) and line[-1] > line[0]:
                raise counts(*place, f"'{names[k][:40]}' is a time")
            if len(line) > 1 and _are_years(line):
                raise counts(*place, f"{line[0]:.0f} and {line[1]:.0f} are years")
    is_crowded = bool(np.any(matrix[1:] > 1))  # too many to be survivors
    if down and across and _TIME.fullmatch(corner) and (is_crowded or not all(map(looks_like_a_number, down))):
        raise counts(0, 0, f"'{corner[:40]}' is a time")
    is_headed_age = bool(across) and meaning_of(across[0]).role is Role.AGE and np.all(np.diff(matrix[:, 0]) > 0)
    if not down and (_counts_up(matrix[:, 0]) or is_headed_age):
        raise table.fault(
            rows[0],
            columns[0],
            "this column counts up like ages or times, so the table is not read as a projection matrix. "
            f"If it is a life table, head its columns age, lx and mx. {_AS_COUNTS} {_AS_MATRIX}",
        )
    if _differ(across, down):
        if is_crowded and np.all(matrix == matrix.round()):
            raise counts(0, 0, "the rows and the columns have different names")
        # Whichever way it ran, more would survive than there were.
        is_impossible = min(each[1:].sum(axis=0).max(initial=0) for each in (matrix, matrix.T)) > 1 + 1e-9
        if is_impossible or _OF_SAMPLES.fullmatch(corner):
            cause = f"the columns ({listing(name[:30] for name in across[:3])}) are not the classes that the rows name"
            raise table.fault(rows[0], columns[0], f"{cause}, so this is no projection matrix. {_AS_MATRIX}")
        return [
            f"The columns ({listing(name[:30] for name in across[:3])}) are taken to be the same classes as the rows "
            f"({listing(name[:30] for name in down[:3])}). If they are not, this is no projection matrix."
        ]
    if across and is_crowded and np.all(matrix == matrix.round()) and np.mean(matrix[1:] > 1) > 0.75:
        raise counts(1, 0, "below the first row are whole numbers that no survival could be")
    if len(matrix) > 1 and np.all(matrix == matrix.round()) and np.mean(matrix[1:] > 1) > 0.5:
        return [f"These whole numbers were read as a projection matrix, but they look like counts. {_AS_COUNTS}"]
    return []


def _other_square(matrix: np.ndarray) -> str:
    """Other tables have the same names both ways too."""
    diagonal, others = matrix.diagonal(), matrix[~np.eye(len(matrix), dtype=bool)]
    is_whole = np.all(matrix == matrix.round())
    if is_whole and diagonal[1:].max(initial=0) >= 5:
        return (
            "these whole numbers look like individuals that moved, or percentages, and a projection matrix holds "
            "shares. Divide each column by the number that began in its class, with those that died."
        )
    if len(matrix) > 2 and not is_whole and np.all(diagonal == 1) and np.all(others > 0):
        return "with 1 all down its diagonal, this looks like correlations or competition, and no projection matrix."
    if len(matrix) > 2 and not diagonal.any() and np.all(others > 1) and np.array_equal(matrix, matrix.T):
        return "this table is the same both ways, as distances are, and looks like no projection matrix."
    return ""


def _are_years(line: np.ndarray) -> bool:
    steps = np.diff(line)
    return bool(
        np.all((line >= 1700) & (line <= 2200) & (line == line.round())) and np.all((steps > 0) & (steps <= 25))
    )


def _counts_up(line: np.ndarray) -> bool:
    """0, 1, 2 or 5, 10, 15: no class could send on such shares of itself."""
    steps = np.diff(line)
    return len(line) > 2 and steps[0] >= 1 and bool(np.all(steps == steps[0])) and line[0] in (0, 1, steps[0])


def _differ(across: list[str], down: list[str]) -> bool:
    """Numbers, V1 and V2, and abbreviations do not count."""
    if (
        not across
        or not down
        or any(all(re.fullmatch(r"\D{0,6}\d+", name) for name in each) for each in (across, down))
    ):
        return False
    return any(a[:1].lower() != b[:1].lower() for a, b in zip(across, down, strict=True))
