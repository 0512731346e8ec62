"""A sheet that lists the items, perhaps with their supplies or demands and their reserves."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from nagnet import InputError
from nagnet_wdp.auction.money import Amount
from nagnet_wdp.formats.builder import checked_name
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.table.item_lists import unguarded
from nagnet_wdp.formats.table.numbers import NumberParser
from nagnet_wdp.formats.table.sheet import Row, Sheet
from nagnet_wdp.formats.table.strikes import check_conditions, heeded
from nagnet_wdp.formats.table.vocabulary import ITEM_NOUNS, SYNONYMS, key_of, loose_role, words_of

_UNIT_WORDS = SYNONYMS["quantity"] | {
    "supply",
    "available",
    "stock",
    "capacity",
    "volume",
    "copies",
}
_DEMAND_WORDS = {"demand", "required", "needed", "wanted", "requirement"}
_RESERVE_WORDS = {"reserve", "reserves", "floor", "fallback", "mindestpreis", "mindestgebot"}


class Lot(NamedTuple):
    line: int
    units: int | None
    reserve: Amount | None


class Lots(NamedTuple):
    sheet: str
    items: dict[str, Lot]
    is_demand: bool
    ignored: list[str]  # its other columns


def _role_of(cell: str) -> str | None:
    words = words_of(cell)
    if words & _RESERVE_WORDS or key_of(cell) in SYNONYMS["reserve"]:
        return "reserve"
    if words & (_UNIT_WORDS | _DEMAND_WORDS) and not words & {"price", "cost", "per"}:
        return "units"
    return "items" if key_of(cell) in SYNONYMS["items"] or loose_role(cell) == "items" else None


def find_lots_header(sheet: Sheet) -> int | None:
    """It has a column of items; and one of their terms, unless the sheet is named after items."""
    is_named = bool(
        {word.removesuffix("s") for word in words_of(sheet.name)}
        & (ITEM_NOUNS | {"catalogue", "catalog", "lose"})
    )
    for at, row in enumerate(sheet.head()):
        roles = set(map(_role_of, row.cells))
        is_title = len(row.cells) == 1 and at + 1 < len(sheet) and len(sheet.row(at + 1).cells) > 1
        if "items" in roles and (is_named or roles & {"units", "reserve"}) and not is_title:
            return at
    return None


def read_lots(sheet: Sheet, options: Mapping[str, str]) -> Lots:
    start = find_lots_header(sheet) or 0
    header, columns = sheet.row(start), dict[str, int]()
    for at, cell in enumerate(header.cells):
        if (role := _role_of(cell)) and columns.setdefault(role, at) != at and role != "items":
            both = f"{quoted(header.cells[columns[role]])} and {quoted(cell)}"
            raise InputError(f"both {both} could give the {role}; keep one of them", header.line)
    check_conditions(sheet, header, columns.values(), options)
    _, *rows = (_heeded(sheet.row(at), columns, options) for at in range(start, len(sheet)))
    if options.get("struck") == "skip":
        columns = {r: at for r, at in columns.items() if heeded(header.cells[at], options)}
    figures = (
        (_cell(row, columns, role), row.line) for row in rows for role in ("units", "reserve")
    )
    numbers, items = NumberParser(figures, options.get("decimal"), False), dict[str, Lot]()
    for row in rows:
        name, units, reserve = (_cell(row, columns, role) for role in ("items", "units", "reserve"))
        if key_of(name) in ("total", "sum", "grandtotal") or not (name or units or reserve):
            continue
        try:
            lot = Lot(
                row.line,
                numbers.count(units, "the number of units") if units else None,
                numbers.amount(reserve, "the reserve") if reserve not in ("", "-") else None,
            )
            if items.setdefault(checked_name(unguarded(name), "an item"), lot)[1:] != lot[1:]:
                raise InputError(f"{quoted(name)} is listed twice, with other terms")
        except InputError as error:
            raise InputError(error.cause, row.line) from None
    is_demand = "units" in columns and bool(
        words_of(header.cells[columns["units"]]) & _DEMAND_WORDS
    )
    return Lots(sheet.name, items, is_demand, _others(header.cells, columns))


def _heeded(row: Row, columns: Mapping[str, int], options: Mapping[str, str]) -> Row:
    """It has no cells if its item is struck, and to be skipped."""
    try:
        cells = [
            heeded(c, options) if at in columns.values() else c for at, c in enumerate(row.cells)
        ]
    except InputError as error:
        raise InputError(error.cause, row.line) from None
    kept = Row(row.line, cells)
    return (
        Row(row.line, [])
        if _cell(row, columns, "items") and not _cell(kept, columns, "items")
        else kept
    )


def _cell(row: Row, columns: Mapping[str, int], role: str) -> str:
    at = columns.get(role, len(row.cells))
    return row.cells[at] if at < len(row.cells) else ""


def _others(names: Sequence[str], columns: Mapping[str, int]) -> list[str]:
    return [name for at, name in enumerate(names) if name and at not in columns.values()]
