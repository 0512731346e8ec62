"""Solves the independent parts of an auction apart, so that their times add and do not multiply.

Each searcher solves the smaller parts for itself. The largest is the tree that they share.
"""

from collections import deque
from collections.abc import Callable, Iterator
from itertools import islice

from nagnet import Estimate
from nagnet_wdp.bounds.contract import NOTHING, Bound
from nagnet_wdp.market import Market
from nagnet_wdp.presolve import Reduction
from nagnet_wdp.tree import State, Tree

STEPS_PER_TURN = 4
BIDS_PER_CALL = 300  # tiny parts are taken many at a time
TURNS_OF_LARGEST = 20  # enough for an incumbent and a bound, should the run be cut short


class Part:
    """A market searched depth first in this process, a step at a time."""

    def __init__(self, market: Market, choose: Callable[[Market], Bound]) -> None:
        self.market = market
        self.winners: list[int] = []  # as positions in the auction
        self.revenue = NOTHING
        self.bound: float = sum(market.prices)
        self.steps = self._search(choose)

    def _search(self, choose: Callable[[Market], Bound]) -> Iterator[Estimate]:
        stack = [(State(Tree(choose(self.market))), self.bound)]
        while stack:
            state, bound = stack.pop()
            if bound <= self.revenue:
                continue
            estimate = state.estimate(self.revenue)
            if estimate.solution is not None:
                self.winners = [self.market.origins[bid] for bid in estimate.solution]
                self.revenue = sum(self.market.prices[bid] for bid in estimate.solution)
            if estimate.bound is not None:
                bound = min(bound, estimate.bound)
            if estimate.unfinished:
                stack.append((state, bound))
            elif bound > self.revenue:
                stack += [(state.child(d), bound) for d in reversed(state.decisions())]
            self.bound = max(self.revenue, stack[0][1] if stack else NOTHING)
            yield estimate
        self.bound = self.revenue


class AuctionTree(Tree):
    def __init__(self, reduction: Reduction, choose: Callable[[Market], Bound]) -> None:
        super().__init__(choose(reduction.markets[-1]))
        self._reduction = reduction
        self._winners_elsewhere: list[int] = []
        self._smaller_parts = self._solve_smaller_parts(choose)

    def prepare(self, incumbent: float | None) -> Estimate:
        return next(self._smaller_parts, None) or super().prepare(incumbent)

    def in_whole(self, estimate: Estimate) -> Estimate:
        if estimate.bound is not None:
            estimate.bound += self.revenue_elsewhere
        if estimate.solution is not None:
            origins = self._reduction.markets[-1].origins
            winners = self._winners_elsewhere + [origins[bid] for bid in estimate.solution]
            estimate.solution = self._reduction.allocation(winners)
        return estimate

    def _solve_smaller_parts(self, choose: Callable[[Market], Bound]) -> Iterator[Estimate]:
        *smaller, largest = parts = [Part(market, choose) for market in self._reduction.markets]
        waiting, turns, reported = deque(smaller), 0, NOTHING
        while waiting:
            taken: list[Estimate] = []
            bids = 0
            for _ in range(len(waiting)):
                part = waiting.popleft()
                steps = list(islice(part.steps, STEPS_PER_TURN))
                if len(steps) == STEPS_PER_TURN:
                    waiting.append(part)
                taken, bids = taken + steps, bids + len(part.market.prices)
                if bids >= BIDS_PER_CALL:
                    yield _effort_of(taken)
                    taken, bids = [], 0
            if waiting and (turns := turns + 1) <= TURNS_OF_LARGEST:
                taken += islice(largest.steps, STEPS_PER_TURN)
            estimate = _effort_of(taken)
            estimate.bound = self._reduction.revenue + sum(part.bound for part in parts)
            if (revenue := sum(max(0, part.revenue) for part in parts)) > reported:
                winners = (bid for part in parts for bid in part.winners)
                reported, estimate.solution = revenue, self._reduction.allocation(winners)
            yield estimate
        self._winners_elsewhere = [bid for part in smaller for bid in part.winners]
        self.revenue_elsewhere = self._reduction.revenue + sum(part.revenue for part in smaller)


def _effort_of(steps: list[Estimate]) -> Estimate:
    nodes, cost = sum(step.nodes for step in steps), sum(step.cost or 0.0 for step in steps)
    return Estimate(nodes=nodes, unfinished=True, elsewhere=True, cost=cost)
