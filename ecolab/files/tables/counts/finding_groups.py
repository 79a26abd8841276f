"""Which columns of a table of counts tell treatments or replicates apart."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ecolab.files.tables.counts import headers
from ecolab.files.tables.counts.count_layout import Field


class Groupings(NamedTuple):
    treatments: list[Field]
    replicates: list[Field]
    successive: list[Field]  # headed as one or the other, but each label ends before the next begins


def find_groups(fields: Sequence[Field], times: np.ndarray, names: Field | None) -> Groupings:
    """Among columns that have no other role. `names` is a long table's column of species."""
    slots = _codes(times, *([names.levels[1]] if names else []))  # rows that share one would be pooled
    found = Groupings([], [], [])
    is_named = {each: headers.says_replicate(each.header) or headers.says_treatment(each.header) for each in fields}
    for column in sorted(fields, key=lambda each: (not is_named[each], not each.is_text)):
        if re.search(r"(?i)note|comment|remark", column.header) or not 1 < len(column.levels[0]) < len(times):
            continue
        levels, codes = column.levels
        if any(_distinct(codes, each.levels[1]) == len(levels) == len(each.levels[0]) for each in found.treatments):
            continue  # another name for the same groups, as a country's code is
        if is_named[column]:
            tells_apart = _distinct(slots, codes) > _distinct(slots) or _overlap(times, codes)
        else:
            known = _codes(slots, *(each.levels[1] for each in found.treatments))
            tells_apart = _lasts(column, times, slots, known) or (not found.treatments and _restarts(times, codes))
        if tells_apart:
            is_replicate = headers.says_replicate(column.header) or all(map(_is_numbered_replicate, levels))
            (found.replicates if is_replicate else found.treatments).append(column)
        elif is_named[column]:
            found.successive.append(column)
    return found


def _codes(*columns: np.ndarray) -> np.ndarray:
    """A number for each row, from 0, which is the same where they all are."""
    codes = np.zeros(len(columns[0]), int)
    for column in columns:
        own = np.unique(column, return_inverse=True)[1]
        codes = np.unique(codes * (own.max() + 1) + own, return_inverse=True)[1]
    return codes


def _distinct(*columns: np.ndarray) -> int:
    return int(_codes(*columns).max()) + 1


def _lasts(column: Field, times: np.ndarray, slots: np.ndarray, known: np.ndarray) -> bool:
    """Another species' counts differ between replicates too, but no one of them lasts through the times."""
    levels, codes = column.levels
    if 2 * len(levels) > len(times) or _distinct(known, codes) == _distinct(known):
        return False
    parted = _distinct(slots, codes)
    parts_them_all = parted == len(times) and len(levels) == np.bincount(slots).max() and np.bincount(codes).min() > 1
    return bool(parts_them_all) or parted >= (0.4 if column.is_text else 0.7) * _distinct(slots) * len(levels)


def _restarts(times: np.ndarray, codes: np.ndarray) -> bool:
    """Whether each label has one block of rows, in order of time, and time starts again with each."""
    changes = np.diff(codes) != 0
    is_in_blocks = np.count_nonzero(changes) == codes.max() and np.bincount(codes).min() > 2
    return bool(is_in_blocks and np.array_equal(changes, np.diff(times) < 0) and _overlap(times, codes))


def _overlap(times: np.ndarray, codes: np.ndarray) -> bool:
    """Whether the groups run side by side, and not one after another."""
    return np.count_nonzero(np.diff(codes[np.argsort(times, kind="stable")])) > codes.max()


def _is_numbered_replicate(level: str) -> bool:
    return headers.says_replicate(level) and not headers.without_replicate(level)
