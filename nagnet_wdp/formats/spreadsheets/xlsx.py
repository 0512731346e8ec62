"""XLSX, read from its XML in one pass.

openpyxl would not do. In its streaming mode it gives no merged cells or hidden rows, and either a
formula or its value, never both.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple
from xml.etree.ElementTree import Element, fromstring, iterparse

from nagnet import InputError
from nagnet_wdp.auction.limits import MOST_COLUMNS
from nagnet_wdp.formats.spreadsheets.filler import SheetFiller
from nagnet_wdp.formats.spreadsheets.formulas import unsettled
from nagnet_wdp.formats.spreadsheets.number_formats import currency_of, number_cell
from nagnet_wdp.formats.spreadsheets.references import area_of, column_of
from nagnet_wdp.formats.table.cells import DateCell, UnusableCell, cell_text, struck
from nagnet_wdp.formats.table.numbers import LOCAL_CURRENCY
from nagnet_wdp.formats.table.sheet import Sheet

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_BUILT_IN = {
    **dict.fromkeys((*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59)), "d"),
    **dict.fromkeys((3, 4, 37, 38, 39, 40, 41, 43), "#,##0"),
    **dict.fromkeys((9, 10), "0%"),
    **dict.fromkeys((5, 6, 7, 8, 42, 44), f"[${LOCAL_CURRENCY}]#,##0"),
}
_SHEET_PARTS = "row", "col", "mergeCell", "conditionalFormatting"


class _Style(NamedTuple):
    number_format: str = ""
    is_struck: bool = False


class _RichText(str):
    """Text in runs. One with a font of its own takes nothing from the cell's."""

    whole = ""
    runs: list[tuple[str, bool | None]]  # each with whether its font strikes, if it has one

    def in_cell(self, is_struck: bool) -> str:
        kept = (text for text, own in self.runs if not (is_struck if own is None else own))
        return struck(self.whole, _unescaped("".join(kept)))


_PLAIN = _Style()


def read_xlsx(archive: zipfile.ZipFile) -> list[Sheet]:
    paths = dict(_relations(archive, "").values())
    if (path := paths.get("officeDocument", "xl/workbook.xml")).endswith(".bin"):
        raise InputError("this is a binary workbook (XLSB); save it as XLSX")
    reader = _Reader(archive, path)
    return [reader.sheet(entry) for entry in reader.book.iterfind("{*}sheets/{*}sheet")]


def _relations(archive: zipfile.ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """By its id, the kind and the path of each part that this one refers to."""
    folder, name = posixpath.split(part)
    found = {}
    for entry in fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels"))):
        path = posixpath.normpath(posixpath.join(folder, entry.attrib["Target"])).lstrip("/")
        found[entry.attrib["Id"]] = entry.attrib["Type"].rpartition("/")[2], path
    return found


def _is_on(element: Element | None, attribute: str, default: str = "") -> bool:
    return element is not None and element.get(attribute, default) in ("1", "true")


def _strikes(font: Element | None) -> bool:
    return font is not None and _is_on(font.find("{*}strike"), "val", "1")


@lru_cache(256)
def _name(tag: str) -> str:
    return tag.rpartition("}")[2]


def _unescaped(text: str) -> str:
    plain = _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text
    return cell_text(plain.replace("\r\n", "\n").replace("\r", "\n"))


def _text(element: Element) -> str:
    if len(element) == 1 and _name(element[0].tag) == "t":
        return _unescaped(element[0].text or "")
    runs = [(run.findtext("{*}t") or "", run.find("{*}rPr")) for run in element.iterfind("{*}r")]
    runs.insert(0, (element.findtext("{*}t") or "", None))
    cell = _RichText(whole := _unescaped("".join(text for text, _ in runs)))
    cell.whole = whole
    cell.runs = [(text, None if font is None else _strikes(font)) for text, font in runs]
    return cell


class _Reader:
    def __init__(self, archive: zipfile.ZipFile, path: str) -> None:
        self._archive, self._parts = archive, _relations(archive, path)
        self.book, paths = fromstring(archive.read(path)), dict(self._parts.values())
        self._from_1904 = _is_on(self.book.find("{*}workbookPr"), "date1904")
        self._is_uncalculated = _is_on(self.book.find("{*}calcPr"), "fullCalcOnLoad")
        names_excel = self.book.find("{*}fileVersion[@appName='xl']") is not None
        self._is_from_excel = names_excel and not self._is_uncalculated
        shared = self._elements(paths["sharedStrings"], "si") if "sharedStrings" in paths else ()
        self._strings = list(map(_text, shared))
        styles = fromstring(archive.read(paths["styles"])) if "styles" in paths else Element("")
        self._styles = _cell_styles(styles)
        changes = enumerate(styles.iterfind("{*}dxfs/{*}dxf"))
        self._striking_changes = {str(at) for at, dxf in changes if _strikes(dxf.find("{*}font"))}
        self._struck_columns: set[int] = set()  # of the sheet in hand

    def _elements(self, path: str, *names: str) -> Iterator[Element]:
        with self._archive.open(path) as part:
            for _, element in iterparse(part):
                if _name(element.tag) in names:
                    yield element
                    element.clear()

    def sheet(self, entry: Element) -> Sheet:
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        filler = SheetFiller(entry.attrib["name"], entry.get("state", "visible") != "visible")
        kind, path = self._parts[link]
        line, self._struck_columns = 0, set()
        for element in self._elements(path, *_SHEET_PARTS) if kind == "worksheet" else ():
            if (name := _name(element.tag)) == "row":
                line = max(line + 1, int(element.get("r", 0)))
                filler.add_row(line, self._cells(element, filler))
                if _is_on(element, "hidden"):
                    filler.sheet.hidden_lines.add(line)
            elif name == "col":
                self._note_columns(element, filler.sheet)
            elif name == "mergeCell":
                filler.merges.append(area_of(element.attrib["ref"]))
            elif any(map(self._may_strike, element.iterfind("{*}cfRule"))):
                areas = element.get("sqref") or element.findtext("{*}sqref") or ""
                filler.sheet.conditional_strikes += map(area_of, areas.split())
        return filler.finish(self._is_uncalculated)

    def _may_strike(self, rule: Element) -> bool:
        """A rule of the kinds that came with Excel 2010 has its format within it."""
        return rule.get("dxfId") in self._striking_changes or _strikes(rule.find("{*}dxf/{*}font"))

    def _note_columns(self, group: Element, sheet: Sheet) -> None:
        first, last = int(group.get("min", 1)), int(group.get("max", 0))
        columns = range(max(0, first - 1), min(last, MOST_COLUMNS))
        if _is_on(group, "hidden"):
            sheet.hidden_columns.update(columns)
        if self._hands_down_strike(group.get("style", "")):
            self._struck_columns.update(columns)

    def _hands_down_strike(self, style: str) -> bool:
        """From a row or a column, to its cells that name no style. LibreOffice shows them so, and
        programs mean it; but Excel names no style where the user has taken the strike off."""
        return self._styles.get(style, _PLAIN).is_struck and not self._is_from_excel

    def _cells(self, row: Element, filler: SheetFiller) -> dict[int, str]:
        cells, column, is_row_struck = {}, -1, self._hands_down_strike(row.get("s", ""))
        for element in row:
            column = column_of(at.rstrip("0123456789")) if (at := element.get("r")) else column + 1
            if not len(element):
                continue
            style = self._styles.get((named := element.get("s")) or "0", _PLAIN)
            cell = self._value(element, style.number_format, filler)
            is_struck = style.is_struck or (
                not named and (is_row_struck or column in self._struck_columns)
            )
            if isinstance(cell, _RichText):
                cells[column] = cell.in_cell(is_struck)
            else:
                cells[column] = struck(cell) if is_struck else cell
        return cells

    def _value(self, element: Element, number_format: str, filler: SheetFiller) -> str:
        parts = {_name(part.tag): part for part in element}
        kind, text = element.get("t", "n"), parts["v"].text or "" if "v" in parts else ""
        if "f" in parts:
            if parts["f"].get("t") in ("array", "dataTable") and (area := parts["f"].get("ref")):
                filler.arrays.append(area_of(area))
            is_empty_text = kind == "str" and "v" in parts and not self._is_uncalculated
            is_zero = kind == "n" and bool(text) and not float(text)
            if is_zero or not (text or is_empty_text or "is" in parts):
                return unsettled(parts["f"].text or "", currency_of(number_format), is_zero)
            filler.has_results |= bool(text)
        if kind == "inlineStr":
            return _text(parts["is"]) if "is" in parts else ""
        if not text or kind == "str":
            return _unescaped(text)
        if kind == "n":
            value = float(text) if "." in text or "e" in text or "E" in text else int(text)
            return number_cell(value, number_format, self._from_1904)
        if kind == "s":
            return self._strings[int(text)]
        if kind == "b":
            return str(text == "1")
        return DateCell(text[:10]) if kind == "d" else UnusableCell(text)


def _cell_styles(root: Element) -> dict[str, _Style]:
    codes = {str(number): code for number, code in _BUILT_IN.items()}
    for own in root.iterfind("{*}numFmts/{*}numFmt"):
        codes[own.attrib["numFmtId"]] = own.get("formatCode", "")
    fonts = enumerate(root.iterfind("{*}fonts/{*}font"))
    struck_fonts = {str(at) for at, font in fonts if _strikes(font)}
    return {
        str(at): _Style(
            codes.get(style.get("numFmtId", ""), ""), style.get("fontId", "0") in struck_fonts
        )
        for at, style in enumerate(root.iterfind("{*}cellXfs/{*}xf"))
    }
