"""By how much the price of a losing bid would have to improve for it to tie."""

from collections.abc import Iterable
from math import inf
from typing import NamedTuple

from nagnet_wdp.auction.bids import Bids


class Shortfall(NamedTuple):
    """It lies from `least` to `most`. They are whole numbers, or infinite."""

    least: float
    most: float
    bid: int | None = None  # which ties with a change of `most`


NO_PRICE = Shortfall(inf, inf)
UNKNOWN = Shortfall(0, inf)


def smallest(shortfalls: Iterable[Shortfall]) -> Shortfall:
    found = [NO_PRICE, *shortfalls]
    closest = min(found, key=lambda shortfall: shortfall.most)
    return closest._replace(least=min(shortfall.least for shortfall in found))


def worth_if_allowed(bids: Bids, bid: int) -> int:
    """A bid under its reserve counts for nothing only while it stays there."""
    return bids.worths[bid] if bids.tender or bids.seller_bids else bids.prices[bid]


def to_reserve(bids: Bids, bid: int) -> int:
    return bids.reserve_of(bid) - bids.prices[bid] if bids.is_under_reserve(bid) else 0
