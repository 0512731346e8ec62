"""Brings an auction's money into the whole numbers that every sum is exact in.

As it is read, a price is for a quantity of one, in its bid's currency, and a reserve is for a unit.
After this, a price is for one step in the auction's currency, and a reserve is for the smallest
part of a unit. There are as many more decimal places as that and the percents need.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cache

from msgspec.structs import replace

from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.money import places_of

Conversion = Callable[[int], int]


def rounded(bids: Bids, places: int) -> Bids:
    """For `-o places`. Halves go up."""
    if places >= bids.places:
        return bids
    step: int = 10 ** (bids.places - places)

    def nearest(amount: int) -> int:
        return (amount + step // 2) // step

    converted = _converted(bids, lambda bid: nearest, lambda bid: nearest, nearest)
    return replace(converted, places=places, constant=nearest(bids.constant))


def in_smallest_units(bids: Bids) -> Bids:
    rates = bids.exchange.of_bid if bids.exchange else {}
    if not (bids.steps or bids.unit_places or rates or bids.charges):
        return bids
    factors = {_factor(bids, bid) for bid in {*bids.steps, *rates}}
    factors |= {Fraction(bids.rate_of(bid)) for bid in rates}
    of_prices = bids.places + max(map(places_of, factors), default=0)
    needs = (charge.places(of_prices, bids.unit_places) for charge in bids.charges)
    of_reserves = bids.places + bids.unit_places * bool(bids.reserves or bids.fallback_costs)
    finer = max(of_prices, of_reserves, *needs) - bids.places

    @cache
    def times(factor: Fraction) -> Conversion:
        return int(factor * 10**finer).__mul__

    converted = _converted(
        bids,
        lambda bid: times(_factor(bids, bid)),
        lambda bid: times(Fraction(bids.rate_of(bid))),
        times(Fraction(1, 10**bids.unit_places)),
    )
    return replace(converted, places=bids.places + finer, finer_places=finer)


def _factor(bids: Bids, bid: int) -> Fraction:
    return Fraction(bids.steps.get(bid, 1)) * Fraction(bids.rate_of(bid))


def _converted(
    bids: Bids,
    of_price: Callable[[int], Conversion],
    of_fixed: Callable[[int], Conversion],
    of_reserve: Conversion,
) -> Bids:
    if tender := bids.tender:
        costs = {good: of_reserve(cost) for good, cost in tender.fallback_costs.items()}
        tender = replace(tender, fallback_costs=costs)
    return replace(
        bids,
        tender=tender,
        prices=[of_price(bid)(price) for bid, price in enumerate(bids.prices)],
        reserves=list(map(of_reserve, bids.reserves)),
        quantities={
            bid: own._replace(fixed=of_fixed(bid)(own.fixed)) if own.fixed else own
            for bid, own in bids.quantities.items()
        },
        breaks={bid: own.converted(of_price(bid)) for bid, own in bids.breaks.items()},
    )
