"""Presolve for several units: as many goods as possible become single, or are dropped.

A good is dropped if there is enough for all. It becomes single if no two bids for it fit together.
Otherwise its units are divided by their common factor. Each step keeps just the same allocations.
"""

from array import array
from collections.abc import Sequence
from math import gcd

from nagnet_wdp.auction.bundles import Bundles, Numbering, connected
from nagnet_wdp.model.model import Model


def simplify(
    prices: Sequence[int], bundles: Bundles, supply: Sequence[int]
) -> tuple[list[int], Bundles, list[int]]:
    """The same allocations. A bid that cannot win is left with no price and no goods."""
    kept_prices = [0] * len(prices)
    demands: list[list[int]] = [[] for _ in supply]
    for bid, price in enumerate(prices):
        wants = list(bundles.wants(bid))
        if price > 0 and all(units <= supply[good] for good, units in wants):
            kept_prices[bid] = price
            for good, units in wants:
                demands[good].append(units)

    lots, kept_supply = [], []  # a lot of zero marks a good of which there is enough for all
    for available, demand in zip(supply, demands, strict=True):
        if sum(demand) <= available:
            lot = 0
        elif sum(sorted(demand)[:2]) > available:
            lot = available  # no two bids fit, so each might as well take it all
        else:
            lot = gcd(*demand)
        lots.append(lot)
        kept_supply.append(available // lot if lot else 1)

    kept = Bundles()
    for bid, price in enumerate(kept_prices):
        wanted = bundles.wants(bid) if price else ()
        kept.append_units({good: -(-units // lots[good]) for good, units in wanted if lots[good]})
    return kept_prices, kept, kept_supply


def unit_models(prices: Sequence[int], bundles: Bundles, supply: Sequence[int]) -> list[Model]:
    """The independent groups of the bids that pay and want something; the largest is last."""
    models = []
    contested = [bundles[bid] if price else () for bid, price in enumerate(prices)]
    for members in sorted(connected(contested), key=len):
        if not contested[members[0]]:
            continue
        numbers, kept = Numbering(), Bundles()
        for bid in members:
            kept.append_units({numbers[good]: units for good, units in bundles.wants(bid)})
        own_supply = [supply[good] for good in numbers]
        own_prices = array("q", [prices[bid] for bid in members])
        several = own_supply if max(own_supply) > 1 else None
        models.append(Model(own_prices, kept, len(own_supply), members, supply=several))
    return models
