"""Shortfalls in a sale with no rules: what is lost if one of the bids is made to win.

Only the part of the auction that is linked to those bids is solved.
"""

from collections import defaultdict
from collections.abc import Sequence
from math import gcd, inf

from msgspec.structs import replace

from nagnet_wdp.analysis.shortfall import NO_PRICE, Shortfall, to_reserve, worth_if_allowed
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.payments.auxiliary import auxiliary_bid, real_bid
from nagnet_wdp.payments.subauction import Best, Subauction, SubauctionSolver, independent


class PackingShortfalls:
    def __init__(self, bids: Bids, winners: Sequence[int], solver: SubauctionSolver) -> None:
        self._bids, self._winners, self._solver = bids, set(winners), solver
        fitting = Subauction.packing(bids.conflicts, [1] * len(bids.ids))
        prices = {bid: worth_if_allowed(bids, bid) for bid in fitting.prices}
        self._whole = whole = replace(fitting, prices=prices)
        parts = independent(list(prices), whole, dict(enumerate(bids.bidders.of_bid)))
        self._part_of = {bid: part for part in parts for bid in part}
        self._takers: dict[int, list[int]] = defaultdict(list)  # of each good, the cheapest first
        for bid in sorted(winners, key=prices.__getitem__):
            for good in whole.wants[bid]:
                self._takers[good].append(bid)
        self._seen: dict[int, tuple[int, set[int]]] = {}  # a loss, and the change that has the bid

    def of(self, own: Sequence[int]) -> Shortfall:
        """`own` are one bidder's. A bid under its reserve comes alone."""
        if not (own := [bid for bid in own if bid in self._whole.prices]):
            return NO_PRICE
        floor = to_reserve(self._bids, own[0])
        loss, bid, change = min(map(self._known_way, own))
        if loss <= floor or self._solver.stopped:
            return Shortfall(floor, max(floor, loss), bid)
        members = self._part_of[bid]
        part = self._whole.part([b for b in members if self._bids.worths[b] > 0 or b in own])
        held = self._winners.intersection(members)
        found, bound = self._best_with(part, own, bid, held ^ change)
        total = part.worth(held)
        if found and not found.isdisjoint(own):
            loss, bid = total - part.worth(found), min(found.intersection(own))
            for other in found - held if not floor else ():
                if loss < self._seen.get(other, (inf,))[0]:
                    self._seen[other] = loss, found ^ held
        return Shortfall(max(floor, total - bound), max(floor, loss), bid)

    def _known_way(self, bid: int) -> tuple[int, int, set[int]]:
        """A loss, the bid, and the bids that change sides to let it in at that loss."""
        whole, out = self._whole, set[int]()
        for good, units in whole.wants[bid].items():
            takers = [taker for taker in self._takers.get(good, ()) if taker not in out]
            excess = units + sum(whole.wants[t][good] for t in takers) - whole.supply.get(good, 1)
            for taker in takers:
                if excess > 0:
                    out.add(taker)
                    excess -= whole.wants[taker][good]
        direct = whole.worth(out) - whole.prices[bid], out | {bid}
        loss, change = min(direct, self._seen.get(bid, direct), key=lambda way: way[0])
        return loss, bid, change

    def _best_with(self, part: Subauction, own: list[int], bid: int, start: set[int]) -> Best:
        """The best allocation that has one of `own`. `start` has that bid."""
        if len(own) == 1:
            found, bound = self._solver.best_and_bound(part.after(own), start - {bid})
            return Best((found or set()) | {bid}, bound + part.prices[bid])
        # It is large enough for the LP, too, to take a whole one of them.
        size = part.worth(self._winners.intersection(part.prices)) + abs(part.worth(start))
        bonus = size + gcd(*part.prices.values()) + max(abs(part.prices[b]) for b in own)
        favouring = part.favouring(dict.fromkeys(own, bonus))
        found, bound = self._solver.best_and_bound(favouring, start ^ {bid, auxiliary_bid(bid)})
        return Best(set(map(real_bid, found or ())), bound - bonus)
