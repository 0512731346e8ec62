"""Cells that mean "as above": dittos, and blanks."""

from nagnet_wdp.auction.reading import TableReading
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.table.sheet import rows_with
from nagnet_wdp.formats.table.table import Table

_MARKS = ('"', "''", '""', "\u3003", "\u201d", "\u201c", "\u2033", '-"-')
_WORDS = ("do.", "ditto", "dito", "same", "same as above", "as above", "idem")
_DITTO = {*_MARKS, *_WORDS, *map(str.capitalize, _WORDS)}


def leads_with_items(table: Table) -> bool:
    return table.roles.get("items", len(table.names)) < table.roles.get("bidder", len(table.names))


def hand_down(table: Table, at: int) -> None:
    """A row that is passed over may still name the bidder, or the lot, of those below it."""
    for role in table.roles.keys() & (
        {"bidder", "items"} if leads_with_items(table) else {"bidder"}
    ):
        column = table.cells(role)
        if at + 1 < len(column) and not column[at + 1]:
            column[at + 1] = column[at]


def resolve_dittos(table: Table, reading: TableReading) -> None:
    for role in table.roles.keys() & {"bidder", "items", "price", "group", "id", "quantity"}:
        column = table.cells(role)
        for at in rows_with(column, _DITTO.intersection(column)):
            if not at:
                raise table.row_error(at, f"{quoted(column[at])} has no row above it to repeat")
            column[at] = column[at - 1]
            reading.note("a ditto repeats the cell above it")


def fill_down(table: Table, role: str, reading: TableReading) -> list[int]:
    """Gives each blank cell the one above it, and returns their rows."""
    column = table.cells(role)
    rows = [at for at in rows_with(column, [""]) if at]
    for at in rows:
        column[at] = column[at - 1]
    if rows:
        reading.note(f"a blank under {quoted(table.name_of(role))} is as in the row above")
    return rows
