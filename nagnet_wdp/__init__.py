"""Exact combinatorial auctions: `Auction`, and the nagnet plugin `problem`."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from nagnet_wdp.api import Auction, Outcome, Winner
    from nagnet_wdp.plugin import problem

__all__ = ["Auction", "Outcome", "Winner", "problem"]


def __getattr__(name: str) -> object:
    """A searcher needs only the plugin, and `verify` must not load it."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = import_module("nagnet_wdp.plugin" if name == "problem" else "nagnet_wdp.api")
    globals()[name] = found = getattr(module, name)
    return found
