"""OpenDocument spreadsheets, read from their XML in one pass."""

import re
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from xml.etree.ElementTree import Element, fromstring, iterparse

from nagnet import InputError
from nagnet_wdp.auction.limits import MOST_CELLS, MOST_COLUMNS, MOST_ROWS
from nagnet_wdp.formats.spreadsheets.filler import SheetFiller
from nagnet_wdp.formats.spreadsheets.formulas import unsettled
from nagnet_wdp.formats.spreadsheets.ods_styles import CELL, OFFICE, TABLE, TEXT, Styles
from nagnet_wdp.formats.spreadsheets.references import area_of
from nagnet_wdp.formats.table.cells import (
    DateCell,
    TypedNumber,
    UnusableCell,
    cell_text,
    number_text,
    struck,
)
from nagnet_wdp.formats.table.numbers import currency_named
from nagnet_wdp.formats.table.sheet import Area, Sheet

MOST_REPEATED_CELLS = MOST_CELLS // 20  # a few bytes can ask for any number
MOST_SPACES = 100  # likewise

_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_TABLE, _ROW, _COLUMN, _CELL = (f"{TABLE}table{kind}" for kind in ("", "-row", "-column", "-cell"))
_STYLES, _CONDITIONS = f"{OFFICE}automatic-styles", f"{_CALC}conditional-format"
_WHITE_SPACE = {f"{TEXT}s": " ", f"{TEXT}tab": "\t", f"{TEXT}line-break": "\n"}
_OWN_SHEET_REFERENCE = re.compile(r"\[\.([$A-Z0-9]+)(?:(:)\.([$A-Z0-9]+))?\]")
_SHEET_NAME = re.compile(r"(?:'(?:[^']|'')*+'|[^\s.:']*+)\.")
_FIGURES = str.maketrans("", "", "0123456789,'()+-\u2212")


def read_ods(archive: zipfile.ZipFile) -> list[Sheet]:
    names, styles = archive.namelist(), Styles()
    if "mimetype" in names and b"spreadsheet" not in archive.read("mimetype"):
        raise InputError("this OpenDocument file is not a spreadsheet")
    if "styles.xml" in names:
        for group in fromstring(archive.read("styles.xml")).iterfind(f"{OFFICE}styles"):
            styles.add(group)
    with archive.open("content.xml") as content:
        return list(_Reader(styles).sheets(iterparse(content, ("start", "end"))))


def _count(element: Element, name: str) -> int:
    count = element.get(f"{TABLE}number-{name}")
    return max(1, int(count)) if count else 1


def _is_hidden(element: Element) -> bool:
    return element.get(f"{TABLE}visibility") in ("collapse", "filter")


class _Reader:
    def __init__(self, styles: Styles) -> None:
        self._styles, self._repeated = styles, 0
        self._begin(Element(_TABLE))

    def _begin(self, table: Element) -> None:
        is_hidden = self._styles.hides_table(table.get(f"{TABLE}style-name", ""))
        self._filler = SheetFiller(table.get(f"{TABLE}name", ""), is_hidden)
        self._column_styles: list[str] = []
        self._line = 1

    def sheets(self, events: Iterator[tuple[str, Element]]) -> Iterator[Sheet]:
        depth = 0  # a drawing in a sheet may have a table of its own
        for event, element in events:
            if element.tag == _TABLE:
                depth += 1 if event == "start" else -1
                if event == "start" and depth == 1:
                    self._begin(element)
                elif not depth:
                    yield self._filler.finish()
            elif event == "start" or depth > 1:
                continue
            elif element.tag == _ROW:
                self._add_row(element)
                element.clear()
            elif element.tag == _COLUMN:
                self._add_columns(element)
            elif element.tag == _CONDITIONS:
                self._add_conditions(element)
            elif element.tag == _STYLES:
                self._styles.add(element)

    def _add_columns(self, group: Element) -> None:
        first = len(self._column_styles)
        count = min(MOST_COLUMNS - first, _count(group, "columns-repeated"))
        self._column_styles += [group.get(f"{TABLE}default-cell-style-name", "")] * count
        if _is_hidden(group):
            self._filler.sheet.hidden_columns.update(range(first, first + count))

    def _add_row(self, row: Element) -> None:
        line, count = self._line, _count(row, "rows-repeated")
        cells = dict(self._cells(row, count))
        self._repeat((count - 1) * (1 + max(cells, default=-1)))
        for own in range(line, min(line + count, MOST_ROWS + 2)) if cells else ():
            self._filler.add_row(own, cells)
            if _is_hidden(row):
                self._filler.sheet.hidden_lines.add(own)
        self._line += count

    def _add_conditions(self, conditions: Element) -> None:
        names = (c.get(f"{_CALC}apply-style-name") or c.get(f"{_CALC}style") for c in conditions)
        if any(map(self._styles.strikes_as_shown, filter(None, names))):
            areas = _SHEET_NAME.sub("", conditions.get(f"{_CALC}target-range-address", ""))
            self._filler.sheet.conditional_strikes += map(area_of, areas.split())

    def _repeat(self, cells: int) -> None:
        self._repeated += cells
        if self._repeated > MOST_REPEATED_CELLS:
            raise InputError(f"the workbook repeats over {MOST_REPEATED_CELLS:,} cells")

    def _cells(self, row: Element, height: int) -> Iterator[tuple[int, str]]:
        """With those that a merged cell covers, since formulas still count them."""
        line, end, row_style = self._line, 0, row.get(f"{TABLE}default-cell-style-name")
        for element in row:
            first, end = end, end + _count(element, "columns-repeated")
            down, across = _count(element, "rows-spanned"), _count(element, "columns-spanned")
            if down * across > 1 and element.tag == _CELL:
                self._filler.merges.append(Area(line, line + down - 1, first, first + across - 1))
            down, across = (_count(element, f"matrix-{way}-spanned") for way in ("rows", "columns"))
            if down * across > 1:
                self._filler.arrays.append(Area(line, line + down - 1, first, first + across - 1))
            paragraphs = element.findall(f"{TEXT}p")
            if not (cell := self._value(element, paragraphs)):
                continue
            self._repeat(end - first - 1)
            own_style = element.get(f"{TABLE}style-name") or row_style
            for column in range(first, end):
                style = own_style or self._style_of_column(column)
                if self._styles.may_strike(style):
                    area = Area(line, line + height - 1, column, column)
                    self._filler.sheet.conditional_strikes.append(area)
                yield column, self._styled(cell, paragraphs, style)

    def _style_of_column(self, column: int) -> str:
        return (column < len(self._column_styles) and self._column_styles[column]) or "Default"

    def _styled(self, cell: str, paragraphs: list[Element], style: str) -> str:
        is_struck = bool(self._styles.strikes(CELL, style))
        if any(len(paragraph) or paragraph.attrib for paragraph in paragraphs):
            lines = [list(self._runs(paragraph, is_struck)) for paragraph in paragraphs]
            if not any(is_out and text.strip() for runs in lines for text, is_out in runs):
                return cell
            kept = ("".join(text for text, is_out in runs if not is_out) for runs in lines)
            return struck(cell, cell_text("\n".join(kept)))
        return struck(cell) if is_struck else cell

    def _runs(self, element: Element, is_struck: bool) -> Iterator[tuple[str, bool]]:
        """Each piece of its text, and whether that is struck."""
        family = "paragraph" if element.tag == f"{TEXT}p" else "text"
        if (own := self._styles.strikes(family, element.get(f"{TEXT}style-name", ""))) is not None:
            is_struck = own
        if space := _WHITE_SPACE.get(element.tag):
            yield space * min(int(element.get(f"{TEXT}c", 1)), MOST_SPACES), is_struck
        yield element.text or "", is_struck
        for child in element:
            yield from self._runs(child, is_struck) if child.tag.startswith(TEXT) else ()
            yield child.tail or "", is_struck

    def _text(self, paragraph: Element) -> str:
        if not len(paragraph):
            return paragraph.text or ""
        return "".join(text for text, _ in self._runs(paragraph, False))

    def _value(self, element: Element, paragraphs: list[Element]) -> str:
        kind, formula = element.get(f"{OFFICE}value-type"), element.get(f"{TABLE}formula")
        if not (kind or paragraphs or formula):
            return ""
        shown = cell_text("\n".join(map(self._text, paragraphs)))
        if isinstance(shown, UnusableCell):
            return shown
        is_number = kind in ("float", "currency", "percentage")
        value = element.get(f"{OFFICE}value") if is_number else None
        currency = element.get(f"{OFFICE}currency") or (
            _currency_in(shown.translate(_FIGURES)) if is_number else ""
        )
        if formula:
            is_missing = not (value or shown) and (is_number or not (kind or paragraphs))
            if is_missing or (value and not float(value)):
                text = _OWN_SHEET_REFERENCE.sub(r"\1\2\3", formula.split("=", 1)[-1])
                return unsettled(text, currency, is_zero=not is_missing)
            self._filler.has_results |= bool(value or shown)
        if value:
            cell = TypedNumber(number_text(float(value)))
            cell.currency, cell.is_grouped = currency, "," in shown and "." not in value
            cell.is_percent = kind == "percentage"
            return cell
        if kind in ("date", "time"):
            return DateCell((element.get(f"{OFFICE}date-value") or shown)[:10])
        return shown


@lru_cache(1024)
def _currency_in(marks: str) -> str:
    """Of what a number shows beside its figures. Its format need not have named the currency."""
    words = marks.strip(". \xa0\u202f")
    return currency_named(words) or currency_named(f"{words}.")
