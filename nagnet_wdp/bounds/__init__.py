"""The bounding methods, and the choice among them."""

import importlib
from collections.abc import Sequence
from types import ModuleType

from nagnet_wdp.bounds.contract import Bound
from nagnet_wdp.market import Market

NO_KERNEL = "the compiled kernels are missing; install a C compiler, then nagnet again"

# What the kernels can hold in a few hundred megabytes. GLPK takes anything larger.
MOST_CLIQUE_BIDS = 20_000
MOST_TABLEAU_GOODS = 4_000
MOST_TABLEAU_BITS = 400_000_000  # goods times bids

# The clique bound is chosen above these shares of pairs of bids that conflict.
CLIQUE_DENSITY = 0.6
CLIQUE_CROWDING = 0.14  # among the bids with the fewest conflicts
GRAPH_DENSITY = 0.35  # lower, since an LP over made-up goods is both larger and weaker

kernel: ModuleType | None
try:
    kernel = importlib.import_module("nagnet_wdp.bounds._kernel")
except ImportError:
    kernel = None


def takes_graph(rivals: Sequence[int], name: str) -> bool:
    """Whether the clique bound is to work on a conflict graph as it is."""
    if kernel is None or name not in ("auto", "clique"):
        return False
    return name == "clique" or sum(map(int.bit_count, rivals)) >= GRAPH_DENSITY * len(rivals) ** 2


def choose(market: Market, name: str) -> Bound:
    # NumPy and GLPK are imported only when needed, since that takes longer than a small run.
    if name == "paper":
        from nagnet_wdp.bounds.paper import PaperBound

        return PaperBound(market)
    if name != "glpk" and (compiled := _compiled(market, name)):
        return compiled
    from nagnet_wdp.bounds.glpk import GlpkBound

    return GlpkBound(market)


def _compiled(market: Market, name: str) -> Bound | None:
    bids = len(market.prices)
    if not kernel or market.supply or bids * market.goods > MOST_TABLEAU_BITS:
        return None
    shared = kernel.Workbench(market)
    bound: Bound | None = None
    if bids <= MOST_CLIQUE_BIDS and (
        name == "clique"
        or (
            name == "auto" and shared.density > CLIQUE_DENSITY and shared.crowding > CLIQUE_CROWDING
        )
    ):
        bound = kernel.CliqueBound(shared)
    elif market.goods <= MOST_TABLEAU_GOODS or market.goods * bids <= MOST_TABLEAU_GOODS**2:
        bound = kernel.TableauBound(shared)
    return bound
