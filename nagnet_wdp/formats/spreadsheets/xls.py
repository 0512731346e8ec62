"""The workbooks of Excel 97 to 2003, through xlrd."""

import io
from typing import Any

import xlrd

from nagnet_wdp.formats.spreadsheets.filler import SheetFiller
from nagnet_wdp.formats.spreadsheets.formulas import unsettled
from nagnet_wdp.formats.spreadsheets.number_formats import currency_of, number_cell
from nagnet_wdp.formats.spreadsheets.xls_records import BookRecords, SheetRecords
from nagnet_wdp.formats.table.cells import UnusableCell, cell_text, struck
from nagnet_wdp.formats.table.sheet import Area, Sheet

EXCEL_97 = 80  # as xlrd numbers the versions


def read_xls(data: bytes) -> list[Sheet]:
    with xlrd.open_workbook(
        file_contents=data,
        formatting_info=True,
        ragged_rows=True,
        on_demand=True,  # or it would let go of the stream
        logfile=io.StringIO(),
    ) as book:
        records, names_its_calculator = [SheetRecords() for _ in range(book.nsheets)], True
        if book.biff_version >= EXCEL_97:
            whole = BookRecords(book.mem, book.base)
            names_its_calculator = whole.names_its_calculator
            for own, start in zip(records, whole.sheet_starts, strict=True):
                own.read(book.mem, start)
        is_calculated = names_its_calculator or any(own.has_results for own in records)
        return [
            _Reader(book, source, own, is_calculated).sheet()
            for source, own in zip(book.sheets(), records, strict=True)
        ]


class _Reader:
    def __init__(self, book: Any, source: Any, records: SheetRecords, is_calculated: bool) -> None:
        self._book, self._source, self._records = book, source, records
        # Where no spreadsheet has calculated, empty text stands for a value that is missing.
        self._unsettled = {*records.zeros, *(() if is_calculated else records.blanks)}

    def sheet(self) -> Sheet:
        source = self._source
        filler = SheetFiller(source.name, bool(source.visibility))
        for row in range(source.nrows):
            filler.add_row(row + 1, {at: self._cell(row, at) for at in range(source.row_len(row))})
        sheet = filler.sheet
        sheet.hidden_lines = {row + 1 for row, info in source.rowinfo_map.items() if info.hidden}
        sheet.hidden_columns = {at for at, info in source.colinfo_map.items() if info.hidden}
        sheet.conditional_strikes = self._records.conditional_strikes
        filler.has_results = self._records.has_results
        filler.merges = [
            Area(top + 1, end, left, right - 1) for top, end, left, right in source.merged_cells
        ]
        return filler.finish()

    def _cell(self, row: int, column: int) -> str:
        source, fonts = self._source, self._book.font_list
        style = self._book.xf_list[source.cell_xf_index(row, column)]
        cell = self._value(row, column, style)
        if not (runs := source.rich_text_runlist_map.get((row, column))):
            return struck(cell) if fonts[style.font_index].struck_out else cell
        runs = [(0, style.font_index), *runs]
        units = str(source.cell_value(row, column)).encode("utf-16-le")  # which the runs count
        ends = [*(start for start, _ in runs[1:]), len(units)]
        kept = b"".join(
            units[2 * start : 2 * end]
            for (start, font), end in zip(runs, ends, strict=True)
            if not fonts[font].struck_out
        )
        return struck(cell, cell_text(kept.decode("utf-16-le", "replace")))

    def _value(self, row: int, column: int, style: Any) -> str:
        kind, value = self._source.cell_type(row, column), self._source.cell_value(row, column)
        if kind == xlrd.XL_CELL_DATE:
            return number_cell(value, "d", self._book.datemode)
        if (row, column) in self._unsettled:
            currency = currency_of(self._number_format(style))
            return unsettled(self._records.formula(row, column), currency, is_zero=value == 0)
        if kind == xlrd.XL_CELL_NUMBER:
            return number_cell(value, self._number_format(style), self._book.datemode)
        if kind == xlrd.XL_CELL_ERROR:
            return UnusableCell(xlrd.error_text_from_code.get(value, "#N/A"))
        return cell_text(bool(value) if kind == xlrd.XL_CELL_BOOLEAN else value)

    def _number_format(self, style: Any) -> str:
        return getattr(self._book.format_map.get(style.format_key), "format_str", "") or ""
