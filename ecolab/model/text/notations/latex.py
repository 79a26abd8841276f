"""LaTeX: a formula, an environment, or a passage of a document.

It is read here and not by a library, since those for plain text leave a fraction's parts without their brackets.
"""

import re
from collections.abc import Iterator

from ecolab.errors import ModelError
from ecolab.model.text.characters import NAME
from ecolab.model.text.latex import GREEK_LETTERS
from ecolab.model.text.notations.notes import EQUALS, Line, Notes, bracketed
from ecolab.model.text.syntax import FUNCTIONS
from ecolab.model.text.units import MULTIPLES, UNIT

_ENVIRONMENTS = "equation|align|aligned|alignat|alignedat|flalign|gather|gathered|eqnarray|split|multline|displaymath"
_ENVIRONMENTS += "|math|array|d?cases|IEEEeqnarray|empheq"
_MATHEMATICS = re.compile(
    r"\$\$(?P<a>.*?)\$\$|\$(?P<b>.*?)\$|(?<!\\)\\\[(?P<c>.*?)\\\]|(?<!\\)\\\((?P<d>.*?)\\\)|<math[^>]*>(?P<e>.*?)</math>"
    rf"|(?P<f>\\begin\{{(?P<environment>(?:{_ENVIRONMENTS})\*?)\}}.*?\\end\{{(?P=environment)\}})",
    re.DOTALL,
)
_TAIL = re.compile(  # a unit or a factor, outside the dollar signs of the value that it belongs to
    rf"(?:[~ ]|\\[, ])*(?=\\%|/|\$\s*\\(?:times|cdot)|(?!a )(?:{UNIT.pattern}|{'|'.join(MULTIPLES)})\b)"
    r"(?:(?! (?:and|is|with|where) )[^,;.$\n]|\.(?=[0-9])|\$[^$=\n]*\$)*"
)
_TOKEN = re.compile(r"\\[a-zA-Z]+|\\\\\*?(?:\[[^\]]*\])?|\\.|[0-9]+(?:\.[0-9]+)?|[^\W\d_]+|.", re.DOTALL)
_DEEPEST = 60

_SYMBOLS = {
    **{name: f" {letter} " for name, letter in GREEK_LETTERS.items()},
    **{f"var{name}": f" {letter} " for name, letter in GREEK_LETTERS.items()},
    **{name: f" {name}" for name in FUNCTIONS},
    **dict.fromkeys(("quad", "qquad", "hfill"), "\t"),
    **dict.fromkeys((",", ";", ":", "!", " ", ">", "enspace", "thinspace"), " "),
    **dict.fromkeys(("to", "rightarrow", "longrightarrow"), " -> "),
    **dict.fromkeys(("vert", "lvert", "rvert"), "|"),
    **dict.fromkeys(("equiv", "coloneqq"), " = "),
    **dict.fromkeys(("emptyset", "varnothing"), "∅"),
    **dict.fromkeys(("displaystyle", "textstyle", "nonumber", "notag", "limits", "rm", "bf", "it", "middle"), ""),
    "cdot": " * ",
    "ast": " * ",
    "times": " × ",
    "div": "/",
    "le": "<=",
    "leq": "<=",
    "ge": ">=",
    "geq": ">=",
    "partial": "d",
    "dd": "d",
    "diff": "d",
    "ell": " ℓ ",
    "prime": "'",
    "in": " in ",
    "arctan": " atan",
    "infty": "inf",
    "{": "(",
    "}": ")",
    "lbrace": "(",
    "rbrace": ")",
    "lbrack": "[",
    "rbrack": "]",
    "%": "%",
    "gt": ">",
    "lt": "<",
    "_": "_",
    "cr": "\n",
}
_STYLES = [
    "mathrm",
    "mathit",
    "mathbf",
    "mathsf",
    "mathcal",
    "mathnormal",
    "boldsymbol",
    "bm",
    "boxed",
    "operatorname",
    "mathop",
]
_WORDS = ["text", "textrm", "textit", "textbf", "textnormal", "mbox", "hbox"]
_DROPPED = ["label", "tag", "hspace", "vspace", "phantom", "intertext", "shortintertext", "color"]
_ACCENTS = {"hat": "hat", "widehat": "hat", "bar": "bar", "overline": "bar", "tilde": "tilde", "widetilde": "tilde"}
_ADVICE = {
    "sum": "Write the terms out, or as sum(a[i,j] x[j] for j in 1..n).",
    "prod": "Write the factors out, or as prod(x[j] for j in 1..n).",
    "xrightarrow": "Give the event's whole rate, as in S + I -> 2 I at b S I.",
    "ddot": "Only first derivatives are allowed: write x' = v and v' = … on two lines.",
}


def translate(notes: Notes) -> None:
    if not re.search(r"\\[a-zA-Z\[(]|\$.*\$|\$\$|\^\{", "\n".join(line.code for line in notes.lines)):
        return
    comments = {line.number: line.comment for line in notes.lines}
    text = "\n".join(re.sub(r"(?<![\\0-9])%.*", "", line.code) for line in notes.lines)
    lines = []
    for number, stretch, is_mathematics in _stretches(text):
        found = _Formula(stretch, number).lines() if is_mathematics else [Line(number, stretch)]
        lines += [line for line in found if line.code.strip(" \t,.;") or not is_mathematics]
    for line in lines:
        line.comment = comments.pop(line.number, "")
    notes.lines = lines
    notes.notice("LaTeX was translated into model text.")


def _stretches(text: str) -> Iterator[tuple[int, str, bool]]:
    """Each with its line, and whether it is mathematics. Prose, and a symbol that it only mentions, are left out."""
    done = 0
    while found := _MATHEMATICS.search(text, done):
        number, before = text.count("\n", 0, found.start()) + 1, text[done : found.start()]
        if re.search(r"(?:=|\\left\s*\\\{)\s*$", before) and "=" in before.rpartition("\n")[2]:
            raise _by_cases(number)
        yield from _bare_lines(before, text.count("\n", 0, done) + 1, done > 0, True)
        formula, done = next(part for part in found.group(*"abcdef") if part is not None), found.end()
        if re.search(r"=.*[0-9}]\s*$", formula) and (tail := _TAIL.match(text, done)):
            formula, done = f"{formula} {tail[0].replace('$', '')}", tail.end()
        if re.search(r"=|\\(?:to|equiv|(?:long|x)?rightarrow)\b|\\in\s*\[", formula) or found["b"] is None:
            yield number, formula, True
    yield from _bare_lines(text[done:], text.count("\n", 0, done) + 1, done > 0, False)


def _bare_lines(text: str, first: int, follows: bool, precedes: bool) -> Iterator[tuple[int, str, bool]]:
    """Of text outside any delimiters. It `follows` or `precedes` some that is inside."""
    lines, index = text.split("\n"), 0
    while index < len(lines):
        number, line = first + index, lines[index]
        is_beside = (index == 0 and follows) or (index == len(lines) - 1 and precedes)
        is_marked = bool(re.search(r"\\|\^\{", line))
        index += 1
        if re.match(r"\s*\\(?:documentclass|usepackage|(?:re)?newcommand|def|includegraphics)\b", line):
            continue
        if is_marked and re.search(r"=|\\[dt]?frac|\\left\s*[(\[]|\\(?:to|x?rightarrow)\b|^[\s&]*[-+]", line):
            while index < len(lines) and _is_open(line):
                line, index = f"{line}\n{lines[index]}", index + 1
            yield number, line, True
        elif "=" in line or not (is_marked or is_beside):
            yield number, line, False


def _is_open(formula: str) -> bool:
    return formula.count("{") > formula.count("}") or formula.count("\\left") > formula.count("\\right")


def _by_cases(line: int) -> ModelError:
    return ModelError("LaTeX's definition by cases is not translated. Write it as if(N < 1, a, b).", line)


class _Formula:
    def __init__(self, text: str, first_line: int) -> None:
        self._tokens, self._next = _TOKEN.findall(text), 0
        self._number, self._depth = first_line, 0
        self._after_equals = False  # within the statement being read

    def lines(self) -> list[Line]:
        lines: list[Line] = []
        number, is_broken = self._number, True
        for part in self._sequence("").split("\n"):
            # "\r" is a line's end in the source, which ends a statement only if another begins.
            for index, piece in enumerate(part.split("\r")):
                number += index > 0
                if not piece.strip():
                    continue
                carries_on = not EQUALS.search(piece) and "->" not in piece
                if lines and (piece.lstrip().startswith("=") or (carries_on and not is_broken)):
                    lines[-1].code += f" {piece}"
                else:
                    lines.append(Line(number, piece))
                is_broken = False
            is_broken = True
        for line in lines:
            line.code = _tidied(line.code)
        return lines

    def _peek(self) -> str:
        """The next token that is not space."""
        return next((token for token in self._tokens[self._next : self._next + 200] if not token.isspace()), "")

    def _take(self) -> str:
        self._next += 1
        token = self._tokens[self._next - 1] if self._next <= len(self._tokens) else ""
        self._number += token.count("\n")
        return token

    def _take_past_space(self) -> str:
        while (token := self._take()).isspace():
            pass
        return token

    def _sequence(self, closing: str) -> str:
        self._depth += 1
        if self._depth > _DEEPEST:
            raise ModelError("the LaTeX is nested too deeply. Name an inner part on a line of its own.", self._number)
        text, top = "", None
        while (token := self._take()) != closing:
            if not token or token == "}":
                fault = f"a '{closing}' is missing" if closing else "a '}' closes nothing"
                raise ModelError(f"in the LaTeX, {fault}. Paste the whole formula.", self._number)
            if token == "\\over":
                text, top = "", text
            else:
                text = self._add(text, token)
        self._depth -= 1
        return text if top is None else self._fraction(top, text, "")

    def _add(self, text: str, token: str) -> str:
        if token in ("_", "^"):
            return text.rstrip(" ") + (self._subscript() if token == "_" else self._superscript())
        if token == "{":
            inner = self._sequence("}")
            is_one_factor = self._peek() == "^" or re.search(r"(?:/|\b(?:exp|ln|log|sin|cos|tanh?))\s*$", text)
            return text + (f"({inner})" if is_one_factor and not _is_bracketed(inner) else inner)
        if token.startswith("\\\\"):
            self._after_equals = False
            return text + "\n"
        if token.startswith("\\"):
            return text + self._command(token[1:], text)
        if token == "&":
            return text + (" " if self._peek() in ("=", "+", "-") or text.rstrip().endswith("=") else "\t")
        if token in ("=", "\n"):
            self._after_equals = token == "="
        return text + {"\n": "\r", "~": " ", "\t": " ", "$": ""}.get(token, token)

    def _argument(self, whole_word: bool = False) -> str:
        """A group, or else one character, as TeX has it."""
        token = self._take_past_space()
        if token == "{":
            return self._sequence("}").strip()
        if token.startswith("\\") or not token:
            return self._add("", token).strip()
        if len(token) > 1 and not whole_word:
            self._next -= 1
            self._tokens[self._next] = token[1:]
            return token[0]
        return token

    def _raw_argument(self) -> str:
        if self._peek() == "*":
            self._take_past_space()
        text, depth = self._take_past_space(), 1
        while text[0:1] == "{" and depth and (token := self._take()):
            text, depth = text + token, depth + {"{": 1, "}": -1}.get(token, 0)
        return text.removeprefix("{").removesuffix("}")

    def _is_whole_word_next(self) -> bool:
        """People write a_12 and r_max, though TeX would lower only the first character."""
        return bool(re.fullmatch(r"[0-9.]+|[a-z]{3,}", self._peek()))

    def _subscript(self) -> str:
        index = re.sub(r"\s", "", self._argument(self._is_whole_word_next()))
        index = index.replace(",", "_" if re.fullmatch("[0-9,]+", index) else "")
        return f"_{index} " if re.fullmatch(r"\w+", index) else f"_{{{index}}} "

    def _superscript(self) -> str:
        exponent = (
            "*" if self._peek() == "\\star" and self._take_past_space() else self._argument(self._peek()[:1].isdigit())
        )
        return {"*": "_star ", "'": "'"}.get(exponent, f"^{bracketed(exponent)} ")

    def _fraction(self, top: str, bottom: str, before: str) -> str:
        top, bottom = _tidied(top.replace("\r", " ")), _tidied(bottom.replace("\r", " "))
        differentials = re.fullmatch(r"d ?(.*)", top), re.fullmatch(r"d ?([^\W\d_])", bottom)
        if differentials[0] and differentials[1] and (differentials[1][1] in "tτ" or not self._after_equals):
            return f" d{differentials[0][1]}/d{differentials[1][1]} "
        is_a_product = not re.search("[-+/]", re.sub(r"\([^()]*\)|\{[^{}]*\}", "", top))
        quotient = f"{top if is_a_product else bracketed(top)}/{bracketed(bottom)}"
        space = "" if before[-1:] in "-+" else " "
        ends_a_term = self._peek() in ("", "+", "-", "=", ")", "]", ",", ".", "\\right", "\\\\", "\\end")
        return (
            f"{space}{quotient} "
            if ends_a_term and not re.search(r"(?:[/0-9]|exp|ln|log)\s*$", before)
            else f" ({quotient}) "
        )

    def _command(self, name: str, before: str) -> str:
        if name in ("frac", "dfrac", "tfrac", "cfrac"):
            return self._fraction(self._argument(), self._argument(), before)
        if name in ("dv", "odv", "pdv"):
            return f" d{self._argument()}/d{self._argument()} "
        if name in ("num", "SI", "si", "unit") or (name == "qty" and self._peek() == "{"):
            return self._quantity(name)
        if name == "sqrt":
            degree = self._sequence("]") if self._peek() == "[" and self._take_past_space() else ""
            return f" (({self._argument()})^(1/{bracketed(degree)})) " if degree else f" sqrt({self._argument()}) "
        if name == "dot":
            return f" {self._argument()}\u0307"
        if name in _ACCENTS:
            return f" {self._argument()}_{_ACCENTS[name]} "
        if name in _STYLES or name in _WORDS:
            inner = self._argument()
            if inner == "e" and self._peek() == "^":
                self._take_past_space()
                return f" exp({self._argument()}) "
            return inner if inner == "d" else f" {inner} "
        if name in ("underbrace", "overbrace"):
            inner = self._argument()
            if self._peek() in ("_", "^") and self._take_past_space():
                self._raw_argument()
            return f" {inner} "
        if name in _DROPPED:
            self._raw_argument()
            return ""
        if name in ("begin", "end"):
            return self._environment(name == "begin")
        if re.fullmatch("left|right|[bB]igg?[lr]?|qty", name):
            if self._peek() == "." or (name == "left" and self._peek() == "\\{" and not self._after_equals):
                self._take_past_space()  # the brace before a system of equations, or its unseen partner
            return ""
        if name in _SYMBOLS:
            return _SYMBOLS[name]
        advice = _ADVICE.get(name, "Write that part as plain text.")
        raise ModelError(f"LaTeX's \\{name[:40]} is not translated. {advice}", self._number)

    def _quantity(self, command: str) -> str:
        """The siunitx package's. A unit such as \\per\\day is spelled out, for a later step to make a comment of."""
        if self._peek() == "[":
            while self._take() not in ("]", ""):
                pass
        number = "" if command in ("si", "unit") else self._argument()
        unit = "" if command == "num" else self._raw_argument().replace("\\percent", "%")
        unit = " ".join(re.sub(r"[\\{}~.]", " ", unit).split())
        return f" {number} {unit if unit[:1] in '%' else f'[{unit}]'} "

    def _environment(self, begins: bool) -> str:
        name = self._raw_argument().rstrip("*")
        if begins and self._after_equals and name in ("cases", "dcases", "array"):
            raise _by_cases(self._number)
        if not re.fullmatch(f"{_ENVIRONMENTS}|subequations", name):
            raise ModelError(f"LaTeX's {name[:40]} is not translated. Write one equation a line.", self._number)
        if begins and name in ("array", "alignat", "alignedat", "IEEEeqnarray", "empheq"):
            if self._peek() == "[":
                while self._take() not in ("]", ""):
                    pass
            self._raw_argument()
        return " " if self._after_equals and begins else "\n"


def _is_bracketed(code: str) -> bool:
    return bracketed(code) == code.strip() and code.strip().startswith("(")


def _tidied(code: str) -> str:
    code = re.sub(r" *\t[\t ]*", "\t", re.sub(" +", " ", code)).strip()
    code = re.sub(r"(?<=[(\[]) | (?=[)\],'^\u0307]|\.$)", "", code)
    code = re.sub(rf"(?<=[^\W\d]) (?=\((?:t|0|t ?[-+] ?1)\))|(?<=^Δ) (?={NAME})", "", code)
    code = re.sub(r"\b(sin|cos|tanh?)\^([0-9]) ?(\([^()]*\))", r"\1\3^\2", code)
    # As in \cos \omega t, where the argument ends with the term.
    code = re.sub(r"\b(sin|cos|ln|log) ((?:[0-9.]+ ?)?(?:[^\W\d_] )*[^\W\d_])(?= ?(?:[-+),]|$))", r"\1(\2)", code)
    return re.sub(r" ?(?<![<>])= ?", " = ", code).strip()
