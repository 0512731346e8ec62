"""OpenDocument spreadsheets, through odfdo."""

import io
from collections.abc import Iterator

from odfdo import Document, Element

from nagnet import InputError
from nagnet_wdp.auction.limits import MOST_CELLS, MOST_COLUMNS, MOST_ROWS
from nagnet_wdp.formats.spreadsheets.common import Merge, SheetFiller
from nagnet_wdp.formats.table.cells import (
    DateCell,
    TypedNumber,
    UnsavedFormula,
    UnusableCell,
    cell_text,
    number_text,
    struck,
)
from nagnet_wdp.formats.table.sheet import Sheet

MOST_REPEATED_CELLS = MOST_CELLS // 20  # a few bytes can ask for any number
_STRUCK = "//style:style[style:text-properties/@style:text-line-through-style[. != 'none']]"
_HIDDEN = "//style:style[style:table-properties/@table:display = 'false']"


def read_ods(data: bytes) -> list[Sheet]:
    document = Document(io.BytesIO(data))
    if "spreadsheet" not in document.mimetype:
        raise InputError("this OpenDocument file is not a spreadsheet")
    body = document.body
    reader = _Reader(_style_names(body, _STRUCK), _style_names(body, _HIDDEN))
    return [reader.sheet(table) for table in body.get_elements("table:table")]


def _style_names(body: Element, query: str) -> set[str | None]:
    return {style.get_attribute_string("style:name") for style in body.get_elements(query)}


def _count(element: Element, name: str) -> int:
    return max(1, int(element.get_attribute_string(f"table:number-{name}") or 1))


def _is_hidden(element: Element) -> bool:
    return element.get_attribute_string("table:visibility") in ("collapse", "filter")


class _Reader:
    def __init__(self, struck_styles: set[str | None], hidden_styles: set[str | None]) -> None:
        self._struck_styles, self._hidden_styles = struck_styles, hidden_styles
        self._repeated = 0

    def sheet(self, table: Element) -> Sheet:
        is_hidden = table.get_attribute_string("table:style-name") in self._hidden_styles
        filler, column = SheetFiller(table.get_attribute_string("table:name") or "", is_hidden), 0
        for group in table.get_elements("descendant::table:table-column"):
            first, column = column, min(MOST_COLUMNS, column + _count(group, "columns-repeated"))
            filler.sheet.hidden_columns.update(range(first, column) if _is_hidden(group) else ())
        line = 1
        for row in table.get_elements("descendant::table:table-row"):
            cells, count = dict(self._cells(row, line, filler)), _count(row, "rows-repeated")
            self._repeat((count - 1) * (1 + max(cells, default=-1)))
            for own in range(line, min(line + count, MOST_ROWS + 2)) if cells else ():
                filler.add_row(own, cells)
                filler.sheet.hidden_lines.update([own] if _is_hidden(row) else ())
            line += count
        return filler.finish()

    def _repeat(self, cells: int) -> None:
        self._repeated += cells
        if self._repeated > MOST_REPEATED_CELLS:
            raise InputError(f"the workbook repeats over {MOST_REPEATED_CELLS:,} cells")

    def _cells(self, row: Element, line: int, filler: SheetFiller) -> Iterator[tuple[int, str]]:
        column = 0
        for element in row.get_elements("table:table-cell | table:covered-table-cell"):
            count = _count(element, "columns-repeated")
            if element.tag == "table:table-cell" and (cell := self._cell(element)):
                self._repeat(count - 1)
                yield from ((at, cell) for at in range(column, column + count))
                down, across = _count(element, "rows-spanned"), _count(element, "columns-spanned")
                if down * across > 1:
                    filler.merges.append(Merge(line, line + down - 1, column, column + across - 1))
            column += count

    def _cell(self, element: Element) -> str:
        cell = _value(element)
        if element.get_attribute_string("table:style-name") in self._struck_styles:
            return struck(cell)
        rest = str(cell)
        for span in element.get_elements("text:p/text:span") if self._struck_styles else ():
            if span.get_attribute_string("text:style-name") in self._struck_styles:
                rest = rest.replace(span.inner_text, "", 1).strip()
        return cell if rest == cell else struck(cell, rest)


def _value(element: Element) -> str:
    attribute = element.get_attribute_string
    kind, paragraphs = attribute("office:value-type"), element.get_elements("text:p")
    shown = cell_text("\n".join(paragraph.inner_text for paragraph in paragraphs))
    if isinstance(shown, UnusableCell):
        return shown
    if kind in ("float", "currency", "percentage") and (value := attribute("office:value")):
        cell = TypedNumber(number_text(float(value)))
        cell.currency, cell.is_grouped = (
            attribute("office:currency") or "",
            "," in shown and "." not in value,
        )
        return cell
    if kind in ("date", "time"):
        return DateCell((attribute("office:date-value") or shown)[:10])
    formula = attribute("table:formula")
    return (
        UnsavedFormula(formula.removeprefix("of:"))
        if formula and not (kind or paragraphs)
        else shown
    )
