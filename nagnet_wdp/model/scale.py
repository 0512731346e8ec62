"""The whole numbers in which the search counts money."""

from collections.abc import Iterable, Mapping, Sequence
from math import gcd

from msgspec import Struct

from nagnet import InputError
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
        prices = [p if goods.first_clash({bid: 1}) is None else 0 for bid, p in enumerate(prices)]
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
    prices, upper = programme.prices, programme.upper
    step, warnings = gcd(*prices) or 1, []
    size = signed_size(prices, [prices[column] * (most - 1) for column, most in upper.items()])
    if size // step >= 10**EXACT_DIGITS:
        _refuse_quantities(bids)
        step = 10 ** (len(str(size)) - EXACT_DIGITS)
        warnings.append(_rounding_warning(bids, step, 2 * (len(prices) + sum(upper.values()))))
    scaled = [-(-price // step) for price in prices]
    gains = (price * programme.upper_of(column) for column, price in enumerate(scaled) if price > 0)
    return Scale(scaled, step, sum(gains), warnings)


def signed_size(prices: Iterable[int], further: Iterable[int]) -> int:
    """What has to fit in `EXACT_DIGITS` digits: a thousandth of them all together. `further` are
    what the columns are worth past their first unit."""
    return (sum(map(abs, prices)) + sum(map(abs, further))) // 1000


def _refuse_quantities(bids: Bids) -> None:
    """To round a price would put a quantity's total out by as many times."""
    if any(quantity.max > 1 for quantity in bids.quantities.values()):
        totals = [abs(bids.total({bid: bids.quantity_of(bid).max})) for bid in range(len(bids.ids))]
        largest = totals.index(max(totals))
        raise InputError(
            f"the bids' totals together need more than {EXACT_DIGITS + 3} digits, which is past "
            f"what is exact; the largest is {bids.whereabouts(largest)}, at "
            f"{bids.money(totals[largest]):,f}. Lower its max, or give fewer decimal places"
        )


def _rounding_warning(bids: Bids, step: int, most_winners: int) -> str:
    unit, tolerance = (bids.money(step * count).normalize() for count in (1, most_winners))
    total, way = bids.side.total, "up" if bids.side.sign > 0 else "down"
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
