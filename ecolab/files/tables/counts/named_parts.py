"""Seasons and days of the week. They are times only beside a year or a week, and otherwise labels."""

import re
from collections.abc import Sequence

import numpy as np

from ecolab.errors import EcolabError
from ecolab.formatting import listing

# In English, German, French and Spanish.
_NAMES = {
    "season": (
        "spring|frühling|frühjahr|printemps|primavera",
        "summer|sommer|été|verano",
        "autumn|fall|herbst|automne|otoño",
        "winter|hiver|invierno",
    ),
    "weekday": (
        "monday|mon?|montag|lundi|lunes",
        "tuesday|tu|tues?|dienstag|di|mardi|martes",
        "wednesday|wed?|mittwoch|mi|mercredi|miércoles",
        "thursday|thu?|thurs?|donnerstag|do|jeudi|jueves",
        "friday|fri?|freitag|vendredi|viernes",
        "saturday|sat?|samstag|samedi|sábado",
        "sunday|sun?|sonntag|so|dimanche|domingo",
    ),
}
WEEKDAYS = _NAMES["weekday"]
SEASONS = _NAMES["season"]
PART_OF = {"year": "season", "week": "weekday"}


def places_of(cells: Sequence[str]) -> tuple[np.ndarray, str] | None:
    """Each cell's place in the year or the week, from 0, with 'season' or 'weekday'."""
    for unit, names in _NAMES.items():
        places = {}
        for cell in dict.fromkeys(cells):
            if not (found := [k for k, name in enumerate(names) if re.fullmatch(rf"(?i)(?:{name})\.?", cell)]):
                break
            places[cell] = found[0]
        else:
            return np.array([places[cell] for cell in cells], float), unit
    return None


def in_order(wholes: np.ndarray, places: np.ndarray, unit: str) -> tuple[np.ndarray, str]:
    """The places, counted from the one that begins a year or a week, and a notice.

    Only the rows can show which that is: winter may begin a year or end it, and a southern autumn precedes spring.
    """
    firsts = np.sort(np.unique(8 * wholes + places, return_index=True)[1])  # sites may go through them again
    firsts = firsts[np.argsort(wholes[firsts], kind="stable")]
    names, is_within = _NAMES[unit], np.diff(wholes[firsts]) == 0
    turns = [(places - first) % len(names) for first in range(len(names))]
    if not (turns := [turned for turned in turns if (np.diff(turned[firsts])[is_within] >= 0).all()]):
        raise EcolabError(f"the {unit}s come in no one order. Sort the rows by time, or give dates.")
    turned = min(turns, key=lambda each: np.ptp(len(names) * wholes + each))
    order = [names[int(places[k])].partition("|")[0] for k in np.unique(turned, return_index=True)[1]]
    words = listing(name if unit == "season" else name.capitalize() for name in order)
    return turned, f"The {unit}s are taken in the order of the rows: {words}."
