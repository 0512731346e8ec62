"""The children of a node, where there may be too many to list.

A frontier cannot name those that are not drawn yet. It has one last decision in their place, which
means "all but the first so many". That holds a checksum of those, since `select` need not give the
same on another searcher.
"""

from collections.abc import Iterable
from hashlib import blake2b
from itertools import islice
from typing import Any

from msgspec.msgpack import Ext

from nagnet.search import plain_data
from nagnet.search.messages import Path

BATCH = 64


class UndrawnChildren:
    def __init__(self, children: Iterable[Any]) -> None:
        self._children = iter(children)
        self._batches = 0
        self._digest = blake2b(digest_size=8)
        self._last: tuple[Any, ...] = ()  # the last batch, which is not yet in the digest

    def draw(self) -> tuple[Any, ...]:
        """Fewer than a `BATCH` once they have run out."""
        self._digest_last()
        self._last = tuple(islice(self._children, BATCH))
        self._batches += 1
        return self._last

    def as_decision(self) -> Ext:
        self._digest_last()
        return Ext(plain_data.LATER_CHILDREN, self._batches.to_bytes(8) + self._digest.digest())

    def skip(self, decision: Ext) -> bool:
        """Passes over those that another searcher had drawn. Returns whether they were the same."""
        for _ in range(int.from_bytes(bytes(decision.data)[:8])):
            if len(self.draw()) < BATCH:
                return False
        return bool(self.as_decision() == decision)

    def _digest_last(self) -> None:
        if self._last:
            self._digest.update(plain_data.encode(self._last))
            self._last = ()


def split_off_later(path: Path) -> tuple[Path, Ext | None]:
    """The path to a node; and the decision, if any, that leaves only its later children."""
    if path and plain_data.is_tag(path[-1], plain_data.LATER_CHILDREN):
        return path[:-1], path[-1]
    return path, None
