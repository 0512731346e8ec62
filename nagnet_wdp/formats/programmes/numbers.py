"""The numbers of LP and MPS files, which programs print from doubles."""

import re
from decimal import Decimal

from nagnet import InputError
from nagnet_wdp.auction.money import as_decimal, parse_amount
from nagnet_wdp.formats.fields import quoted

Number = int | Decimal

EXACT_NOTICE = "Every number is exact."  # a comment, in a file whose numbers were never doubles
DOUBLE_DIGITS = range(16, 21)  # fewer survive a double; no program prints more of one

_SHORT = re.compile(r"[-+]?\d{1,15}(\.\d{1,14})?", re.A)
_INFINITY = re.compile(r"[-+]?(inf(inity)?|1(\.0*)?e\+?0*([3-9]\d|[1-9]\d\d))", re.I | re.A)


class Numbers(dict[str, Number]):
    """Gives the value of a text, and remembers it. Raises `InputError` with no line."""

    def __init__(self, are_exact: bool) -> None:
        self._are_exact = are_exact
        self.notes: list[str] = []  # if it has taken any number otherwise than as written
        self.blurred: dict[Number, Decimal] = {}  # each with the short number that it nearly is

    def __missing__(self, text: str) -> Number:
        if len(text) < DOUBLE_DIGITS.start and (short := _SHORT.fullmatch(text)):
            number: Number = Decimal(text) if short[1] else int(text)
        else:
            number = self._meant(text)
        self[text] = number
        return number

    def limit(self, text: str) -> Number | None:
        """None for an infinity, which programs also write as 1e30 or more."""
        return self[text] if text in self or not _INFINITY.fullmatch(text) else None

    def _meant(self, text: str) -> Number:
        """0.1 printed with 17 digits is 0.10000000000000001, and still means 0.1."""
        written = _exact(text)
        digits = len(Decimal(text).as_tuple().digits)
        if self._are_exact or text.lstrip("+-").isdecimal() or digits not in DOUBLE_DIGITS:
            return written
        if Decimal(f"{float(text):.{digits - 1}e}") != written:
            return written  # no double is printed so
        meant = _exact(repr(float(text)))
        if (short := Decimal(f"{float(text):.15g}")) != meant and len(short.as_tuple().digits) < 12:
            self.blurred[meant] = short
        if meant != written and not self.notes:
            self.notes.append(f"long numbers are doubles, so {text} is {Decimal(meant):f}")
        return meant


def other_limit(limit: Number, width: Number) -> Number:
    """Their sum, for a row with two limits. Programs write the width as a difference of doubles,
    so 7.1 and -2.3999999999999995 stand for 7.1 and 4.7."""
    exact = limit + width
    if isinstance(width, Decimal) and len(width.as_tuple().digits) >= DOUBLE_DIGITS.start - 2:
        for places in range(DOUBLE_DIGITS.start):
            if float(short := round(Decimal(exact), places)) - float(limit) == float(width):
                return short
    return exact


def _exact(text: str) -> Number:
    try:
        digits, places = parse_amount(text)
    except ValueError as error:
        raise InputError(f"{quoted(text)} {error}") from None
    return as_decimal(digits, places) if places else digits
