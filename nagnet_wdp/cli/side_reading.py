"""The command's own reading of its input, which goes on beside the searchers'."""

import re
import threading
from collections.abc import Callable, Mapping
from typing import Generic, TypeVar

Read = TypeVar("Read")

QUICK_BYTES = 16_000  # so few are read before a searcher has started

_NUMBERED_TEXT = re.compile(rb"\s*(%|goods\s|[cp]\s|\d+(\s+\d+)?\s*[\n\r#])")


def seems_plain_sale(data: bytes, options: Mapping[str, str]) -> bool:
    """The command need not read such a file at all. A wrong guess costs only time."""
    if options.get("direction") == "buy" or options.get("format", "").startswith("set-"):
        return False
    if data[:100].lstrip().startswith((b"{", b"[")):
        return b'"direction"' not in data and b'"rules"' not in data
    return bool(_NUMBERED_TEXT.match(data, 0, 100))


class SideReading(Generic[Read]):
    def __init__(self, read: Callable[[], Read]) -> None:
        self._read = read
        self._outcome: list[Read] = []
        self._error: BaseException | None = None
        self._thread = threading.Thread(target=self._run, daemon=True)

    def start(self) -> None:
        if self._thread.ident is None:
            self._thread.start()

    def check(self) -> None:
        """Raises what the reading has raised so far."""
        if self._error:
            raise self._error

    def result(self) -> Read:
        self.start()
        while self._thread.is_alive():
            self._thread.join(0.05)  # a signal may have gone to the other thread
        self.check()
        return self._outcome[0]

    def _run(self) -> None:
        try:
            self._outcome.append(self._read())
        except BaseException as error:
            self._error = error
