"""Shortfalls in a sale with no rules: what is lost if one of the bids is made to win.

To let a bid in over the winners in its way needs no solve, and shows the most that can be lost. To
prove the least takes a solve of all the bids that are linked to it.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from math import gcd, inf
from typing import NamedTuple

from msgspec.structs import replace

from nagnet_wdp.analysis.holdings import Holdings
from nagnet_wdp.analysis.shortfall import NO_PRICE, Shortfall, worths_if_allowed
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.payments.auxiliary import auxiliary_bid, real_bid
from nagnet_wdp.payments.subauction import Best, Subauction, SubauctionSolver, independent
from nagnet_wdp.payments.vcg import Award

LONGEST_KEPT = 200  # bids in a change, or each bid might keep one as long as the award


class _Way(NamedTuple):
    """To let a bid in."""

    loss: float
    change: Sequence[int]  # the bids that change sides


class PackingShortfalls:
    """`lacks` is what the bids under their reserves lack of them."""

    def __init__(
        self,
        bids: Bids,
        winners: Sequence[int],
        holdings: Holdings,
        lacks: Mapping[int, int],
        solver: SubauctionSolver,
    ) -> None:
        self._bids, self._winners, self._holdings = bids, set(winners), holdings
        self._worths, self._lacks, self._solver = worths_if_allowed(bids), lacks, solver
        self._seen: dict[int, _Way] = {}  # in earlier solves, and better than the direct way

    def with_no_solve(self, own: Sequence[int]) -> Shortfall:
        """`own` are one bidder's. A bid under its reserve comes alone."""
        loss, bid = min(zip(map(self._known_loss, own), own, strict=True))
        floor = self._lacks.get(bid, 0)
        return NO_PRICE if loss == inf else Shortfall(floor, max(floor, loss), bid)

    def of(self, own: Sequence[int]) -> Shortfall:
        floor, most, bid = known = self.with_no_solve(own)
        if bid is None or most == floor:
            return known
        self._solver.check_time()
        whole, members = self._award.subauction, self._part_of[bid]
        self._solver.check_time()
        fitting = {b for b in own if b in whole.prices}
        part = whole.part([b for b in members if self._bids.worths[b] > 0 or b in fitting])
        held = self._winners.intersection(members)
        self._solver.check_time()
        found, bound = self._best_with(part, sorted(fitting), bid, held ^ self._known_change(bid))
        total = part.worth(held)
        if found and not found.isdisjoint(own):
            most, bid = max(floor, total - part.worth(found)), min(found.intersection(own))
            if not self._solver.stopped:
                self._learn(sorted(b for b in found ^ held if self._bids.worths[b] > 0))
        return Shortfall(max(floor, total - bound), most, bid)

    @cached_property
    def _award(self) -> Award:
        """With every bid that fits, whatever it pays."""
        bids = self._bids
        fitting = Subauction.packing(bids.conflicts, [1] * len(bids.ids), self._solver.watched)
        whole = replace(fitting, prices={bid: self._worths[bid] for bid in fitting.prices})
        return Award(whole, self._winners, dict(enumerate(bids.bidders.of_bid)))

    @cached_property
    def _part_of(self) -> dict[int, list[int]]:
        whole, bidder_of = self._award.subauction, self._award.bidder_of
        parts = independent(list(whole.prices), whole, bidder_of, self._solver.watched)
        return {bid: part for part in parts for bid in part}

    def _known_loss(self, bid: int) -> float:
        if way := self._seen.get(bid):
            return way.loss
        if (out := self._holdings.in_the_way(bid)) is None:
            return inf
        return sum(map(self._worths.__getitem__, out)) - self._worths[bid]

    def _known_change(self, bid: int) -> set[int]:
        way = self._seen.get(bid)
        return set(way.change) if way else {bid, *(self._holdings.in_the_way(bid) or ())}

    def _learn(self, changed: list[int]) -> None:
        for change in independent(changed, self._award.subauction, self._award.bidder_of):
            way = _Way(self._award.loss_by(change), change)
            for bid in change if len(change) <= LONGEST_KEPT else ():
                if bid not in self._winners and way.loss < self._known_loss(bid):
                    self._seen[bid] = way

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
