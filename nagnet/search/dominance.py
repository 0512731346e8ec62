"""The states whose subtrees one searcher has closed, by the plugin's keys and ranks.

A state that has only been seen will not do: its subtree may since have been lent, or its episode
aborted. That a subtree is closed stays true, so the table outlasts episodes.
"""

from collections.abc import Hashable
from operator import ge, neg
from typing import Any

from nagnet.search.hooks import is_number, wrong_type

GENERATION = 400_000  # ranks; two generations are kept
LONGEST_FRONT = 256  # since a front is read from end to end

Rank = Any  # a number, or a tuple of them
_PAIR = "None, or a key that can be hashed and a rank that is a number or a tuple of them"


def key_and_rank_of(pair: Any, sign: int) -> tuple[Hashable, Rank]:
    """What the hook gave, with the rank turned so that higher is better."""
    try:
        key, rank = pair[0], pair[1]
        hash(key)
        if type(rank) is int or is_number(rank := _unwrapped(rank)):
            return key, sign * rank
        if type(total := sum(rank := tuple(rank))) not in (int, float):
            rank = tuple(map(_unwrapped, rank))
        if is_number(total):
            return key, rank if sign > 0 else tuple(map(neg, rank))
    except (TypeError, LookupError):
        pass
    raise wrong_type("key_and_rank", _PAIR, pair)


def _unwrapped(numbers: Any) -> Any:
    """NumPy's unsigned numbers cannot be negated."""
    return numbers.tolist() if hasattr(numbers, "tolist") else numbers


class DominanceTable:
    """Each key has its Pareto front: the ranks that no other is as good as in every component.
    Where a rank is one number, the best one stands for the front.

    When the table is full, the keys that were used least lately go.
    """

    def __init__(self) -> None:
        self.hits = 0
        self.clear()

    def dominates(self, key: Hashable, rank: Rank) -> bool:
        if (front := self._recent.get(key)) is None:
            if (front := self._older.get(key)) is None:
                return False
            self._keep(key, front, len(front) if type(front) is list else 1)
        is_dominated = _covers(front, rank)
        self.hits += is_dominated
        return is_dominated

    def note_closed(self, key: Hashable, rank: Rank) -> None:
        if (front := self._recent.get(key)) is None:
            self._keep(key, [rank] if type(rank) is tuple else rank, 1)
        elif _covers(front, rank):
            return
        elif type(rank) is tuple:
            kept = [known for known in front[: LONGEST_FRONT - 1] if not all(map(ge, rank, known))]
            self._keep(key, [rank, *kept], 1 + len(kept) - len(front))
        else:
            self._recent[key] = rank

    def clear(self) -> None:
        self._recent: dict[Hashable, Any] = {}
        self._older: dict[Hashable, Any] = {}
        self._ranks = 0  # in `_recent`

    def _keep(self, key: Hashable, front: Any, added: int) -> None:
        self._recent[key] = front
        self._ranks += added
        if self._ranks >= GENERATION:
            self._recent, self._older, self._ranks = {}, self._recent, 0


def _covers(front: Any, rank: Rank) -> bool:
    if type(front) is not list and type(rank) is not tuple:
        return bool(front >= rank)
    if type(front) is not list or type(rank) is not tuple or len(front[0]) != len(rank):
        raise ValueError("`key_and_rank` must give ranks of one length for states with one key")
    return any(all(map(ge, known, rank)) for known in front)


def is_as_good(rank: Rank, other: Rank) -> bool:
    return _covers([rank] if type(rank) is tuple else rank, other)
