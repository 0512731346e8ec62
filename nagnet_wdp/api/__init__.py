"""Auctions from Python."""

from nagnet_wdp.api.auction import Auction
from nagnet_wdp.api.outcome import Outcome, Winner

__all__ = ["Auction", "Outcome", "Winner"]
