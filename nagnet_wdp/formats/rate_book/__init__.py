"""A workbook of rates: a tender with a sheet for each kind of term. docs/tenders.md describes it.

Its sheets and columns have set names, so nothing here is guessed.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from nagnet import InputError
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.formats.assembly import Assembly, Part
from nagnet_wdp.formats.builder import Builder, Conventions
from nagnet_wdp.formats.given import Bid, Bidder, GivenAdjustment, GivenDiscount, Item
from nagnet_wdp.formats.rate_book import forms, rates, terms
from nagnet_wdp.formats.rate_book.records import Book, Record
from nagnet_wdp.formats.table.sheet import Sheet


def holds_rates(sheets: Sequence[Sheet]) -> bool:
    """No other workbook has a sheet of that name with a range of quantities, or with such terms."""
    headers = (forms.RATES.find_header(s) for s in sheets if forms.RATES.is_name_of(s))
    further = forms.DISCOUNTS, forms.ADJUSTMENTS, forms.CURRENCIES
    has_terms = any(f.is_name_of(s) and f.find_header(s) for f in further for s in sheets)
    return any(h and (has_terms or h.columns.keys() & {"from", "to"}) for h in headers)


def read_rate_book(sheets: Sequence[Sheet], options: Mapping[str, str]) -> tuple[Bids, list[Sheet]]:
    """Also gives the sheets that it has read. The rules are not among them."""
    conventions = Conventions("buy", "exactly", "yes").under(options)
    if not conventions.is_tender:
        raise InputError("a workbook of rates is a tender, so it cannot take direction=sell")
    book, builder = Book(sheets, options), Builder(conventions)
    exchange = terms.exchange_of(book)
    bids = Assembly(builder, exchange).read(_Parts(book, builder))
    bids.notes = [
        "each rate is for one unit, and a supplier's rates combine",
        f"each demand is to be met {'exactly' if bids.allows_no_surplus else 'at least'}",
        *book.notes,
    ]
    bids.warnings += book.warnings
    return bids, book.sheets_read


class _Parts:
    def __init__(self, book: Book, builder: Builder) -> None:
        self._book, self._builder = book, builder

    def each(self, kind: type[Part], take: Callable[[Part], object]) -> None:
        book, builder = self._book, self._builder
        readers: dict[type, Callable[[], Iterator[tuple[Record, Any]]]] = {
            Item: lambda: rates.items_of(book),
            Bid: lambda: rates.bids_of(book),
            Bidder: lambda: terms.bidders_of(book, builder),
            GivenDiscount: lambda: terms.discounts_of(book, builder),
            GivenAdjustment: lambda: terms.adjustments_of(book, builder),
        }
        for record, part in readers[kind]() if kind in readers else ():
            with record.placed():
                take(part)
