"""Bids that a program already holds."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any

import msgspec

from nagnet import InputError
from nagnet_wdp.auction.bids import Bids, Units
from nagnet_wdp.formats.assembly import Assembly
from nagnet_wdp.formats.builder import Builder, Conventions, tidy
from nagnet_wdp.formats.fields import decimal_of, price_of, quoted
from nagnet_wdp.formats.given import Bid
from nagnet_wdp.formats.python_values import as_json
from nagnet_wdp.formats.table.cells import cell_text, number_text
from nagnet_wdp.formats.table.sheet import Sheet

_LIST_MARK = "\x1f"  # no name can have it

_TABLE_FIELDS = frozenset(["bidder", "items", "price", "id", "group", "currency"])

_decode_bid = msgspec.json.Decoder(Bid).decode

GivenBid = tuple[Any, ...] | Mapping[str, Any]


def read_tuples(
    bids: Iterable[GivenBid],
    supply: Mapping[Any, int],
    reserves: Mapping[Any, Any],
    demand: Mapping[Any, int] | None,
    options: Mapping[str, str],
) -> Bids:
    assembly = Assembly(builder := Builder(_conventions(supply, demand, options)))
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
            builder.add_bid(
                str(bidder), wants_in(items), price_of(number_text(price), None), groups
            )
        except (InputError, msgspec.MsgspecError) as error:
            is_named = str(error).startswith(f"bid {number} of")
            raise InputError(f"bid {number}: " * (not is_named) + str(error)) from None
    return assembly.finish()


def _conventions(supply: object, demand: object, options: Mapping[str, str]) -> Conventions:
    conventions = Conventions("sell" if demand is None else "buy").under(options)
    if supply if conventions.is_tender else demand is not None:
        raise InputError("a sale has a supply, and a tender a demand")
    return conventions


def wants_in(items: object) -> list[tuple[str, Units]]:
    if isinstance(items, Mapping):
        return [(str(name), _units(units)) for name, units in items.items()]
    if isinstance(items, str | bytes) or not isinstance(items, Iterable):
        raise InputError(f"the items are a list or a mapping, not {quoted(str(items))}")
    names = [str(name) for name in items]
    return [(name, 1) for name in (sorted(names) if isinstance(items, set | frozenset) else names)]


def _units(value: object) -> Units:
    text = number_text(value)
    return int(text) if text.isdecimal() else decimal_of(text, "the number of units")


def read_frame(
    frame: Any,
    supply: Mapping[Any, int],
    reserves: Mapping[Any, Any],
    demand: Mapping[Any, int] | None,
    options: Mapping[str, str],
) -> Bids:
    """It is a table, whose header is line 1 in messages; unless it has what only bids from Python
    can, and each row is then one of those."""
    if hasattr(frame, "itertuples"):
        frame = frame.reset_index() if any(frame.index.names) else frame
        values = list(frame.astype(object).where(frame.notna(), None).itertuples(index=False))
    elif hasattr(frame, "iter_rows"):
        values = list(frame.iter_rows())
    else:
        raise TypeError("expected a pandas or Polars data frame")
    fields, has_items = (
        [str(name).lower() for name in frame.columns],
        supply or reserves or demand is not None,
    )
    if (has_items or not _TABLE_FIELDS.issuperset(fields)) and _are_bids(fields, values):
        return read_tuples(
            (_as_bid(fields, row) for row in values), supply, reserves, demand, options
        )
    if any(map(_is_list, chain.from_iterable(values))):
        options = {**options, "separator": _LIST_MARK}
    rows = [frame.columns, *values]
    if not has_items:
        return _read_table(rows, options)
    conventions = _conventions(supply, demand, options)
    options = {**options, "direction": conventions.direction}
    units, word = (demand or {}, "Demand") if conventions.is_tender else (supply, "Supply")
    items = {
        tidy(str(item)): [units.get(item), reserves.get(item)] for item in {**units, **reserves}
    }
    with suppress(InputError):  # a list of items has to have them all; rates may need it to be read
        items = {name: [] for name in _read_table(rows, options).item_numbers} | items
    lots = [("Item", word, "Reserve"), *((name, *own) for name, own in items.items())]
    return _read_table(rows, options, _as_sheet(lots, "Items"))


def _read_table(
    rows: Sequence[Iterable[object]], options: Mapping[str, str], lots: Sheet | None = None
) -> Bids:
    from nagnet_wdp.formats.table.plan import Beside, plan_of
    from nagnet_wdp.formats.table.reader import build

    return build(plan_of(_as_sheet(rows), options, Beside(lots, [], False)))


def _are_bids(fields: Sequence[str], rows: Sequence[Sequence[object]]) -> bool:
    if not {"bidder", "items", "price"} <= set(fields) <= {*Bid.__struct_fields__, "group"}:
        return False
    return all(_is_list(row[fields.index("items")]) for row in rows)


def _as_bid(fields: Sequence[str], row: Sequence[object]) -> dict[str, object]:
    given = {field: cell for field, cell in zip(fields, row, strict=True) if cell is not None}
    if "group" in given:
        given["groups"] = [cell_text(given.pop("group"))]
    if isinstance(items := given["items"], Mapping):  # Polars gives each row every item
        given["items"] = {name: units for name, units in items.items() if units is not None}
    return given


def _as_sheet(rows: Sequence[Iterable[object]], name: str = "") -> Sheet:
    sheet = Sheet(name)
    sheet.extend(range(1, len(rows) + 1), [list(_cells(row)) for row in rows])
    sheet.likely_point = True
    return sheet


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _cells(row: Iterable[object]) -> Iterator[str]:
    for value in row:
        if _is_list(value):
            wants = wants_in(value)
            yield "".join(f"{n}{f':{u}' if u != 1 else ''}{_LIST_MARK}" for n, u in wants if u)
        else:
            yield cell_text(value)
