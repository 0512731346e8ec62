"""A bid's quantity, step and price breaks, as they are given. Errors do not name the bid."""

from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from nagnet import InputError
from nagnet_wdp.auction.limits import MOST_UNITS
from nagnet_wdp.auction.money import Amount
from nagnet_wdp.formats.fields import amount_of, decimal_of
from nagnet_wdp.formats.given import Bid


class Offer(NamedTuple):
    """It counts in steps."""

    least: int
    most: int
    fixed: Amount
    step: Decimal | int
    starts: tuple[int, ...]
    prices: tuple[Amount, ...]  # from those on
    are_for_further: bool


def offer_of(bid: Bid) -> Offer:
    step = 1 if bid.step is None else decimal_of(bid.step, "its step of")
    if step <= 0:
        raise InputError(f"its step of {step} is not above zero")
    least = 1 if bid.min is None else max(1, _steps("min", bid.min, step))
    most = _steps("max", Decimal(1) if bid.max is None else bid.max, step)
    if least > most:
        default = ", since none is given" if bid.max is None else ""
        raise InputError(
            f"its min of {least * step:,} is above its max, which is {most * step:,}{default}"
        )
    if bid.breaks_on and not bid.breaks:
        raise InputError("it has `breaks_on`, and no breaks")
    if bid.breaks and bid.max is None:
        raise InputError("it has price breaks, so it needs a max")
    starts = [_steps("break", each.start, step) for each in bid.breaks or ()]
    for before, start in zip([0, *starts], starts, strict=False):
        if start <= before:
            raise InputError(
                f"its break from {start * step:,} does not lie above {before * step:,}"
            )
    prices = [amount_of(each.price, "its price of") for each in bid.breaks or ()]
    fixed = (0, 0) if bid.fixed is None else amount_of(bid.fixed, "its fixed of")
    return Offer(least, most, fixed, step, tuple(starts), tuple(prices), bid.breaks_on == "further")


def _steps(field: str, given: Decimal, step: Decimal | int) -> int:
    count, places = amount_of(given, f"its {field} of")
    if step != 1:
        count, remainder = divmod(Fraction(given), Fraction(step))
        if remainder:
            raise InputError(f"its {field} of {given} is no multiple of its step of {step}")
    elif places:
        raise InputError(
            f"its {field} of {given} is a fraction; a bid wins a whole number of times, "
            "unless it has a step such as 0.1"
        )
    if not 0 <= count <= MOST_UNITS:
        raise InputError(f"its {field} of {given} is not from {step} to {MOST_UNITS * step:,}")
    return count
