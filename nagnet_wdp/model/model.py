"""The 0/1 programme that a search has to decide.

It maximises the prices of the winning bids, with no good sold beyond its supply. So a bid is a
column, and a good is a row. Prices, units and supplies are integers of either sign: a row that asks
for at least so much has them negated. Choosing no bid need not be feasible.

With no `supply`, it is weighted set packing: every entry and limit is one, every price is positive,
and every bid wants a good unless there are `rivals`.
"""

from array import array
from collections.abc import Mapping, Sequence

from msgspec import Struct

from nagnet_wdp.auction.bundles import Bundles, Numbering

MOST_SUM = 1 << 59
MOST_QUANTITY = 1 << 30


class Model(Struct):
    """Each good is wanted by some bid. No row's entries, and no allocation, add up to MOST_SUM."""

    prices: "array[int]"
    bundles: Bundles
    goods: int
    origins: Sequence[int]  # each bid's position in what this was taken from
    rivals: Sequence[int] | None = None  # stands for the bundles, for the clique bound alone
    supply: Sequence[int] | None = None  # of each good
    upper: "array[int] | None" = None  # of each column, unless all are one
    debug_solution: Mapping[int, int] | None = None  # see solver/debug_solution.py

    def revenue(self, award: Mapping[int, int]) -> int:
        return sum(self.prices[column] * quantity for column, quantity in award.items())


def paying_prices(prices: Sequence[int]) -> "array[int]":
    """With zero for each bid that pays nothing. A checkpoint holds a digest of these."""
    return array("q", [price if price > 0 else 0 for price in prices])


def model_of(prices: Sequence[int], bundles: Bundles, bids: Sequence[int]) -> Model:
    numbers = Numbering()
    kept = Bundles(map(numbers.__getitem__, bundles[bid]) for bid in bids)
    return Model(array("q", [prices[bid] for bid in bids]), kept, len(numbers), bids)
