"""Writes rows as CSV or as a workbook. Text stays text, whatever it looks like."""

import csv
import io
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple

from nagnet import UsageError
from nagnet_wdp.auction.limits import MOST_COLUMNS, MOST_ROWS

Cell = str | int | Decimal | None
MOST_CELL_LENGTH, MOST_CELL_DIGITS, MOST_SERIES = 32_767, 15, 255  # Excel's
_FORMULA_STARTS = ("=", "+", "-", "@")


class Scatter(NamedTuple):
    """A chart with a point for each of some columns. Two rows have their coordinates."""

    title: str
    across: int
    up: int
    columns: Sequence[int]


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
    sheets: Mapping[str, Sequence[Sequence[Cell]]],
    text_columns: Collection[str] = (),
    chart: Scatter | None = None,
) -> bytes:
    """The first row of each sheet is its header. A chart is of the first sheet."""
    from xlsxwriter import Workbook

    for rows in sheets.values():
        _check_fits(rows)
    book = Workbook(out := io.BytesIO(), {"in_memory": True})

    @cache
    def style(number_format: str = "", is_bold: bool = False, is_guarded: bool = False) -> Any:
        look = {"bold": is_bold, "quote_prefix": is_guarded}
        return book.add_format(look | ({"num_format": number_format} if number_format else {}))

    for title, rows in sheets.items():
        sheet = book.add_worksheet(title)
        sheet.freeze_panes(1, 0)
        formats = ["@" * (heading in text_columns) for heading in rows[0]]
        for at, column in enumerate(zip(*rows[:200], strict=True)):
            width = max(len(str(cell or "")) for cell in column)
            sheet.set_column(at, at, min(60, width + 3), style("@") if formats[at] else None)
        for line, row in enumerate(rows):
            for at, cell in enumerate(row):
                value, own_format = _typed(cell)
                if isinstance(value, float):
                    sheet.write_number(line, at, value, style(formats[at] or own_format, not line))
                elif value:
                    is_guarded = value.startswith(_FORMULA_STARTS)  # so it stays text when edited
                    _write_text(sheet, line, at, value, style(formats[at], not line, is_guarded))
    if chart:
        _draw(book, chart, len(next(iter(sheets.values()))))
    book.close()
    return out.getvalue()


def _draw(book: Any, chart: Scatter, rows: int) -> None:
    sheet, drawn = book.worksheets()[0], book.add_chart({"type": "scatter"})
    for column in chart.columns[:MOST_SERIES]:
        cells = {
            key: [sheet.name, row, column, row, column]
            for key, row in (("name", 0), ("categories", chart.across), ("values", chart.up))
        }
        drawn.add_series(cells | {"marker": {"type": "circle", "size": 9}})
    drawn.set_title({"name": chart.title})
    drawn.set_x_axis({"name": [sheet.name, chart.across, 0], "num_format": "0"})
    drawn.set_y_axis({"name": [sheet.name, chart.up, 0], "num_format": "#,##0"})
    drawn.set_size({"width": 800, "height": 400})
    sheet.insert_chart(rows + 1, 0, drawn)


def _write_text(sheet: Any, line: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>"):  # XlsxWriter would take it for XML of its own
        sheet.write_rich_string(line, column, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(line, column, text, style)


def _check_fits(rows: Sequence[Sequence[Cell]]) -> None:
    longest = max(len(cell) for row in rows for cell in row if isinstance(cell, str))
    if len(rows) > MOST_ROWS or len(rows[0]) > MOST_COLUMNS or longest > MOST_CELL_LENGTH:
        raise UsageError("this is too large for a workbook; write CSV or JSON")


def _typed(cell: Cell) -> tuple[str | float | None, str]:
    """Its value in a workbook, and its number format."""
    if cell is None or isinstance(cell, str):
        return cell, ""
    whole, _, fraction = f"{Decimal(cell):f}".partition(".")
    if len((whole + fraction).strip("-0")) > MOST_CELL_DIGITS:
        return _unmistakable(Decimal(cell)), ""  # as a number it would lose digits
    return float(cell), ("0." + "0" * len(fraction)).rstrip(".")


def with_long_cells_continued(rows: Sequence[Sequence[Cell]]) -> Sequence[Sequence[Cell]]:
    """What does not fit in its cell goes on in further columns, at the end of the row."""
    kept, rests = [list(row) for row in rows], [list[Cell]() for _ in rows]
    for row, rest in zip(kept, rests, strict=True):
        for at, cell in enumerate(row):
            if isinstance(cell, str) and len(cell) > MOST_CELL_LENGTH // 2:
                row[at], *more = _in_parts(cell)
                rest += more
    width = max(map(len, rests))
    rests[0] += ["Continued"] * (width - len(rests[0]))
    return [
        row + rest + [None] * (width - len(rest)) for row, rest in zip(kept, rests, strict=True)
    ]


def _in_parts(text: str) -> Iterator[str]:
    """They are cut between the items of a list. Excel counts some characters twice."""
    most = MOST_CELL_LENGTH if max(text) <= "\uffff" else MOST_CELL_LENGTH // 2
    while len(text) > most:
        end = text.rfind(", ", 0, most) + 1 or most
        yield text[:end]
        text = text[end:].removeprefix(" ")
    yield text
