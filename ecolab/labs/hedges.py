"""The words of doubt that a student puts round an answer, as in '0.4 i think'. They do not change it."""

import re

_HEDGE = (
    r"(?:i (?:think|guess|believe|reckon|suppose|hope|got|get|make it)|i(?:['’]?d| would) (?:say|guess)"
    r"|my (?:guess|answer)(?: is)?|maybe|perhaps|probably|possibly|hopefully|(?:i['’]?m |i am )?not sure|idk)"
)
_BEFORE = re.compile(rf"^(?:(?:{_HEDGE}|still|is it|it['’]s|it is|its)(?![a-z])[\s,:]*)+", re.IGNORECASE)
_AFTER = re.compile(
    rf"[\s,.;?]*(?:(?:but )?\(?(?<![a-z])(?:{_HEDGE}|or something|or thereabouts)|-?(?<![a-z])ish)\)?[\s.!?]*$",
    re.IGNORECASE,
)


def without_hedges(typed: str) -> str:
    text = _BEFORE.sub("", " ".join(typed.split()))
    while (shorter := _AFTER.sub("", text)) != text:
        text = shorter
    return text
