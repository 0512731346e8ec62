"""Each winner pays what its presence costs the others."""

from collections.abc import Iterable, Mapping
from functools import cached_property, partial
from typing import NamedTuple

from msgspec import Struct

from nagnet_wdp.payments.subauction import Subauction, SubauctionSolver, independent


class Award(Struct, dict=True):
    """A subauction that holds every bid of its bidders, with its winners."""

    subauction: Subauction
    winners: set[int]
    bidder_of: Mapping[int, int]  # a derived column has none

    @cached_property
    def offers(self) -> dict[int, int]:
        """What each winning bidder offered for all that it won. A tender's costs are negative."""
        offers: dict[int, int] = {}
        for bid in sorted(self.winners & self.bidder_of.keys()):
            bidder = self.bidder_of[bid]
            offers[bidder] = offers.get(bidder, 0) + self.subauction.prices[bid]
        return offers

    def bidders_in(self, allocation: Iterable[int]) -> set[int]:
        return {self.bidder_of[bid] for bid in allocation if bid in self.bidder_of}

    def changes_to(self, allocation: set[int]) -> list[list[int]]:
        """The columns that change sides, in groups that could each do so alone."""
        return independent(sorted(allocation ^ self.winners), self.subauction, self.bidder_of)


class Absence(NamedTuple):
    """What happens without one winning bidder."""

    payment: int
    allocation: set[int]


def vcg_payments(award: Award, solver: SubauctionSolver) -> dict[int, Absence | None]:
    """Each winning bidder. It has no payment if there is no allocation without it."""
    subauction, bidder_of = award.subauction, award.bidder_of
    total, known = subauction.worth(award.winners), [award.winners]

    def absence_of(bidder: int, offer: int) -> Absence | None:
        starts = [{bid for bid in bids if bidder_of.get(bid) != bidder} for bids in known]
        starts = starts if subauction.is_packing else list(filter(subauction.allows, starts))
        found = max(starts, key=subauction.worth, default=None)
        if not solver.stopped and (found is None or subauction.worth(found) < total):
            others = (bid for bid in subauction.prices if bidder_of.get(bid) != bidder)
            found = solver.best_if_any(subauction.among(others), found)
            known.extend([] if found is None else [found])
        if found is None:
            return None
        return Absence(min(offer, subauction.worth(found) - (total - offer)), found)

    tasks = [partial(absence_of, *pair) for pair in award.offers.items()]
    return dict(zip(award.offers, solver.side_by_side(tasks), strict=True))
