"""What the editor offers for a name that the text has not declared."""

import re
from dataclasses import dataclass

from ecolab.errors import ModelError
from ecolab.model.model import Model
from ecolab.model.text.characters import NAME, canonical, split_lines
from ecolab.model.text.statements import EQUATIONS, read_statements


@dataclass(frozen=True)
class QuickFix:
    """Writes some names as products of their letters, and then makes a slider of every name still undeclared."""

    products: tuple[str, ...]

    @property
    def label(self) -> str:
        readings = ["·".join(_letters(word)) for word in self.products]
        return f"Read {', '.join(readings[:2])}{', …' if len(readings) > 2 else ''}" if readings else "Make sliders"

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


def _letters(word: str) -> list[str]:
    """Single letters with their indices; empty unless there are a few."""
    letters = re.findall(r"[^\W\d_₀-₉](?:_?[0-9₀-₉]+|_[^\W_])?", word)
    return letters if 1 < len(letters) <= 6 and "".join(letters) == word else []


def offers(text: str, error: ModelError) -> list[QuickFix]:
    """The likelier first. A short name that ends in a variable, such as aNP, is most likely a product."""
    if not error.unknown:
        return []
    variables = {s.name for s in read_statements(text) if s.role in EQUATIONS}
    splittable = tuple(word for word in error.unknown if _letters(word))
    likely = tuple(
        word
        for word in splittable
        if canonical(_letters(word)[-1]) in variables
        and sum(canonical(x) not in variables for x in _letters(word)) <= 2
    )
    if likely:
        return [QuickFix(likely), QuickFix(())]
    return [QuickFix(()), QuickFix(splittable[:1])] if splittable else [QuickFix(())]
