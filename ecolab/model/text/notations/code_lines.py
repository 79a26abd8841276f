"""Single lines of R, Python or MATLAB, without the function round them."""

import re
from dataclasses import replace

from ecolab.model.text.characters import NAME, NUMBER, canonical
from ecolab.model.text.notations.notes import EQUALS, WORD_START, Line, Notes, names_in, pieces, renamed

SYNONYMS = {
    "pmin": "min",
    "pmax": "max",
    "minimum": "min",
    "maximum": "max",
    "fmin": "min",
    "fmax": "max",
    "ifelse": "if",
    "where": "if",
    "arctan": "atan",
    "fabs": "abs",
    "absolute": "abs",
}
_NO_PART_OF_THE_MODEL = re.compile(
    r"(?:library|require|return|list|rm|print|plot|matplot|lines|plt\.\w+|with)\s*\(.*|return\b.*"
    r"|(?:import|from) [\w.]+.*"
    r"|(?:clear|close|hold)(?: all| on| off)?;?|clc;?|end;?|[{})\s]+"
    r"|[\w.]+\s*=\s*(?:np\.)?(?:seq|linspace|arange|zeros|zeros_like|empty|numeric|rep)\s*\(.*"
)
_MOST_ROWS = 100
_LOOP = re.compile(r"for\s*\(?\s*([a-z])\s*(?:in|=)\s*(?:[12]\s*:|range\(|seq).*")
_RATE = re.compile(rf"d_?({NAME}?)[._]?dt|d[._]?({NAME})|({NAME}?)[._]?(?:dot|prime)")


def translate(notes: Notes) -> None:
    is_matlab = bool(re.search(r"(?m)(?:^|;)\s*%|\.[*/^]|[0-9];\s*$", notes.text))
    for line in notes.lines:
        _drop_comment(line, is_matlab)
    notes.lines = [each for line in notes.lines for each in _one_by_one(line)]
    before = [line.code for line in notes.lines]
    for line in notes.lines:
        code = re.sub(r"^\s*(?:>>>|>>|>|In \[\d+\]:) ", "", line.code)
        code = re.sub(r"(?<!\s)\s*+(?:\.\.\.|\\)\s*$", "", code)  # the marks that carry a statement on
        code = re.sub(r"^([^=<(]*+(?:\([^()]*\))?\s*)<<?-", r"\1=", code)
        code = re.sub(r"(;\s*[\w.]+\s*)<-", r"\1=", code)
        code = re.sub(r"(?<=[\w)\]])\s?\.(?=[*/^])", "", code) if re.search(r"\.[*/^]", code) else code
        code = re.sub(r"\b(?:np|numpy|math|sp)\.(?=\w)", "", code)
        code = re.sub(r"\bpow(?:er)?\(([^(),]+),\s*([^(),]+)\)", r"((\1)^(\2))", code)
        code = re.sub(r"\b(\w+)(?=\()", lambda word: SYNONYMS.get(word[0], word[0]), code)
        code = re.sub(
            r"\b(?:parms|params|pars|p)(?:\$|\.)([^\W\d][\w.]*)|\b\w+\[\[?[\"']([\w.]+)[\"']\]\]?", r"\1\2", code
        )
        line.code = "" if _NO_PART_OF_THE_MODEL.fullmatch(code.strip()) else code
    _open_vectors(notes)
    _open_vector_of_rates(notes)
    _name_members(notes)
    _unroll_generations(notes)
    if any("<-" in code for code in before):  # in R a point may be part of a name
        for line in notes.lines:
            line.code = re.sub(r"(?<=[^\W\d])([0-9]*)\.(?=\w)", r"\1_", line.code)
    if [line.code for line in notes.lines] != before:
        notes.notice("Lines of code were translated into model text.")


def _one_by_one(line: Line) -> list[Line]:
    """Statements that share a line with a loop's head, or with the making of a vector."""
    head = re.match(r"\s*for\s*\((?:[^()]|\([^()]*\))*\)\s*(?=[^\s{])", line.code)
    codes = [head[0], line.code[head.end() :]] if head else [line.code]
    if re.search(r"<-|\b(?:zeros|empty|linspace|arange)\(", line.code):
        codes = [part for code in codes for part in pieces(code, ";")] or [""]
    return [Line(line.number, code) for code in codes[:-1]] + [replace(line, code=codes[-1])]


def _drop_comment(line: Line, is_matlab: bool) -> None:
    """MATLAB's. In other text, the sign may be per cent, or a remainder."""
    pattern = r"%+(.*)" if is_matlab else r"(?<=\s)(?:%+|//)(?!\s*(?:per\b|/|[0-9(]))(.*)"
    found = re.search(pattern, line.code)
    if not found or line.code[: found.start()].count("(") != line.code[: found.start()].count(")"):
        return
    code, words = line.code[: found.start()].rstrip(), found[1].strip()
    if is_matlab or re.search(r"[^\W\d]{3}", words):
        line.code = code
        line.add_comment(words)


def _open_vectors(notes: Notes) -> None:
    """R's c(r = 1, K = 10) and Python's dict(r=1, K=10) or {"r": 1}, which may take several lines."""
    lines, inside = list[Line](), False
    for line in notes.lines:
        code = line.code.strip()
        if opening := re.match(r"[\w.]+\s*=\s*(?:(?:c|list|dict)\s*\(|\{)(?=\s*(?:$|[\"']?[\w.]+[\"']?\s*[=:]))", code):
            inside, code = True, code[opening.end() :]
        if inside:
            if sum(map(code.count, ")}")) > sum(map(code.count, "({")):
                inside, code = False, re.sub(r"[)}][\s;]*$", "", code)
            line = replace(line, code=re.sub(r"[\"']([\w.]+)[\"']\s*[:=]", r"\1 =", code).rstrip(", "))
        lines.append(line)
    notes.lines = lines


def _open_vector_of_rates(notes: Notes) -> None:
    """dydt = [a; b] is dydt(1) = a and dydt(2) = b."""
    for index, line in enumerate(notes.lines):
        if not (opening := re.match(rf"\s*(d{NAME}|{NAME}(?:dot|prime))\s*=\s*\[", line.code)):
            continue
        text, rows = "", notes.lines[index : index + _MOST_ROWS]
        for count, row in enumerate(rows, start=1):
            text += row.code + ("" if row.code.rstrip().endswith(tuple("+-*/")) else ";")
            if whole := re.fullmatch(r"(.*)\]'?[\s;]*", text[opening.end() :]):
                rates = pieces(whole[1], ";,")
                if len(rates) > 1 and whole[1].count("[") == whole[1].count("]"):
                    first = 0 if "[0]" in text else 1
                    codes = (f"{opening[1]}({place}) = {rate}" for place, rate in enumerate(rates, start=first))
                    notes.lines[index : index + count] = [Line(line.number, code) for code in codes]
                    return


def _name_members(notes: Notes) -> None:
    """With dy(1) = … or dydt[0] = …, each y(1) or y[0] is a variable."""
    member = r"(?:\(([0-9]+)(?:, *1)?\)|\[([0-9]+)\])"
    lefts = (
        re.match(rf"\s*(?:d({NAME}?)(?:_?dt)?|({NAME}?)(?:dot|prime)){member}\s*=", line.code) for line in notes.lines
    )
    for vector in {left[1] or left[2] for left in lefts if left}:
        for line in notes.lines:
            rate = rf"^\s*(?:d{vector}(?:_?dt)?|{vector}(?:dot|prime)){member}"
            line.code = re.sub(
                rf"{WORD_START}{vector}{member}", rf"{vector}\1\2", re.sub(rate, rf"{vector}\1\2'", line.code)
            )


def _unroll_generations(notes: Notes) -> None:
    """A loop that fills N[t+1] is a map, and the N[1] before it is the start."""
    loops = [(line, found[1]) for line in notes.lines if (found := _LOOP.fullmatch(line.code.strip()))]
    counters = "".join(counter for _, counter in loops) or "t"
    pattern = re.compile(rf"\s*({NAME})[(\[]\s*[{counters}]\s*(?:\+\s*1\s*)?[)\]]\s*=")
    filled = {found[1] for line in notes.lines if (found := pattern.match(line.code))}
    if not filled or not (loops or "<-" in notes.text):
        return
    for line, _ in loops:
        line.code = ""
    for line in notes.lines:
        left, equals, right = line.code.partition("=")
        line.code = re.sub(rf"\b({'|'.join(filled)})[(\[][01][)\]]", r"\1(0)", left) + equals + right


def rename_rates(notes: Notes) -> None:
    """dN, dN.dt, dxdt and xdot are rates, if the variable has no equation and at most a number for a value."""
    variables, rates = set(map(canonical, notes.variables())), dict[str, tuple[Line, str]]()
    values = {canonical(line.sides[0]): line for line in notes.lines if line.sides}
    rights = [line.sides[1] for line in notes.lines if line.sides]
    for line in notes.lines:
        found = line.sides and _RATE.fullmatch(line.sides[0])
        if not (found and line.sides) or canonical(name := next(filter(None, found.groups()))) in {"t", *variables}:
            continue
        value, right = values.get(canonical(name)), line.sides[1]
        is_used = any(canonical(name) in names_in(code) or (len(name) == 1 and name in code) for code in rights)
        is_spelled_out = not found[2] or re.fullmatch("[A-Z][0-9]?", name)
        if _is_number(right) and not found[1]:  # such as dP = 0.1, a death rate
            continue
        is_free = not value or (
            not variables and bool(value.sides) and _is_number(value.sides[1] if value.sides else "")
        )
        if is_free and (is_used or is_spelled_out) and ("dt" not in names_in(right) or "dt" not in values):
            rates[canonical(line.sides[0])] = line, name
    for spelling, (line, name) in rates.items():
        assert line.sides
        right = renamed(line.sides[1], {each: f"{variable}'" for each, (_, variable) in rates.items()})
        is_one_term = len(pieces(right.lstrip("-"), "+-")) == 1
        line.code = f"{name}' = {re.sub(r'[ *]+dt$', '', right) if is_one_term else right}"
        notes.notice(f"{spelling} is read as the rate of change of {name}.")
        if value := values.get(canonical(name)):
            value.code = EQUALS.sub("=", value.code).replace(name, f"{name}(0)", 1)
            notes.notice(f"The value of {name} is read as its start.")


def _is_number(code: str) -> bool:
    return bool(re.fullmatch(rf"-?{NUMBER}(?:\s*/\s*{NUMBER})?", code))
