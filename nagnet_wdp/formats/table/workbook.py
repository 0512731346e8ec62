"""Excel workbooks. A formula counts as the value that was saved with it."""

import io
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import islice
from typing import Any

from nagnet import InputError
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.limits import MOST_CELLS, MOST_UNPACKED_BYTES
from nagnet_wdp.auction.rules import BusinessRule
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.table.cells import cell_text
from nagnet_wdp.formats.table.header import MOST_TITLE_ROWS, Row, find_header, key_of
from nagnet_wdp.formats.table.rows import read_rows
from nagnet_wdp.formats.table.rule_rows import find_rules_header, read_rule_rows

RULES_SHEET = "Rules"
MOST_ROWS = 1 << 20  # as in Excel
MOST_SQUEEZE = 100  # real workbooks unpack to 5 to 20 times their size
SMALL_BYTES = 16 << 20


def read_workbook(data: bytes, options: Mapping[str, str]) -> Bids:
    with _opened(data) as sheets:
        rule_sheet = _rule_sheet(sheets)
        sheet, notes = _choose_sheet([s for s in sheets if s is not rule_sheet] or sheets, options)
        rows, rule_rows = list(_rows(sheet)), list(_rows(rule_sheet)) if rule_sheet else []
    with _naming(sheet):
        bids = read_rows(rows, options, likely_point=False)
    if rule_sheet:
        with _naming(rule_sheet):
            bids.rules = read_rule_rows(rule_rows, bids, options, likely_point=False)
    bids.warnings += notes
    return bids


def read_workbook_rules(data: bytes, bids: Bids, options: Mapping[str, str]) -> list[BusinessRule]:
    """From the sheet called Rules, or else the only one that has rules."""
    with _opened(data) as sheets:
        found = [named] if (named := _rule_sheet(sheets)) else list(filter(_has_rules, sheets))
        if len(found) > 1:
            raise InputError(f"the sheets {_titles(found)} all hold rules; call one {RULES_SHEET}")
        rows = list(_rows(sheet := (found or sheets)[0]))
    with _naming(sheet):
        return read_rule_rows(rows, bids, options, likely_point=False)


@contextmanager
def _opened(data: bytes) -> Iterator[list[Any]]:
    """Its sheets, which are unpacked only as they are read."""
    try:
        _check_archive(data)
        import openpyxl

        with warnings.catch_warnings(action="ignore"):  # they are about styles and extensions
            yield openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            ).worksheets
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged part happens to raise
        raise InputError(f"the workbook is damaged or cut off: {quoted(str(error), 100)}") from None


@contextmanager
def _naming(sheet: Any) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{error.cause} (sheet {quoted(sheet.title)})", error.line) from None


def _rule_sheet(sheets: list[Any]) -> Any:
    """A sheet of that name which only has prose is ignored, with the usual warning."""
    named = (sheet for sheet in sheets if key_of(sheet.title) == key_of(RULES_SHEET))
    return next(filter(_has_rules, named), None)


def _has_rules(sheet: Any) -> bool:
    return find_rules_header(list(islice(_rows(sheet), MOST_TITLE_ROWS))) is not None


def _check_archive(data: bytes) -> None:
    """`zipfile` never unpacks more than an entry declares."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names, size = archive.namelist(), sum(entry.file_size for entry in archive.infolist())
    if "content.xml" in names:
        raise InputError("this is an OpenDocument file; save it as XLSX or CSV")
    if "[Content_Types].xml" not in names:
        raise InputError("this is a binary file (zip), not a workbook; unpack it first")
    if size > min(MOST_UNPACKED_BYTES, max(SMALL_BYTES, MOST_SQUEEZE * len(data))):
        raise InputError(
            f"the workbook unpacks to {size >> 20:,} MiB, and the limit is "
            f"{MOST_UNPACKED_BYTES >> 20} MiB or {MOST_SQUEEZE} times its size; save it as CSV"
        )


def _choose_sheet(sheets: list[Any], options: Mapping[str, str]) -> tuple[Any, list[str]]:
    if wanted := options.get("sheet"):
        for sheet in sheets:
            if sheet.title.casefold() == wanted.casefold():
                return sheet, []
        raise InputError(f"there is no sheet {quoted(wanted)}; there are {_titles(sheets)}")
    shown = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    scores = [find_header(list(islice(_rows(s), MOST_TITLE_ROWS)), options)[0] for s in shown]
    likely = [sheet for sheet, score in zip(shown, scores, strict=True) if score >= 2]
    if len(likely) > 1:
        raise InputError(f"the sheets {_titles(likely)} all hold bids; choose with -o sheet=NAME")
    chosen = shown[scores.index(max(scores))]
    unread = [sheet for sheet in shown if sheet is not chosen and next(_rows(sheet), None)]
    return chosen, [f"these sheets are ignored: {_titles(unread)}"] if unread else []


def _titles(sheets: list[Any]) -> str:
    return ", ".join(quoted(sheet.title) for sheet in sheets[:10])


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs write wrong ones
    seen = 0
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        if line > MOST_ROWS or (seen := seen + len(values)) > MOST_CELLS:
            raise InputError(f"a sheet may have {MOST_ROWS:,} rows and {MOST_CELLS:,} cells", line)
        if values.count(None) < len(values):
            cells = [cell_text(value) for value in values]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(line, cells)
