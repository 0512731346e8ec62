"""Cells that are struck through, or that a conditional format may strike."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from nagnet import InputError
from nagnet_wdp.formats.builder import tidy
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.questions import Question, either, placed
from nagnet_wdp.formats.table.as_above import pass_over
from nagnet_wdp.formats.table.cells import StruckCell
from nagnet_wdp.formats.table.sheet import Row, Sheet
from nagnet_wdp.formats.table.table import IGNORED, REMARK, Table


def heeded(cell: str, options: Mapping[str, str]) -> str:
    """What counts of it. Raises if that is for the user to say."""
    if not isinstance(cell, StruckCell):
        return cell
    if not (choice := options.get("struck")):
        choices = either("struck", skip="what is struck is to be left out", read="it counts")
        raise Question(f"{quoted(cell)} is {'partly ' * bool(cell.rest)}struck through", choices)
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
                raise Question(
                    f"a conditional format may strike through {quoted(found[1])}, and conditions "
                    "are not worked out; delete what it strikes, or remove the format",
                    either("struck", read="what is struck counts"),
                    found[0],
                )


def without_struck_headings(table: Table) -> Table:
    """To skip a struck heading is to leave out its column. It comes before the roles, since
    another column may have taken its place."""
    names = list(table.names)
    for at, cell in enumerate(table.header.cells if table.options.get("struck") == "skip" else ()):
        if isinstance(cell, StruckCell) and cell.rest:
            names[at] = tidy(cell.rest)
        elif isinstance(cell, StruckCell):
            table = table.with_roles({at: IGNORED})
            table = table.with_note(f"the column {quoted(cell)} is struck through, and left out")
    return replace(table, names=tuple(names))


def without_struck(table: Table) -> Table:
    sheet, options = table.sheet, table.options
    if sheet.delimiter:
        return table
    vital = {*table.having("bidder", "items", "price")}
    figures = (at for at in table.others if len(vital) < 3 or table.profile(at).is_numeric)
    matters = {at for at, role in enumerate(table.role_of) if role not in ("", IGNORED, REMARK)}
    matters.update(figures)
    check_conditions(sheet, table.header, sorted(matters), options)
    emptied, changed = set[int](), {}
    for at, column in enumerate(sheet.columns):
        if StruckCell not in set(map(type, column)):
            continue
        given, changed[at] = (
            options if at in matters else {"struck": "read", **options},
            list(column),
        )
        for row, cell in enumerate(column):
            try:
                kept = heeded(cell, given)
            except InputError as error:
                raise table.row_error(row, error) from None
            if isinstance(cell, StruckCell) and not kept and at in vital:
                emptied.add(row)
                kept = cell.whole  # it may name the bidder of the rows below
            changed[at][row] = kept
    try:
        cells = [
            heeded(c, options) if at in matters else c for at, c in enumerate(table.header.cells)
        ]
    except InputError as error:
        raise placed(error, table.header.line) from None
    table = replace(table.with_cells(changed), header=Row(table.header.line, cells))
    return pass_over(table, dict.fromkeys(sorted(emptied), "struck through"))
