"""The values of a workbook or a data frame, as the text of cells."""

from datetime import date, time, timedelta
from decimal import Decimal
from numbers import Real

from nagnet_wdp.formats.table.header import TypedNumber, UnusableCell

TICKS = {
    **dict.fromkeys(("1", "x", "yes", "y", "true", "\u2713"), 1),
    **dict.fromkeys(("0", "-", "no", "n", "false"), 0),
}
_ERRORS = {"#N/A", "#VALUE!", "#REF!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!"}


def number_text(value: object) -> str:
    """A float has the 15 digits that a spreadsheet shows, so that 0.1 + 0.2 is 0.3."""
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def cell_text(value: object) -> str:
    if isinstance(value, str):
        return UnusableCell(value) if value in _ERRORS else value.strip()
    if value is None:
        return ""
    if isinstance(value, date | time | timedelta):
        return UnusableCell(value)
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        return TypedNumber(number_text(value)) if value == value else ""  # a NaN is a blank
    return str(value)
