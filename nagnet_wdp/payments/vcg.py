"""Each winner pays what its presence costs the others."""

from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import NamedTuple

from msgspec import Struct

from nagnet_wdp.payments.subauction import Subauction, SubauctionSolver, independent


class Award(Struct, dict=True):
    """A subauction that holds every bid of its bidders, with its winners."""

    subauction: Subauction
    winners: set[int]
    bidder_of: Mapping[int, int]  # a derived column has none

    @cached_property
    def won(self) -> dict[int, list[int]]:
        """The bids of each winning bidder."""
        won: dict[int, list[int]] = {}
        for bid in sorted(bid for bid in self.winners if bid in self.bidder_of):
            won.setdefault(self.bidder_of[bid], []).append(bid)
        return won

    @cached_property
    def offers(self) -> dict[int, int]:
        """What each winning bidder offered for all that it won. A tender's costs are negative."""
        return {bidder: self.subauction.worth(own) for bidder, own in self.won.items()}

    def bidders_in(self, allocation: Iterable[int]) -> set[int]:
        return {self.bidder_of[bid] for bid in allocation if bid in self.bidder_of}

    def changes_to(self, allocation: set[int]) -> list[list[int]]:
        """The columns that change sides, in groups that could each do so alone."""
        return independent(sorted(allocation ^ self.winners), self.subauction, self.bidder_of)

    def loss_by(self, change: Iterable[int]) -> int:
        prices = self.subauction.prices
        return sum(prices[bid] if bid in self.winners else -prices[bid] for bid in change)

    def displaced_by(self, change: Iterable[int]) -> list[int]:
        """The winning bidders that it leaves with nothing."""
        net = Counter[int]()
        for bid in filter(self.bidder_of.__contains__, change):
            net[self.bidder_of[bid]] += 1 if bid in self.winners else -1
        return [bidder for bidder, lost in net.items() if 0 < lost == len(self.won[bidder])]


class Absence(NamedTuple):
    """What happens without one winning bidder."""

    payment: int
    change: list[int]  # the columns that change sides


def vcg_payments(award: Award, solver: SubauctionSolver) -> dict[int, Absence | None]:
    """Each winning bidder that there was time for. It has no payment if no allocation is known
    without it."""
    subauction, bidder_of = award.subauction, award.bidder_of
    known: dict[int, tuple[int, list[int]]] = {}  # the least loss so far without each, and how
    if subauction.is_packing:
        known |= {bidder: (award.offers[bidder], own) for bidder, own in award.won.items()}

    def learn(allocation: set[int]) -> None:
        for change in award.changes_to(allocation):
            loss = award.loss_by(change)
            for bidder in award.displaced_by(change):
                if bidder not in known or loss < known[bidder][0]:
                    known[bidder] = loss, change

    def absence_of(bidder: int) -> Absence | None:
        loss, change = known.get(bidder, (None, award.won[bidder]))
        if loss is None or loss > 0:
            others = subauction.among(b for b in subauction.prices if bidder_of.get(b) != bidder)
            found = solver.best_if_any(others, award.winners.symmetric_difference(change))
            if found is not None:
                learn(found)
        if bidder not in known:
            return None
        loss, change = known[bidder]
        return Absence(award.offers[bidder] - max(0, loss), change)

    return solver.side_by_side(absence_of, award.offers)
