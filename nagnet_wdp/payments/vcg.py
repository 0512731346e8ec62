"""Each winner pays what its presence costs the others."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from heapq import heapify, heappop, heappush
from math import inf
from threading import Lock
from typing import NamedTuple

from msgspec import Struct

from nagnet_wdp.auction.award import Change, added, change_between, changed
from nagnet_wdp.reoptimisation.subauction import Subauction, Values, independent
from nagnet_wdp.reoptimisation.subauction_solver import SubauctionSolver


class Outcome(Struct, dict=True):
    """A subauction that holds every bid of its bidders, with its best values."""

    subauction: Subauction
    values: Values
    bidder_of: Mapping[int, int]  # of each bid, and each derived column that has a price

    @cached_property
    def won(self) -> dict[int, dict[int, int]]:
        """The columns of each winning bidder."""
        won: dict[int, dict[int, int]] = {}
        for column in sorted(self.values.keys() & self.bidder_of.keys()):
            won.setdefault(self.bidder_of[column], {})[column] = self.values[column]
        return won

    @cached_property
    def offers(self) -> dict[int, int]:
        """What each winning bidder offered for all that it won. A tender's costs are negative."""
        return {bidder: self.subauction.worth(own) for bidder, own in self.won.items()}

    def bidders_in(self, columns: Iterable[int]) -> set[int]:
        return {self.bidder_of[column] for column in columns if column in self.bidder_of}

    def changes_to(self, other: Values) -> list[Change]:
        """In groups that could each be made alone."""
        return self.split(change_between(self.values, other))

    def split(self, change: Change) -> list[Change]:
        groups = independent(list(change), self.subauction, self.bidder_of)
        return [{column: change[column] for column in group} for group in groups]

    def loss_by(self, change: Change) -> int:
        prices, values = self.subauction.prices, self.values
        return sum(prices[column] * (values.get(column, 0) - n) for column, n in change.items())

    def displaced_by(self, change: Change) -> list[int]:
        """The winning bidders that it leaves with nothing."""
        lost = Counter[int]()
        for column in filter(self.bidder_of.__contains__, change):
            lost[self.bidder_of[column]] += (column in self.values) - bool(change[column])
        return [bidder for bidder, count in lost.items() if 0 < count == len(self.won[bidder])]


class Absence(NamedTuple):
    """What happens without one winning bidder."""

    payment: int
    change: Change


def vcg_payments(outcome: Outcome, solver: SubauctionSolver) -> dict[int, Absence | None]:
    """Each winning bidder that there was time for. It has no payment if no award is known
    without it."""
    absences = _Absences(outcome, solver)
    found = dict(
        solver.side_by_side(lambda _: absences.next(), range(len(outcome.offers))).values()
    )
    return {bidder: found[bidder] for bidder in outcome.offers if bidder in found}


class _Absences:
    """A winner's *loss* is what the total loses without it.

    Say that an award without one winner is known to lose 40, and that another's loss is proved to
    be 50. Any better award without the first then has the second, whose bid need not be searched.
    So the winners go in the order of their known losses, the greatest first.
    """

    def __init__(self, outcome: Outcome, solver: SubauctionSolver) -> None:
        self._outcome, self._solver, self._lock = outcome, solver, Lock()
        self._known: dict[int, tuple[float, Change]] = {  # the least loss so far, and how
            bidder: (
                outcome.offers[bidder] if outcome.subauction.is_packing else inf,
                dict.fromkeys(own, 0),
            )
            for bidder, own in outcome.won.items()
        }
        self._waiting = [(-loss, bidder) for bidder, (loss, _) in self._known.items()]
        heapify(self._waiting)
        self._proved: dict[int, float] = {}  # for the only bid of a winner, its loss
        self._bids_of = defaultdict[int, list[int]](list)
        for bid in outcome.subauction.bids_in(outcome.subauction.prices):
            self._bids_of[outcome.bidder_of[bid]].append(bid)

    def next(self) -> tuple[int, Absence | None]:
        with self._lock:
            while -(first := heappop(self._waiting))[0] != self._known[first[1]][0]:
                heappush(self._waiting, (-self._known[first[1]][0], first[1]))
            loss, change = self._known[bidder := first[1]]
            needed = {bid: 1 for bid, proved in self._proved.items() if proved >= loss}
        if loss > 0 and (found := self._better_without(bidder, loss, change, needed)) is not None:
            self._learn(found)
        with self._lock:
            loss, change = self._known[bidder]
            if len(own := self._bids_of[bidder]) == 1 and not self._solver.doubt:
                self._proved[own[0]] = loss
        if loss == inf:
            return bidder, None
        return bidder, Absence(self._outcome.offers[bidder] - max(0, int(loss)), change)

    def _better_without(
        self, bidder: int, loss: float, change: Change, needed: Values
    ) -> Values | None:
        whole, values, bidder_of = (
            self._outcome.subauction,
            self._outcome.values,
            self._outcome.bidder_of,
        )
        others = whole.among(column for column in whole.prices if bidder_of.get(column) != bidder)
        start = changed(values, change)
        if not needed.keys() <= start.keys():
            start = changed(values, dict.fromkeys(self._outcome.won[bidder], 0))
        start = {column: left for column, n in start.items() if (left := n - (column in needed))}
        to_beat = whole.worth(values) - loss - whole.worth(needed)
        found = self._solver.better_than(others.with_at_least(needed), start, to_beat)
        return None if found is None else added(needed, found)

    def _learn(self, other: Values) -> None:
        for change in self._outcome.changes_to(other):
            loss = self._outcome.loss_by(change)
            with self._lock:
                for bidder in self._outcome.displaced_by(change):
                    if loss < self._known[bidder][0]:
                        self._known[bidder] = loss, change
