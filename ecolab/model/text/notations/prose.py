"""Equations as they stand in a book: with numbers, punctuation, and words between them."""

import re
from dataclasses import replace

from ecolab.model.text.characters import NAME, NUMBER, plain
from ecolab.model.text.doubts import LABEL
from ecolab.model.text.notations.notes import ARROW, EQUALS, Line, Notes, names_in, pieces
from ecolab.model.text.syntax import FUNCTIONS

_LABEL = rf"[(\[] ?(?:(?i:eqn?|equation)\.? ?)?(?:{LABEL}|[ivx]+\)|\*) ?[)\]]?"
_CLOSING_LABEL = re.compile(rf"(?:(?<=[,.;]) *+|(?<! ) {{2,}}+)({_LABEL})(?<=[)\]]) *[.,]? *$")
_OPENING_LABEL = re.compile(rf"^(?:[(\[](?:{LABEL}|[a-z]|[ivx]+)[)\]]|{LABEL}[.):]|[a-z]\)|\*)\s+")
_LINK = re.compile(r"(?:^|(?<=[\s,;.]))(?i:where|with|and|let|subject to|given|here|assume|take)\b(?!\s*[='(\[])[:,]?")
_SHORT_WORDS = re.compile("(?i:a[nst]|b[ey]|i[fnst]|o[fnr]|so|to|we|the|then|thus|now|set|use|after|when)|A")
_PLACE = re.compile(r"(?:In|At|Fig\.?|Figure|Table) [0-9]+[a-z]?")
_WORD = re.compile(r"\(?[^\W\d_][a-zà-ÿ]+(?:[-'][^\W\d_]+)*\)?[,:]?")
_SUBJECT = rf"(?:d ?{NAME}(?:\(t\))? ?/ ?dt|{NAME}(?:'|'?\([^()]*\)|_\{{[^{{}}]*\}})?|1/{NAME})"
_DESCRIBED = re.compile(
    rf"(?P<code>{NAME}\s*=\s*-?{NUMBER}[^=]*?)\s*"
    r"(?:\b(?:is|are)\s+(?:the |a |an )?(?P<verb>[^=]+)|\((?P<aside>[^=()]+)\))"
)
_ASIDE = re.compile(
    r"(?<=[\w)]) {2,}\((?P<named>[A-Za-z ]+)\)$|(?<=[0-9])(?:, | -+ |: )(?P<described>[A-Za-z-]+(?: [A-Za-z-]+)+)$"
)
_NAMED, _GLOSS = rf"(?P<name>{NAME}(?:\(0\))?)", r"(?P<words>[A-Za-z][a-z-]{2,}(?: [a-z][a-z-]+)+)"
_GLOSSED = [  # c = colonisation rate = 0.4, or the other way round
    re.compile(rf"{first} ?= ?{second} ?= ?(?P<value>-?\.?[0-9][^=]*)")
    for first, second in ((_NAMED, _GLOSS), (_GLOSS, _NAMED))
]
_TASK = re.compile(
    r", ((?:find|determine|calculate|compute|estimate|sketch|show that|what|how) [a-z]+\b[^=]*"
    r"|(?:starting|beginning) with [0-9][0-9,.]* [a-z ]{3,})$"
)
_OPERAND_ENDS = re.compile(r"[\w)\]}'.,;]$")


def drop_labels(notes: Notes) -> None:
    first_label = ""  # one notice serves for all
    for line in notes.lines:
        if "=" in line.code and (named := re.search(rf"\s(?:Equation|Eqn?\.) ?{LABEL}\s*$", line.code)):
            line.code = f"{line.code[: named.start()]}  ({named[0].strip()})"
        code = plain(line.code.replace("\t", "  ").replace("\u2003", "  "))
        found = _CLOSING_LABEL.search(code)
        if not found or not (before := code[: found.start()].rstrip()) or not _OPERAND_ENDS.search(before):
            continue
        if re.search(rf"\b(?:in|{'|'.join(FUNCTIONS)})$", before) or re.fullmatch("[ivx]+", found[1][1:-1]):
            continue
        if before.count("(") == before.count(")") or "=" not in before:
            # The label is cut from the line as it was, which the later steps still need.
            line.code = line.code[: max(line.code.rfind("("), line.code.rfind("["))].rstrip()
            first_label = first_label or found[1]
            notes.notice(f"Equations' numbers, such as {first_label}, were dropped.")


def drop_words(notes: Notes) -> None:
    """Sentences become comments, and the words that link definitions become semicolons."""
    known = {*notes.declared(), *FUNCTIONS, "for", "sum", "prod"}
    bulleted = [line for line in notes.lines if _is_a_bullet(line.code, known)]
    for line in bulleted if len(bulleted) > 1 else ():  # one alone may be a minus sign
        line.code = line.code[2:]
        notes.notice("The dashes that begin the lines are taken for a list's, and not for minus signs.")
    for line in notes.lines:
        code = re.sub(r"(?<![.])[.?!]$", "", line.code.replace(":=", "=")).strip()
        if code.count("{") > code.count("}") or code[:1] in "⎧⎨⎩⎪":
            code = code.lstrip("{⎧⎨⎩⎪ ")  # the brace before a system
        if re.fullmatch(rf"{_LABEL}|```\w*", code):
            line.code = ""
        elif code and not EQUALS.search(code) and not ARROW.search(code) and _is_sentence(code, known):
            line.code = ""
            line.add_comment(code)
            notes.notice("A line of words was made a comment.")
        elif EQUALS.search(code) or ARROW.search(code):
            if task := _TASK.search(code):
                code = code[: task.start()]
                line.add_comment(task[1])
                notes.notice(f"'{task[1][:60]}' was made a comment.")
            line.code = _without_words(_OPENING_LABEL.sub("", code), line, known, notes)
        else:
            line.code = code


def _is_a_bullet(code: str, known: set[str]) -> bool:
    return code.startswith("- ") and bool(EQUALS.search(code) or _is_prose(code[2:], known))


def _is_prose(code: str, known: set[str]) -> bool:
    """No product can be meant, since one of the words is such as "the"."""
    words = [word for word in code.split() if len(word) > 1 and word not in known]
    has_a_word = any(re.fullmatch(r"[A-Za-z][a-z]{2,}\W?", word) and not set(word) <= known for word in words)
    return has_a_word and any(map(_SHORT_WORDS.fullmatch, words)) and not re.search(r"\bin\s*\[", code)


def _is_sentence(code: str, known: set[str]) -> bool:
    if re.match(r"[-*] ", code) and _is_prose(code[2:], known):
        return True
    if re.search(r"^[-+*/^⨯]|[-+*/^⨯(]$|\bin\s*\[", code):
        return False
    words = [word for word in names_in(code) if len(word) > 2 and word not in known and word[1:].islower()]
    is_a_heading = _LINK.fullmatch(code) or code.endswith(":") or re.fullmatch(r"[A-Z][a-z]{3,}(?: [0-9.]+)?", code)
    return len(words) >= 2 or (len(words) == 1 and bool(is_a_heading)) or bool(_PLACE.fullmatch(code))


def _are_words(code: str, known: set[str]) -> bool:
    return all(len(word) > 1 and word.isalpha() and word[1:].islower() and word not in known for word in code.split())


def _is_a_lead(code: str, known: set[str], is_for_a_number: bool) -> bool:
    """Words before a definition. One alone before a formula may be a factor, as in tau dN/dt = …."""
    code = re.sub("(?<=[a-z]{3})/(?=[a-z]{3})", " ", code)  # as in birth/death
    words = code.split()
    if (
        re.search(r"[=+*/^⨯]| - ", code)
        or words[-1] in known
        or not _WORD.fullmatch(re.sub("[0-9]{4},", "year", words[-1]))
    ):
        return False
    is_short = any(_SHORT_WORDS.fullmatch(word.rstrip(",")) and word not in known for word in words)
    return is_short or (_are_words(re.sub("[-,():]", " ", code), known) and (is_for_a_number or len(words) > 1))


def _without_words(code: str, line: Line, known: set[str], notes: Notes) -> str:
    if (lead := re.match(r"([^\W\d][\w ,.'/-]+):\s*", code)) and "=" in code[lead.end() :]:
        code = code[lead.end() :]
        if len(lead[1].split()) <= 3 and code.count("=") == 1:
            line.add_comment(lead[1])
    if aside := re.search(r"\s\(((?:so|i\.e\.|that is|giving|hence)\b[^()]*)\)", code):
        code = code.replace(aside[0], "")
        line.add_comment(aside[1])
    aside = _ASIDE.search(code)
    words = aside["named"] or aside["described"] if aside else ""
    is_a_product = any(len(word) > 2 and set(word) <= known for word in words.split())
    if aside and _are_words(words.replace("-", " "), known) and re.search("[a-z]{4}", words) and not is_a_product:
        code = code[: aside.start()]
        line.add_comment(words)
    code = re.sub(r"(?<=[0-9]) initially\b", "", code)
    code = re.sub(rf"(?:\(?\b(?i:at|when)(?: time)? +|(?<!\w)\()(t *= *{NUMBER})\)?:?", r"; \1;", code)
    code = re.sub(rf"(?:^|\s)\(({NAME}\s*=[^()]*)\)$", r"; \1", code)  # values in brackets
    if not ARROW.search(code):
        code = _LINK.sub(lambda word: word[0] if word[0] in known else ";", code)
    code = re.sub(r"\|([^|]+)\|", r" abs(\1)", code)
    code = re.sub(r"(?<=[0-9)])\.\s+(?=[^\W\d][^=]*=)|(?<=[\w)%])[.?]\s+(?=[A-Z])", "; ", code)  # a full stop
    code = re.sub(r"\b(ln|log) ([0-9.]*[0-9])(?= ?(?:[-+/),;]|$))", r"\1(\2)", code)
    code = re.sub(r"\b(sin|cos|ln|log) ((?:[0-9.]+ ?)?[^\W\d]{1,3})(?= ?(?:[-+),;]|$))", r"\1(\2)", code)
    parts = [part.strip(" ,") for part in pieces(code, ";")]
    if len(parts) > 1:  # what a link joins may be mere words, as in "where r is the growth rate"
        words = [
            part
            for part in parts
            if not re.search(r"=|->|→|\[", part)
            and (_is_sentence(part, known) or _are_words(part, known) or _is_prose(part, known))
        ]
        parts = [part for part in parts if part not in words]
        for part in words:
            if re.search(r"(?<!\w)[0-9]", part):
                notes.notice(f"'{part[:60]}' is not read as a definition.")
    return "; ".join(parts)


def split_definitions(notes: Notes) -> None:
    """Several that share a line, a value or an equals sign; and the words that describe one."""
    known = notes.declared()
    for line in notes.lines:
        glossed = next(filter(None, (pattern.fullmatch(line.code) for pattern in _GLOSSED)), None)
        if glossed and _are_words(glossed["words"].replace("-", " "), known):
            line.code = f"{glossed['name']} = {glossed['value']}"
            line.add_comment(glossed["words"])
        led = re.fullmatch(rf"([^=]+?) +(?:\(({NAME})\)|({_SUBJECT}))\s*(=\s*(-?[0-9.])?.*)", line.code)
        if led and _is_a_lead(led[1], known, bool(led[5])):
            line.code = f"{led[2] or led[3]} {led[4]}"  # as in: growth rate r = 0.1
            is_a_label = led[5] and not any(map(_SHORT_WORDS.fullmatch, led[1].split()))
            line.add_comment(led[1].strip(",:") if is_a_label else "")
    notes.lines = [each for line in notes.lines for part in _side_by_side(line) for each in _shared(part, notes)]
    for line in notes.lines:
        if inverse := re.fullmatch(
            rf"(?:1 ?/ ?({NAME})|({NAME})(?:\^\(?-1\)?|⁻¹))\s*=\s*({NUMBER})( +[^\W\d]\w+)?", line.code
        ):
            line.code = f"{inverse[1] or inverse[2]} = 1/{inverse[3]}" + (
                f" per{inverse[4].removesuffix('s')}" if inverse[4] else ""
            )
        found = _DESCRIBED.fullmatch(line.code)
        words = found and (found["verb"] or found["aside"])
        if found and words and any(len(word) > 2 and word not in (*known, *FUNCTIONS) for word in names_in(words)):
            is_formula = found["aside"] and re.search(
                r"[-+*/^]\s*$|[^\W\d]$(?<!\s)", line.code[: found.start("aside") - 1]
            )
            if not is_formula and not re.search(r"[+*^]| - ", words):
                line.code = found["code"].rstrip(" ,")
                line.add_comment(words)


def _side_by_side(line: Line) -> list[Line]:
    """As in r = 0.8   K = 10, with nothing but space between."""
    sides = EQUALS.split(line.code)
    codes = [sides[0]]
    for middle in sides[1:-1]:
        gap = re.fullmatch(r"(.*\S) {2,}(\S.*)", middle.strip()) or re.fullmatch(
            rf"(-?{NUMBER}) +({NAME}(?:\(0\))?)", middle.strip()
        )
        codes[-1:] = [f"{codes[-1].strip()} = {gap[1]}", gap[2]] if gap else [f"{codes[-1]}={middle}"]
    if len(codes) == 1:
        return [line]
    codes[-1] = f"{codes[-1].strip()} = {sides[-1].strip()}"
    return [Line(line.number, code) for code in codes[:-1]] + [replace(line, code=codes[-1])]


def _shared(line: Line, notes: Notes) -> list[Line]:
    *lefts, right = (side.strip() for side in EQUALS.split(line.code))
    subject = rf"{NAME}(?:\(0\))?"
    if len(lefts) > 1 and all(re.fullmatch(subject, left) for left in lefts):
        notes.notice(f"{' and '.join(lefts)} each get the value, and can then be changed apart.")
        return [replace(line, code=f"{left} = {right}") for left in lefts]
    if len(lefts) == 2 and re.fullmatch(rf"{NAME}\s*'|d{NAME}/dt|{NAME}\s*\([^()]*\)", lefts[1]):
        return [replace(line, code=f"{lefts[0]} = {right}")]  # as in N' = f(N) = r N
    if len(lefts) == 1 and "," in lefts[0]:
        at_zero = "(0)" if lefts[0].endswith(")(0)") else ""  # as in (S, I)(0)
        names, values = (pieces(_unwrapped(side), ",") for side in (lefts[0].removesuffix(at_zero), right))
        names = [name + at_zero for name in names]
        if len(names) == len(values) > 1 and all(re.fullmatch(subject, name) for name in names):
            return [replace(line, code=f"{name} = {value}") for name, value in zip(names, values, strict=True)]
    return [line]


def _unwrapped(side: str) -> str:
    return side[1:-1] if side[:1] in "([" and len(pieces(side, ",")) == 1 and side[-1:] in ")]" else side
