"""A model searched depth first within this process, a step at a time."""

from collections.abc import Callable, Iterator, Mapping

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
        self.award: Mapping[int, int] = {}
        self.revenue = 0 if min(model.supply or [1]) >= 0 else NOTHING
        self.to_beat = NOTHING  # if no award that is worth just so much is wanted
        self.allowance = 0  # what it may leave unproved
        self.bound = model.most_revenue()
        self.cost = 0.0
        self.is_prepared = self.is_done = self.was_given = False
        self._steps = self._search(choose, statistics)

    @property
    def cutoff(self) -> int:
        return max(self.revenue, self.to_beat) + self.allowance

    @property
    def to_gain(self) -> int:
        return max(0, self.bound - self.revenue)

    def start_from(self, award: Mapping[int, int]) -> bool:
        """Takes it, unless it is no award, or one is known better."""
        if not self.model.allows(award):
            return False
        if not self.revenue <= (revenue := self.model.revenue(award)) <= self.bound:
            return False
        self.award, self.revenue = award, revenue
        return True

    def finish_with(self, award: Mapping[int, int]) -> bool:
        """The same, for an optimum that another search has proved."""
        if not self.start_from(award):
            return False
        self.bound = self.revenue
        self.is_prepared = self.is_done = self.was_given = True
        self.give_up()
        return True

    def give_up(self) -> None:
        """Frees its search. It is to take no further step, unless it is done."""
        self._steps = iter(())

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
            tree.incumbent = max(self.revenue, self.to_beat)
            estimate = state.estimate(self.cutoff)
            self.is_prepared = tree.prepared
            if estimate.solution is not None:
                self.award, self.revenue = estimate.solution, self.model.revenue(estimate.solution)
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
