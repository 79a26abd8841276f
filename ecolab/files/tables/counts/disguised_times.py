"""Times that pass for plain numbers: 20/05, 2019.01, 9.15 for a quarter past, and counts that start again each year."""

import re
from collections.abc import Sequence

import numpy as np

from ecolab.errors import EcolabError

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
HOURS_AND_MINUTES = re.compile(r"(?i)\d{1,6} ?h ?(?:[0-5]\d|[0-5]?\d ?(?:min|mn|m))")
# For each unit: what the count goes round in, and how high it must have come before it goes back.
_ROUNDS = {"month": (12, 7), "week": (52, 40), "day": (365, 300), "hour": (12, 10)}


def as_dates(cells: Sequence[str], is_headed_date: bool) -> list[str] | None:
    """The cells in a form that can only be a date, such as 20 May. None if they are not dates."""
    if all(re.fullmatch(r"(?:19|20)\d\d\.(?:0[1-9]|1[0-2])", cell) for cell in cells):
        return [cell.replace(".", "-") for cell in cells]
    pattern = r"(\d\d?)[-/.](\d\d?)\.?" if is_headed_date else r"(\d\d?)/(\d\d?)"
    if all(re.fullmatch(pattern, cell) for cell in cells):
        pairs = np.array([re.split("[-/.]", cell)[:2] for cell in cells], int)
        orders = [order for order in (pairs, pairs[:, ::-1]) if _are_days_and_months(order)]
        if len(orders) == 2 and is_headed_date:
            raise EcolabError(f"'{cells[0]}' could have the day or the month first. Write dates as 2024-03-01.")
        if len(orders) == 1 and (is_headed_date or any(re.search(r"\b0", cell) for cell in cells) or pairs.max() > 12):
            return [f"{day} {MONTHS[month - 1]}" for day, month in orders[0].tolist()]
    is_run_together = all(re.fullmatch(r"\d{6}|(?:0[1-9]|1[0-2])[0-3]\d", cell) for cell in cells)
    if is_headed_date and is_run_together:
        raise EcolabError(f"'{cells[0]}' looks like a date with its parts run together. Write dates as 2024-03-01.")
    return None


def _are_days_and_months(pairs: np.ndarray) -> bool:
    return bool(pairs.min() >= 1 and pairs[:, 0].max() <= 31 and pairs[:, 1].max() <= 12)


def as_clocks(cells: Sequence[str]) -> list[str] | None:
    """1h30 is a clock. So are 9.45, 10.00 and 10.15, which are evenly spaced as such and not as decimals."""
    if any(map(HOURS_AND_MINUTES.fullmatch, cells[:200])):
        spans = [re.fullmatch(r"(?i)(?:(\d+) ?h)? ?(?:([0-5]?\d) ?(?:min|mn|m)?)?", cell) for cell in cells]
        if all(found and not (found[0].isdigit() and int(found[0])) for found in spans):
            return [f"{found[1] or 0}:{int(found[2] or 0):02}" for found in spans if found]
    if len(set(cells)) < 3 or not all(re.fullmatch(r"\d\d?\.[0-5]\d", cell) for cell in cells):
        return None
    decimals = np.unique(np.array(cells, float))
    minutes = np.round(60 * np.floor(decimals) + 100 * (decimals % 1))
    is_a_clock = np.ptp(np.diff(minutes)) == 0 and np.ptp(np.diff(decimals)) > 0.3
    return [cell.replace(".", ":") for cell in cells] if is_a_clock else None


def run_on(values: np.ndarray, unit: str) -> tuple[np.ndarray, str]:
    """Times that rise, fall once to below all the earlier ones, and rise again; with a notice, if these do."""
    steps = np.diff(values)
    if len(backs := np.flatnonzero(steps < 0)) != 1 or values[-1] >= values[0] or len(values) < 4:
        return values, ""
    back = int(backs[0]) + 1
    turn = f"The times go back from {values[back - 1]:g} to {values[back]:g}"
    period, high = _ROUNDS.get(unit, (0, np.inf))
    period = max(period, int(values.max())) if unit != "hour" and values.max() <= period + 1 else period
    if unit == "hour" and 13 <= values.max() < 24 and values[back] + 24 - values[back - 1] <= steps.max() + 1e-9:
        return np.concatenate([values[:back], values[back:] + 24]), f"{turn}, and are taken to run on past midnight."
    gap = values[back] + period - values[back - 1]
    if high <= values.max() < period + 1 and values.min() >= 1 and 0 < gap <= 3 * steps.max():
        into = "the afternoon" if unit == "hour" else "the next year"
        return np.concatenate([values[:back], values[back:] + period]), f"{turn}, and are taken to run on into {into}."
    return values, f"{turn}, and are taken as they stand. If their count starts again there, give whole dates."
