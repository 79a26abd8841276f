"""From an .ode file to a document."""

import re
from dataclasses import replace
from typing import NamedTuple

from ecolab.document.document import Display, Document, Preset
from ecolab.errors import EcolabError, ModelError
from ecolab.files.xpp.formulas import LIBRARY, Formulas
from ecolab.files.xpp.lines import Line, lines_of
from ecolab.formatting import editable, listing
from ecolab.kinds import kind_of
from ecolab.model.model import Model, interval
from ecolab.model.system import Interval
from ecolab.model.text.characters import canonical, plain
from ecolab.model.text.parser import parse_number
from ecolab.model.text.syntax import RESERVED

_NAME = r"[A-Za-z_][A-Za-z0-9_]*"
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_KEYWORD = re.compile(r"([A-Za-z]+)\s+(?=[^\s=('/]|\(.*\{)(.*)")
_LEFT_SIDES = {
    "rate": rf"({_NAME})'|[dD]({_NAME})/[dD][tT]",
    "update": rf"({_NAME})\([tT]\+1\)",
    "start": rf"({_NAME})\(0\)",
    "function": rf"({_NAME})\(({_NAME}(?:,{_NAME})*)\)",
    "derived": rf"!({_NAME})",
    "fixed": rf"({_NAME})",
}
# XPP knows a keyword by its first letter or two.
_UNSUPPORTED = {
    "w": "noise (wiener)",
    "t": "a table",
    "m": "a Markov chain (markov)",
    "g": "a reset (global)",
    "v": "an integral equation (volterra)",
    "sp": "a network (special)",
    "so": "an algebraic equation (solve)",
    "ex": "compiled code (export)",
    "op": "a file of options",
}
_OPTIONS = {"xplot": "xp", "yplot": "yp", "zplot": "zp", "method": "meth"}


class _Declaration(NamedTuple):
    kind: str  # a key of _LEFT_SIDES, or parameter, number or aux
    name: str  # as typed
    formula: str
    line: Line
    arguments: tuple[str, ...] = ()


def _settings(text: str, line: Line) -> list[tuple[str, str]]:
    """Parted by spaces or commas. A name alone is 0."""
    pairs = [item.partition("=")[::2] for item in re.split(r"[\s,;]+", re.sub(r"\s*=\s*", "=", text)) if item]
    for name, _ in pairs:
        if not re.fullmatch(_NAME, name):
            raise line.fault(f"'{name[:40]}' is not a name. Write the list like a=1, b=0.5.")
    return [(name, value or "0") for name, value in pairs]


class _File:
    def __init__(self, text: str) -> None:
        self.declared: list[_Declaration] = []
        self.starts: dict[str, tuple[float, Line]] = {}
        self.options: dict[str, str] = {}
        self.sets: list[tuple[str, dict[str, str], Line]] = []
        self.comments: list[str] = []
        self.notices: list[str] = []
        for line in lines_of(plain(text)):
            self._read(line)

    def value(self, text: str, line: Line) -> float:
        """XPP takes the number that the text begins with, and ignores the rest."""
        lead = re.match(_NUMBER, text)
        try:
            value = parse_number(text if line.of_an_array else lead[0] if lead else "0")
        except EcolabError as error:
            raise line.fault(str(error)) from None
        if not line.of_an_array and (not lead or lead[0] != text):
            self.notices.append(f"Line {line.number}: XPP reads '{text[:40]}' here as {value:g}, and so does EcoLab.")
        return value

    def _read(self, line: Line) -> None:
        text = line.text
        if re.match(r"#include\b", text):
            raise line.unsupported("another file (#include)")
        if text[0] in '#"':
            if not self.declared and (comment := text.lstrip('#" ')):
                self.comments.append(comment)
        elif text[0] == "@":
            for name, value in _settings(text[1:], line):
                self.options[_OPTIONS.get(name.lower(), name.lower())] = value.lower()
        elif keyword := _KEYWORD.fullmatch(text):
            self._command(keyword[1], keyword[2], line)
        else:
            self._definition(line)

    def _command(self, word: str, rest: str, line: Line) -> None:
        key = word.lower()
        if what := _UNSUPPORTED.get(key[:2]) or _UNSUPPORTED.get(key[0]):
            raise line.unsupported(
                what if what.rstrip(")").lower().count(key[:3]) else f"'{word[:40]}', which XPP takes for {what},"
            )
        if key[0] in "pn":
            kind = "parameter" if key[0] == "p" else "number"
            self.declared += [
                _Declaration(kind, name, editable(self.value(value, line)), line)
                for name, value in _settings(rest, line)
            ]
        elif key[0] == "i":
            self.starts |= {name.lower(): (self.value(value, line), line) for name, value in _settings(rest, line)}
        elif key[0] == "a" and "=" in rest:
            name, _, formula = rest.partition("=")
            self.declared.append(_Declaration("aux", name.strip(), formula, line))
        elif key[0] == "a" and key in "auxiliary":
            name = rest.split()[0][:40]
            raise line.fault(f"aux needs a name, = and a formula. Write it like aux my{name}={name}, or remove it.")
        elif key[0] == "s" and (named := re.fullmatch(r"(\S+?)\s*\{(.*?)\}?", rest)):
            self.sets.append((named[1], {name.lower(): value for name, value in _settings(named[2], line)}, line))
        elif key[0] == "b":
            self.notices.append("Boundary conditions (bdry) do not act on an orbit, and are left out.")
        elif key[:2] != "on":  # "only" chooses the columns of XPP's output
            raise line.fault(
                f"'{word[:40]}' is not one of XPP's keywords. "
                f"Use par, init, number, aux or set, or start a comment with #."
            )

    def _definition(self, line: Line) -> None:
        left, equals, formula = line.text.partition("=")
        left = "".join(left.split())
        if left == "0":
            raise line.unsupported("an algebraic equation (0=)")
        for kind, pattern in _LEFT_SIDES.items():
            if equals and (match := re.fullmatch(pattern, left)):
                name = next(filter(None, match.groups()))
                if kind == "start":
                    self.starts[name.lower()] = self.value("".join(formula.split()), line), line
                else:
                    arguments = tuple(match[2].split(",")) if kind == "function" else ()
                    self.declared.append(_Declaration(kind, name, formula, line, arguments))
                return
        raise line.fault(
            f"'{line.text[:40]}' is not a line that XPP knows. Write it like x'=-x, or start a comment with #."
        )


class _Names:
    """XPP ignores case. Each name keeps its first spelling, unless model text would take that for something else."""

    def __init__(self, declared: list[_Declaration]) -> None:
        self._taken = {*RESERVED, *LIBRARY, "in", "at", "for", "sum"}
        self.spellings: dict[str, str] = {}
        for each in declared:
            if each.kind != "aux" and each.name.lower() in ("t", "pi", *self.spellings):
                raise each.line.fault(f"'{each.name}' is taken or defined twice; XPP ignores case. Rename one.")
            if each.kind != "aux":
                self.spellings[each.name.lower()] = self.fresh(each.name)

    def fresh(self, name: str, lasting: bool = True) -> str:
        name = re.sub(r"\W", "", name, flags=re.ASCII)
        name = name if name[:1].isalpha() else f"x{name}"
        while canonical(name) in self._taken:
            name += "x"
        if lasting:
            self._taken.add(canonical(name))
        return name


def read_ode(text: str) -> Document:
    file = _File(text)
    names, declared, options = _Names(file.declared), file.declared, file.options
    variables = [each.name.lower() for each in declared if each.kind in ("rate", "update")]
    if not variables:
        raise EcolabError("line 1: there is no equation. Add one such as x'=-x.")
    for name, (_, line) in file.starts.items():
        if name not in variables:
            raise line.fault(f"'{name}' is not a variable, so it cannot have a start. Correct it or remove it.")
    usual_method = "discrete" if any(each.kind == "update" for each in declared) else ""
    of_a_map = bool(re.match("d|0$", options.get("meth", usual_method)))
    origin = file.value(options.get("t0", "0"), Line(1, ""))
    arrays = [
        variables,
        *([each.name.lower() for each in declared if each.kind == kind] for kind in ("fixed", "parameter")),
    ]
    formulas = Formulas(names.spellings.get, arrays, f"(t + {editable(origin)})" if origin else "t")
    formulas.positive |= _positive_names(file)
    formulas.functions = {
        each.name.lower(): ([name.lower() for name in each.arguments], each.formula.lower())
        for each in declared
        if each.kind == "function"
    }
    written = [_statement(each, names, formulas, of_a_map, file) for each in declared]
    written += [(f"{names.spellings[name]}(0) = {editable(file.starts.get(name, (0,))[0])}", 1) for name in variables]
    written += [(name + LIBRARY[name], 1) for name in formulas.wanted]
    written[:0] = [("# " + " ".join(comment.split()), 1) for comment in file.comments[:12]]
    model_text = "".join(f"{statement}\n" for statement, _ in written)
    try:
        model = Model.from_text(model_text)
    except ModelError as error:
        raise EcolabError(f"line {written[min(error.line, len(written)) - 1][1]}: {error.cause}") from None
    notices = [*file.notices, *_remarks(file, names, origin if "t" in formulas.used else 0)]
    first = _preset("As in the file", {}, Line(1, ""), file, names, model)
    shown = [names.spellings[name] for key in ("xp", "yp", "zp") if (name := options.get(key, "")) in variables]
    in_space = options.get("axes") == "3" and len(variables) > 2
    return Document(
        model_text,
        view=first.view,
        until=first.until,
        display=Display(axes=tuple(shown), page="space" if in_space else ""),
        presets=(first, *(_preset(*each, file, names, model) for each in file.sets)) if file.sets else (),
        notices=tuple(dict.fromkeys(notices)),
    )


def _positive_names(file: _File) -> set[str]:
    """The parameters and numbers that are above zero, in every set too."""
    given = (each for each in file.declared if each.kind in ("parameter", "number"))
    lowered = {name for _, settings, _ in file.sets for name, value in settings.items() if value.startswith("-")}
    return {each.name.lower() for each in given if float(each.formula) > 0} - lowered


def _values_before_the_run(file: _File) -> dict[str, str]:
    """What XPP has for each name that changes, when it works out a derived parameter. Its t is 0, whatever t0 is."""
    values = {"t": "0"}
    for each in file.declared:
        if each.kind in ("rate", "update", "fixed"):
            start = file.starts.get(each.name.lower(), (0.0,))[0]
            values[each.name.lower()] = f"({editable(start)})" if start < 0 else editable(start)
    return values


def _statement(each: _Declaration, names: _Names, formulas: Formulas, of_a_map: bool, file: _File) -> tuple[str, int]:
    name = names.fresh(each.name) if each.kind == "aux" else names.spellings[each.name.lower()]
    if each.kind in ("parameter", "number"):  # as a function of time, a number gets no slider
        return f"{name}{'(t)' if each.kind == 'number' else ''} = {each.formula}", each.line.number
    bound: dict[str, str] = {}
    for k, argument in enumerate(each.arguments):
        kept = argument.lower() != "t" and names.spellings.get(argument.lower())
        spelling = kept or names.fresh("time" if argument.lower() == "t" else argument, lasting=False)
        bound |= dict.fromkeys((f"arg{k + 1}", argument.lower()), spelling)
    before, formulas.used = formulas.used, set()
    formulas.frozen = _values_before_the_run(file) if each.kind == "derived" else {}
    right = formulas.text(each.formula, each.line, bound)
    if frozen := sorted(formulas.used & formulas.frozen.keys()):
        values = listing(f"{name} = {formulas.frozen[name].strip('()')}" for name in frozen)
        file.notices.append(
            f"Line {each.line.number}: XPP works out !{each.name} once, before the run, with {values}, and so does "
            "EcoLab. For a quantity that changes, leave out the !."
        )
    if each.kind == "fixed":
        fixed = [other.name.lower() for other in file.declared if other.kind == "fixed"]
        for later in sorted(formulas.used.intersection(fixed[fixed.index(each.name.lower()) + 1 :])):
            file.notices.append(
                f"Line {each.line.number} uses {later} before its line. "
                f"XPP would take a stale value; EcoLab takes the present one."
            )
    formulas.used -= formulas.frozen.keys()
    constant = not formulas.used - {"pi"}
    formulas.used |= before
    if each.kind in ("rate", "update"):
        return f"{name}{'(t+1)' if of_a_map else chr(39)} = {right}", each.line.number
    arguments = ", ".join(bound[argument.lower()] for argument in each.arguments) or ("t" if constant else "")
    left = f"{name}({arguments})" if arguments else name
    comment = "  # aux" if each.kind == "aux" else ""
    return f"{left} = {right}{comment}", each.line.number


def _remarks(file: _File, names: _Names, origin: float) -> list[str]:
    renamed = [
        f"{each.name} is {new}"
        for each in file.declared
        if each.kind != "aux" and (new := names.spellings[each.name.lower()]) != each.name
    ]
    remarks = []
    if renamed:
        remarks.append(f"Some names would clash, so {listing(renamed[:8])}.")
    if origin:
        remarks.append(f"XPP starts at t0 = {origin:g}. Here time is counted from then.")
    if file.options.get("dt", "").startswith("-"):
        remarks.append("XPP would run backward in time, as dt is negative. Here orbits run forward.")
    if re.match("e|1$", file.options.get("meth", "")):
        remarks.append(
            "XPP would take Euler's steps, which at a large dt can give another orbit. "
            "Here the equations are solved closely."
        )
    if "fold" in file.options:
        remarks.append("Angles are not folded onto a circle.")
    if any(each.kind == "aux" for each in file.declared):
        remarks.append("The aux quantities are helpers, which the Helpers page plots.")
    return remarks


def _preset(title: str, settings: dict[str, str], line: Line, file: _File, names: _Names, model: Model) -> Preset:
    values = {
        names.spellings[name]: file.value(text, line) for name, text in settings.items() if name in names.spellings
    }
    options = file.options | {
        _OPTIONS.get(name, name): text.lower() for name, text in settings.items() if name not in names.spellings
    }
    start = tuple(values.get(name, old) for name, old in zip(model.variables, model.starts[0], strict=True))

    def option(key: str, default: float) -> float:
        return float(options[key]) if re.fullmatch(_NUMBER, options.get(key, "")) else default

    view: dict[str, Interval] = {}
    ends = ("min", "max") if options.get("axes") == "3" else ("lo", "hi")
    for axis, usual, default in (("x", "t", (0, 20)), ("y", model.variables[0], (-1, 1)), ("z", "t", (-12, 12))):
        name = names.spellings.get(options.get(f"{axis}p", ""), "" if f"{axis}p" in options else usual)
        low, high = (option(axis + end, fallback) for end, fallback in zip(ends, default, strict=True))
        if (
            name in model.variables
            and any(axis + end in options for end in ends)
            and 1e-9 * abs(high) < high - low < 1e200
        ):
            view[name] = interval((low, high), name)
    parameters = {name: value for name, value in values.items() if name in model.parameters}
    total = abs(option("total", 20))
    total = total if 0 < total < 1e200 else 20
    preset = Preset(name=title[:100], parameters=parameters, view=view, starts=(start,), until=total)
    return replace(preset, until=max(1.0, round(preset.until or 1))) if kind_of(model).discrete_time else preset
