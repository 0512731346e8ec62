"""The bounding methods, and the choice among them."""

import importlib
from types import ModuleType

from nagnet_wdp.bounds.contract import Bound
from nagnet_wdp.market import Market

NAMES = ("auto", "glpk", "tableau")
NO_KERNEL = "the compiled kernels are missing; install a C compiler, then nagnet again"
MOST_TABLEAU_CELLS = 20_000_000
MOST_KERNEL_BIDS = 20_000  # the kernels keep a bit for each pair of bids

kernel: ModuleType | None
try:
    kernel = importlib.import_module("nagnet_wdp.bounds._kernel")
except ImportError:
    kernel = None


def choose(market: Market, name: str) -> Bound:
    bids = len(market.prices)
    if name == "auto":
        fits = bids <= MOST_KERNEL_BIDS and bids * market.goods <= MOST_TABLEAU_CELLS
        name = "tableau" if kernel and fits else "glpk"
    # NumPy and GLPK are imported only when needed, since that takes longer than a small run.
    if name == "paper":
        from nagnet_wdp.bounds.paper import PaperBound

        return PaperBound(market)
    if name == "glpk":
        from nagnet_wdp.bounds.glpk import GlpkBound

        return GlpkBound(market)
    assert kernel
    bound: Bound = kernel.TableauBound(market)
    return bound
