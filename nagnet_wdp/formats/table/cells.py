"""A cell is text. Its class says what else a workbook or a data frame knew of it."""

import re
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from numbers import Real

from nagnet_wdp.formats.table.vocabulary import CELLS

TICKS = {
    **dict.fromkeys(
        ("1", "x", "yes", "y", "true", "ja", "oui", *"\u2713\u2714\u221a\u2022\u25cf"), 1
    ),
    **dict.fromkeys(("", "0", "-", "\u2013", "no", "n", "false", "nein", "non"), 0),
}
NO_BID = CELLS["no_bid"] | {"-", "\u2013", "\u2014"}
_ERROR = re.compile(r"#[A-Z][A-Z0-9/_.]{1,15}[!?]|#N/A|#NV|#GETTING_DATA|Err:[0-9]{3}|#{4,}")


class TypedNumber(str):
    """A number from a typed cell: its point is a decimal point."""

    currency = ""  # that its format shows
    is_grouped = False  # its format shows thousands separators
    is_percent = False  # its format shows a hundred times its value


class UnusableCell(str):
    """Where a spreadsheet has lost what was typed, or never had it."""

    why = "is an error in the workbook"


class DateCell(UnusableCell):
    why = "is a date in the workbook"


class UnsavedFormula(UnusableCell):
    why = "is a formula with no saved value; recalculate the workbook in a spreadsheet, and save it"
    currency = ""


class SavedZero(UnsavedFormula):
    why = (
        "is a formula whose saved 0 may be a placeholder; recalculate the whole workbook in a "
        "spreadsheet and save it, or type the value in its place"
    )


class StruckCell(str):
    """Some or all of it is struck through."""

    whole = ""  # the cell, if that is not heeded
    rest = ""  # what is not struck


def struck(whole: str, rest: str = "") -> str:
    cell = StruckCell(whole)
    cell.whole, cell.rest = whole, rest
    return cell if whole != rest else whole


def is_error(text: str) -> bool:
    return bool(_ERROR.fullmatch(text))


def number_text(value: object) -> str:
    """A float has the 15 digits that a spreadsheet shows, so that 0.1 + 0.2 is 0.3."""
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def cell_text(value: object) -> str:
    if isinstance(value, str):
        return UnusableCell(value) if is_error(value) else value.strip()
    if value is None:
        return ""
    if isinstance(value, date | time | timedelta):
        is_midnight = isinstance(value, datetime) and value.time() == time()
        return DateCell(str(value)[:10] if is_midnight else value)
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        return TypedNumber(number_text(value)) if value == value else ""  # a NaN is a blank
    return str(value)
