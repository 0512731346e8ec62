"""Numbers as spreadsheets show them. One table has one decimal mark and one currency."""

import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from nagnet import InputError
from nagnet_wdp.auction.money import Amount, parse_amount
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.questions import Question, either, placed
from nagnet_wdp.formats.table.cells import TypedNumber, UnusableCell

MOST_PLAIN_DIGITS = 15  # a float holds these exactly
LOCAL_CURRENCY = (
    "the local currency"  # of a format that shows dollars in one place, euros in another
)

_SIGNS = "$€£¥₹₩₽₺₪₫฿₴₦₱₡₲₸₵₭₮₼₾৳"
_CODES = (
    "EUR USD GBP CHF JPY CNY CAD AUD NZD SGD HKD INR BRL MXN ZAR SEK NOK DKK PLN CZK HUF "
    "RON TRY AED SAR KES NGN KRW TWD THB MYR IDR PHP VND CLP COP ARS ILS"
)
_NAMES = r"Euros?|kr\.?|zł|Kč|Fr\.|R[sp]\.?|Ft|lei|RMB?|KSh|TL|[元円]|R(?= \d|\d+[., ]\d)"
_CURRENCY = rf"(?:[A-Z]{{0,2}}[{_SIGNS}]|{_CODES.replace(' ', '|')}|{_NAMES})"
_SAME_CURRENCY = {"€": "EUR", "EURO": "EUR", "EUROS": "EUR", "£": "GBP", "$": "USD", "US$": "USD"}
_SHOWN = re.compile(
    rf"(?P<sign>[-+(])? ?(?P<before>{_CURRENCY})? ?(?P<late_sign>[-+(])? ?"
    rf"(?P<digits>[0-9.,][0-9.,' ]{{0,120}}?)(?:(?P<mark>[.,])-{{1,2}})?"
    rf"(?P<exponent>e[-+]?[0-9]{{1,4}})? ?(?P<myriads>[万萬亿億])?(?P<after>{_CURRENCY})? ?\)?",
    re.I,
)
_TYPOGRAPHY = str.maketrans("\u2212\u2013\u2019\uffe5", "--'\xa5") | {
    wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF3B)
}
_GROUPED = re.compile(
    r"[0-9]*|[1-9][0-9]{0,2}([.,' ])(?:[0-9]{3}\1)*[0-9]{3}|[1-9][0-9]?,(?:[0-9]{2},)+[0-9]{3}"
)
_EITHER = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_MYRIADS = {"万": "e4", "萬": "e4", "亿": "e8", "億": "e8"}
_MARKS = {"point": ".", "comma": ","}


class NumberParser:
    """`cells` are all that will be read, each with its line. If none of them shows the decimal
    mark, `likely_point` settles `1.250`."""

    def __init__(
        self, cells: Iterable[tuple[str, int]], option: str | None, likely_point: bool
    ) -> None:
        self.mark = _MARKS[option] if option else _mark_in(cells)
        self._likely_point = likely_point
        self.currency = ""  # that the amounts name
        self._first_currency = ""

    @staticmethod
    def telling(cells: Sequence[str], lines: Sequence[int]) -> Iterator[tuple[str, int]]:
        """Of a column, enough cells to show its decimal mark."""
        text = "".join(cells)
        has_one_mark = ("," in text) != ("." in text)
        for cell, line in zip(cells, lines, strict=True) if "," in text or "." in text else ():
            yield cell, line
            if has_one_mark and type(cell) is str and _mark_of(cell):
                return

    def amount(self, cell: str, what: str) -> Amount:
        if not cell:
            raise InputError(f"{what} is missing")
        try:
            return parse_amount(self._plain(cell))
        except Question as question:
            raise placed(question, prefix=f"{what} {quoted(cell)} ") from None
        except ValueError as error:
            raise InputError(f"{what} {quoted(cell)} {error}") from None

    def amount_in_any_currency(self, cell: str, what: str) -> tuple[Amount, str]:
        """With the currency that it shows, if any. That need not be the other cells'."""
        self.currency = self._first_currency = ""
        return self.amount(cell, what), self.currency

    def count(self, cell: str, what: str) -> int:
        digits, places = self.amount(cell, what)
        if places or digits < 0:
            raise InputError(f"{what} {quoted(cell)} is not a whole number of units")
        return digits

    def _plain(self, cell: str) -> str:
        if isinstance(cell, UnusableCell):
            raise ValueError(cell.why)
        if isinstance(cell, TypedNumber) and cell.currency:
            self._note_currency(cell.currency)
        if isinstance(cell, TypedNumber) or (cell.isdecimal() and cell.isascii()):
            return cell
        shown = _parts(cell)
        if not shown:
            raise ValueError("is not a number")
        if currency := (shown["before"] or shown["after"] or "").upper():
            self._note_currency(_SAME_CURRENCY.get(currency, currency))
        digits = shown["digits"].strip()
        mark = self.mark or (
            "."
            if shown["before"] in ("$", "\u00a3") and self._likely_point
            else self._guess_mark(digits)
        )
        whole, _, fraction = digits.partition(mark)
        if not (_GROUPED.fullmatch(whole) and (not fraction or fraction.isdecimal())):
            raise ValueError(
                f"is not a number with a decimal {'point' if mark == '.' else 'comma'}"
            )
        sign = "-" if (shown["sign"] or shown["late_sign"]) in ("-", "(") else ""
        exponent = shown["exponent"] or _MYRIADS.get(shown["myriads"], "")
        return f"{sign}{''.join(filter(str.isdecimal, whole))}.{fraction}{exponent}"

    def _guess_mark(self, digits: str) -> str:
        if _EITHER.fullmatch(digits) and not (self._likely_point and "." in digits):
            small, large = digits.replace(",", "."), digits[:-4] + digits[-3:]
            small = small.rstrip("0").rstrip(".")
            marks = ("point", "comma")[:: 1 if "," in digits else -1]
            raise Question(
                f"could be {large} or {small}, and no other number shows which",
                either("decimal", **{marks[0]: f"it is {large}", marks[1]: f"it is {small}"}),
            )
        return "."

    def _note_currency(self, currency: str) -> None:
        """The local currency passes for dollars, as which its formats are defined."""
        first = self._first_currency = self._first_currency or currency
        if currency != first and {currency, first} != {LOCAL_CURRENCY, "USD"}:
            cause = f"is in {currency}, but an earlier amount is in {first}"
            raise ValueError(f"{cause}; convert them all to one currency")
        if currency != LOCAL_CURRENCY:
            self.currency = currency


def plain_amounts(cells: Sequence[str], mark: str | None) -> tuple[list[int], int] | None:
    """A whole column at once, with its decimal places, if it has only digits and the mark."""
    if set(map(type, cells)) != {str} or max(map(len, cells)) > MOST_PLAIN_DIGITS:
        return None
    text = "\n".join([*cells, ""])
    number = rf"[0-9]++(?:\{mark}[0-9]++)?+" if mark else "[0-9]++"
    if text.count("\n") != len(cells) or not re.fullmatch(rf"(?:{number}\n)++", text):
        return None
    places = 0
    while mark and re.search(rf"\{mark}[0-9]{{{places}}}0*[1-9]", text):
        places += 1
    values = np.fromstring(text.replace(",", "."), sep="\n") * 10.0**places
    return (np.rint(values).astype(np.int64).tolist(), places) if values.max() < 1e14 else None


def rough_value(cell: str) -> float | None:
    """Good enough to compare figures with, before the decimal mark is known."""
    if isinstance(cell, TypedNumber) or (cell.isascii() and cell.isdecimal() and len(cell) < 99):
        return float(cell)
    if not any(map(str.isdigit, cell[:12])) or not (shown := _parts(cell)):
        return None
    whole, _, fraction = shown["digits"].partition(_mark_of(cell) or "\0")
    digits = "".join(filter(str.isdecimal, whole)), "".join(filter(str.isdecimal, fraction))
    is_negative = (shown["sign"] or shown["late_sign"]) in ("-", "(")
    return float(
        f"{'-' * is_negative}0{digits[0]}.{digits[1]}0{_MYRIADS.get(shown['myriads'], '')}"
    )


def currency_named(text: str) -> str:
    """Its code, where that is known; empty if the text is no currency."""
    return (
        _SAME_CURRENCY.get(text.upper(), text.upper())
        if re.fullmatch(_CURRENCY, text, re.I)
        else ""
    )


def currency_in_format(code: str) -> str:
    """Of a workbook's number format, such as `[$\u20ac-407]#,##0` or `0.00 "kr"`."""
    tagged = re.search(r"\[\$([^\]-]+)", code)
    shown = re.findall(rf'"([^"]+)"|([{_SIGNS}])', re.sub(r"\[[^\]]*\]", "", code))
    named = (currency_named((text or sign).strip()) for text, sign in shown)
    return (
        currency_named(tagged[1].strip()) or tagged[1] if tagged else next(filter(None, named), "")
    )


def _parts(cell: str) -> re.Match[str] | None:
    text = " ".join(cell.translate(_TYPOGRAPHY).split())
    shown = _SHOWN.fullmatch(text) if ("(" in text) == (")" in text) else None
    return None if shown and shown["sign"] and shown["late_sign"] else shown


def _mark_in(cells: Iterable[tuple[str, int]]) -> str | None:
    first: dict[str, tuple[str, int]] = {}
    for cell, line in cells:
        if type(cell) is str and ("." in cell or "," in cell) and (mark := _mark_of(cell)):
            first.setdefault(mark, (cell, line))
            if len(first) == 2:
                other, other_line = next(iter(first.values()))
                cause = f"{quoted(cell)} and {quoted(other)} on line {other_line} have different"
                raise InputError(f"{cause} decimal marks; write them alike", line)
    return next(iter(first), None)


def _mark_of(cell: str) -> str | None:
    if not (shown := _parts(cell)):
        return None
    digits = shown["digits"].strip()
    last = max(digits.rfind("."), digits.rfind(","))
    if shown["mark"]:
        return shown["mark"]
    if last < 0 or (_EITHER.fullmatch(digits) and not shown["exponent"]):
        return None
    if digits.count(mark := digits[last]) == 1:
        return mark
    return {".": ",", ",": "."}[mark] if _GROUPED.fullmatch(digits) else None
