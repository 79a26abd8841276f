"""A TOML table, read key by key with each kind checked."""

from collections.abc import Callable
from typing import Any, TypeVar

from ecolab.errors import EcolabError, suggestion

Value = TypeVar("Value")
_KINDS = {str: "text in quotes", bool: "true or false", list: "a list", dict: "a table", int: "a whole number"}


class Table:
    """A TOML table whose keys must all be asked for. Ignoring one would lose it at the next save."""

    def __init__(self, content: object, name: str = "") -> None:
        if not isinstance(content, dict):
            raise EcolabError(f"'{name}' must be a table.")
        self._content = content
        self._prefix = f"{name}." if name else ""
        self._asked: list[str] = []

    def raw(self, key: str) -> Any:
        self._asked.append(key)
        return self._content.get(key)

    def get(self, key: str, kind: type, default: Any = None) -> Any:
        value = self.raw(key)
        if value is not None and type(value) is not kind:
            raise EcolabError(f"'{self._prefix}{key}' must be {_KINDS[kind]}.")
        return default if value is None else value

    def required(self, key: str, kind: type) -> Any:
        if (value := self.get(key, kind)) is None:
            raise EcolabError(f"the key '{self._prefix}{key}' is missing. Add it, as {_KINDS[kind]}.")
        return value

    def rest(self) -> dict[str, Any]:
        """What has not been asked for yet, for someone else to check."""
        return {key: self.raw(key) for key in self._content if key not in self._asked}

    def read(self, key: str, reader: Callable[["Table"], Value]) -> Value | None:
        content = self.raw(key)
        return None if content is None else Table(content, key).whole(reader)

    def read_each(self, key: str, reader: Callable[["Table"], Value]) -> tuple[Value, ...]:
        return tuple(Table(content, key).whole(reader) for content in self.get(key, list, []))

    def whole(self, reader: Callable[["Table"], Value]) -> Value:
        result = reader(self)
        for key in self._content:
            if key not in self._asked:
                mend = suggestion(key, self._asked) or " Remove it, or update EcoLab if a newer one wrote it."
                raise EcolabError(f"the key '{self._prefix}{key[:60]}' is unknown.{mend}")
        return result
