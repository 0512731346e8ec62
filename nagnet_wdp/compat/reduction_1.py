"""The presolve of the first release.

A checkpoint of format 1 does not hold its reduction, and names bids by their places in it. So that
must be made again exactly: tests/stored has its results.
"""

from array import array
from collections.abc import Sequence
from math import gcd

from nagnet_wdp import kernels
from nagnet_wdp.auction.bids import Conflicts, SharedGoods
from nagnet_wdp.auction.bundles import Bundles, connected
from nagnet_wdp.auction.graph import ConflictGraph
from nagnet_wdp.model.model import Model, model_of_goods
from nagnet_wdp.model.presolve import presolve, whole_graph
from nagnet_wdp.model.reduction import Reduction

RULES = ("goods", "dominance", "reserves", "components")
GRAPH_DENSITY = 0.35  # from which a graph was not presolved

OVERRUN = (
    "the checkpoint was begun by a nagnet that could overrun an array and so pass over a better "
    "award, as was seen with thousands of goods and long bundles; to be sure, solve afresh"
)


def first_reduction(prices: list[int], goods: Conflicts, bound: str, presolves: bool) -> Reduction:
    if isinstance(goods, ConflictGraph) and _took_graph(goods, bound):
        return whole_graph(prices, goods)
    if goods.supply:
        prices, bundles, supply = _simplified(prices, goods.bundles, goods.supply)
        if max(supply) > 1:
            return _by_components(prices, bundles, supply)
        goods = SharedGoods(bundles, goods.names)
    reduction = presolve(
        model_of_goods(prices, goods), RULES if presolves and kernels.kernel else ()
    )
    reduction.fallbacks, reduction.settled = [*reduction.fallbacks, *reduction.settled], {}
    return reduction


def warnings(goods: Conflicts, bound: str) -> list[str]:
    may_use_tableau = kernels.kernel and bound in ("auto", "tableau") and not goods.supply
    is_graph = isinstance(goods, ConflictGraph) and _took_graph(goods, bound)
    return [OVERRUN] if may_use_tableau and not is_graph else []


def _took_graph(graph: ConflictGraph, bound: str) -> bool:
    is_dense = sum(map(int.bit_count, graph.rivals)) >= GRAPH_DENSITY * len(graph.rivals) ** 2
    return bool(kernels.kernel) and (bound == "clique" or (bound == "auto" and is_dense))


def _simplified(
    prices: Sequence[int], bundles: Bundles, supply: Sequence[int]
) -> tuple[list[int], Bundles, list[int]]:
    """A good is dropped if there is enough for all, and is single if no two bids for it fit.
    Otherwise it is divided by its common factor. A bid that cannot win has no price or goods."""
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
            lot = available
        else:
            lot = gcd(*demand)
        lots.append(lot)
        kept_supply.append(available // lot if lot else 1)

    kept = Bundles()
    for bid, price in enumerate(kept_prices):
        wanted = bundles.wants(bid) if price else ()
        kept.append_units({good: -(-units // lots[good]) for good, units in wanted if lots[good]})
    return kept_prices, kept, kept_supply


def _by_components(prices: list[int], bundles: Bundles, supply: list[int]) -> Reduction:
    whole = Model(array("q", prices), bundles, len(supply), range(len(prices)), supply=supply)
    groups = sorted(connected(list(bundles)), key=len)
    models = [whole.part(members)[0] for members in groups if bundles[members[0]]]
    free = [bid for bid, price in enumerate(prices) if price and not bundles[bid]]
    return Reduction(models, sum(prices[bid] for bid in free), free, bundles)
