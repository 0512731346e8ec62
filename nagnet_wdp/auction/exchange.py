"""The currencies of the bids, if they differ."""

from collections.abc import Mapping
from decimal import Decimal

from msgspec import Struct


class Exchange(Struct):
    currency: str  # of the totals, and of every amount that is not in a bid
    rates: Mapping[str, Decimal] = {}  # what one unit of each other currency is worth in that
    of_bid: Mapping[int, str] = {}  # the bids that are in one of the others

    def rate_of(self, bid: int) -> Decimal | int:
        return self.rates[self.of_bid[bid]] if bid in self.of_bid else 1
