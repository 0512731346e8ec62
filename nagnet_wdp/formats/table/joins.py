"""What other sheets say of a tender's items and suppliers, as further columns of its quotes."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches

from nagnet import InputError
from nagnet_wdp.formats.builder import tidy
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.questions import on_sheet
from nagnet_wdp.formats.table.lots import Lots, cell_of
from nagnet_wdp.formats.table.meanings import TERMS, meaning_of
from nagnet_wdp.formats.table.sheet import Row, Sheet
from nagnet_wdp.formats.table.spellings import folded
from nagnet_wdp.formats.table.table import OPEN, Origin, Table
from nagnet_wdp.formats.table.vocabulary import mentions, says_only


def matching_key(name: str) -> str:
    return folded(tidy(unicodedata.normalize("NFKC", name)))


def with_lots(table: Table, lots: Lots) -> Table:
    parts = [table.sheet.columns[at] for at in sorted(table.having("items", "item-part"))]
    keys = [matching_key(" - ".join(filter(None, row))) for row in zip(*parts, strict=True)]
    rows = {matching_key(name): lot.row for name, lot in lots.items.items()}
    wanted = {at: lots.columns.get(at, OPEN) for at in range(len(lots.header.cells))}
    wanted = {
        at: role
        for at, role in wanted.items()
        if role == OPEN or (role == "supply" and role not in table.roles)
    }
    return _joined(table, "items", keys, lots.sheet, lots.header, rows, wanted)


def find_suppliers(sheet: Sheet, table: Table) -> tuple[int, int] | None:
    """The row of its header and the column of its suppliers, if it lists most bidders once."""
    bidders = set(map(matching_key, set(table.cells("bidder"))))
    for at, row in enumerate(sheet.head()):
        is_named = mentions(sheet.name, "supplier", "bidder")
        is_headed = any(
            mentions(c, "supplier", "bidder") or meaning_of(c) in TERMS for c in row.cells
        )
        if len(row.cells) < 2 or not (is_named or is_headed):
            continue
        for column, cells in enumerate(sheet.columns[: len(row.cells)]):
            listed = [key for key in map(matching_key, cells[at + 1 :]) if key in bidders]
            is_enough = listed and (is_named or 2 * len(listed) >= len(bidders))
            if (
                is_enough
                and len(set(listed)) == len(listed)
                and matching_key(cells[at]) not in bidders
            ):
                return at, column
        if is_named and says_only(row.cells[0], "supplier", "bidder") and row.cells[0]:
            return at, 0
    return None


def with_suppliers(table: Table, sheet: Sheet, start: int, column: int) -> Table:
    """One that has not quoted is passed over, unless its name is nearly a bidder's."""
    header, keys = sheet.row(start), list(map(matching_key, table.cells("bidder")))
    rows = {
        matching_key(cell_of(row, column)): row
        for row in map(sheet.row, range(start + 1, len(sheet)))
    }
    unlisted = {
        key: name for key, name in zip(keys, table.cells("bidder"), strict=True) if key not in rows
    }
    for key in rows.keys() - set(keys) if unlisted else ():
        for near in get_close_matches(key, list(unlisted), 1, 0.8):
            name, nearest = quoted(rows[key].cells[column]), quoted(unlisted[near])
            cause = f"{name} has no quote; the nearest is {nearest}"
            raise on_sheet(InputError(cause), sheet.name, rows[key].line)
    wanted = {at: OPEN for at in range(len(header.cells)) if at != column}
    joined = _joined(table, "bidder", keys, sheet.name, header, rows, wanted)
    return joined.heeding([f"sheet:{sheet.name}"])


def is_sheet_of_terms(sheet: Sheet) -> bool:
    """As one called `Freight` is."""
    return meaning_of(sheet.name) in (*TERMS, "exchange") and says_only(sheet.name)


def with_matrix_of_terms(table: Table, sheet: Sheet) -> Table:
    """One with a figure for each supplier and item becomes a column, named as the sheet is."""
    if not is_sheet_of_terms(sheet):
        return table
    bidders, items = (list(map(matching_key, table.cells(role))) for role in ("bidder", "items"))
    names, header, figures = {*bidders, *items}, list[str](), dict[frozenset[str], str]()
    for row in map(sheet.row, range(len(sheet))):
        keys = list(map(matching_key, row.cells))
        if not header:
            header = keys if sum(key in names for key in keys) > 1 else []
        elif down := next((key for key in keys if key in names), ""):
            pairs = zip(header, row.cells, strict=False)
            figures |= {frozenset((across, down)): cell for across, cell in pairs}
    cells = [figures.get(frozenset(pair), "") for pair in zip(bidders, items, strict=True)]
    if not any(cells):
        return table
    return table.with_column(tidy(sheet.name), cells).heeding([f"sheet:{sheet.name}"])


def joined_name(heading: str, scope: str) -> str:
    """Of a column whose heading the bids have too."""
    return f"{heading} of the {'item' if scope == 'items' else 'supplier'}"


def _joined(
    table: Table,
    scope: str,
    keys: Sequence[str],
    sheet: str,
    header: Row,
    rows: Mapping[str, Row],
    roles: Mapping[int, str],
) -> Table:
    for at, role in roles.items():
        cells = [cell_of(rows[key], at) if key in rows else "" for key in keys]
        if (name := tidy(header.cells[at])) and any(cells):
            name = joined_name(name, scope) if name in table.names else name
            lines = {cell_of(row, at): row.line for row in reversed(list(rows.values()))}
            origins = {**table.origins, len(table.names): Origin(sheet, lines)}
            table = replace(table.with_column(name, cells, role, scope), origins=origins)
    return table
