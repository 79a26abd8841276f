"""Tables as a console prints them, and matrices as a script or LaTeX writes them, turned into rows of cells."""

import re
from collections.abc import Sequence
from itertools import pairwise

from ecolab.errors import EcolabError

_LONGEST = 200_000
_ENTRY = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?(?:/[0-9]+)?"
_LITERAL = re.compile(
    r"(?m)^[ $]*(?:\\\[\s*)?(?P<name>[\w.\\{}]+) *(?:<-|=)\s*(?:"
    r"matrix\(\s*(?:data *= *)?c\((?P<r>[^()]+)\)(?P<options>[^()]*?)"
    r"(?:,\s*dimnames *= *list\((?:[^()]|\([^()]*\))*\)\s*)?\)"
    r"|(?:(?:np\.|numpy\.)?(?:array|matrix)|rbind)\(\s*(?P<rows>\[[-+\d\s.,/eE\[\]]+\]|(?:c\([^()]+\),?\s*)+)\s*\)"
    r"|\[(?P<matlab>[^][]+)\]"
    r"|\\begin\{[pb]matrix\}(?P<latex>(?:[^\\]|\\(?!end))+)\\end\{[pb]matrix\}"
    r")[ $.;]*(?:\\\])? *(?:%.*)?$"
)
# What may stand beside the matrix: an import, a comment, a call that only reads it, or a list under another name.
_HARMLESS = re.compile(
    r"(?:import|from|clear|clc|%).*|\\[][]|\$*|\\(?:begin|end)\{equation\*?\}"
    r"|(?:(?P<target>[\w., \[\]]+?) *(?:<-|=) *)?(?:\[[^][=]*\]'?|[\w.:]*\b(?:c|library|require|print|disp|array"
    r"|max|abs|Re|Mod|eig\w*|lambda|analysis|projection|stage|value|sensitivity|elasticity)"
    r"\([^;<]*|[\w.]+);?"
    r"|(?:(?:row|col|dim)names\(\w+\) *<- *)+[^;<]*"
)
_SERIES = re.compile(
    r"\s*Time Series:\s+Start = (-?\d{1,9})\s+End = (-?\d{1,9})\s+Frequency = 1\s+((?:\[\d+\][-+\d\s.eNA]+)+)"
)


def as_rows(content: str) -> tuple[str, tuple[str, ...]]:
    """With notices. Any other text is given back as it is."""
    if len(content) > _LONGEST:
        return content, ()
    if matrix := written_matrix(content):
        return matrix
    content, notices = _without_prompts(content)
    return _series(content) or _data_frame(content) or content, notices


def _tabbed(rows: Sequence[Sequence[object]]) -> str:
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)


def written_matrix(content: str) -> tuple[str, tuple[str, ...]] | None:
    """The one matrix of plain numbers that some code defines, if nothing else there could change it."""
    code = re.sub(r"(?m)#.*|^(?:>+|\+) |\r", "", content[:_LONGEST])
    found = [(each, rows) for each in _LITERAL.finditer(code) if (rows := _rows_of(each))]
    if len(found) != 1:
        return None
    literal, rows = found[0]
    for line in f"{code[: literal.start()]}\n{code[literal.end() :]}".split("\n"):
        other = len(line) < 500 and _HARMLESS.fullmatch(line.strip())
        if not other or literal["name"] in re.findall(r"[\w.]+", other["target"] or ""):
            return None
    notices = [f"The matrix {literal['name']} was read from the code, and the rest is left out."]
    if literal["r"] and not _is_by_row(literal):
        notices.append("Without byrow = TRUE, R fills a matrix column by column, and so it is read here.")
    return _tabbed(rows), tuple(notices)


def _is_by_row(literal: re.Match[str]) -> bool:
    return bool(re.search(r"byrow *= *T", literal["options"]))


def _rows_of(literal: re.Match[str]) -> list[list[str]]:
    """Empty unless they are a square of plain numbers."""
    if literal["r"]:
        entries = [entry.strip() for entry in literal["r"].split(",")]
        size = round(len(entries) ** 0.5)
        option = rf",\s*(?:(?:n(?:r|c|row|col) *= *)?{size}|byrow *= *(?:TRUE|T|FALSE|F))\s*"
        is_sized = str(size) in literal["options"] and re.fullmatch(f"(?:{option})+", literal["options"])
        if size**2 != len(entries) or not is_sized:
            return []
        rows = [entries[k * size : (k + 1) * size] if _is_by_row(literal) else entries[k::size] for k in range(size)]
    else:
        if literal["rows"]:
            lines = re.findall(r"[(\[]([^][()]+)[)\]]", literal["rows"])
        elif literal["latex"]:
            lines = re.sub(r"\\[dt]?frac\{(\d+)\}\{(\d+)\}", r"\1/\2", literal["latex"]).split("\\\\")
        else:
            lines = re.split("[;\n]", re.sub(r"\.\.\.\s*\n|%.*", " ", literal["matlab"]))
        parting = "&" if literal["latex"] else "," if literal["rows"] else r"\s*,\s*|\s+"
        rows = [[cell.strip() for cell in re.split(parting, line.strip())] for line in lines if line.strip()]
    is_plain = all(len(row) == len(rows) and all(re.fullmatch(_ENTRY, cell) for cell in row) for row in rows)
    return rows if is_plain and len(rows) > 1 else []


def _without_prompts(content: str) -> tuple[str, tuple[str, ...]]:
    """Of a copy from a console, the one answer that has several lines. The lines keep their numbers."""
    if not re.match(r"\s*>{1,3} [^\W\d]", content):
        return content, ()
    answers = [each for each in re.finditer(r"(?m)(?:^(?![>+]{1,3}(?: |$)).*\n?)+", content) if "\n" in each[0].strip()]
    if len(answers) > 1:
        raise EcolabError("this copy from a console holds several tables. Keep only one.")
    if not answers:
        return content, ()
    kept = "\n" * content.count("\n", 0, answers[0].start()) + answers[0][0]
    return kept, ("The console's commands, and its answers of one line, were left out.",)


def _series(content: str) -> str:
    """R's ts, with one value for each unit of time."""
    if not (found := _SERIES.fullmatch(content)):
        return ""
    values, times = re.sub(r"\[\d+\]", " ", found[3]).split(), range(int(found[1]), int(found[2]) + 1)
    if len(values) != len(times):
        raise EcolabError(f"this series runs over {len(times)} times, but has {len(values)} values. Copy all of it.")
    return _tabbed([("time", "value"), *zip(times, values, strict=True)])


def _data_frame(content: str) -> str:
    """R and pandas align columns on the right, which shows where a cell is blank or holds several words."""
    header, *rows = lines = content.strip("\n").split("\n")
    if not header.startswith(" ") or "\t" in content or len({len(line.split()) for line in rows}) < 2:
        return ""
    if not all(row[:1].isdigit() and len(row) <= len(header) for row in rows):
        return ""
    ends = [max(len(row.split()[0]) for row in rows), *(word.end() for word in re.finditer(r"\S+", header))]
    cuts = [0, *(end for end in ends if not any(line[end : end + 1].strip() for line in lines))]
    spans = list(pairwise(cuts))
    if any(row[a:b].strip() and not row[b - 1 : b].strip() for row in rows for a, b in spans[1:]):
        return ""
    above = content[: len(content) - len(content.lstrip("\n"))]
    return above + _tabbed([[line[a:b].strip() for a, b in spans] for line in lines])
