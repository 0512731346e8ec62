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
from nagnet_wdp.auction.award import Award, Change, change_between, changed
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.payments.vcg import Outcome
from nagnet_wdp.reoptimisation.auxiliary import auxiliary_bid, real_bid
from nagnet_wdp.reoptimisation.subauction import Subauction, independent
from nagnet_wdp.reoptimisation.subauction_solver import Best, SubauctionSolver

LONGEST_KEPT = 200  # bids in a change, or each bid might keep one as long as the award


class _Way(NamedTuple):
    """To let a bid in."""

    loss: float
    change: Change


class PackingShortfalls:
    """`lacks` is what the bids under their reserves lack of them."""

    def __init__(
        self,
        bids: Bids,
        winners: Award,
        holdings: Holdings,
        lacks: Mapping[int, int],
        solver: SubauctionSolver,
    ) -> None:
        self._bids, self._winners, self._holdings = bids, winners, holdings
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
        whole, members = self._outcome.subauction, self._part_of[bid]
        self._solver.check_time()
        fitting = {b for b in own if b in whole.prices}
        part = whole.part([b for b in members if self._bids.worths[b] > 0 or b in fitting])
        held = {b: 1 for b in members if b in self._winners}
        self._solver.check_time()
        start, total = changed(held, self._known_change(bid)), part.worth(held)
        found, bound = self._best_with(part, sorted(fitting), bid, start, total)
        if found and not found.keys().isdisjoint(own):
            most, bid = max(floor, total - part.worth(found)), min(found.keys() & own)
            if not self._solver.stopped:
                self._learn(change_between(held, found))
        return Shortfall(max(floor, total - bound), most, bid)

    @cached_property
    def _outcome(self) -> Outcome:
        """With every bid that fits, whatever it pays."""
        bids = self._bids
        fitting = Subauction.packing(bids.conflicts, [1] * len(bids.ids), self._solver.watched)
        whole = replace(fitting, prices={bid: self._worths[bid] for bid in fitting.prices})
        return Outcome(whole, self._winners, dict(enumerate(bids.bidders.of_bid)))

    @cached_property
    def _part_of(self) -> dict[int, list[int]]:
        whole, bidder_of = self._outcome.subauction, self._outcome.bidder_of
        parts = independent(list(whole.prices), whole, bidder_of, self._solver.watched)
        return {bid: part for part in parts for bid in part}

    def _known_loss(self, bid: int) -> float:
        if way := self._seen.get(bid):
            return way.loss
        if (out := self._holdings.in_the_way(bid)) is None:
            return inf
        return sum(map(self._worths.__getitem__, out)) - self._worths[bid]

    def _known_change(self, bid: int) -> Change:
        if way := self._seen.get(bid):
            return way.change
        return {bid: 1} | dict.fromkeys(self._holdings.in_the_way(bid) or (), 0)

    def _learn(self, whole: Change) -> None:
        paying = {bid: wins for bid, wins in whole.items() if self._bids.worths[bid] > 0}
        for change in self._outcome.split(paying):
            way = _Way(self._outcome.loss_by(change), change)
            for bid in change if len(change) <= LONGEST_KEPT else ():
                if bid not in self._winners and way.loss < self._known_loss(bid):
                    self._seen[bid] = way

    def _best_with(
        self, part: Subauction, own: list[int], bid: int, start: Award, total: int
    ) -> Best:
        """The best allocation that has one of `own`. `start` has that bid, and `total` is that of
        the winners."""
        others = changed(start, {bid: 0})
        if len(own) == 1:
            found, bound = self._solver.best_and_bound(part.after({bid: 1}), others)
            return Best((found or {}) | {bid: 1}, bound + part.prices[bid])
        # It is large enough for the LP, too, to take a whole one of them.
        size = total + abs(part.worth(start))
        bonus = size + gcd(*part.prices.values()) + max(abs(part.prices[b]) for b in own)
        favouring = part.favouring(dict.fromkeys(own, bonus))
        found, bound = self._solver.best_and_bound(favouring, others | {auxiliary_bid(bid): 1})
        return Best(dict.fromkeys(map(real_bid, found or ()), 1), bound - bonus)
