"""Solves the independent parts of an auction apart, so that their times add and do not multiply.

Each searcher solves the smaller parts for itself. The largest is the tree that they share. Until
the smaller ones are done, every part gets time in proportion to what it has still to gain: its
bound, less its best revenue.

A run with a gap asks to beat more than its incumbent. That surplus is shared in the same way, and
each part may leave its own share unproved. The shares never add up to more than the surplus, so
whatever a part passes over could not have beaten the run's cutoff. That needs a surplus that never
falls, so it is not shared where a price is negative.
"""

from collections.abc import Callable, Iterator, Sequence
from heapq import heappop, heappush
from math import floor, inf

from nagnet import Estimate
from nagnet_wdp.kernels.statistics import Statistics
from nagnet_wdp.model.model import Model
from nagnet_wdp.model.reduction import Reduction
from nagnet_wdp.solver.contract import NOTHING, Bound
from nagnet_wdp.solver.private_search import PrivateSearch
from nagnet_wdp.solver.tree import Tree

SECONDS_PER_CALL = 0.002  # counted, and never timed
SECONDS_PER_STEP = 2e-5  # what even the smallest step takes

Choose = Callable[[Model], Bound]


class AuctionTree(Tree):
    """No allocation raises more than `ceiling`. `choose` makes the bound for each model."""

    def __init__(
        self, reduction: Reduction, ceiling: int, choose: Choose, statistics: Statistics
    ) -> None:
        with statistics.timed("set_up"):
            super().__init__(choose(reduction.models[-1]), statistics)
        self.reduction = reduction
        self.revenue_elsewhere = self.bound_elsewhere = reduction.revenue
        self._ceiling = ceiling
        self._surplus = 0  # of the value to beat, over the incumbent
        self._winners_elsewhere: list[int] = []
        has_parts = len(reduction.models) > 1
        self._smaller_parts = self._solve_smaller_parts(choose) if has_parts else iter(())

    def prepare(self, to_beat: float | None) -> Estimate:
        if to_beat is not None and self.incumbent is not None:
            self._surplus = floor(to_beat) - self.incumbent
        return next(self._smaller_parts, None) or super().prepare(to_beat)

    def in_whole(self, estimate: Estimate) -> Estimate:
        if estimate.bound is not None:
            estimate.bound = self._whole_bound([int(estimate.bound), self.bound_elsewhere])
        if self.revenue_elsewhere == NOTHING:
            estimate.solution = None
        if estimate.solution is not None:
            origins = self.reduction.models[-1].origins
            winners = self._winners_elsewhere + [origins[bid] for bid in estimate.solution]
            estimate.solution = self.reduction.allocation(winners)
        return estimate

    def _whole_bound(self, bounds: Sequence[int]) -> float:
        """A sum of prices may be too large even to be sent."""
        return -inf if NOTHING in bounds else min(self._ceiling, sum(bounds))

    def _solve_smaller_parts(self, choose: Choose) -> Iterator[Estimate]:
        reduction, statistics = self.reduction, self.statistics
        smaller = [PrivateSearch(model, choose, statistics) for model in reduction.models[:-1]]
        largest = PrivateSearch(reduction.models[-1], lambda _: self.bound, statistics)
        parts, reported = [*smaller, largest], NOTHING
        shares_gap = all(min(model.prices) >= 0 for model in reduction.models)
        for estimate in _take_turns(smaller, largest):
            if shares_gap and self._surplus:
                _share_gap(self._surplus, parts)
            estimate.bound = self._whole_bound([reduction.revenue, *(p.bound for p in parts)])
            revenues = [part.revenue for part in parts]
            if NOTHING not in revenues and sum(revenues) > reported:
                winners = (bid for part in parts for bid in part.winners_in_auction())
                reported, estimate.solution = sum(revenues), reduction.allocation(winners)
            yield estimate
        if any(part.revenue == NOTHING for part in smaller):  # so the whole has no allocation
            self.revenue_elsewhere = self.bound_elsewhere = NOTHING
            return
        self._winners_elsewhere = [bid for part in smaller for bid in part.winners_in_auction()]
        self.revenue_elsewhere += sum(part.revenue for part in smaller)
        self.bound_elsewhere += sum(part.bound for part in smaller)


def _take_turns(smaller: Sequence[PrivateSearch], largest: PrivateSearch) -> Iterator[Estimate]:
    """The effort of each call, until the smaller parts are done."""
    waiting = [(0.0, at) for at in range(len(smaller))]
    spent_on_smaller = 0.0
    while waiting:
        effort, counted = Estimate(nodes=0, unfinished=True, elsewhere=True, cost=0.0), 0.0
        while waiting and counted < SECONDS_PER_CALL:
            # The largest starts its tree again when that is shared, so it gets half at most.
            may_go = not largest.is_prepared or largest.cost < spent_on_smaller
            is_due = may_go and not largest.is_done and _turn_of(largest) < waiting[0][0]
            at = -1 if is_due else heappop(waiting)[1]
            part = largest if is_due else smaller[at]
            step = part.step()
            effort.nodes += step.nodes
            effort.cost = (effort.cost or 0.0) + (step.cost or 0.0)
            counted += SECONDS_PER_STEP + (step.cost or 0.0)
            if not is_due:
                spent_on_smaller += step.cost or 0.0
                if not part.is_done:
                    heappush(waiting, (_turn_of(part), at))
        yield effort


def _turn_of(part: PrivateSearch) -> float:
    """The least goes next."""
    return part.cost / max(1, part.to_gain)


def _share_gap(surplus: int, parts: Sequence[PrivateSearch]) -> None:
    """The last part is the largest, and gets what is left. A share cannot be taken back, so none is
    given while a root's bound is still loose."""
    still_open = [part for part in parts[:-1] if not part.is_done]
    if not all(part.is_prepared and part.revenue > NOTHING for part in [*still_open, parts[-1]]):
        return
    left = surplus - sum(part.to_gain for part in parts[:-1] if part.is_done)
    to_gain = sum(part.to_gain for part in [*still_open, parts[-1]])
    unshared = left - sum(part.allowance for part in still_open)
    for part in still_open:
        rise = max(0, min(left * part.to_gain // max(1, to_gain) - part.allowance, unshared))
        part.allowance += rise
        unshared -= rise
