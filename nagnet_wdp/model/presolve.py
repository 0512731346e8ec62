"""Shrinks an auction without changing its optimum. The rules are in native/presolve.c."""

from array import array
from collections import defaultdict
from collections.abc import Collection, Sequence
from copy import deepcopy

from nagnet_wdp import kernels
from nagnet_wdp.auction.bids import Conflicts
from nagnet_wdp.auction.bundles import Bundles
from nagnet_wdp.auction.graph import ConflictGraph
from nagnet_wdp.kernels.statistics import Statistics
from nagnet_wdp.model.model import Model, model_of, paying_prices
from nagnet_wdp.model.reduction import Reduction
from nagnet_wdp.model.units import simplify, unit_models

RULES = ("goods", "dominance", "reserves", "unit-dominance", "components")

# A checkpoint of format 1 does not hold its reduction, so that must be made again exactly. This
# set is fixed for good, and so is what its rules and `simplify` do: tests/stored has their results.
FORMAT_1_RULES = ("goods", "dominance", "reserves", "components")


def whole_graph(prices: list[int], graph: ConflictGraph) -> Reduction:
    """For the clique bound, which needs no goods and passes over the bids that pay nothing."""
    no_bundles = Bundles(() for _ in prices)
    model = Model(paying_prices(prices), no_bundles, 0, range(len(prices)), graph.rivals)
    return Reduction([model], 0, (), no_bundles)


def presolve(
    prices: list[int],
    conflicts: Conflicts,
    rules: Collection[str],
    statistics: Statistics | None = None,
    wins: bytearray | None = None,
) -> Reduction:
    """Gives the same result in every process, since decisions refer to it.

    `wins` flags the bids of a debug solution. A rule that drops one flags others in its place.
    """
    bundles, statistics = conflicts.bundles, statistics or kernels.new_statistics()
    if conflicts.supply:
        prices, bundles, supply = simplify(prices, bundles, conflicts.supply)
        if max(supply) > 1:
            if "unit-dominance" in rules and kernels.kernel:
                prices = _without_dominated(prices, bundles, supply, statistics, wins)
            free = [bid for bid, price in enumerate(prices) if price and not bundles[bid]]
            models = unit_models(prices, bundles, supply)
            return Reduction(models, sum(prices[bid] for bid in free), free, bundles)
    if not (rules and kernels.kernel):
        paying = [bid for bid, price in enumerate(prices) if price > 0]
        model = model_of(prices, bundles, [bid for bid in paying if bundles[bid]])
        free = [bid for bid in paying if not bundles[bid]]
        return Reduction([model], sum(prices[bid] for bid in free), free, bundles)

    kept_prices, kept = paying_prices(prices), deepcopy(bundles)
    native, native_rules = statistics.native, kernels.kernel.PRESOLVE_RULES.keys()
    goods, origins, components, fallbacks, revenue = kernels.kernel.presolve(
        kept_prices, kept, len(conflicts.names), set(rules) & native_rules, native, wins
    )
    whole = Model(kept_prices, kept, goods, origins)
    models = _split(whole, components) if "components" in rules and any(components) else [whole]
    return Reduction(models, revenue, fallbacks, bundles)


def _without_dominated(
    prices: list[int],
    bundles: Bundles,
    supply: list[int],
    statistics: Statistics,
    wins: bytearray | None,
) -> list[int]:
    assert kernels.kernel
    kept = array("q", prices)
    with statistics.timed("presolve.unit_dominance"):
        dropped = kernels.kernel.drop_dominated(kept, bundles, array("q", supply), wins)
    statistics.figures["presolve.unit_dominance.removed"] += dropped
    return kept.tolist()


def _split(whole: Model, components: Sequence[int]) -> list[Model]:
    members = defaultdict(list)
    for bid, component in enumerate(components):
        members[component].append(bid)
    models = [model_of(whole.prices, whole.bundles, m) for m in sorted(members.values(), key=len)]
    for model in models:
        model.origins = [whole.origins[bid] for bid in model.origins]
    return models
