"""Bids that a program already holds."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import Any

from nagnet import InputError
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.words import names_in_words
from nagnet_wdp.formats.builder import Builder, Conventions
from nagnet_wdp.formats.fields import price_of, quoted
from nagnet_wdp.formats.table.cells import cell_text, number_text
from nagnet_wdp.formats.table.sheet import Sheet

_LIST_MARK = "\x1f"  # no name can have it
_NEEDED, _QUANTITY = ("bidder", "items", "price"), ("min", "max", "fixed")
_FIELDS = (*_NEEDED, "id", "groups", *_QUANTITY)

GivenBid = tuple[Any, ...] | Mapping[str, Any]


def read_tuples(
    bids: Iterable[GivenBid],
    supply: Mapping[Any, int],
    reserves: Mapping[Any, Any],
    demand: Mapping[Any, int] | None,
    options: Mapping[str, str],
) -> Bids:
    conventions = Conventions("sell" if demand is None else "buy").under(options)
    if supply if conventions.is_tender else demand is not None:
        raise InputError("a sale has a supply, and a tender a demand")
    builder = Builder(conventions)
    for item, units in (demand or supply).items():
        builder.set_supply(str(item), _units(units))
    for item, reserve in reserves.items():
        builder.set_reserve(str(item), price_of(number_text(reserve), None))
    for number, bid in enumerate(bids, 1):
        try:
            _add_bid(builder, bid if isinstance(bid, Mapping) else _fields_of(bid))
        except InputError as error:
            raise InputError(f"bid {number}: {error.cause}") from None
    return builder.finish()


def _fields_of(bid: object) -> dict[str, Any]:
    if not isinstance(bid, tuple | list) or len(bid) not in (3, 4) or bid[0] is None:
        raise InputError("a bid is (bidder, items, price), or that and a group, or a mapping")
    return {"bidder": bid[0], "items": bid[1], "price": bid[2], "groups": bid[3:]}


def _add_bid(builder: Builder, bid: Mapping[str, Any]) -> None:
    """It has the fields of the JSON format."""
    for key in bid.keys() - _FIELDS:
        raise InputError(f"a bid has no field {quoted(str(key))}, only {', '.join(_FIELDS)}")
    if bid.get("bidder") is None or "items" not in bid or "price" not in bid:
        raise InputError(f"a bid needs {names_in_words(_NEEDED)}")
    if isinstance(named := bid.get("groups") or (), str) or not isinstance(named, Iterable):
        raise InputError("the groups are a list")
    groups, bid_id = [str(name) for name in named if name is not None], bid.get("id")
    bid_id = bid_id if bid_id is None or type(bid_id) is int else str(bid_id)
    price = price_of(number_text(bid["price"]), None)
    builder.add_bid(str(bid["bidder"]), _wants(bid["items"]), price, groups, bid_id)
    if not bid.keys().isdisjoint(_QUANTITY):
        figures = map(bid.get, _QUANTITY)
        builder.set_quantity(*(None if n is None else number_text(n) for n in figures))


def _wants(items: object) -> list[tuple[str, int]]:
    if isinstance(items, Mapping):
        return [(str(name), _units(units)) for name, units in items.items()]
    if isinstance(items, str | bytes) or not isinstance(items, Iterable):
        raise InputError(f"the items are a list or a mapping, not {quoted(str(items))}")
    names = [str(name) for name in items]
    return [(name, 1) for name in (sorted(names) if isinstance(items, set | frozenset) else names)]


def _units(value: object) -> int:
    if not (text := number_text(value)).isdecimal():
        raise InputError(f"{quoted(text)} is not a whole number of units")
    return int(text)


def read_frame(frame: Any, options: Mapping[str, str]) -> Bids:
    """In messages, the header is line 1."""
    if hasattr(frame, "itertuples"):
        frame = frame.reset_index() if any(frame.index.names) else frame
        values = list(frame.astype(object).where(frame.notna(), None).itertuples(index=False))
    elif hasattr(frame, "iter_rows"):
        values = list(frame.iter_rows())
    else:
        raise TypeError("expected a pandas or Polars data frame")
    if any(map(_is_list, chain.from_iterable(values))):
        options = {**options, "separator": _LIST_MARK}
    from nagnet_wdp.formats.table.building import read_sheet

    rows, sheet = [list(_cells(row)) for row in chain([frame.columns], values)], Sheet()
    sheet.extend(range(1, len(rows) + 1), rows)
    sheet.likely_point = True
    return read_sheet(sheet, options)


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _cells(row: Iterable[object]) -> Iterator[str]:
    for value in row:
        if _is_list(value):
            wants = _wants(value)
            yield "".join(f"{n}{f':{u}' if u != 1 else ''}{_LIST_MARK}" for n, u in wants if u)
        else:
            yield cell_text(value)
