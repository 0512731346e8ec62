"""Bids that a program already holds."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import Any

import msgspec

from nagnet import InputError
from nagnet_wdp.auction.bids import Bids, Units
from nagnet_wdp.formats.assembly import Assembly
from nagnet_wdp.formats.builder import Builder, Conventions
from nagnet_wdp.formats.fields import decimal_of, price_of, quoted
from nagnet_wdp.formats.given import Bid
from nagnet_wdp.formats.python_values import as_json
from nagnet_wdp.formats.table.cells import cell_text, number_text
from nagnet_wdp.formats.table.sheet import Sheet

_LIST_MARK = "\x1f"  # no name can have it

_decode_bid = msgspec.json.Decoder(Bid).decode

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
    assembly = Assembly(builder := Builder(conventions))
    for item, units in (demand or supply).items():
        builder.set_supply(str(item), _units(units))
    for item, reserve in reserves.items():
        builder.set_reserve(str(item), price_of(number_text(reserve), None))
    for number, bid in enumerate(bids, 1):
        try:
            if isinstance(bid, Mapping):
                assembly.add_bid(_decode_bid(as_json(bid)))
                continue
            if not isinstance(bid, tuple | list) or len(bid) not in (3, 4) or bid[0] is None:
                raise InputError("a bid is (bidder, items, price), that and a group, or a mapping")
            bidder, items, price, *group = bid
            groups = [str(name) for name in group if name is not None]
            builder.add_bid(str(bidder), _wants(items), price_of(number_text(price), None), groups)
        except (InputError, msgspec.MsgspecError) as error:
            is_named = str(error).startswith(f"bid {number} of")
            raise InputError(f"bid {number}: " * (not is_named) + str(error)) from None
    return assembly.finish()


def _wants(items: object) -> list[tuple[str, Units]]:
    if isinstance(items, Mapping):
        return [(str(name), _units(units)) for name, units in items.items()]
    if isinstance(items, str | bytes) or not isinstance(items, Iterable):
        raise InputError(f"the items are a list or a mapping, not {quoted(str(items))}")
    names = [str(name) for name in items]
    return [(name, 1) for name in (sorted(names) if isinstance(items, set | frozenset) else names)]


def _units(value: object) -> Units:
    text = number_text(value)
    return int(text) if text.isdecimal() else decimal_of(text, "the number of units")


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
    from nagnet_wdp.formats.table.plan import plan_of
    from nagnet_wdp.formats.table.reader import build

    rows, sheet = [list(_cells(row)) for row in chain([frame.columns], values)], Sheet()
    sheet.extend(range(1, len(rows) + 1), rows)
    sheet.likely_point = True
    return build(plan_of(sheet, options))


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _cells(row: Iterable[object]) -> Iterator[str]:
    for value in row:
        if _is_list(value):
            wants = _wants(value)
            yield "".join(f"{n}{f':{u}' if u != 1 else ''}{_LIST_MARK}" for n, u in wants if u)
        else:
            yield cell_text(value)
