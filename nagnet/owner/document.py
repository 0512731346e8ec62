"""A TOML file whose mistakes can be named by key and line, which `tomllib` does not keep."""

import re
import tomllib
from collections.abc import Callable, Collection
from contextlib import suppress
from difflib import get_close_matches
from typing import Any, TypeVar

from nagnet.problem import InputError
from nagnet.text import read_input, text_lines

MOST_BYTES = 100_000
Keys = tuple[str | int, ...]
Value = TypeVar("Value")


class Document:
    def __init__(self, path: str) -> None:
        self._path = path
        data = read_input(path)
        try:
            if len(data) > MOST_BYTES:
                raise InputError("this file is too large to be a worker's rules")
            self._lines = text_lines(data) if data.strip() else []
        except InputError as error:
            raise InputError(error.cause, source=path) from None
        try:
            self._table = tomllib.loads("\n".join(self._lines))
        except (ValueError, RecursionError) as error:
            raise self._syntax_error(str(error)) from None

    def get(self, keys: Keys, convert: Callable[[Any], Value], default: Value) -> Value:
        """`convert` raises ValueError for a bad value."""
        if (value := _look_up(self._table, keys)) is None:
            return default
        try:
            return convert(value)
        except ValueError as error:
            raise self.error(keys, str(error)) from None

    def texts(self, keys: Keys, convert: Callable[[str], Value]) -> list[Value] | None:
        """A list of strings, or one string. None if the key is absent."""
        if (given := _look_up(self._table, keys)) is None:
            return None
        values = []
        for text in given if isinstance(given, list) else [given]:
            try:
                if not isinstance(text, str):
                    raise ValueError(f"{text} must be text, in quotes")
                values.append(convert(text))
            except ValueError as error:
                raise self.error(keys, str(error), str(text)) from None
        return values

    def allow_only(self, table: Keys, known: Collection[str]) -> None:
        for key in _look_up(self._table, table):
            if key not in known:
                guess = get_close_matches(key.lower(), known, 1)
                hint = f"did you mean {guess[0]}?" if guess else f"the keys are {', '.join(known)}"
                place = f" under [[{table[0]}]]" if table else ""
                raise self.error((*table, key), f"there is no such key{place}; {hint}")

    def error(self, keys: Keys, cause: str, value: str = "") -> InputError:
        name = ".".join(key for key in keys if isinstance(key, str))
        return InputError(f"{name}: {cause}", self._line_of(keys, value), self._path)

    def _line_of(self, keys: Keys, value: str) -> int:
        """The key's entry lies between the longest beginning without it and the shortest with."""
        first = 1
        for last in range(1, len(self._lines) + 1):
            with suppress(ValueError):
                if _look_up(tomllib.loads("\n".join(self._lines[:last])), keys) is not None:
                    entry = range(first, last + 1)
                    return next((at for at in entry if value in self._lines[at - 1]), first)
                first = last + 1
        return first

    def _syntax_error(self, message: str) -> InputError:
        cause, _, place = message.partition(" (at ")
        line = int(at[1]) if (at := re.match(r"line (\d+)", place)) else len(self._lines)
        starts = (re.match(r"\s*\[*([\w.-]+)\s*[=:\]]", text) for text in self._lines[:line][::-1])
        key = next((f"{start[1]}: " for start in starts if start), "")
        return InputError(f"{key}not valid TOML: {cause}", line, self._path)


def _look_up(table: Any, keys: Keys) -> Any:
    with suppress(LookupError, TypeError):
        for key in keys:
            table = table[key]
        return table
    return None
