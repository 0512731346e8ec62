"""The discounts, adjustments and currencies that a workbook's sheets give."""

from collections.abc import Iterator
from decimal import Decimal
from difflib import get_close_matches

import msgspec

from nagnet import InputError
from nagnet_wdp.auction.terms.discounts import DiscountTier
from nagnet_wdp.formats.assembly import checked_exchange, currency_code
from nagnet_wdp.formats.builder import Builder
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.given import GivenAdjustment, GivenDiscount
from nagnet_wdp.formats.table.spellings import folded
from nagnet_wdp.formats.table.term_cells import incumbent_in, names_in, where_in
from nagnet_wdp.formats.term_sheets import forms
from nagnet_wdp.formats.term_sheets.records import Book, Record

_PER = {"unit": "unit", "item": "item", "lane": "item", "supplier": "bidder", "carrier": "bidder"}


def rates_of(book: Book) -> dict[str, Decimal]:
    """The totals are in the first currency whose rate is 1."""
    rates: dict[str, Decimal] = {}
    for record in book.records(forms.CURRENCIES):
        with record.placed():
            if (code := currency_code(record.text("currency"))) in rates:
                raise InputError(f"{code} is listed twice")
            rates[code] = record.needed_number("rate")
    if not rates:
        return rates
    with book.records(forms.CURRENCIES)[0].placed():
        if not (own := next((code for code, rate in rates.items() if rate == 1), None)):
            raise InputError("list the currency of the totals too, with a rate of 1")
        book.currency = own
        checked_exchange(own, rates)
    return rates


def _has_declined(book: Book, builder: Builder, name: str) -> bool:
    """A name that is nearly a bidder's is more likely a slip, which is an error."""
    if name in builder.bidder_names or get_close_matches(name, list(builder.bidder_names), 1, 0.8):
        return False
    if (warning := f"{name} has no rate, so its terms are passed over") not in book.warnings:
        book.warnings.append(warning)
    return True


def _as_among_the_bids(name: str, builder: Builder) -> str:
    return next((own for own in builder.bidder_names if folded(own) == folded(name)), name)


def discounts_of(book: Book, builder: Builder) -> Iterator[tuple[Record, GivenDiscount]]:
    """Rows that agree but for their tiers are one discount."""
    found: dict[bytes, tuple[Record, GivenDiscount]] = {}
    for record in book.records(forms.DISCOUNTS):
        with record.placed():
            measure = record.text("measure").lower()
            if _has_declined(
                book, builder, name := _as_among_the_bids(record.text("supplier"), builder)
            ):
                continue
            discount = GivenDiscount(name, measure, [])
            record.money("from", book.currency)
            discount.items = names_in(record.cells.get("items", ""), builder.item_names)
            discount.where = where_in(record.text("where"))
            percent, lump_sum = record.percent("percent"), record.money("lump sum", book.currency)
            if percent is None and lump_sum is None:
                raise InputError("a discount needs a percent or a lump sum")
            tier = DiscountTier(
                record.needed_number("from"), percent or Decimal(), lump_sum or Decimal()
            )
        found.setdefault(msgspec.json.encode(discount), (record, discount))[1].tiers.append(tier)
    for _, discount in found.values():
        discount.tiers.sort(key=lambda tier: tier.least)
    yield from found.values()


def adjustments_of(book: Book, builder: Builder) -> Iterator[tuple[Record, GivenAdjustment]]:
    seen: list[GivenAdjustment] = []
    for record in book.records(forms.ADJUSTMENTS):
        with record.placed():
            kind, per = record.text("kind").lower(), record.text("per").lower()
            if kind not in ("penalty", "bonus"):
                raise InputError(f"the kind is penalty or bonus; not {quoted(kind)}")
            if per and per not in (*_PER, "bidder"):
                raise InputError(f"an amount is per unit, item or supplier; not {quoted(per)}")
            fields = {"kind": kind, "per": _PER.get(per, per or None)}
            given = msgspec.convert(fields, GivenAdjustment)
            given.percent, given.amount = (
                record.percent("percent"),
                record.money("amount", book.currency),
            )
            given.bidders = names_in(record.cells.get("suppliers", ""), builder.bidder_names)
            given.items = names_in(record.cells.get("items", ""), builder.item_names)
            given.where = where_in(record.text("where"))
            given.incumbent = incumbent_in(record.text("incumbent"))
            if given in seen:
                raise InputError("this row repeats an earlier one")
        seen.append(given)
        yield record, given
