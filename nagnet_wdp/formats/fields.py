"""The fields of a line of text, with errors that say what is wrong."""

import re
from collections.abc import Sequence

from nagnet import InputError
from nagnet_wdp.auction.money import Amount, parse_amount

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


def price_of(text: str, line: int | None) -> Amount:
    try:
        return parse_amount(text)
    except ValueError as error:
        raise InputError(f"the price {quoted(text)} {error}", line) from None
