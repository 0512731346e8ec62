"""Cells that mean "as above": dittos, and blanks."""

from collections.abc import Iterable, Mapping

from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.table.meanings import meaning_of
from nagnet_wdp.formats.table.sheet import rows_with
from nagnet_wdp.formats.table.table import Table

_MARKS = ('"', "''", '""', "\u3003", "\u201d", "\u201c", "\u2033", '-"-')
_WORDS = ("do.", "ditto", "dito", "same", "same as above", "as above", "idem")
_DITTO = {*_MARKS, *_WORDS, *map(str.capitalize, _WORDS)}


def leads_with_items(table: Table) -> bool:
    return table.roles.get("items", len(table.names)) < table.roles.get("bidder", len(table.names))


def handing_down(table: Table, rows: Iterable[int]) -> Table:
    """A row that is passed over may still name the bidder, or the lot, of those below it."""
    rows, changed = sorted(rows), {}
    lots = ("items", "item-part", "quantity", "supply") if leads_with_items(table) else ()
    counts = [at for at in table.others if lots and meaning_of(table.names[at]) == "quantity"]
    for place in (*table.having("bidder", *lots), *counts):
        column = table.sheet.columns[place]
        if place > table.roles.get("bidder", place) or (
            "bidder" not in table.roles and place != table.roles["items"]
        ):
            continue
        if any(at + 1 < len(column) and not column[at + 1] for at in rows):
            column = changed[place] = list(column)
            for at in (at for at in rows if at + 1 < len(column) and not column[at + 1]):
                column[at + 1] = column[at]
    return table.with_cells(changed)


def pass_over(table: Table, reasons: Mapping[int, str]) -> Table:
    return handing_down(table, reasons).passing_over(reasons)


def without_dittos(table: Table) -> Table:
    for at in table.having("bidder", "items", "item-part", "price", "group", "id", "quantity"):
        column = table.sheet.columns[at]
        if rows := rows_with(column, _DITTO.intersection(column)):
            if not rows[0]:
                raise table.row_error(0, f"{quoted(column[0])} has no row above it to repeat")
            table = _filled(table, at, rows).with_note("a ditto repeats the cell above it")
    return table


def blank_rows(table: Table, column: int) -> list[int]:
    return [at for at in rows_with(table.sheet.columns[column], [""]) if at]


def filled_down(table: Table, column: int) -> Table:
    """Each blank cell is the one above it."""
    if not (rows := blank_rows(table, column)):
        return table
    note = f"a blank under {quoted(table.names[column])} is as in the row above"
    return _filled(table, column, rows).with_note(note)


def _filled(table: Table, column: int, rows: Iterable[int]) -> Table:
    cells = list(table.sheet.columns[column])
    for at in rows:
        cells[at] = cells[at - 1]
    return table.with_cells({column: cells})
