"""The columns of a table that say what was bid: a price, or else a quantity with its prices."""

from collections.abc import Iterable
from decimal import Decimal

from nagnet_wdp.auction.as_bid import currency_of_bid, price_as_bid, sum_as_bid, unit_price
from nagnet_wdp.auction.bids import Bids

Figure = Decimal | str


class AmountColumns:
    """There is only the price, unless one of the bids, or of those `among`, has more to it.

    An offer is shown in its bid's own currency. An award is shown in the auction's.
    """

    def __init__(self, bids: Bids, among: Iterable[int] | None = None) -> None:
        own = range(len(bids.ids)) if among is None else set(among)
        several = [bid for bid in bids.quantities if bid in own]
        self._bids, self.has_quantities = bids, bool(several)
        self._has_fixed = any(bids.quantities[bid].fixed for bid in several)
        self._has_breaks = any(bid in own for bid in bids.breaks)
        self.has_currencies = bool(bids.exchange and any(b in own for b in bids.exchange.of_bid))

    def offer_headings(self) -> list[str]:
        headings = [*["Quantity offered"] * self.has_quantities, *self._price_headings()]
        return headings + ["Price breaks"] * self._has_breaks + ["Currency"] * self.has_currencies

    def offer(self, bid: int) -> list[Figure]:
        bids, (least, most, fixed) = self._bids, self._bids.quantity_of(bid)
        low, high = bids.quantity(bid, least), bids.quantity(bid, most)
        cells: list[Figure] = [f"{low:,} to {high:,}" if least < most else f"{high:,}"]
        cells = [*cells * self.has_quantities, price_as_bid(bids, bid, bids.prices[bid])]
        cells += [sum_as_bid(bids, bid, fixed)] if self._has_fixed else []
        cells += [self._breaks_offered(bid)] if self._has_breaks else []
        if bids.exchange and self.has_currencies:
            cells.append(currency_of_bid(bids, bid) or bids.exchange.currency)
        return cells

    def award_headings(self) -> list[str]:
        headings = self._price_headings()
        if self.has_quantities:
            headings = ["Quantity", *headings, "Total"]
        return headings + ["Price breaks"] * self._has_breaks + ["As bid"] * self.has_currencies

    def award(self, bid: int, times: int) -> list[Figure]:
        bids, total = self._bids, self._bids.total_of(bid, times)
        cells: list[Figure] = [bids.money(total)]
        if self.has_quantities:
            fixed = [bids.money(bids.quantity_of(bid).fixed)] * self._has_fixed
            price = unit_price(bids, bid, last_price(bids, bid, times))
            cells = [Decimal(bids.quantity(bid, times)), price, *fixed, *cells]
        cells += [self.breaks_won(bid, times)] if self._has_breaks else []
        if self.has_currencies:
            code = currency_of_bid(bids, bid)
            cells.append(f"{code} {sum_as_bid(bids, bid, total):,f}" if code else "")
        return cells

    @property
    def remarks(self) -> int:
        """How many of an award's columns are words. They come last."""
        return self._has_breaks + self.has_currencies

    def line(self, total: Decimal, quantity: Figure = "", price: Figure = "") -> list[Figure]:
        """In the columns of an award, for something that is no bid."""
        before = [quantity, price, *[""] * self._has_fixed] * self.has_quantities
        return [*before, total, *[""] * self.remarks]

    def breaks_won(self, bid: int, times: int) -> str:
        bids = self._bids
        if not (breaks := bids.breaks.get(bid)):
            return ""
        segments = list(breaks.segments(bids.prices[bid], 1, times))
        if not breaks.are_for_further:
            start = segments[-1].first
            return f"from {bids.quantity(bid, start):,}" if start > 1 else ""
        return ", ".join(
            f"{bids.quantity(bid, last - first + 1):,} at {price_as_bid(bids, bid, price):,f}"
            for first, last, price, _ in segments
        )

    def _breaks_offered(self, bid: int) -> str:
        bids = self._bids
        if not (breaks := bids.breaks.get(bid)):
            return ""
        text = ", ".join(
            f"{price_as_bid(bids, bid, price):,f} from {bids.quantity(bid, start):,}"
            for start, price in zip(breaks.starts, breaks.prices, strict=True)
        )
        return text + ("; on further units" if breaks.are_for_further else "; on all units")

    def _price_headings(self) -> list[str]:
        if not self.has_quantities:
            return [self._bids.side.price]
        return [f"{self._bids.side.price} of one", *["Fixed"] * self._has_fixed]


def last_price(bids: Bids, bid: int, times: int) -> int:
    """Of the last time that it wins."""
    return (
        bids.segment_at(bid, times).price if bid in bids.breaks and times > 0 else bids.prices[bid]
    )


def figure_text(figure: Figure) -> str:
    return figure if isinstance(figure, str) else f"{figure:,f}"
