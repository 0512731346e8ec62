"""Each winner pays what its presence costs the others."""

from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import NamedTuple

from msgspec import Struct

from nagnet_wdp.auction.award import Change, change_between, changed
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
    subauction, bidder_of = outcome.subauction, outcome.bidder_of
    leaving = {bidder: dict.fromkeys(own, 0) for bidder, own in outcome.won.items()}
    known: dict[int, tuple[int, Change]] = {}  # the least loss so far without each, and how
    if subauction.is_packing:
        known |= {bidder: (outcome.offers[bidder], own) for bidder, own in leaving.items()}

    def learn(other: Values) -> None:
        for change in outcome.changes_to(other):
            loss = outcome.loss_by(change)
            for bidder in outcome.displaced_by(change):
                if bidder not in known or loss < known[bidder][0]:
                    known[bidder] = loss, change

    def absence_of(bidder: int) -> Absence | None:
        loss, change = known.get(bidder, (None, leaving[bidder]))
        if loss is None or loss > 0:
            others = subauction.among(b for b in subauction.prices if bidder_of.get(b) != bidder)
            found = solver.best_if_any(others, changed(outcome.values, change))
            if found is not None:
                learn(found)
        if bidder not in known:
            return None
        loss, change = known[bidder]
        return Absence(outcome.offers[bidder] - max(0, loss), change)

    return solver.side_by_side(absence_of, outcome.offers)
