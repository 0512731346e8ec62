"""What kind of thing a column holds, by a sample of its cells."""

import re
from collections.abc import Sequence
from typing import Literal

from nagnet_wdp.formats.table.cells import NO_BID, TICKS, DateCell
from nagnet_wdp.formats.table.numbers import currency_named, rough_value

SAMPLE = 2000  # rows are evidence enough

Content = Literal["ticks", "numbers", "dates", "text"]

_DATE = re.compile(r"(\d{4}-\d\d-\d\d|\d\d?[./-]\d\d?[./-]\d{4})([ T].*)?|\d\d?:\d\d(:\d\d)?")


def content_of(cells: Sequence[str]) -> Content:
    filled = {cell for cell in cells[:SAMPLE] if cell.lower() not in NO_BID} - {""}
    if all(cell.lower() in TICKS for cell in filled):
        return "ticks"
    if all(isinstance(cell, DateCell) or _DATE.fullmatch(cell) for cell in filled):
        return "dates"
    numbers = sum(rough_value(cell) is not None or cell.lower() in TICKS for cell in filled)
    return "numbers" if 2 * numbers > len(filled) else "text"


def holds_counts(cells: Sequence[str]) -> bool:
    values = [rough_value(cell) for cell in set(cells[:SAMPLE]) if cell]
    return bool(values) and all(n is not None and n >= 0 and not n % 1 for n in values)


def holds_currencies(cells: Sequence[str]) -> bool:
    filled = set(cells[:SAMPLE]) - {""}
    return bool(filled) and all(map(currency_named, filled))


def holds_serials(cells: Sequence[str]) -> bool:
    """Whether the cells look like the bids' own numbers or codes, and not like money."""
    filled = set(filter(None, cells[:SAMPLE]))
    if not all(map(str.isdecimal, filled)):
        return content_of(cells) == "text"
    numbers = [int(cell[:18]) for cell in filled] or [0]
    return max(numbers) - min(numbers) < 2 * len(numbers) and (len(numbers) > 1 or numbers[0] < 2)
