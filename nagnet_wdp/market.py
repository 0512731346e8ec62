"""The bids that a search has to decide."""

from array import array
from collections.abc import Iterable, Sequence

from msgspec import Struct

from nagnet_wdp.bundles import Bundles, Numbering


class Market(Struct):
    """Every price is positive, and every bid wants a good."""

    prices: "array[int]"
    bundles: Bundles
    goods: int
    origins: Sequence[int]  # each bid's position in the auction
    settled: Sequence[int] = ()  # the auction's bids that win whatever happens here
    settled_revenue: int = 0


def market_of(prices: Sequence[int], bundles: Bundles, bids: Iterable[int]) -> Market:
    """Drops the bids that pay nothing, and accepts those that want nothing."""
    paying = [bid for bid in bids if prices[bid] > 0]
    free = [bid for bid in paying if bundles.starts[bid] == bundles.starts[bid + 1]]
    origins = [bid for bid in paying if bundles.starts[bid] < bundles.starts[bid + 1]]
    numbers = Numbering()
    kept = Bundles(map(numbers.__getitem__, bundles[bid]) for bid in origins)
    return Market(
        prices=array("q", [prices[bid] for bid in origins]),
        bundles=kept,
        goods=len(numbers),
        origins=origins,
        settled=free,
        settled_revenue=sum(prices[bid] for bid in free),
    )
