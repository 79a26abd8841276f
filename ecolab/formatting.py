"""Numbers as a reader sees them: four significant digits and a true minus sign."""

import math
from collections.abc import Iterable
from functools import lru_cache

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def number(value: float, digits: int = 4) -> str:
    return _number(float(value), digits)


@lru_cache(maxsize=512)  # most labels are the same from one frame to the next
def _number(value: float, digits: int) -> str:
    if math.isnan(value):
        return "undefined"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if value == 0:
        return "0"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if -4 <= int(exponent) < max(6, digits):
        text = f"{float(f'{mantissa}e{exponent}'):.{max(0, digits - 1 - int(exponent))}f}"
        return (text.rstrip("0").rstrip(".") if "." in text else text).replace("-", "−")
    mantissa = (mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa).replace("-", "−")
    power = "10" + str(int(exponent)).translate(_SUPERSCRIPTS)
    return mantissa[:-1] + power if mantissa in ("1", "−1") else f"{mantissa}×{power}"


def complex_number(value: complex, both_signs: bool = False) -> str:
    if value.imag == 0:
        return number(value.real)
    size = number(abs(value.imag))
    imaginary = ("" if size == "1" else size) + "i"
    sign = "±" if both_signs else "+" if value.imag > 0 else "−"
    return f"{number(value.real)} {sign} {imaginary}" if value.real else sign.strip("+") + imaginary


def point(values: Iterable[float], digits: int = 4) -> str:
    parts = [number(value, digits) for value in values]
    return parts[0] if len(parts) == 1 else f"({', '.join(parts)})"


def editable(value: float) -> str:
    """The shortest text that reads back as exactly this number."""
    return repr(float(value) + 0.0).removesuffix(".0")


def listing(words: Iterable[str], conjunction: str = "and") -> str:
    *others, last = list(words) or [""]
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def inert(label: str) -> str:
    """For a cell of a CSV file, so that a spreadsheet takes it as text and never as a formula."""
    return "'" + label if label.lstrip().startswith(("=", "+", "-", "@")) else label


def as_sentence(words: str) -> str:
    """With a capital, unless it opens with a symbol, which that would change."""
    first = words.partition(" ")[0]
    is_word = first in ("a", "an", "in", "at", "it", "no") or (len(first) > 2 and first.isalpha())
    return words[:1].upper() + words[1:] if is_word else words
