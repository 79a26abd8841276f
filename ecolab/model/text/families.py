"""Writes out indexed families and sums, so that the rest of the reader sees only plain names.

`x[i]' = -x[i] for i in 1..2` becomes `x1' = -x1` and `x2' = -x2`, and `a[1,2]` becomes `a1_2`.
"""

import re
from collections.abc import Iterator, Mapping

from ecolab.errors import ModelError
from ecolab.model.graph.expression import Expression, evaluate, names_in, symbol
from ecolab.model.text.characters import NAME, canonical
from ecolab.model.text.grammar import read_expression
from ecolab.model.text.lowering import Scope
from ecolab.model.text.source import Source, split
from ecolab.model.text.tokens import Vocabulary

LONGEST_RANGE = 1001
_LONGEST_OUTPUT = 2_000_000  # characters, over the whole text
_MOST_MEMBERS = 30_000
_LOOP = re.compile(rf"(?:(?<![^\W\d])for |,) *({NAME}) +(?:in|∈) *(?!\[)(?=.*(?:\.\.|…))")
_DEFINED = re.compile(rf"(?:d */ *dt *|d *(?=.*\] */ *dt))?({NAME})\[([^\[\]]*)\](?= *(?:['=(/]|in\b|->|→))")
_QUANTITY = re.compile(rf"({NAME}) *=(.*?)(?:(?<![^\W\d])(?:in|∈) *\[.*)?$")
_WORD = re.compile(rf"(?:[0-9.]+[eE][+-]?[0-9]+)|({NAME})( *\(|\[)?")
Indices = Mapping[str, int]


def closing(text: str, opening: int) -> int:
    """Where the bracket that opens here is closed."""
    depth = 0
    for bracket in re.compile(r"[()\[\]{}]").finditer(text, opening):
        depth += 1 if bracket[0] in "([{" else -1
        if not depth:
            return bracket.start()
    return len(text)


def member_name(family: str, indices: tuple[int, ...]) -> str:
    return canonical(f"{family}_{'_'.join(map(str, indices))}")


class Families:
    def __init__(self, pieces: list[Source], given: Mapping[str, float]) -> None:
        self._given = given
        self.sizes: dict[str, float] = {}  # the parameters that indices turned out to rest on
        self.members: dict[str, str] = {}  # each plain name, as it was typed
        self.places: dict[str, tuple[str, tuple[int, ...]]] = {}  # and its family and indices
        self._quantities = {canonical(m[1]): m[2] for piece in pieces if (m := _QUANTITY.match(piece.text))}
        self._expressions: dict[tuple[str, ...], tuple[Expression, set[str]]] = {}
        self._written = self._count = 0
        self._names = {
            canonical(found[1])
            for piece in pieces
            if (found := _DEFINED.match(piece.text))
            # N[t+1] is a map, and N[0] a start.
            and (self.loops(piece) or not re.fullmatch(r" *(?:0|[tnk] *\+ *1) *", found[2]))
        }

    @staticmethod
    def loops(source: Source) -> tuple[Source, list[tuple[str, str, str]]] | None:
        """What is repeated, and each index with its first and last value."""
        text = source.text
        if "for " not in text:
            return None
        outer = [
            m
            for m in _LOOP.finditer(text)
            if sum(map(text[: m.start()].count, "([")) == sum(map(text[: m.start()].count, ")]"))
        ]
        if not outer or outer[0][0].startswith(","):
            return None
        found = []
        for loop, stop in zip(outer, [*(m.start() for m in outer[1:]), len(text)], strict=True):
            ends = re.split(r"\.{2,3}|…", text[loop.end() : stop].rstrip(", "))
            if len(ends) != 2 or not all(map(str.strip, ends)):
                raise source.error("a family needs a first and a last index. Write it as: for i in 1..n.")
            found.append((canonical(loop[1]), ends[0], ends[1]))
        return source.part(source.start, source.start + outer[0].start()), found

    def written_out(self, piece: Source) -> Iterator[Source]:
        if not (self._names and "[" in piece.text) and "for " not in piece.text:
            yield piece
            return
        body, loops = self.loops(piece) or (piece, [])
        for indices in self._each(loops, {}, piece):
            text = self._plain(body.text, indices, piece).strip()
            yield piece if text == piece.text else Source(piece.line, text, 0, len(text), piece)

    def _each(self, loops: list[tuple[str, str, str]], indices: Indices, piece: Source) -> Iterator[Indices]:
        if not loops:
            self._count += 1
            if self._count > _MOST_MEMBERS:
                raise piece.error(
                    f"the families come to over {_MOST_MEMBERS:,} terms when written out. Make them smaller."
                )
            yield indices
            return
        (index, *ends), *inner = loops
        if index in indices or index in self._quantities or index == "t":
            raise piece.error(f"'{index}' already has a meaning, so it cannot be an index here. Use another letter.")
        first, last = (self._whole(end, indices, piece) for end in ends)
        if last - first >= LONGEST_RANGE:
            raise piece.error(f"{first}..{last} is too long: a model may have at most 1,000 classes or 100 variables.")
        if last < first:  # an empty range is work too
            self._count += 1
        for value in range(first, last + 1):
            yield from self._each(inner, {**indices, index: value}, piece)

    def _plain(self, text: str, indices: Indices, piece: Source) -> str:
        parts, done = [], 0
        while word := _WORD.search(text, done):
            name, bracket = canonical(word[1] or ""), (word[2] or "").strip()
            end = word.end(1) if word[1] else word.end()
            new, opened = text[word.start() : end], word.end() - 1
            if name in indices:
                new = f"({indices[name]})"
            elif bracket == "[" and (family := self._family_ending(name)):
                end = closing(text, opened) + 1
                new = self._member(family, text[opened + 1 : end - 1], indices, piece)
                if name != family:
                    new = f"{name.removesuffix(family)} {new}"
                if re.match(r"[\w.]", text[end : end + 1]):
                    new += " "
            elif bracket == "(" and name in ("sum", "prod", "if"):
                inner = Source(piece.line, text, opened + 1, closing(text, opened), piece)
                if (folded := self._fold(name, inner, indices, piece)) is not None:
                    new, end = f"({folded})", inner.end + 1
            parts += [text[done : word.start()], new]
            done, self._written = end, self._written + len(new)
            if self._written > _LONGEST_OUTPUT:
                raise piece.error("the families grow too large when written out. Make them smaller.")
        return "".join(parts) + text[done:]

    def _family_ending(self, name: str) -> str | None:
        """The name itself, or its end, in a product or a derivative such as dx[i]."""
        endings = [name] if name in self._quantities else [name[start:] for start in range(min(len(name), 40))]
        return next((ending for ending in endings if ending in self._names), None)

    def _member(self, family: str, text: str, indices: Indices, piece: Source) -> str:
        place = tuple(self._whole(part.text, indices, piece) for part in split(Source(1, text, 0, len(text)), ","))
        typed = f"{family}[{','.join(map(str, place))}]"
        if min(place) < 0:
            raise piece.error(f"{typed} has a negative index. Start the family later, or test the index with if.")
        name = member_name(family, place)
        self.members[name], self.places[name] = typed, (family, place)
        return name

    def _fold(self, function: str, inner: Source, indices: Indices, piece: Source) -> str | None:
        if function != "if":
            if not (loops := self.loops(inner)):
                return None
            terms = [f"({self._plain(loops[0].text, each, piece)})" for each in self._each(loops[1], indices, piece)]
            return (" + " if function == "sum" else " * ").join(terms) or ("0" if function == "sum" else "1")
        # A test on the indices alone is settled now, so the branch not taken may name what does not exist.
        parts = [part.text for part in split(inner, ",")]
        names = {canonical(word[1]) for word in _WORD.finditer(parts[0]) if word[1]}
        if len(parts) != 3 or names.isdisjoint(indices) or not names <= {*indices, *self.sizes, "mod", "abs", "floor"}:
            return None
        return self._plain(parts[1 if self._value(f"if({parts[0]}, 1, 0)", indices, piece) else 2], indices, piece)

    def _whole(self, text: str, indices: Indices, piece: Source) -> int:
        if (text := text.strip()).isascii() and text.isdigit() and len(text) < 10:
            return int(text)
        value = self._value(text, indices, piece)
        if not abs(value) < 1e9 or abs(value - round(value)) > 1e-9:
            raise piece.error(f"the index '{text[:40]}' is {value:g}. It must be a whole number.")
        return round(value)

    def _value(self, text: str, indices: Indices, piece: Source, depth: int = 0) -> float:
        if depth > 20:
            raise piece.error("an index here is defined in terms of itself. Break the circle.")
        if (key := (text, *indices)) not in self._expressions:
            vocabulary, scope = Vocabulary({*self._quantities, *indices}), Scope()
            scope.values.update({name: symbol(name) for name in vocabulary.values})
            source = Source(piece.line, text, 0, len(text), piece)
            try:
                tree = read_expression(source, vocabulary) if text.strip() else None
            except ModelError:
                tree = None
            if vocabulary.unknown and tree:
                name = next(iter(vocabulary.unknown))
                cause = (
                    f"'{name}' is neither an index nor a parameter. "
                    f"Add 'for {name} in 1..3', or a line such as {name} = 3."
                )
                raise ModelError(cause, piece.line, (piece.start, piece.end))
            if not tree or "t" in names_in([lowered := scope.lower(tree, source)]):
                raise piece.error(
                    f"'{text.strip()[:40]}' cannot be an index. Use whole numbers, indices and parameters."
                )
            self._expressions[key] = lowered, names_in([lowered])
        expression, names = self._expressions[key]
        return evaluate(
            expression,
            {name: indices[name] if name in indices else self._quantity(name, piece, depth) for name in names},
        )

    def _quantity(self, name: str, piece: Source, depth: int) -> float:
        if name not in self.sizes:
            self.sizes[name] = (
                self._given[name] if name in self._given else self._value(self._quantities[name], {}, piece, depth + 1)
            )
        return self.sizes[name]
