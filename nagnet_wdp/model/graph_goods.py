"""Made-up goods for a model that has only a conflict graph, so that an LP can bound it."""

from collections.abc import Generator

from msgspec.structs import replace

from nagnet_wdp.auction.bundles import Bundles
from nagnet_wdp.auction.graph import cliques_that_cover
from nagnet_wdp.model.model import Model

ENTRIES_PER_STEP = 2000


def with_goods(model: Model) -> Generator[int, None, Model]:
    """The same bids, each with a good. It yields the entries that it has made, now and then."""
    if model.rivals is None:
        return model
    bundles: list[list[int]] = [[] for _ in model.rivals]
    goods = entries = 0
    for members in cliques_that_cover(model.rivals):
        for bid in members:
            bundles[bid].append(goods)
        goods, entries = goods + 1, entries + len(members)
        if entries >= ENTRIES_PER_STEP:
            yield entries
            entries = 0
    for bundle in bundles:
        if not bundle:
            bundle.append(goods)
            goods += 1
    return replace(model, bundles=Bundles(bundles), goods=goods)
