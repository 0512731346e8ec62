"""The cells in which a sheet states a term: lists of names, percents, and attributes."""

import re
from collections.abc import Collection, Sequence
from decimal import Decimal

from nagnet import InputError
from nagnet_wdp.auction.money import as_decimal
from nagnet_wdp.formats.builder import tidy
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.given import Name, Where
from nagnet_wdp.formats.table.cells import TICKS, UnusableCell
from nagnet_wdp.formats.table.item_lists import MARKS, unguarded
from nagnet_wdp.formats.table.numbers import NumberParser
from nagnet_wdp.formats.table.profile import is_percent

_AFTER_MARKS = re.compile(f"(?<=[{MARKS}])")
_QUANTITY = re.compile(r"\d{1,3}(?:[,. ]\d{3})+(?!\d)|\d+")
_BELOW = re.compile(r"[<\u2264]|\b(up to|under|below|bis|hasta)\b", re.I)
_MOST_PIECES = 8  # of one name that has separators in it


def percent_in(cell: str, numbers: NumberParser, what: str) -> Decimal:
    """A spreadsheet keeps 30% as 0.3, with a format that says so."""
    if cell.rstrip().endswith("%"):
        return as_decimal(*numbers.amount(cell.rstrip().removesuffix("%").strip(), what))
    digits, places = numbers.amount(cell, what)
    if is_percent(cell):
        return as_decimal(digits * 100, places)
    if 0 < (number := as_decimal(digits, places)) < 1:
        raise InputError(
            f"{what} {quoted(cell)} could be {number:f}% or {(100 * number).normalize():f}%; "
            "write it with a % sign"
        )
    return number


def where_in(text: str) -> Where:
    """As in `Region: West, South; Size: small`."""
    found: Where = {}
    for part in filter(None, map(str.strip, re.split(r"[;\n]", text))):
        name, *values = re.split(r"\s*[:=]\s*", part, maxsplit=1)
        if not values or name in found:
            raise InputError(f"write each attribute once, as in 'Region: West'; not {quoted(part)}")
        found[name] = [value.strip() for value in values[0].split(",")]
    return found


def incumbent_in(text: str) -> bool | None:
    if (answer := tidy(text).lower()) in ("", "-"):
        return None
    if answer not in TICKS:
        raise InputError(f"`incumbent` is yes, no or blank; not {quoted(text)}")
    return bool(TICKS[answer])


def names_in(cell: str, known: Collection[str], may_be_all: bool = True) -> list[Name] | None:
    """None for all. A known name stays whole, though it has a separator in it."""
    if isinstance(cell, UnusableCell):
        raise InputError(f"{quoted(cell)} {cell.why}")
    if tidy(text := unguarded(cell)) in known:
        return [tidy(text)]
    if tidy(text).lower() in (("", "-", "all", "any") if may_be_all else ("",)):
        return None
    pieces, names = _AFTER_MARKS.split(text), list[Name]()
    while pieces:
        runs = [_joined(pieces[:count]) for count in range(1, min(len(pieces), _MOST_PIECES) + 1)]
        count = max((n for n, run in enumerate(runs, 1) if run in known), default=1)
        name, pieces = runs[count - 1], pieces[count:]
        are_several = name not in known and all(word in known for word in name.split())
        names += name.split() if are_several else [name]
    return names


def _joined(pieces: Sequence[str]) -> str:
    return tidy("".join(pieces).rstrip(MARKS))


def range_in(text: str) -> tuple[str, str] | None:
    """The ends of a range, such as `100-499`, `500+` or `up to 99`. The second may be blank."""
    if not 0 < len(figures := _QUANTITY.findall(text[:80])) <= 2:
        return None
    if len(figures) == 1 and _BELOW.search(text):
        return "1", figures[0] if "<" not in text else ""
    return figures[0], "".join(figures[1:])
