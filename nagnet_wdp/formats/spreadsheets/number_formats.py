"""What the number format of an XLSX or XLS cell makes of its value."""

import re
from datetime import datetime, timedelta
from functools import lru_cache

from nagnet_wdp.formats.table.cells import DateCell, TypedNumber, cell_text, number_text
from nagnet_wdp.formats.table.numbers import currency_in_format

_LITERALS = re.compile(r'"[^"]*"|\\.|_.|\*.|\[(?![hms]+\])[^\]]*\]|general', re.I)


@lru_cache(1024)
def _traits(code: str) -> tuple[bool, str, bool]:
    bare = _LITERALS.sub("", code[:300])
    return bool(re.search("[dmyhs]", bare, re.I)), currency_in_format(code[:300]), "#,#" in bare


def currency_of(code: str) -> str:
    return _traits(code)[1]


def number_cell(value: float | int, code: str, from_1904: bool) -> str:
    """As a cell with this number format."""
    is_date, currency, is_grouped = _traits(code)
    if is_date:
        if not 0 <= value < 2_000_000:
            return DateCell(value)
        start = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
        moment = start + timedelta(seconds=round(value * 86400))
        return cell_text(moment if value >= 1 else moment.time())
    cell = TypedNumber(number_text(value))
    if currency or is_grouped:
        cell.currency, cell.is_grouped = currency, is_grouped
    if "%" in code and "%" in _LITERALS.sub("", code[:300]):
        cell.is_percent = True
    return cell
