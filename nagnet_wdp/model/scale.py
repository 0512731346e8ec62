"""The whole numbers in which the search counts money."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from math import gcd

from msgspec import Struct

from nagnet import InputError
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.programme import Programme

EXACT_DIGITS = 14  # the bounds keep ten more bits than this, for fractions of a unit


class Scale(Struct):
    prices: list[int]  # rounded up if at all, so that a bound on them holds for the true prices
    step: int  # of the auction's own prices, in one of these
    ceiling: int  # no allocation raises more, in these prices
    tolerance: int = 0  # the steps by which rounding may hide a better allocation


def choose_scale(bids: Bids, programme: Programme | None) -> Scale:
    """Exact, unless the total could need more than `EXACT_DIGITS` digits. A plain packing needs no
    programme."""
    if programme:
        scale = signed_scale(programme.prices, programme.upper)
        if scale.tolerance:
            _refuse_quantities(bids)
        return scale
    goods, prices = bids.conflicts, bids.worths
    if goods.supply:  # a bid that cannot be filled must not coarsen the rest
        prices = [p if goods.first_clash({bid: 1}) is None else 0 for bid, p in enumerate(prices)]

    def most_winners() -> int:
        units = sum(goods.supply or ()) or len(goods.names)
        return min(len(prices), units + sum(not bundle for bundle in goods.bundles))

    wants = (dict(goods.bundles.wants(bid)) for bid in range(len(prices)))
    return packing_scale(prices, wants, dict(enumerate(goods.supply or ())), most_winners)


def packing_scale(
    prices: Sequence[int],
    wants: Iterable[Mapping[int, int]],
    supply: Mapping[int, int],
    most_winners: Callable[[], int],
) -> Scale:
    paying = [price for price in prices if price > 0]
    step, most = gcd(*paying) or 1, sum(paying)
    if most // step >= 10**EXACT_DIGITS:
        most = revenue_ceiling(prices, wants, supply)
    if most // step < 10**EXACT_DIGITS:
        return Scale(_in_steps(prices, step), step, most // step)
    step, winners = 10 ** (len(str(most)) - EXACT_DIGITS), most_winners()
    return Scale(_in_steps(prices, step), step, most // step + winners + 1, winners)


def signed_scale(prices: Sequence[int], upper: Mapping[int, int]) -> Scale:
    step, tolerance = gcd(*prices) or 1, 0
    size = signed_size(prices, [prices[column] * (most - 1) for column, most in upper.items()])
    if size // step >= 10**EXACT_DIGITS:
        step = 10 ** (len(str(size)) - EXACT_DIGITS)
        tolerance = 2 * (len(prices) + sum(upper.values()))
    scaled = _in_steps(prices, step)
    gains = (price * upper.get(column, 1) for column, price in enumerate(scaled) if price > 0)
    return Scale(scaled, step, sum(gains), tolerance)


def _in_steps(prices: Sequence[int], step: int) -> list[int]:
    return list(prices) if step == 1 else [-(-price // step) for price in prices]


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


def rounding_warnings(bids: Bids, scale: Scale) -> list[str]:
    if not scale.tolerance:
        return []
    unit, tolerance = (bids.money(scale.step * n).normalize() for n in (1, scale.tolerance))
    total, way = bids.side.total, "up" if bids.side.sign > 0 else "down"
    hint = "; -o places=N rounds the prices as they are read" if bids.places > 2 else ""
    return [
        f"the {total} could need more than {EXACT_DIGITS} digits, so the search rounded prices "
        f"{way} to multiples of {unit:f}; the {total} shown is exact for its winners, and optimal "
        f"to a tolerance of {tolerance:f}{hint}"
    ]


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
