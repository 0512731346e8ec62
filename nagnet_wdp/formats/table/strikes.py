"""Cells that are struck through, or that a conditional format may strike."""

from collections.abc import Collection, Mapping

from nagnet import InputError
from nagnet_wdp.auction.reading import TableReading
from nagnet_wdp.formats.builder import tidy
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.table.cells import StruckCell
from nagnet_wdp.formats.table.row_filters import pass_over
from nagnet_wdp.formats.table.sheet import Row, Sheet
from nagnet_wdp.formats.table.table import Table


def heeded(cell: str, options: Mapping[str, str]) -> str:
    """What counts of it. Raises if that is for the user to say."""
    if not isinstance(cell, StruckCell):
        return cell
    if not (choice := options.get("struck")):
        raise InputError(
            f"{quoted(cell)} is {'partly ' * bool(cell.rest)}struck through; give "
            "-o struck=skip to leave out what is struck, or -o struck=read to count it"
        )
    return cell.rest if choice == "skip" else cell.whole


def check_conditions(
    sheet: Sheet, header: Row, columns: Collection[int], options: Mapping[str, str]
) -> None:
    """Conditions are not worked out, so what they strike cannot be skipped."""
    for area in sheet.conditional_strikes if options.get("struck") != "read" else ():
        rows, covered = sheet.within(area)
        for column in (column for column in columns if column in covered):
            cells = ((sheet.lines[at], sheet.columns[column][at]) for at in rows)
            found = next(((line, c) for line, c in cells if c and line >= header.line), None)
            if not found and area.first_line <= header.line <= area.last_line:
                found = header.line, header.cells[column]
            if found:
                raise InputError(
                    f"a conditional format may strike through {quoted(found[1])}, and conditions "
                    "are not worked out; delete what it strikes or remove the format, "
                    "or give -o struck=read to count what is struck",
                    found[0],
                )


def settle_headings(table: Table) -> None:
    """To skip a struck heading is to leave out its column. It comes before the roles, since
    another column may have taken its place."""
    if table.options.get("struck") != "skip":
        return
    for at, cell in enumerate(table.header.cells):
        if isinstance(cell, StruckCell) and cell.rest:
            table.names[at] = tidy(cell.rest)
        elif isinstance(cell, StruckCell):
            table.ignored.append(at)
            table.notes.append(f"the column {quoted(cell)} is struck through, and left out")


def settle_struck(table: Table, reading: TableReading) -> None:
    sheet, options = table.sheet, table.options
    if sheet.delimiter:
        return
    vital = {table.roles.get(role) for role in ("bidder", "items", "price")}
    matters = {*table.roles.values(), *(table.others if len(vital - {None}) < 3 else ())}
    check_conditions(sheet, table.header, sorted(matters), options)
    emptied = set[int]()
    for at, column in enumerate(sheet.columns):
        given = options if at in matters else {"struck": "read", **options}
        for row, cell in enumerate(column) if StruckCell in set(map(type, column)) else ():
            try:
                kept = heeded(cell, given)
            except InputError as error:
                raise table.row_error(row, error.cause) from None
            if isinstance(cell, StruckCell) and not kept and at in vital:
                emptied.add(row)
                kept = cell.whole  # it may name the bidder of the rows below
            column[row] = kept
    try:
        cells = [
            heeded(c, options) if at in matters else c for at, c in enumerate(table.header.cells)
        ]
    except InputError as error:
        raise table.error(error.cause) from None
    table.header = Row(table.header.line, cells)
    pass_over(table, reading, sorted(emptied), "struck through")
