"""XLSX, read from its XML in one pass.

openpyxl writes our workbooks, but does not read these. In its streaming mode it gives no merged
cells or hidden rows, and either a formula or its value, never both.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, fromstring, iterparse

from nagnet import InputError
from nagnet_wdp.auction.limits import MOST_COLUMNS
from nagnet_wdp.formats.spreadsheets.common import Merge, SheetFiller, number_cell, place_of
from nagnet_wdp.formats.spreadsheets.formulas import work_out_formulas
from nagnet_wdp.formats.table.cells import DateCell, UnsavedFormula, UnusableCell, cell_text, struck
from nagnet_wdp.formats.table.numbers import currency_in_format
from nagnet_wdp.formats.table.sheet import Sheet

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_BUILT_IN = {
    **dict.fromkeys((*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59)), "d"),
    **dict.fromkeys((3, 4, 37, 38, 39, 40), "#,##0"),
}


class _Style(NamedTuple):
    number_format: str = ""
    is_struck: bool = False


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


def _name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _unescaped(text: str) -> str:
    plain = _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text
    return cell_text(plain.replace("\r\n", "\n").replace("\r", "\n"))


def _rich_text(element: Element) -> str:
    runs = [
        (run.findtext("{*}t") or "", _is_on(run.find("{*}rPr/{*}strike"), "val", "1"))
        for run in element.iterfind("{*}r")
    ]
    if not runs:
        return _unescaped(element.findtext("{*}t") or "")
    whole = _unescaped("".join(text for text, _ in runs))
    return struck(whole, _unescaped("".join(text for text, is_struck in runs if not is_struck)))


class _Reader:
    def __init__(self, archive: zipfile.ZipFile, path: str) -> None:
        self._archive, self._parts = archive, _relations(archive, path)
        self.book, paths = fromstring(archive.read(path)), dict(self._parts.values())
        self._from_1904 = _is_on(self.book.find("{*}workbookPr"), "date1904")
        self._is_uncalculated = _is_on(self.book.find("{*}calcPr"), "fullCalcOnLoad")
        shared = self._elements(paths["sharedStrings"], "si") if "sharedStrings" in paths else ()
        self._strings = list(map(_rich_text, shared))
        self._styles = self._read_styles(paths["styles"]) if "styles" in paths else {}
        self._has_values = False  # some formula has a value that is not zero

    def _elements(self, path: str, *names: str) -> Iterator[Element]:
        with self._archive.open(path) as part:
            for _, element in iterparse(part):
                if _name(element) in names:
                    yield element
                    element.clear()

    def _read_styles(self, path: str) -> dict[str, _Style]:
        root = fromstring(self._archive.read(path))
        codes = {str(number): code for number, code in _BUILT_IN.items()}
        for own in root.iterfind("{*}numFmts/{*}numFmt"):
            codes[own.attrib["numFmtId"]] = own.get("formatCode", "")
        fonts = enumerate(root.iterfind("{*}fonts/{*}font"))
        struck_fonts = {str(at) for at, font in fonts if _is_on(font.find("{*}strike"), "val", "1")}
        return {
            str(at): _Style(
                codes.get(style.get("numFmtId", ""), ""), style.get("fontId") in struck_fonts
            )
            for at, style in enumerate(root.iterfind("{*}cellXfs/{*}xf"))
        }

    def sheet(self, entry: Element) -> Sheet:
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        filler = SheetFiller(entry.attrib["name"], entry.get("state", "visible") != "visible")
        kind, path = self._parts[link]
        line, self._has_values = 0, False
        for element in (
            self._elements(path, "row", "col", "mergeCell") if kind == "worksheet" else ()
        ):
            if _name(element) == "row":
                line = max(line + 1, int(element.get("r", 0)))
                filler.add_row(line, self._cells(element))
                if _is_on(element, "hidden"):
                    filler.sheet.hidden_lines.add(line)
            elif _name(element) == "mergeCell":
                corners = [place_of(corner) for corner in element.attrib["ref"].split(":")]
                filler.merges.append(
                    Merge(corners[0][0], corners[-1][0], corners[0][1], corners[-1][1])
                )
            elif _is_on(element, "hidden"):
                last = min(int(element.attrib["max"]), MOST_COLUMNS)
                filler.sheet.hidden_columns.update(
                    range(max(0, int(element.attrib["min"]) - 1), last)
                )
        sheet = filler.finish()
        for column in sheet.columns if self._is_uncalculated and self._has_values else ():
            column[:] = (cell_text(0) if isinstance(cell, _Zero) else cell for cell in column)
        sheet.has_formulas = work_out_formulas(sheet)
        return sheet

    def _cells(self, row: Element) -> dict[int, str]:
        cells, column = {}, -1
        for element in row:
            column = place_of(place)[1] if (place := element.get("r")) else column + 1
            if len(element):
                style = self._styles.get(element.get("s", "0"), _Style())
                cell = self._value(element, style)
                cells[column] = struck(cell) if style.is_struck else cell
        return cells

    def _value(self, element: Element, style: _Style) -> str:
        parts = {_name(part): part for part in element}
        kind, text = element.get("t", "n"), parts["v"].text or "" if "v" in parts else ""
        if "f" in parts:
            is_unsaved = not text and (kind != "str" or "v" not in parts)
            if is_unsaved or (text == "0" and self._is_uncalculated):
                formula = (UnsavedFormula if is_unsaved else _Zero)(
                    "=" + (parts["f"].text or "...")
                )
                formula.currency = currency_in_format(style.number_format[:300])
                return formula
            self._has_values |= bool(text)
        if kind == "inlineStr":
            return _rich_text(parts["is"]) if "is" in parts else ""
        if not text or kind == "str":
            return _unescaped(text)
        if kind == "n":
            value = float(text) if any(sign in text for sign in ".eE") else int(text)
            return number_cell(value, style.number_format, self._from_1904)
        if kind == "s":
            return self._strings[int(text)]
        if kind == "b":
            return str(text == "1")
        return DateCell(text[:10]) if kind == "d" else UnusableCell(text)


class _Zero(UnsavedFormula):
    """A formula that was saved as zero. Programs that cannot calculate write that for them all."""
