"""By how much the total of a losing bid would have to improve for it to tie."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from math import inf
from typing import NamedTuple

from nagnet_wdp.auction.bids import Bids

PriceChange = float | Fraction
"""In the units of the prices: whole, or infinite, or a fraction that a finer rule asks for."""


class Shortfall(NamedTuple):
    """It lies from `least` to `most`."""

    least: PriceChange
    most: PriceChange
    bid: int | None = None  # which ties or wins with a change of `most`


NO_PRICE = Shortfall(inf, inf)


def smallest(shortfalls: Iterable[Shortfall]) -> Shortfall:
    found = [NO_PRICE, *shortfalls]
    closest = min(found, key=lambda shortfall: shortfall.most)
    return closest._replace(least=min(shortfall.least for shortfall in found))


def as_money(bids: Bids, change: PriceChange) -> Decimal:
    """Of a finite change, with every digit."""
    return bids.money(Fraction(change))


def worths_if_allowed(bids: Bids) -> list[int]:
    """A bid under its reserve counts for nothing only while it stays there."""
    return bids.worths if bids.tender or bids.seller_bids else bids.prices


def lacks_of_reserves(bids: Bids) -> dict[int, int]:
    """What each bid that is under its reserves lacks of them."""
    idle = (bid for bid, worth in enumerate(bids.worths) if worth <= 0) if bids.reserves else ()
    return {b: bids.reserve_of(b) - bids.prices[b] for b in idle if bids.is_under_reserve(b)}
