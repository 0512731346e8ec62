"""Workbooks, made in memory.

`merges` are (first row, last row, column), and `hidden` and `struck` are rows. All count from zero,
and are of the first sheet.
"""

import io
import zipfile
from decimal import Decimal
from xml.sax.saxutils import escape

import openpyxl
import xlwt
from openpyxl.styles import Font


def as_bytes(book):
    book.save(out := io.BytesIO())
    return out.getvalue()


def open_workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def workbook(merges=(), hidden=(), struck=(), **sheets):
    sheet = (book := open_workbook(**sheets)).worksheets[0]
    for first, last, column in merges:
        sheet.merge_cells(None, first + 1, column + 1, last + 1, column + 1)
    for row in hidden:
        sheet.row_dimensions[row + 1].hidden = True
    for cell in (cell for row in struck for cell in sheet[row + 1]):
        cell.font = Font(strike=True)
    return as_bytes(book)


def old_workbook(merges=(), hidden=(), struck=(), **sheets):
    book, styles = xlwt.Workbook(), (xlwt.XFStyle(), xlwt.easyxf("font: struck_out on"))
    for title, rows in sheets.items():
        sheet = book.add_sheet(title, cell_overwrite_ok=True)
        for at, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(at, column, cell, styles[at in struck])
    for first, last, column in merges:
        book.get_sheet(0).merge(first, last, column, column)
    for row in hidden:
        book.get_sheet(0).row(row).hidden = True
    return as_bytes(book)


_SPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text", "style")
)
_STRUCK_STYLE = (
    '<office:automatic-styles><style:style style:name="s" style:family="table-cell">'
    '<style:text-properties style:text-line-through-style="solid"/>'
    "</style:style></office:automatic-styles>"
)


def open_document(merges=(), hidden=(), struck=(), **sheets):
    spans, tables = {(first, column): last - first + 1 for first, last, column in merges}, []
    for title, rows in sheets.items():
        tables.append(f'<table:table table:name="{title}">')
        for at, row in enumerate(rows):
            visibility = "collapse" if at in hidden else "visible"
            tables.append(f'<table:table-row table:visibility="{visibility}">')
            tables += (_cell(c, spans.get((at, n), 1), at in struck) for n, c in enumerate(row))
            tables.append(
                '<table:table-cell table:number-columns-repeated="999"/></table:table-row>'
            )
        tables.append("</table:table>")
    return spreadsheet_archive("".join(tables))


def spreadsheet_archive(tables):
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    content = f"<office:document-content {_SPACES}>{_STRUCK_STYLE}{body}</office:document-content>"
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", content)
    return out.getvalue()


def _cell(value, span, is_struck):
    attributes = f'table:number-rows-spanned="{span}"' + ' table:style-name="s"' * is_struck
    if isinstance(value, int | float | Decimal):
        attributes += f' office:value-type="float" office:value="{value}"'
    lines = [] if value is None else str(value).split("\n")
    text = "".join(f"<text:p>{escape(line)}</text:p>" for line in lines)
    return f"<table:table-cell {attributes}>{text}</table:table-cell>"
