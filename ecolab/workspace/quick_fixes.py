"""What the editor offers for text with an error: another notation rewritten, or a name declared or corrected."""

import re
from dataclasses import dataclass
from itertools import product

from ecolab.errors import EcolabError, ModelError
from ecolab.model.model import Model
from ecolab.model.text import notations
from ecolab.model.text.characters import NAME, canonical, split_lines
from ecolab.model.text.notations.notes import renamed
from ecolab.model.text.statements import EQUATIONS, read_statements


@dataclass(frozen=True)
class MakeSliders:
    """Writes some names as products of their letters, and then makes a slider of every name still undeclared."""

    products: tuple[str, ...]

    @property
    def label(self) -> str:
        readings = ["·".join(_letters(word)) for word in self.products]
        if not readings:
            return "Make a slider of each name as typed"
        return f"Read {', '.join(readings[:2])}{', …' if len(readings) > 2 else ''} and make sliders"

    def apply(self, text: str) -> str:
        lines = []
        for line in split_lines(text):
            code, mark, comment = line.partition("#")
            lines.append(re.sub(NAME, self._spaced, code) + mark + comment)
        text = "\n".join(lines)
        try:
            Model.from_text(text)
        except ModelError as error:
            return text.rstrip("\n") + "\n" + "".join(f"{name} = 1\n" for name in error.unknown)
        return text

    def _spaced(self, name: re.Match[str]) -> str:
        return " ".join(_letters(name[0])) if name[0] in self.products else name[0]


@dataclass(frozen=True)
class Rewrite:
    label: str
    text: str
    notices: tuple[str, ...] = ()

    def apply(self, _text: str) -> str:
        return self.text


QuickFix = MakeSliders | Rewrite


def _letters(word: str) -> list[str]:
    """Single letters with their indices; empty unless there are a few."""
    letters = re.findall(r"[^\W\d_₀-₉](?:_?[0-9₀-₉]+|_[^\W_])?", word)
    return letters if 1 < len(letters) <= 6 and "".join(letters) == word else []


def error_in(text: str) -> EcolabError | None:
    """The parser's, unless the text is in another notation that is refused for a reason of its own."""
    try:
        Model.from_text(text)
    except EcolabError as error:
        try:
            notations.translate(text)
        except ModelError as refusal:
            if refusal.cause != getattr(error, "cause", ""):
                return refusal.with_traceback(None)
        return error.with_traceback(None)
    return None


def diagnose(text: str) -> tuple[EcolabError | None, list[QuickFix]]:
    """The error to show, and the fixes for just that error, the likelier first."""
    error = error_in(text)
    if not isinstance(error, ModelError):
        return error, []
    if rewrite := _translation(text, error):
        return _to_be_rewritten(text, rewrite.text, error), [rewrite]
    others = _for_unknown_names(text, error)
    if correction := _correction(text, error):
        others = [correction, *(fix for fix in others if isinstance(fix, MakeSliders))]
    return error, others[:2]


def _to_be_rewritten(text: str, rewritten: str, error: ModelError) -> ModelError:
    """At a line that the rewriting changes. The parser may have stopped at another, for a slip of its own."""
    kept, cause = set(split_lines(rewritten)), "this is not model text as it stands, but it can be rewritten."
    lines = dict(enumerate(split_lines(text), start=1))
    codes = {number: code for number, line in lines.items() if line not in kept and (code := _code(line))}
    if error.line in codes or not codes:
        return ModelError(cause, error.line, error.span)
    return ModelError(cause, min(codes), (0, len(codes[min(codes)])))


def _code(line: str) -> str:
    return line.partition("#")[0].rstrip()


def _correction(text: str, error: ModelError) -> Rewrite | None:
    """The yes to a message's 'Did you mean'. A name that is defined elsewhere is changed on the faulty line alone."""
    if not (asked := re.search(r"'(.+?)'.* Did you mean '(.+?)'\?", error.cause)):
        return None
    if error.unknown:
        return _respelt(text, error.unknown[0], asked[2])
    return _respelt(text, asked[1], asked[2], error.line)


def _respelt(text: str, word: str, meant: str, only_line: int | None = None) -> Rewrite:
    lines = []
    for number, line in enumerate(split_lines(text), start=1):
        code, mark, comment = line.partition("#")
        lines.append(renamed(code, {canonical(word): meant}) + mark + comment if only_line in (None, number) else line)
    return Rewrite(f"Write {meant} for {word}", "\n".join(lines))


def _for_unknown_names(text: str, error: ModelError) -> list[QuickFix]:
    """A short name that ends in a variable, such as aNP, is most likely a product."""
    if not error.unknown:
        return []
    variables = {s.name for s in read_statements(text) if s.role in EQUATIONS}
    for word, variable in product(error.unknown, sorted(variables)):
        if canonical(word).lower() == variable.lower():
            return [_respelt(text, word, variable), MakeSliders(())]
    splittable = tuple(word for word in error.unknown if _letters(word))
    likely = tuple(
        word
        for word in splittable
        if canonical(_letters(word)[-1]) in variables
        and sum(canonical(x) not in variables for x in _letters(word)) <= 2
    )
    if likely:
        return [MakeSliders(likely), MakeSliders(())]
    return [MakeSliders(()), MakeSliders(splittable[:1])] if splittable else [MakeSliders(())]


def _translation(text: str, error: ModelError) -> Rewrite | None:
    """If it is a model, or comes nearer to one: it lacks only values, and fewer of them."""
    try:
        translation = notations.translate(text)
    except ModelError:
        return None
    try:
        Model.from_text(translation.text)
    except ModelError as left:
        if not left.unknown or 0 < len(error.unknown) <= len(left.unknown):
            return None
    return Rewrite("Rewrite it as model text", translation.text, translation.notices)
