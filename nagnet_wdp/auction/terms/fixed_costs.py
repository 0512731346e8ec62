"""A sum that is added once for each of these bidders that wins anything."""

from decimal import Decimal
from typing import ClassVar

from msgspec import Struct

from nagnet_wdp.auction.award import Award
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.money import places_of
from nagnet_wdp.auction.terms.term import Draft
from nagnet_wdp.auction.words import names_in_words


class FixedCosts(Struct, frozen=True):
    """It is a `Charge`."""

    is_paid: ClassVar[bool] = True

    of_bidder: dict[str, Decimal]

    def split_bids(self, bids: Bids) -> list[int]:
        return []

    def places(self, of_prices: int, of_units: int) -> int:
        return max(map(places_of, self.of_bidder.values()))

    def amounts(self, bids: Bids, award: Award) -> dict[int, int]:
        winning = {bids.bidder_of(bid) for bid in award} & self.of_bidder.keys()
        return {bids.bidder_numbers[name]: bids.whole(self.of_bidder[name]) for name in winning}

    def add_rows(self, draft: Draft, name: str) -> None:
        bids = draft.bids
        for bidder, amount in self.of_bidder.items():
            draft.charge_once(bids.by_bidder[bids.bidder_numbers[bidder]], bids.whole(amount))

    def in_words(self, bids: Bids) -> str:
        sums = [f"{amount:,f} for {bidder}" for bidder, amount in self.of_bidder.items()]
        return f"a fixed sum is added if a {bids.side.bidder} wins anything: {names_in_words(sums)}"

    def label(self, bids: Bids, award: Award) -> str:
        return f"fixed {bids.side.price.lower()}"
