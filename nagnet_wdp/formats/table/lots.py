"""A sheet that lists the items, perhaps with their supplies or demands and their reserves."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from nagnet import InputError
from nagnet_wdp.auction.money import Amount, as_decimal
from nagnet_wdp.formats.builder import checked_name
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.questions import Choice, Question, placed
from nagnet_wdp.formats.table.bands import is_figure
from nagnet_wdp.formats.table.item_lists import unguarded
from nagnet_wdp.formats.table.meanings import meaning_of
from nagnet_wdp.formats.table.numbers import NumberParser
from nagnet_wdp.formats.table.profile import SAMPLE, exact_figure
from nagnet_wdp.formats.table.sheet import Row, Sheet
from nagnet_wdp.formats.table.strikes import check_conditions, heeded
from nagnet_wdp.formats.table.table import Table
from nagnet_wdp.formats.table.vocabulary import (
    HEADINGS,
    is_called,
    key_of,
    loose_role,
    mentions,
    words_of,
)


class Lot(NamedTuple):
    units: Decimal | None
    reserve: Amount | None
    row: Row


class Lots(NamedTuple):
    sheet: str
    header: Row
    columns: dict[int, str]  # the roles of those that are read here
    items: dict[str, Lot]

    @property
    def has_units(self) -> bool:
        return "supply" in self.columns.values()

    @property
    def is_demand(self) -> bool:
        return mentions(self.units_heading, "demand")

    @property
    def units_heading(self) -> str:
        return next((self.header.cells[at] for at, r in self.columns.items() if r == "supply"), "")

    @property
    def others(self) -> list[str]:
        return [
            name for at, name in enumerate(self.header.cells) if name and at not in self.columns
        ]


def _role_of(cell: str) -> str | None:
    words = words_of(cell)
    if mentions(cell, "reserve") or is_called(cell, "reserve"):
        return "reserve"
    is_count = words & HEADINGS["quantity"] or mentions(cell, "stock", "demand")
    if meaning_of(cell) == "quantity" and mentions(cell, "usage", "demand", "yearly"):
        return "supply"
    if (
        is_count
        and not words & {"price", "cost", "per"}
        and meaning_of(cell) not in ("harmless", "min", "pack")
    ):
        return "supply"
    return "items" if is_called(cell, "items") or loose_role(cell) == "items" else None


def find_lots_header(sheet: Sheet) -> int | None:
    """It has a column of items; and one of their terms, unless the sheet is named after items."""
    is_named = mentions(sheet.name, "item_noun", "description") or bool(
        words_of(sheet.name) & {"catalogue", "catalog", "lose"}
    )
    for at, row in enumerate(sheet.head()):
        roles = set(map(_role_of, row.cells))
        has_terms = roles & {"supply", "reserve"} or "quantity" in map(meaning_of, row.cells)
        is_title = len(row.cells) == 1 and at + 1 < len(sheet) and len(sheet.row(at + 1).cells) > 1
        has_bidders = any(loose_role(cell) == "bidder" for cell in row.cells[:1])
        is_header = len(row.cells) > 1 and not has_bidders and not any(map(is_figure, row.cells))
        if (
            ("items" in roles and (is_named or has_terms)) or (has_terms and is_header)
        ) and not is_title:
            return at
    return None


def read_lots(sheet: Sheet, table: Table) -> tuple[Table, Lots]:
    """The table gains the columns that name its items together, where the sheet shows that."""
    start, options = find_lots_header(sheet) or 0, table.options
    header = sheet.row(start)
    table, keys = _naming_columns(sheet, start, table)
    columns = dict.fromkeys(keys, "items") | _term_columns(header, keys, options)
    check_conditions(sheet, header, columns, options)
    _, *rows = (_heeded(sheet.row(at), columns, options) for at in range(start, len(sheet)))
    if options.get("struck") == "skip":
        columns = {at: role for at, role in columns.items() if heeded(header.cells[at], options)}
    of_role = {role: at for at, role in columns.items()}
    figures = ((cell_of(row, at), row.line) for row in rows for at in columns if at not in keys)
    numbers, items = NumberParser(figures, options.get("decimal"), False), dict[str, Lot]()
    for row in rows:
        name = " - ".join(filter(None, (cell_of(row, at) for at in keys)))
        units, reserve = (cell_of(row, of_role.get(role)) for role in ("supply", "reserve"))
        is_note = not units and len(row.cells) == 1 < len(header.cells) and len(name.split()) > 4
        if (
            key_of(name) in ("total", "sum", "grandtotal")
            or is_note
            or not (name or units or reserve)
        ):
            continue
        try:
            lot = Lot(
                as_decimal(*numbers.amount(exact_figure(units), "the number of units"))
                if units
                else None,
                numbers.amount(reserve, "the reserve") if reserve not in ("", "-") else None,
                row,
            )
            if items.setdefault(checked_name(unguarded(name), "an item"), lot)[:2] != lot[:2]:
                raise InputError(f"{quoted(name)} is listed twice, with other terms")
        except InputError as error:
            raise placed(error, row.line) from None
    return table, Lots(sheet.name, header, columns, items)


def _naming_columns(sheet: Sheet, start: int, table: Table) -> tuple[Table, list[int]]:
    """Of a code and a name, the one that the bids use."""
    header = sheet.row(start).cells
    usual = next((at for at, cell in enumerate(header) if _role_of(cell) == "items"), 0)
    if "items" not in table.roles:
        return table, [usual]
    cells = [
        {cell.casefold() for cell in column[start + 1 :]} - {""}
        for column in sheet.columns[: len(header)]
    ]

    def match_of(column: int) -> int:
        quoted_for = {cell.casefold() for cell in table.sheet.columns[column][:SAMPLE]}
        return max(
            range(len(header)),
            key=lambda at: (
                len(cells[at] & quoted_for),
                key_of(header[at]) == key_of(table.names[column]),
                at == usual,
            ),
        )

    parts = sorted(table.having("items", "item-part"))
    names = sheet.columns[match_of(parts[0])][start + 1 :]
    if len(parts) == 1 and len(set(names)) < len(names):  # as when an item is wanted at two plants
        shared = [
            at
            for at in table.others
            if key_of(table.names[at]) in map(key_of, header)
            and not table.profile(at).is_numeric
            and not table.describes(at, "items")
        ]
        table, parts = table.with_roles(dict.fromkeys(shared, "item-part")), sorted(parts + shared)
    keys = list(map(match_of, parts))
    return table, keys if len(set(keys)) == len(keys) else [usual]


def _term_columns(header: Row, keys: Sequence[int], options: Mapping[str, str]) -> dict[int, str]:
    found: dict[int, str] = {}
    for role in ("supply", "reserve"):
        named = (
            at for at, cell in enumerate(header.cells) if _role_of(cell) == role and at not in keys
        )
        own = [at for at in named if f"column:{header.cells[at]}" not in options]
        if len(own) > 1:
            both = " and ".join(quoted(header.cells[at]) for at in own[:2])
            choices = (
                Choice(
                    f"it is {quoted(header.cells[at])}",
                    {f"column:{header.cells[other]}": "ignored" for other in own if other != at},
                )
                for at in own
            )
            raise Question(
                f"both {both} could give the {'units' if role == 'supply' else role}",
                choices,
                header.line,
            )
        found |= dict.fromkeys(own, role)
    return found


def _heeded(row: Row, columns: Mapping[int, str], options: Mapping[str, str]) -> Row:
    """It has no cells if its item is struck, and to be skipped."""
    try:
        kept = Row(
            row.line, [heeded(c, options) if at in columns else c for at, c in enumerate(row.cells)]
        )
    except InputError as error:
        raise placed(error, row.line) from None
    first = next(iter(columns))
    return Row(row.line, []) if cell_of(row, first) and not cell_of(kept, first) else kept


def cell_of(row: Row, at: int | None) -> str:
    return row.cells[at] if at is not None and at < len(row.cells) else ""
