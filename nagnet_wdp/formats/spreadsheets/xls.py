"""The workbooks of Excel 97 to 2003, through xlrd."""

import io
from typing import Any

import xlrd

from nagnet_wdp.formats.spreadsheets.common import Merge, SheetFiller, number_cell
from nagnet_wdp.formats.table.cells import UnusableCell, cell_text, struck
from nagnet_wdp.formats.table.sheet import Sheet


def read_xls(data: bytes) -> list[Sheet]:
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return [_sheet(book, source) for source in book.sheets()]


def _sheet(book: Any, source: Any) -> Sheet:
    filler = SheetFiller(source.name, bool(source.visibility))
    for row in range(source.nrows):
        filler.add_row(
            row + 1, {at: _cell(book, source, row, at) for at in range(source.row_len(row))}
        )
    filler.sheet.hidden_lines = {row + 1 for row, info in source.rowinfo_map.items() if info.hidden}
    filler.sheet.hidden_columns = {at for at, info in source.colinfo_map.items() if info.hidden}
    filler.merges = [
        Merge(top + 1, end, left, right - 1) for top, end, left, right in source.merged_cells
    ]
    return filler.finish()


def _cell(book: Any, source: Any, row: int, column: int) -> str:
    cell = source.cell(row, column)
    style = book.xf_list[cell.xf_index]
    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        code = getattr(book.format_map.get(style.format_key), "format_str", "") or ""
        text = number_cell(
            cell.value, "d" if cell.ctype == xlrd.XL_CELL_DATE else code, book.datemode
        )
    elif cell.ctype == xlrd.XL_CELL_ERROR:
        text = UnusableCell(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    else:
        text = cell_text(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)
    runs = [(0, style.font_index), *source.rich_text_runlist_map.get((row, column), ())]
    if not any(book.font_list[font].struck_out for _, font in runs):
        return text
    ends = [*(start for start, _ in runs[1:]), None]
    spans = zip(runs, ends, strict=True)
    kept = (
        str(cell.value)[start:end]
        for (start, font), end in spans
        if not book.font_list[font].struck_out
    )
    return struck(text, "".join(kept).strip())
