"""Exact winner determination for combinatorial auctions, as a nagnet plugin."""

from nagnet_wdp.plugin import problem

__all__ = ["problem"]
