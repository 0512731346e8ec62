"""What the winners hold, so that a losing bid is compared with only those that it touches."""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from nagnet_wdp.auction.award import Award
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.graph import ConflictGraph


class Takers(NamedTuple):
    items_of: dict[int, list[str]]  # winning bids, each with those of the losing bid's items
    is_whole: bool = True


class Holdings:
    def __init__(self, bids: Bids, winners: Award) -> None:
        self._bids, self._winners = bids, winners
        goods = bids.conflicts
        self._rivals = goods.rivals if isinstance(goods, ConflictGraph) else None

    def in_the_way(self, bid: int) -> set[int] | None:
        """In a sale, winners without which it would fit. None if it would not fit even alone."""
        goods = self._bids.conflicts
        if self._rivals is not None:
            return set(_bits(self._rivals[bid] & self._winning_bits))
        if not (goods.supply or goods.bundles.units):
            starts = goods.bundles.starts
            return {w for w in self._holders[starts[bid] : starts[bid + 1]] if w is not None}
        out = set[int]()
        for good, units in goods.bundles.wants(bid):
            takers = self._takers.get(good, {})
            lack = units - self._spare[good] - sum(takers.get(winner, 0) for winner in out)
            for winner, taken in takers.items():
                if lack <= 0:
                    break
                lack -= 0 if winner in out else taken
                out.add(winner)
            if lack > 0:
                return None
        return out

    def takers(self, bid: int, most: int) -> Takers:
        """At most so many for each item. In a sale, one of which enough is left was not taken."""
        if self._rivals is not None:
            rivals = self._rivals[bid] & self._winning_bits
            return Takers({w: [] for w in islice(_bits(rivals), most)}, rivals.bit_count() <= most)
        goods, found, is_whole = self._bids.conflicts, dict[int, list[str]](), True
        demands, least = self._bids.demands, self._bids.quantity_of(bid).min
        for good, units in goods.bundles.wants(bid):
            is_taken = good in demands or units * least > self._spare[good]
            if is_taken and (name := goods.names[good]):
                takers = self._takers.get(good, ())
                is_whole &= len(takers) <= most
                for winner in islice(takers, most):
                    found.setdefault(winner, []).append(name)
        return Takers(dict(sorted(found.items())), is_whole)

    @cached_property
    def _takers(self) -> dict[int, dict[int, int]]:
        return self._bids.takers_among(self._winners)

    @cached_property
    def _spare(self) -> list[int]:
        goods = self._bids.conflicts
        spare = list(goods.supply or [1] * len(goods.names))
        for good, takers in self._takers.items():
            spare[good] -= sum(takers.values())
        return spare

    @cached_property
    def _holders(self) -> list[int | None]:
        """Beside the goods of all the bundles, if each good has one unit."""
        holder = {good: next(iter(takers)) for good, takers in self._takers.items()}
        return list(map(holder.get, self._bids.conflicts.bundles.goods))

    @cached_property
    def _winning_bits(self) -> int:
        return sum(1 << winner for winner in self._winners)


def _bits(mask: int) -> Iterator[int]:
    while mask:
        yield (lowest := mask & -mask).bit_length() - 1
        mask ^= lowest
