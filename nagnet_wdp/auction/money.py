"""Exact amounts, held as whole numbers of their smallest decimal place."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal, localcontext
from fractions import Fraction

MOST_DIGITS = 40  # on either side of the decimal point

_NUMBER = re.compile(r"([-+]?)(?=\.?\d)(\d{0,99})(?:\.(\d{0,99}))?(?:[eE]([-+]?\d{1,4}))?", re.A)

Amount = tuple[int, int]
"""Its digits, and how many of them follow the decimal point."""


def parse_amount(text: str) -> Amount:
    """Raises ValueError, with words that can follow the text in a message."""
    whole, _, fraction = text.partition(".")
    if len(text) <= MOST_DIGITS and text.isascii() and (whole + fraction).isdigit():  # most are
        fraction = fraction.rstrip("0")
        return int(whole + fraction or 0), len(fraction)
    number = _NUMBER.fullmatch(text)
    if not number:
        raise ValueError("is not a finite number")
    sign, whole, fraction, exponent = number.groups("")
    digits, places = int(sign + whole + fraction), len(fraction) - int(exponent or 0)
    if not digits:
        return 0, 0
    while places > 0 and digits % 10 == 0:
        digits, places = digits // 10, places - 1
    if places > MOST_DIGITS or len(str(abs(digits))) - places > MOST_DIGITS:
        raise ValueError(f"has over {MOST_DIGITS} digits on one side of the decimal point")
    return (digits, places) if places >= 0 else (digits * 10**-places, 0)


def in_common_places(amounts: Sequence[Amount]) -> tuple[list[int], int]:
    """The amounts as whole numbers, and the decimal places that those stand for."""
    common = max((places for _, places in amounts), default=0)
    factors = [10 ** (common - places) for places in range(common + 1)]
    return [digits * factors[places] for digits, places in amounts], common


def as_decimal(whole: int, places: int) -> Decimal:
    return Decimal(f"{whole}e-{places}")  # arithmetic would round to the context's precision


def places_of(number: Fraction | Decimal | int) -> int:
    """Those that it needs. It must be a decimal fraction."""
    places, denominator = 0, number.as_integer_ratio()[1]
    while 10**places % denominator:
        places += 1
    return places


def exact_decimal(number: Fraction, least_places: int = 0) -> Decimal:
    places = max(least_places, places_of(number))
    return as_decimal(int(number * 10**places), places)


def exact_sum(amounts: Iterable[Decimal]) -> Decimal:
    with localcontext(prec=4 * MOST_DIGITS):
        return sum(amounts, Decimal(0))


def money_text(amount: Decimal) -> str:
    """Every digit, less the zeros that follow the cents."""
    whole, point, fraction = f"{amount:f}".partition(".")
    return whole + point + fraction[:2] + fraction[2:].rstrip("0")
