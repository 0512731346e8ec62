"""The fields of a line of text, with errors that say what is wrong."""

import re
from collections.abc import Sequence
from decimal import Decimal

from nagnet import InputError
from nagnet_wdp.auction.money import Amount, as_decimal, parse_amount

ZIP_START = b"PK\x03\x04"
WORKBOOK_STARTS = ZIP_START, b"\xd0\xcf\x11\xe0"

_WHOLE = r"[-+]?\d{1,18}"
_ONE_WHOLE = re.compile(_WHOLE, re.A)
_ALL_WHOLE = re.compile(rf"(?:{_WHOLE}(?: |$))*+", re.A)


def quoted(text: str, most: int = 40) -> str:
    return repr(text if len(text) <= most else text[: most - 3] + "...")


def whole_number(text: str, what: str, line: int) -> int:
    if not _ONE_WHOLE.fullmatch(text):
        raise InputError(f"{what} {quoted(text)} is not a whole number of up to 18 digits", line)
    return int(text)


def whole_numbers(texts: Sequence[str], what: str, line: int) -> list[int]:
    if _ALL_WHOLE.fullmatch(" ".join(texts)):
        return list(map(int, texts))
    return [whole_number(text, what, line) for text in texts]


def amount_of(given: str | Decimal, what: str, line: int | None = None) -> Amount:
    try:
        return parse_amount(str(given))
    except ValueError as error:
        raise InputError(f"{what} {quoted(str(given))} {error}", line) from None


def price_of(text: str, line: int | None) -> Amount:
    return amount_of(text, "the price", line)


def decimal_of(given: str | Decimal, what: str) -> Decimal:
    """It is finite and of a sane size, and has no zeros to spare."""
    return as_decimal(*amount_of(given, what))
