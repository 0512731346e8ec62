"""A model searched depth first within this process, a step at a time."""

from collections.abc import Callable, Iterator, Sequence

from nagnet import Estimate
from nagnet_wdp.kernels.statistics import Statistics
from nagnet_wdp.model.model import Model
from nagnet_wdp.solver.contract import NOTHING, Bound
from nagnet_wdp.solver.tree import State, Tree


class PrivateSearch:
    """`choose` makes the bound at the first step, and it is let go at the last."""

    def __init__(
        self, model: Model, choose: Callable[[Model], Bound], statistics: Statistics
    ) -> None:
        self.model = model
        self.winners: Sequence[int] = ()
        self.revenue = 0 if min(model.supply or [1]) >= 0 else NOTHING
        self.allowance = 0  # what it may leave unproved
        self.bound = sum(price for price in model.prices if price > 0)
        self.cost = 0.0
        self.is_prepared = self.is_done = self.was_given = False
        self._steps = self._search(choose, statistics)

    @property
    def cutoff(self) -> int:
        return self.revenue + self.allowance

    @property
    def to_gain(self) -> int:
        return max(0, self.bound - self.revenue)

    def winners_in_auction(self) -> list[int]:
        return [self.model.origins[bid] for bid in self.winners]

    def finish_with(self, winners: Sequence[int]) -> bool:
        """Takes another searcher's optimum, unless it is no allocation, or one is known better."""
        model, prices = self.model, self.model.prices
        if len(set(winners)) < len(winners) or max(winners, default=0) >= len(prices):
            return False
        left = list(model.supply or [1] * model.goods)
        for bid in winners:
            for good, units in model.bundles.wants(bid):
                left[good] -= units
        revenue = sum(prices[bid] for bid in winners)
        if min(left, default=0) < 0 or not self.revenue <= revenue <= self.bound:
            return False
        self.winners, self.revenue, self.bound = winners, revenue, revenue
        self.is_prepared = self.is_done = self.was_given = True
        self._steps = iter(())
        return True

    def step(self) -> Estimate:
        if (estimate := next(self._steps, None)) is None:
            self.is_done = True
            return Estimate(nodes=0)
        self.cost += estimate.cost or 0.0
        return estimate

    def _search(
        self, choose: Callable[[Model], Bound], statistics: Statistics
    ) -> Iterator[Estimate]:
        tree = Tree(choose(self.model), statistics)
        stack = [(State(tree), self.bound)]
        while stack:
            state, bound = stack.pop()
            if bound <= self.cutoff:
                continue
            tree.incumbent = self.revenue
            estimate = state.estimate(self.cutoff)
            self.is_prepared = tree.prepared
            if estimate.solution is not None:
                self.winners = estimate.solution
                self.revenue = sum(self.model.prices[bid] for bid in self.winners)
            if estimate.bound is not None:
                bound = min(bound, int(estimate.bound))
            if estimate.unfinished:
                stack.append((state, bound))
            elif bound > self.cutoff:
                decisions = filter(state.allows, reversed(state.decisions()))
                stack += [(state.child(decision), bound) for decision in decisions]
            self.bound = min(self.bound, max(self.cutoff, stack[0][1] if stack else NOTHING))
            yield estimate
        self.bound, self.is_prepared = min(self.bound, self.cutoff), True
