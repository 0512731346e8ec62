"""The items and the bids of a workbook of rates.

The rows of one supplier for one item are the price breaks of one bid.
"""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import pairwise
from math import lcm
from typing import Literal, NamedTuple

from nagnet import InputError
from nagnet_wdp.auction.money import as_decimal, places_of
from nagnet_wdp.formats.assembly import currency_code
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.given import Bid, Item, PriceBreak
from nagnet_wdp.formats.names import known_name
from nagnet_wdp.formats.rate_book import forms
from nagnet_wdp.formats.rate_book.records import Book, Record
from nagnet_wdp.formats.table.cells import NO_BID
from nagnet_wdp.formats.table.term_cells import names_in

_BREAKS_ON: dict[str, Literal["all", "further"]] = {"all": "all", "further": "further"}


class _Rate(NamedTuple):
    record: Record
    least: Decimal | None
    most: Decimal | None
    price: Decimal
    fixed: Decimal | None
    currency: str
    breaks_on: str


_RatesByBid = dict[tuple[str, tuple[str, ...], str], list[_Rate]]  # by supplier, items and group


class _Lot(NamedTuple):
    demand: Decimal
    step: Decimal | None


def items_of(book: Book) -> Iterator[tuple[Record, Item]]:
    if not book.records(forms.ITEMS):
        raise InputError("a workbook of rates needs a sheet called Items, with each item's demand")
    for record in book.records(forms.RATES):
        with record.placed():
            book.supplier(record.text("supplier"))  # these spellings are the ones to show
    seen = set[str]()
    for record in book.records(forms.ITEMS):
        with record.placed():
            item = Item(name := record.text("item"), demand=record.needed_number("demand"))
            if name in seen:
                raise InputError(f"{quoted(name)} is listed twice")
            seen.add(name)
            if (step := record.number("step")) and record.needed_number("demand") % step:
                book.warnings.append(f"the demand for {quoted(name)} is no multiple of its step")
            item.reserve = record.money("fallback", book.currency)
            item.baseline = record.money("baseline", book.currency)
            item.incumbent = book.supplier(record.text("incumbent")) or None
            item.attributes = dict(record.attributes)
        yield record, item


def bids_of(book: Book) -> Iterator[tuple[Record, Bid]]:
    lots, by_bid = dict[str, _Lot](), _RatesByBid()
    for record in book.records(forms.ITEMS):
        with record.placed():
            lots[record.text("item")] = _Lot(record.needed_number("demand"), record.number("step"))
    for record in book.records(forms.RATES):
        with record.placed():
            if record.cells["price"].lower() in {"", *NO_BID} or record.number("to") == 0:
                continue
            named = names_in(record.cells["item"], lots, may_be_all=False) or [""]
            items = tuple(sorted(known_name(str(name), lots, "item") for name in named))
            key = book.supplier(record.text("supplier")), items, record.text("group")
            by_bid.setdefault(key, []).append(_rate_of(record, book.currency))
    steps, currencies = _steps(book, lots, by_bid), _currencies(book, by_bid)
    for (supplier, items, group), rates in by_bid.items():
        rates.sort(key=lambda rate: rate.least or 0)
        bid = Bid(bidder=supplier, items=list(items), price=rates[0].price)
        bid.id = rates[0].record.line
        bid.groups, bid.currency = [group] if group else [], currencies[rates[0].currency]
        step = _common_multiple([steps[item] for item in items])
        if rates[-1].most is not None and rates[-1].most < step:
            book.warnings.append(
                f"the rate in row {bid.id} is for less than one step, and cannot win"
            )
            continue
        _add_quantities(bid, rates, step, max(lots[item].demand for item in items))
        yield rates[0].record, bid
    book.notes.append("a bid's number is that of its row")


def _common_multiple(steps: Sequence[Decimal]) -> Decimal:
    places = max(map(places_of, steps))
    return as_decimal(lcm(*(int(step.scaleb(places)) for step in steps)), places)


def _rate_of(record: Record, own_currency: str) -> _Rate:
    least, most = record.number("from"), record.number("to")
    stated = record.text("currency") and currency_code(record.text("currency"))
    if not (price := record.money("price", stated)):
        raise InputError(
            "the unit price is zero; write 'no bid' or delete the row if there is none"
        )
    shown = record.currencies.get("price", "")
    fixed = record.money("fixed", stated or shown or own_currency)
    breaks_on = record.text("breaks").lower().removesuffix(" units")
    if breaks_on and breaks_on not in _BREAKS_ON:
        raise InputError(f"breaks are on 'all units' or 'further units'; not {quoted(breaks_on)}")
    return _Rate(record, least, most, price, fixed, stated or shown, breaks_on)


def _currencies(book: Book, by_bid: _RatesByBid) -> dict[str, str | None]:
    """What each currency of the rates stands for. Where only signs show a currency, and the
    workbook has no rates of exchange, a price with no sign is in that one too."""
    named = {rate.currency for rates in by_bid.values() for rate in rates} - {""}
    is_stated = any(record.text("currency") for record in book.records(forms.RATES))
    blank = None if book.currency or is_stated or len(named) != 1 else min(named)
    return {"": blank} | {code: code for code in named}


def _steps(
    book: Book,
    lots: Mapping[str, _Lot],
    by_bid: _RatesByBid,
) -> dict[str, Decimal]:
    """An item with no step of its own is counted in the last decimal place of its figures."""
    places = {item: places_of(lot.demand) for item, lot in lots.items()}
    for (_, items, _), rates in by_bid.items():
        own = max(places_of(n or 0) for rate in rates for n in (rate.least, rate.most))
        places |= {item: max(own, places[item]) for item in items}
    steps = {item: lot.step or as_decimal(1, places[item]) for item, lot in lots.items()}
    if fine := [item for item, lot in lots.items() if places[item] and not lot.step]:
        more = f", and {len(fine) - 1:,} more items likewise" * (len(fine) > 1)
        book.notes.append(f"{quoted(fine[0])} is split in steps of {steps[fine[0]]}{more}")
    return steps


def _add_quantities(bid: Bid, rates: Sequence[_Rate], step: Decimal, demand: Decimal) -> None:
    """A limit that lies between two steps holds for the steps within it."""

    def up(quantity: Decimal) -> Decimal:
        return max(step, (quantity // step + bool(quantity % step)) * step)

    for lower, higher in pairwise(rates):
        with higher.record.placed():
            _check_break(lower, higher, step)
    first, last = rates[0], rates[-1]
    bid.step, bid.min = None if step == 1 else step, up(first.least or step)
    # With no limit, more than the demand is of use only to reach a minimum or a break.
    bid.max = up(max(demand, last.least or step)) if last.most is None else last.most // step * step
    bid.fixed = next((rate.fixed for rate in rates if rate.fixed), None)
    if len(rates) > 1:
        (_, bid.price), *breaks = {up(rate.least or step): rate.price for rate in rates}.items()
        bid.breaks = [PriceBreak(*each) for each in breaks] or None
    if bid.breaks:
        bid.breaks_on = next((_BREAKS_ON[r.breaks_on] for r in rates if r.breaks_on), "all")
    for field in ("fixed", "breaks_on"):
        if len({getattr(rate, field) for rate in rates if getattr(rate, field)}) > 1:
            with last.record.placed():
                raise InputError(
                    f"the breaks of one rate differ in their {field.replace('_', ' ')}"
                )


def _check_break(lower: _Rate, higher: _Rate, step: Decimal) -> None:
    earlier = f"row {lower.record.line} has the same supplier and item"
    if (higher.least or 0) <= (lower.least or 0):
        raise InputError(f"{earlier}; a price break needs a From quantity of its own")
    if higher.currency != lower.currency:
        raise InputError(f"{earlier}, in another currency")
    if lower.most is not None and not 0 <= (higher.least or 0) - lower.most <= max(
        Decimal(1), step
    ):
        raise InputError(
            f"{earlier}, and ends at {lower.most:,f}; this break must start just above that"
        )
