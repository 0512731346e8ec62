"""A whole auction as a subauction, and which of its columns are those of another."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping

from nagnet_wdp.auction.award import Award
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.formulation import completed, formulate
from nagnet_wdp.reoptimisation.subauction import Subauction


class Formulation:
    def __init__(self, bids: Bids) -> None:
        self.bids = bids
        self.programme = None if bids.is_packing else formulate(bids)
        self.subauction = (
            Subauction.of(self.programme, len(bids.ids))
            if self.programme
            else Subauction.packing(bids.conflicts, bids.worths)
        )

    def values_of(self, award: Award) -> dict[int, int]:
        """Each quantity is kept within its max. The rows need not allow them."""
        prices, upper_of = self.subauction.prices, self.subauction.upper_of
        award = {bid: min(times, upper_of(bid)) for bid, times in award.items() if bid in prices}
        return completed(self.bids, self.programme, award) if self.programme else award


def matching_bids(old: Bids, new: Bids) -> dict[int, int]:
    """The new position of each bid that is still there: one by its bidder for the same items.

    This is only a guess at what has stayed the same. No proof rests on it."""
    if old.conflicts is new.conflicts:
        return {bid: bid for bid in range(len(old.ids))}
    return _matched(_numbered(_bid_keys(old)), _numbered(_bid_keys(new)))


def matching_columns(old: Formulation, new: Formulation) -> dict[int, int]:
    """The same, with the derived columns. No two have the same match."""
    columns = matching_bids(old.bids, new.bids)
    if old.programme and new.programme:
        same = {bid: bid for bid in columns.values()}
        keys = _numbered(_derived_keys(old, columns)), _numbered(_derived_keys(new, same))
        first, new_first = len(old.bids.ids), len(new.bids.ids)
        columns |= {first + at: new_first + other for at, other in _matched(*keys).items()}
    before, now = old.subauction.prices, new.subauction.prices
    return {column: match for column, match in columns.items() if column in before and match in now}


def _bid_keys(bids: Bids) -> Iterator[Hashable]:
    """Bidders that have no names are called after a bid, which may have gone."""
    names = bids.conflicts.names if bids.item_numbers else ()
    if not names:
        yield from bids.ids
        return
    for bid, goods in enumerate(bids.conflicts.bundles):
        items = frozenset(map(names.__getitem__, goods)) - {None}
        yield bids.bidder_of(bid) if bids.named_bidders else None, items


def _derived_keys(own: Formulation, common: Mapping[int, int]) -> Iterator[Hashable]:
    programme = own.programme
    assert programme
    for column in range(len(own.bids.ids), len(programme.prices)):
        yield tuple(common[bid] for bid in programme.indicators.get(column, ()) if bid in common)


def _numbered(keys: Iterable[Hashable]) -> dict[Hashable, int]:
    """The position of each. Those that are alike are told apart by their order."""
    seen, positions = Counter[Hashable](), dict[Hashable, int]()
    for at, key in enumerate(keys):
        seen[key] += 1
        positions[key, seen[key]] = at
    return positions


def _matched(old: Mapping[Hashable, int], new: Mapping[Hashable, int]) -> dict[int, int]:
    return {at: new[key] for key, at in old.items() if key in new}
