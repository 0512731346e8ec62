"""What the three kinds of workbook share: number formats and merged cells."""

import re
from bisect import bisect_left, bisect_right
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from nagnet import InputError
from nagnet_wdp.auction.limits import MOST_CELLS, MOST_COLUMNS, MOST_ROWS
from nagnet_wdp.formats.table.cells import TICKS, DateCell, TypedNumber, cell_text, number_text
from nagnet_wdp.formats.table.numbers import currency_in_format, rough_value
from nagnet_wdp.formats.table.sheet import Sheet

MOST_MERGED_CELLS = 2_000_000

_REFERENCE = re.compile(r"\$?([A-Z]{1,3})\$?([0-9]{1,8})")
_LITERALS = re.compile(r'"[^"]*"|\\.|_.|\*.|\[(?![hms]+\])[^\]]*\]|general', re.I)


class Merge(NamedTuple):
    """Lines count from one and columns from zero. The last of each is included."""

    first_line: int
    last_line: int
    first_column: int
    last_column: int


def place_of(reference: str) -> tuple[int, int]:
    """The line and the column of a cell such as `B12`."""
    if not (found := _REFERENCE.fullmatch(reference)):
        raise ValueError(f"{reference} is not a cell")
    column = 0
    for letter in found[1]:
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(found[2]), column - 1


@lru_cache(1024)
def _traits(code: str) -> tuple[bool, str, bool]:
    bare = _LITERALS.sub("", code[:300])
    return bool(re.search("[dmyhs]", bare, re.I)), currency_in_format(code[:300]), "#,#" in bare


def number_cell(value: float | int, code: str, from_1904: bool) -> str:
    """As a cell with this number format."""
    is_date, currency, is_grouped = _traits(code)
    if is_date:
        if not 0 <= value < 2_000_000:
            return DateCell(value)
        start = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
        moment = start + timedelta(seconds=round(value * 86400))
        return cell_text(moment if value >= 1 else moment.time())
    cell = TypedNumber(number_text(value))
    if currency or is_grouped:
        cell.currency, cell.is_grouped = currency, is_grouped
    return cell


class SheetFiller:
    """Takes a sheet's rows one by one."""

    def __init__(self, name: str, is_hidden: bool) -> None:
        self.sheet = Sheet(name)
        self.sheet.is_hidden = is_hidden
        self.merges: list[Merge] = []
        self._lines: list[int] = []
        self._rows: list[list[str]] = []

    def add_row(self, line: int, cells: dict[int, str]) -> None:
        """`cells` are by column."""
        width = 1 + max((column for column, cell in cells.items() if cell), default=-1)
        if not width:
            return
        if not 0 < line <= MOST_ROWS or width > MOST_COLUMNS:
            raise InputError(f"a sheet may have {MOST_ROWS:,} rows and {MOST_CELLS:,} cells", line)
        self._lines.append(line)
        self._rows.append([cells.get(column, "") for column in range(width)])
        if len(self._rows) == 500:
            self._flush()

    def _flush(self) -> None:
        self.sheet.extend(self._lines, self._rows)
        self._lines, self._rows = [], []

    def finish(self) -> Sheet:
        """A merged cell counts in each of its rows. It counts in each column only if it is a
        figure or a tick, since text across columns is a title."""
        self._flush()
        sheet, count = self.sheet, 0
        for top, bottom, left, right in self.merges:
            first, end = bisect_left(sheet.lines, top), bisect_right(sheet.lines, bottom)
            if first == end or sheet.lines[first] != top or not 0 <= left < len(sheet.columns):
                continue
            cell = sheet.columns[left][first]
            spreads = cell.lower() in TICKS or rough_value(cell) is not None
            columns = range(left, min(right + 1, len(sheet.columns)) if spreads else left + 1)
            if (count := count + len(columns) * (end - first)) > MOST_MERGED_CELLS:
                raise InputError(f"over {MOST_MERGED_CELLS:,} cells are merged", top)
            for column in columns if cell else ():
                sheet.columns[column][first:end] = [cell] * (end - first)
                copies = sheet.lines[first + 1 : end]
                sheet.merged.update((line, column) for line in copies)
                sheet.has_merges |= bool(copies) or column > left
        return sheet
