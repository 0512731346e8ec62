"""The columns of a table that say what was bid: a price, or else a quantity with its prices."""

from collections.abc import Iterable
from decimal import Decimal

from nagnet_wdp.auction.bids import Bids


class AmountColumns:
    """There is only the price, unless one of the bids, or of those `among`, has a quantity."""

    def __init__(self, bids: Bids, among: Iterable[int] | None = None) -> None:
        own = bids.quantities.keys() if among is None else bids.quantities.keys() & among
        self._bids, self.has_quantities = bids, bool(own)
        self._has_fixed = any(bids.quantities[bid].fixed for bid in own)

    def offer_headings(self) -> list[str]:
        if not self.has_quantities:
            return [self._bids.side.price]
        return ["Quantity offered", *self._price_headings()]

    def offer(self, bid: int) -> list[str | Decimal]:
        least, most, fixed = self._bids.quantity_of(bid)
        span = f"{least:,} to {most:,}" if least < most else f"{most:,}"
        return [*[span] * self.has_quantities, *self._prices(self._bids.prices[bid], fixed)]

    def award_headings(self) -> list[str]:
        if not self.has_quantities:
            return [self._bids.side.price]
        return ["Quantity", *self._price_headings(), "Total"]

    def award(self, bid: int, quantity: int) -> list[Decimal]:
        return self.line(quantity, self._bids.prices[bid], self._bids.quantity_of(bid).fixed)

    def line(self, quantity: int, price: int, fixed: int = 0) -> list[Decimal]:
        total = self._bids.money(quantity * price + fixed)
        if not self.has_quantities:
            return [total]
        return [Decimal(quantity), *self._prices(price, fixed), total]

    def _price_headings(self) -> list[str]:
        return [f"{self._bids.side.price} of one", *["Fixed"] * self._has_fixed]

    def _prices(self, price: int, fixed: int) -> list[Decimal]:
        return [self._bids.money(price), *[self._bids.money(fixed)] * self._has_fixed]
