"""The states whose subtrees one searcher has closed, by the plugin's keys and ranks.

A state that has only been seen will not do: its subtree may since have been lent, or its episode
aborted. That a subtree is closed stays true, so the table outlasts episodes.
"""

from collections.abc import Hashable
from math import inf

GENERATION = 400_000  # keys; two generations are kept


class DominanceTable:
    """A higher rank is better. When it is full, the keys that were used least lately go."""

    def __init__(self) -> None:
        self.hits = 0
        self._recent: dict[Hashable, float] = {}
        self._older: dict[Hashable, float] = {}

    def dominates(self, key: Hashable, rank: float) -> bool:
        if (known := self._recent.get(key)) is None:
            if (known := self._older.get(key)) is None:
                return False
            self.note_closed(key, known)
        self.hits += known >= rank
        return known >= rank

    def note_closed(self, key: Hashable, rank: float) -> None:
        self._recent[key] = max(rank, self._recent.get(key, -inf))
        if len(self._recent) >= GENERATION:
            self._recent, self._older = {}, self._recent

    def clear(self) -> None:
        self._recent, self._older = {}, {}
