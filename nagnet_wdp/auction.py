"""An auction as its file gives it. Bids and goods are known by their positions."""

from collections.abc import Iterable
from decimal import Decimal

from msgspec import Struct

from nagnet_wdp.bundles import Bundles
from nagnet_wdp.money import as_decimal


class Auction(Struct):
    ids: list[int]  # what the file calls each bid
    prices: list[int]
    places: int  # the decimal places that `prices` stand for
    bundles: Bundles
    good_names: list[str | None]  # None for one that only makes bids exclude each other
    warnings: list[str]

    def revenue(self, winners: Iterable[int]) -> Decimal:
        return as_decimal(sum(self.prices[bid] for bid in winners), self.places)

    def check_allocation(self, winners: Iterable[int]) -> None:
        """Raises ValueError unless these bids can all win."""
        accepted: set[int] = set()
        sold: set[int] = set()
        for bid in winners:
            if type(bid) is not int or not 0 <= bid < len(self.ids) or bid in accepted:
                raise ValueError(f"{bid!r} is no bid, or wins twice")
            bundle = self.bundles[bid]
            if not sold.isdisjoint(bundle):
                raise ValueError(f"bid {self.ids[bid]} wants a good that is already sold")
            accepted.add(bid)
            sold.update(bundle)
