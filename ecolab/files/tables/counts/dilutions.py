"""A column that says how much each sample was diluted before it was counted."""

import re

import numpy as np

from ecolab.errors import EcolabError
from ecolab.files.tables.counts.count_layout import Field

_RATIO = re.compile(r"(?i)1 ?(?::|in) ?([1-9]\d{0,12})|([1-9]\d{0,12}) ?(?:[x×]|-?fold)|1|neat|none|undiluted")
_ALREADY = re.compile(r"(?i)/|\bper\b|_per_|ml\b|cfu|total|correct|densit|conc")


def says_dilution(header: str) -> bool:
    return bool(re.search(r"(?i)^dil\b|dilu[tciz]|verd[uü]e?nn", header)) and "rate" not in header.lower()


def factors_of(column: Field) -> np.ndarray:
    """100 for each of 100, 0.01, 1:100, 100x and −2."""
    ratios = [_RATIO.fullmatch(cell) for cell in column.cells]
    if all(ratios) and not all(map(str.isdigit, column.cells)):
        return np.array([found[1] or found[2] or 1 for found in ratios if found], float)
    values = np.array([1.0 if cell else np.nan for cell in column.cells]) if "" in column.cells else column.counts()[0]
    known = np.unique(values[np.isfinite(values)])
    is_whole = len(known) and not np.any(known % 1)
    if len(known) == 0 or np.isnan(values).any():
        row, cause = int(np.isnan(values).argmax()), "this row has no dilution. Write 1 for none"
    elif is_whole and -20 < known[0] <= known[-1] <= 0:
        return 10.0**-values
    elif known[0] > 1e-20 and known[-1] <= 1:
        return 1 / values
    elif 1 <= known[0] <= known[-1] < 1e20 and not (is_whole and known[-1] < 10 and np.any(np.diff(known) == 1)):
        return values
    else:
        row, cause = 0, f"{column.name!r} could hold factors or powers of ten. Write them as 1, 10, 100"
    leave = f'If the counts allow for it already, mark that column as not used, or give --column "{column.name}=".'
    raise column.table.fault(column.rows[row], column.index, f"{cause}. {leave}")


def is_allowed_for(dilution: Field, counts: Field, times: np.ndarray) -> bool:
    """Counts of diluted samples jump where the dilution changes. Where that shows nothing, their header decides."""
    try:
        values, factors = counts.counts()[0], factors_of(dilution)
    except EcolabError:
        return False  # reading it will say why
    as_given, multiplied = (_roughness(times, each) for each in (values, values * factors))
    if max(as_given, multiplied) > 2 * min(as_given, multiplied) + 0.1:
        return as_given < multiplied
    return bool(_ALREADY.search(counts.header))


def reconciles(dilution: Field, counts: Field, times: np.ndarray) -> bool:
    """Plates of one sample agree once their dilutions are undone. Treatments with diluted food do not."""
    try:
        values, factors = counts.counts()[0], factors_of(dilution)
    except EcolabError:
        return False
    slots = np.unique(times[values > 0], return_inverse=True)[1]

    def spread(sizes: np.ndarray) -> float:
        logs = np.log(sizes[values > 0])
        return float(np.abs(logs - (np.bincount(slots, logs) / np.bincount(slots))[slots]).sum())

    return 4 * spread(values * factors) < spread(values)


def _roughness(times: np.ndarray, values: np.ndarray) -> float:
    """How far the logarithms lie from the line through their neighbours."""
    t, slots = np.unique(times[values > 0], return_inverse=True)
    logs = np.bincount(slots, np.log(values[values > 0])) / np.bincount(slots)
    between = logs[:-2] + (logs[2:] - logs[:-2]) * (t[1:-1] - t[:-2]) / (t[2:] - t[:-2])
    return float(np.abs(logs[1:-1] - between).sum())
