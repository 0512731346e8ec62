"""The transposition table: what is known of each position's value, by the game's keys.

An entry is true whatever window it was found under, so it outlasts episodes and passes, and any
searcher may use it. Those that took some work are sent to the others.
"""

from collections.abc import Hashable
from typing import Any

import msgspec
from msgspec.msgpack import Ext

from nagnet.search.plain_data import frozen

GENERATION = 500_000  # keys; two generations are kept
LONG_INTEGER = 3  # the code of the extension that holds one

_SENT_AS_THEY_ARE = (str, bytes, float, bool, type(None))
_decoder = msgspec.msgpack.Decoder(
    list[tuple[Any, int | float, int | float]],
    ext_hook=lambda code, data: int.from_bytes(data, signed=True),
)


class TranspositionTable:
    """When it is full, the keys that were used least lately go."""

    def __init__(self) -> None:
        self.hits = 0  # positions that it has settled with no search
        self._recent: dict[Hashable, tuple[float, float]] = {}
        self._older: dict[Hashable, tuple[float, float]] = {}
        self._untold: list[tuple[Any, float, float]] = []

    def get(self, key: Hashable) -> tuple[float, float] | None:
        if (known := self._recent.get(key)) is None and (known := self._older.get(key)):
            self._recent[key] = known
        return known

    def note(self, key: Hashable, low: float, high: float) -> None:
        if known := self._recent.get(key):
            low, high = max(low, known[0]), min(high, known[1])
        self._recent[key] = low, high
        if len(self._recent) >= GENERATION:
            self._recent, self._older = {}, self._recent

    def tell(self, key: Hashable, low: float, high: float) -> None:
        """A key that is not plain data stays in this searcher."""
        if (sent := as_sent(key)) is not None:
            self._untold.append((sent, low, high))

    def take_untold(self) -> bytes:
        untold, self._untold = self._untold, []
        return msgspec.msgpack.encode(untold) if untold else b""

    def merge(self, entries: bytes) -> None:
        """Raises ValueError if they are malformed."""
        try:
            for key, low, high in _decoder.decode(entries):
                self.note(frozen(key), low, high)
        except (msgspec.DecodeError, RecursionError, TypeError) as error:
            raise ValueError(str(error)) from None


def as_sent(key: Any) -> Any:
    """None for a key that might not be equal to itself once it had been sent."""
    try:
        return _as_sent(key)
    except TypeError:
        return None


def _as_sent(key: Any) -> Any:
    if type(key) is int:
        if -(1 << 63) <= key < 1 << 64:
            return key
        return Ext(LONG_INTEGER, key.to_bytes(key.bit_length() // 8 + 1, signed=True))
    if isinstance(key, tuple):
        return [_as_sent(part) for part in key]
    if type(key) not in _SENT_AS_THEY_ARE:
        raise TypeError
    return key
