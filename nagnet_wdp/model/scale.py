"""The whole numbers in which the search counts money."""

from collections.abc import Iterable, Mapping, Sequence
from math import gcd

from msgspec import Struct

from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.programme import Programme

EXACT_DIGITS = 14  # the bounds keep ten more bits than this, for fractions of a unit
ROUNDING = f"could need more than {EXACT_DIGITS} digits"


class Scale(Struct):
    prices: list[int]  # rounded up if at all, so that a bound on them holds for the true prices
    step: int  # of the auction's own prices, in one of these
    ceiling: int  # no allocation raises more, in these prices
    warnings: list[str]


def choose_scale(bids: Bids) -> Scale:
    """Exact, unless the revenue could need more than `EXACT_DIGITS` digits."""
    goods, prices = bids.conflicts, bids.worths
    if goods.supply:  # a bid that cannot be filled must not coarsen the rest
        prices = [p if goods.first_clash([bid]) is None else 0 for bid, p in enumerate(prices)]
    step = gcd(*(price for price in prices if price > 0)) or 1
    most = sum(price for price in prices if price > 0)
    if most // step >= 10**EXACT_DIGITS:
        wants = (dict(goods.bundles.wants(bid)) for bid in range(len(prices)))
        most = revenue_ceiling(prices, wants, dict(enumerate(goods.supply or ())))
    if most // step < 10**EXACT_DIGITS:
        return Scale([-(-price // step) for price in prices], step, most // step, [])
    step = 10 ** (len(str(most)) - EXACT_DIGITS)
    units = sum(goods.supply or ()) or len(goods.names)
    most_winners = min(len(prices), units + sum(not bundle for bundle in goods.bundles))
    ceiling = most // step + most_winners + 1
    warning = _rounding_warning(bids, step, most_winners)
    return Scale([-(-price // step) for price in prices], step, ceiling, [warning])


def choose_signed_scale(bids: Bids, programme: Programme) -> Scale:
    prices = programme.prices
    step, warnings = gcd(*prices) or 1, []
    size = signed_size(prices)
    if size // step >= 10**EXACT_DIGITS:
        step = 10 ** (len(str(size)) - EXACT_DIGITS)
        warnings.append(_rounding_warning(bids, step, 2 * len(prices)))
    scaled = [-(-price // step) for price in prices]
    return Scale(scaled, step, sum(price for price in scaled if price > 0), warnings)


def signed_size(prices: Sequence[int]) -> int:
    """What has to fit in `EXACT_DIGITS` digits: a thousandth of them all together."""
    return sum(map(abs, prices)) // 1000


def _rounding_warning(bids: Bids, step: int, most_winners: int) -> str:
    unit, tolerance = (bids.money(step * count).normalize() for count in (1, most_winners))
    total, way = ("cost", "down") if bids.tender else ("revenue", "up")
    hint = "; -o places=N rounds the prices as they are read" if bids.places > 2 else ""
    return (
        f"the {total} {ROUNDING}, so the search rounded prices {way} to multiples of {unit:f}; the "
        f"{total} shown is exact for its winners, and optimal to a tolerance of {tolerance:f}{hint}"
    )


def was_rounded(warnings: Iterable[str]) -> bool:
    starts = f"the revenue {ROUNDING}", f"the cost {ROUNDING}"
    return any(warning.startswith(starts) for warning in warnings)


def revenue_ceiling(
    prices: Sequence[int], wants: Iterable[Mapping[int, int]], supply: Mapping[int, int]
) -> int:
    """What would be raised if each unit went at the best rate that any bid offers for it."""
    rates: dict[int, int] = {}
    total = 0
    for price, bundle in zip(prices, wants, strict=True):
        if not bundle:
            total += max(0, price)
            continue
        rate = -(-price // sum(bundle.values()))
        for good in bundle:
            if rate > rates.get(good, 0):
                rates[good] = rate
    total += sum(rate * supply.get(good, 1) for good, rate in rates.items())
    return min(total, sum(price for price in prices if price > 0))
