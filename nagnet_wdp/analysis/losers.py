"""Why each losing bidder lost: the bid that came closest, by how much, and what took its items."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from math import inf
from typing import NamedTuple

from nagnet_wdp.analysis.packing_shortfalls import PackingShortfalls
from nagnet_wdp.analysis.ruled_shortfalls import RuledShortfalls, amount_rules
from nagnet_wdp.analysis.shortfall import NO_PRICE, Shortfall, smallest, to_reserve
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.graph import ConflictGraph
from nagnet_wdp.payments.subauction import SubauctionSolver


class Loser(NamedTuple):
    """A shortfall below zero is a worse price, which a rule on amounts asks for."""

    bidder: int
    shortfall: Shortfall
    taken_by: dict[int, list[str]]  # winning bids, each with those of the closest bid's items


def explain_losses(
    bids: Bids, winners: Sequence[int], gap: float, solver: SubauctionSolver
) -> list[Loser]:
    """The best award is worth at most `gap` more than the winners."""
    solver.purpose = "working out why each bidder lost"
    shortfalls = (PackingShortfalls if bids.is_packing else RuledShortfalls)(bids, winners, solver)
    takers = _Takers(bids, winners)

    def loser(bidder: int) -> Loser:
        found = NO_PRICE if bidder in bids.left_out else _shortfall(bids, bidder, gap, shortfalls)
        return Loser(bidder, found, {} if found.bid is None else takers.of(found.bid))

    winning = {bids.bidders.of_bid[bid] for bid in winners}
    losing = (bidder for bidder in range(len(bids.bidders.names)) if bidder not in winning)
    return solver.side_by_side([partial(loser, bidder) for bidder in losing])


def _shortfall(
    bids: Bids, bidder: int, gap: float, shortfalls: PackingShortfalls | RuledShortfalls
) -> Shortfall:
    own = bids.by_bidder[bidder]
    allowed = [bid for bid in own if not bids.is_under_reserve(bid)]
    found = shortfalls.of(allowed) if allowed else NO_PRICE
    for floor, bid in sorted((to_reserve(bids, bid), bid) for bid in own):
        if 0 < floor < found.most:
            found = smallest([found, shortfalls.of([bid])])
    if not (isinstance(shortfalls, RuledShortfalls) and amount_rules(bids, bidder)):
        return found._replace(most=found.most + gap)
    if gap or found.least < found.most == inf:  # not even its sign is known
        return Shortfall(-inf, inf)
    if found != NO_PRICE:
        return found
    alike = defaultdict(list)
    for bid in allowed:
        alike[bids.prices[bid] - reserve if (reserve := bids.reserve_of(bid)) else None].append(bid)
    found = smallest(map(shortfalls.of_worse_price, alike.values()))
    return found if found == NO_PRICE else Shortfall(-found.most, -found.least, found.bid)


class _Takers:
    def __init__(self, bids: Bids, winners: Sequence[int]) -> None:
        self._bids, self._winners = bids, winners
        self._of_item: dict[str, dict[int, int]] = defaultdict(dict)
        for winner in winners:
            for item, units in bids.items_of(winner).items():
                self._of_item[item][winner] = units
        self._supply = {item: units for item, units, _ in bids.items()}

    def of(self, bid: int) -> dict[int, list[str]]:
        """In a sale, an item of which enough is left was not taken."""
        bids, found = self._bids, defaultdict(list)
        if isinstance(graph := bids.conflicts, ConflictGraph):
            return {winner: [] for winner in self._winners if graph.rivals[bid] >> winner & 1}
        for item, units in bids.items_of(bid).items():
            takers = self._of_item.get(item, {})
            for winner in (
                takers if bids.tender or sum(takers.values()) + units > self._supply[item] else ()
            ):
                found[winner].append(item)
        return dict(sorted(found.items()))
