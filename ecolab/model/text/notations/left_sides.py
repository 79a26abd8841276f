"""The other ways to write a rate of change, or the next generation, to the left of the equals sign."""

import re

from ecolab.model.text.characters import NAME, canonical
from ecolab.model.text.latex import GREEK_LETTERS
from ecolab.model.text.notations.notes import WORD_START, Line, Notes, bracketed, names_in, renamed

_LETTER = r"[^\W\d_]"
_ARGUMENT = rf"(?:\s*\(\s*(?P<argument>{_LETTER})\s*\))?"
_LOG = r"(?P<log>\(?(?:ln|log)\s*)?"
_DERIVATIVES = [
    re.compile(rf"(?P<factor>.*?){core}\)?\s*(?P<divisor>/.*)?")
    for core in (
        rf"[d∂]\s*/\s*[d∂](?P<time>{_LETTER})\s*{_LOG}[(\[]?(?P<name>{NAME}){_ARGUMENT}\]?",
        rf"[d∂]\s*{_LOG}\(?(?P<name>{NAME})\)?{_ARGUMENT}\)?\s*/\s*"
        rf"\(?(?:(?P<head>{NAME}?)\s*\*?\s*)??[d∂]\s*(?P<time>tau|{_LETTER})",
        rf"{WORD_START}(?P<name>{NAME})\s*'{_ARGUMENT}",
    )
]
_LONGEST_LEFT = 200  # the patterns take time as its square
_RECURSION = re.compile(
    r"(?i)(?:next|following|after one) generation|recursion|recurrence|difference equation|discrete[- ](?:time|gen)"
    r"|\b(?:iterat\w+ th\w+|logistic|Ricker|Holt|Hassell) map\b|non-?overlapping generations"
)
_FLOW = re.compile(r"(?i)continuous|differential|\bd\w+/dt|\\dot|matrix|\bODE|unlike|compare|analog|counterpart|Euler")
_CHANGE = re.compile(rf"(?:Δ|[dD]elta[ _]?)\s*({NAME}?)(?:_?[(\[{{]?[tnk][)\]}}]?)?")


def translate(notes: Notes) -> None:
    _rates(notes)
    _generations(notes)
    _changes(notes)
    _primes(notes)


def _primes(notes: Notes) -> None:
    """Geneticists write p' for the next generation. The words that were pasted with it must say so."""
    words = "\n".join(raw.partition("#")[0] for raw in notes.raw)
    if not _RECURSION.search(words) or _FLOW.search(words):
        return
    for line in notes.lines:
        if line.sides and (primed := re.fullmatch(rf"({NAME})\s*'", line.sides[0])):
            line.code = f"{primed[1]}(t+1) = {line.sides[1]}"
            notes.notice(
                f"The words speak of generations, so {primed[0]} is read as the next generation's {primed[1]}."
            )


def _rates(notes: Notes) -> None:
    times, declared = dict[str, Line](), notes.declared()
    used = {name for line in notes.lines if line.sides for name in names_in(line.sides[1])}
    for line in notes.lines:
        if not line.sides:
            continue
        left, right = line.sides
        left = re.sub(r"\s*[*⨯]\s*(?:\(1\s*/([^()]*)\)|1\s*/(.*))$", r"/\1\2", left)  # as in dN/dt * 1/N
        patterns = _DERIVATIVES if len(left) <= _LONGEST_LEFT else ()
        found = next(filter(None, (pattern.fullmatch(left) for pattern in patterns)), None)
        if not found or "'" in found["factor"] or re.search(r"\S\s*[-+]\s*$|/\s*d", found["factor"]):
            continue
        parts, name = found.groupdict(), found["name"]
        factor, divisor = _balanced(found["factor"]), (found["divisor"] or "/")[1:].strip()
        if (
            not factor
            and "time" not in parts
            and name not in used
            and name[0] in declared
            and name[1:] in used - declared
        ):
            factor, name = name[0], name[1:]  # as in εx'
        is_a_word = re.fullmatch("[A-Za-z][a-z]{3,}", factor) and factor.lower() not in GREEK_LETTERS
        if is_a_word and factor not in declared | used and not set(factor) <= declared:
            notes.notice(f"'{factor}' is taken for what {name} is, and not for a factor.")
            factor, line.code = "", f"{name}' = {right}"
        time = parts.get("time") or parts["argument"] or ""
        if time:
            times.setdefault(time, line)
        divisors = [each for each in (divisor, parts.get("head"), name if parts.get("log") else "") if each]
        if per_head := re.fullmatch(rf"\(?\s*1\s*/\s*\(?({NAME})(?:\(t\))?\)?\s*\)?", factor):
            factor, divisors = "", [*divisors, per_head[1]]
        if any(re.search("[-+]", re.sub(r"\([^()]*\)", "", each).lstrip("-")) for each in (factor, *divisors)):
            continue  # a sum, which would have to be solved for the rate
        if factor or divisors:
            right = " ".join([*map(bracketed, divisors), f"({right})"]) + (f"/{bracketed(factor)}" if factor else "")
            notes.notice(f"{left} = … is solved for {name}'.")
        if factor or divisors or time not in ("", "t") or "∂" in left or re.search(r"\((?!t\))|^d ?/", left):
            line.code = f"{name}' = {right}"
    _rename_time(notes, times)


def _balanced(factor: str) -> str:
    factor = factor.strip().rstrip("*⨯ ")
    factor = factor[:-1].strip() if factor.count("(") > factor.count(")") and factor.endswith("(") else factor
    return "-1" if factor == "-" else factor.rstrip("*⨯ ")


def _rename_time(notes: Notes, times: dict[str, Line]) -> None:
    if len(times) > 1:
        (first, _), (second, line) = list(times.items())[:2]
        raise line.error(f"this rate is with respect to {second}, and an earlier one to {first}. Use one time for all.")
    for time, line in times.items():
        if time == "t":
            continue
        if time in notes.variables() or any("t" in names_in(each.code) for each in notes.lines):
            raise line.error(f"the rate is with respect to {time}, which cannot be the time here. Write it as N' = ….")
        notes.notice(f"{time} is taken for the time, which is called t here.")
        is_parameter = time in notes.declared()
        for each in notes.lines:
            each.code = each.code.replace(f"({time})", "(t)") if is_parameter else renamed(each.code, {time: "t"})


def _at_time(name: str, counter: str = "[a-z]") -> re.Pattern[str]:
    """Such as N(t-1), N[i], N_{t+1} and, as a PDF gives it, Nt+1."""
    index = rf"(?P<counter>{counter})\s*(?P<shift>[-+]\s*[0-9]+)?"
    return re.compile(rf"(?P<name>{name})(?:\s*_?[(\[{{]\s*{index}\s*[)\]}}])")


def _generations(notes: Notes) -> None:
    """Each map is written with t + 1 on the left."""
    maps: dict[str, tuple[Line, str, int]] = {}
    # Beside any other equation, g(t) = … is a function, and g(t-1) a delay.
    text_of_a_map = "" if notes.variables() else "\n".join(line.code for line in notes.lines)
    for line in notes.lines:
        if line.sides and (found := _next_generation(line.sides[0], text_of_a_map)):
            maps[found[0]] = line, *found[1:]
    for name, (line, counter, shift) in maps.items():
        assert line.sides
        left, right = line.sides
        is_flat = not re.search(r"[(\[{]", left)
        is_usual = counter in "tnk" and shift == 1 and re.fullmatch(_at_time(f"{NAME}?").pattern, left)
        if is_usual and all(other == counter for _, other, _ in maps.values()):
            continue
        for variable in sorted(maps, key=len, reverse=True):
            right = _shifted(right, variable, counter, shift, is_flat)
        if counter not in notes.declared() - {"t"}:
            right = renamed(right, {counter: "t" if shift == 1 else f"(t + {1 - shift})"})
        right = right.replace("\0", "t")
        if operator := re.search(rf"([-/])\s*{re.escape(name)}(?:_?[(\[{{]?\s*{counter}\s*[)\]}}]?)?$", left):
            right = f"{name} + ({right})" if operator[1] == "-" else f"{name} ({right})"
        line.code = f"{name}(t+1) = {right}"
        notes.notice(f"{left} = … is read as a map, which gives {name}(t+1) from {name}.")


def _next_generation(left: str, text_of_a_map: str) -> tuple[str, str, int] | None:
    """The variable, the letter that counts, and how far on the left side is."""
    found = _at_time(f"{NAME}?").match(left) or re.match(
        rf"(?P<name>{NAME}?)_?(?P<counter>[tnk])\s*(?P<shift>\+\s*1)?(?=\s*(?:$|[-/]))", left
    )
    if not found:
        return None
    name, counter, shift = found["name"], found["counter"], int((found["shift"] or "0").replace(" ", ""))
    rest = left[found.end() :].strip()
    if shift == 1 and (
        not rest or re.fullmatch(rf"[-/]\s*{re.escape(name)}(?:_?[(\[{{]?\s*{counter}\s*[)\]}}]?)?", rest)
    ):
        return name, counter, 1
    earlier = rf"{re.escape(name)}\s*_?[(\[{{]?\s*{counter}\s*-\s*1"
    is_a_map = shift == 0 and not rest and re.search(earlier, text_of_a_map)
    return (name, counter, 0) if is_a_map else None


def _shifted(right: str, variable: str, counter: str, shift: int, is_flat: bool) -> str:
    """With the variable's times counted from the generation before the left side's. "\\0" stands for t."""

    def rewritten(found: re.Match[str]) -> str:
        lag = int((found["shift"] or "0").replace(" ", "")) - (shift - 1)
        return f"{variable} " if lag == 0 else f"{variable}(\0{lag:+d})"

    right = _at_time(re.escape(variable), counter).sub(rewritten, right)
    lowered = "_?" if is_flat else "_"
    tail = r"(?P<shift>-[0-9]+(?![\w.]))?" if shift == 0 else "(?P<shift>)"
    right = re.sub(rf"{re.escape(variable)}{lowered}{counter}{tail}(?![a-z0-9]|_)", rewritten, right)
    return re.sub(r" +(?=[)\]/*^]|$)", "", right)


def _changes(notes: Notes) -> None:
    """ΔN = …, where N has no other definition."""
    declared = notes.declared()
    for line in notes.lines:
        if line.sides and (ratio := re.fullmatch(rf"Δ\s*({NAME})\s*/\s*Δ\s*t", line.sides[0])):
            name = ratio[1]
            raise line.error(f"{ratio[0]} could be a rate or a step. Write {name}' for a flow, or Δ{name} for a map.")
        found = line.sides and _CHANGE.fullmatch(line.sides[0])
        if not (found and line.sides and (name := found[1])) or canonical(name) in declared:
            continue
        if line.sides[0].startswith("Δ") or canonical(name) in names_in(line.sides[1]):
            line.code = f"{name}(t+1) = {name} + ({line.sides[1]})"
            notes.notice(f"{found[0]} is read as the change in one generation, so this is a map.")
