"""Which lines of model text carry on the line before, as when a long equation breaks at an operator."""

import re

_BEGINS_A_STATEMENT = re.compile(r"(?<![<>])=|->|→|(?:(?<![^\W\d])in|∈)\s*\[|^\s*\w+\s*:")


def continues(earlier: str, code: str) -> bool:
    """Both are plain, and without their comments."""
    earlier, code = earlier.rstrip(), code.strip()
    if not code or not _BEGINS_A_STATEMENT.search(earlier) or _BEGINS_A_STATEMENT.search(code):
        return False
    is_open = sum(map(earlier.count, "([{")) > sum(map(earlier.count, ")]}"))
    return is_open or earlier[-1] in "+-*/^=" or code[0] in "+-*/^"
