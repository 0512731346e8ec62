"""A decision, which has one form for all engines, so that any of them can search any path.

It is (a column, whether the value is a lower bound or an upper one, columns that are known to be
zero, the value). So (7, True, (), 1) has bid 7 win, and (7, False, (), 30) lets it win 30 times at
most. The losers spare another searcher from proving that again. They are a tuple, or if that would
be longer, the bytes of a bitset.

In place of the column there may be a group of them, of which one at least wins. The clique search
has hundreds of children to a node, and this lets it lend half of them at once. The next decision on
the path is then about a part of that group.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from nagnet import Estimate

Decision = tuple[Any, bool, Any, int]
MOST_VALUE = 1 << 30


def one_of(group: Sequence[int], losers: Sequence[int]) -> Decision:
    return (tuple(group) if len(group) > 1 else group[0]), True, tuple(losers), 1


def halves(group: Sequence[int], losers: Sequence[int]) -> list[Decision]:
    """The branches that leave out only the allocations with no winner in the group."""
    if len(group) < 2:
        return [one_of(group, losers)] if group else []
    first, second = group[: len(group) // 2], group[len(group) // 2 :]
    return [one_of(first, losers), one_of(second, (*losers, *first))]


def is_about_group(decision: Decision) -> bool:
    return not isinstance(decision[0], int)


def losers_of(decision: Decision, bids: int) -> Iterable[int]:
    """A bitset is padded past the model's `bids`, with any bits."""
    if not isinstance(losers := decision[2], bytes):
        return tuple(losers)
    return [bid for bid in range(min(bids, 8 * len(losers))) if losers[bid // 8] >> bid % 8 & 1]


def is_kept(decision: Decision, award: Mapping[int, int]) -> bool:
    subject, is_lower, losers, value = decision
    if isinstance(losers, bytes):
        losers = [column for column in award if losers[column // 8] >> column % 8 & 1]
    group = subject if is_about_group(decision) else [subject]
    total = sum(award.get(column, 0) for column in group)
    return (total >= value if is_lower else total <= value) and award.keys().isdisjoint(losers)


def without_groups(path: Iterable[Decision]) -> Iterator[Decision]:
    """The same subtree, if the last decision is not about a group."""
    for decision in path:
        if not is_about_group(decision):
            yield decision
        elif losers := decision[2]:
            yield losers[0], False, losers, 0


class GroupSplitter:
    """Stands for a group's subtree where the engine takes only single bids."""

    def __init__(self, group: Sequence[int]) -> None:
        self._group = group

    def estimate(self, cutoff: int, incumbent: int) -> Estimate:
        return Estimate(nodes=0)

    def decisions(self) -> list[Decision]:
        return halves(self._group, ())

    def snapshot(self) -> bytes:
        return b""

    def allows(self, decision: Decision) -> bool:
        return True

    def child(self, decision: Decision) -> None:
        return None
