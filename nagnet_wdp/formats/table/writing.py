"""Writes rows as CSV or as a workbook. Text stays text, whatever it looks like."""

import csv
import io
from collections.abc import Collection, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from nagnet import UsageError
from nagnet_wdp.auction.limits import MOST_COLUMNS, MOST_ROWS

Cell = str | int | Decimal | None
MOST_CELL_LENGTH, MOST_CELL_DIGITS = 32_767, 15  # Excel's
_FORMULA_STARTS = ("=", "+", "-", "@")


def as_delimited(rows: Iterable[Sequence[Cell]], delimiter: str) -> bytes:
    out = io.StringIO()
    writer = csv.writer(out, delimiter=delimiter)
    # Quoted, a semicolon cannot start a cell for a spreadsheet that takes it for the delimiter.
    careful = csv.writer(out, delimiter=delimiter, quoting=csv.QUOTE_ALL)
    for row in rows:
        cells = [_text(cell, delimiter) for cell in row]
        (careful if any(";" in cell for cell in cells) else writer).writerow(cells)
    text = out.getvalue()
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")  # Excel needs the mark


def _text(cell: Cell, delimiter: str) -> str:
    if isinstance(cell, str):
        return ("'" if cell.startswith(_FORMULA_STARTS) else "") + cell
    if isinstance(cell, Decimal):
        return f"{cell:f}" if delimiter == "," else _unmistakable(cell)
    return "" if cell is None else str(cell)


def _unmistakable(amount: Decimal) -> str:
    """`1.250` could be read as 1250, and `1.2500` cannot."""
    return f"{amount:f}" + ("0" if amount.as_tuple().exponent == -3 else "")


def as_workbook(
    sheets: Mapping[str, Sequence[Sequence[Cell]]], text_columns: Collection[str] = ()
) -> bytes:
    """The first row of each sheet is its header."""
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    for rows in sheets.values():
        _check_fits(rows)
    book, bold = Workbook(write_only=True), Font(bold=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for at, column in enumerate(zip(*rows[:200], strict=True), 1):
            width = max(len(str(cell or "")) for cell in column)
            dimensions = sheet.column_dimensions[get_column_letter(at)]
            dimensions.width = min(60, width + 3)
            if column[0] in text_columns:
                dimensions.number_format = "@"
        for row in rows:
            cells = [None if value is None else _cell(sheet, value) for value in row]
            for heading, cell in zip(rows[0], cells, strict=False) if text_columns else ():
                if cell and heading in text_columns:
                    cell.number_format = "@"
            for cell in filter(None, cells) if row is rows[0] else ():
                cell.font = bold
            sheet.append(cells)
    book.save(out := io.BytesIO())
    return out.getvalue()


def _check_fits(rows: Sequence[Sequence[Cell]]) -> None:
    longest = max(len(cell) for row in rows for cell in row if isinstance(cell, str))
    if len(rows) > MOST_ROWS or len(rows[0]) > MOST_COLUMNS or longest > MOST_CELL_LENGTH:
        raise UsageError("this is too large for a workbook; write CSV or JSON")


def _cell(sheet: Any, value: str | int | Decimal) -> Any:
    from openpyxl.cell import WriteOnlyCell

    if not isinstance(value, str):
        amount = Decimal(value)
        if len(f"{amount:f}".replace(".", "").strip("-0")) <= MOST_CELL_DIGITS:
            cell = WriteOnlyCell(sheet, float(amount))
            cell.number_format = ("0." + "0" * len(f"{amount:f}".partition(".")[2])).rstrip(".")
            return cell
        value = _unmistakable(amount)  # as a number it would lose digits
    cell = WriteOnlyCell(sheet, value)
    cell.data_type = "s"
    if value.startswith(_FORMULA_STARTS):
        cell.quotePrefix = True  # so that it stays text when it is edited
    return cell
