"""The whole numbers in which the search counts money."""

from math import gcd

from msgspec import Struct

from nagnet_wdp.auction import Auction
from nagnet_wdp.money import as_decimal

EXACT_DIGITS = 14  # the bounds keep ten more bits than this, for fractions of a unit


class Scale(Struct):
    prices: list[int]  # rounded up if at all, so that a bound on them holds for the true prices
    step: int  # of the auction's own prices, in one of these
    warnings: list[str]


def choose_scale(auction: Auction) -> Scale:
    """Exact, unless the revenue could need more than `EXACT_DIGITS` digits."""
    prices = auction.prices
    step = gcd(*(price for price in prices if price > 0)) or 1
    most = sum(price for price in prices if price > 0)
    if most // step >= 10**EXACT_DIGITS:
        most = _revenue_ceiling(auction)
    if most // step < 10**EXACT_DIGITS:
        return Scale([-(-price // step) for price in prices], step, [])
    step = 10 ** (len(str(most)) - EXACT_DIGITS)
    empty_bundles = sum(not bundle for bundle in auction.conflicts.bundles)
    most_winners = min(len(prices), auction.conflicts.goods + empty_bundles)
    unit, tolerance = (as_decimal(step * n, auction.places).normalize() for n in (1, most_winners))
    warning = (
        f"the revenue could need more than {EXACT_DIGITS} digits, so the search rounded prices up "
        f"to multiples of {unit:f}; the revenue shown is exact for its winners, and optimal to a "
        f"tolerance of {tolerance:f}"
    )
    return Scale([-(-price // step) for price in prices], step, [warning])


def _revenue_ceiling(auction: Auction) -> int:
    """What would be raised if each good went at the best rate that any bid offers for it."""
    rates, total = [0] * auction.conflicts.goods, 0
    for price, bundle in zip(auction.prices, auction.conflicts.bundles, strict=True):
        if not bundle:
            total += max(0, price)
            continue
        rate = -(-price // len(bundle))
        for good in bundle:
            if rate > rates[good]:
                rates[good] = rate
    return total + sum(rates)
