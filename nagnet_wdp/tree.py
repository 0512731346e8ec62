"""The states of the search, over whichever bound was chosen.

A state is its path of decisions. The bound's work on it is made when it is first estimated: from
its parent's if that is at hand, and otherwise from the root's.
"""

from math import floor

from nagnet import Estimate
from nagnet_wdp.bounds.contract import NOTHING, Bound, Decision, Subproblem
from nagnet_wdp.market import Market

Path = tuple["Path", Decision] | None  # newest decision last, and shared between states


class Tree:
    """Translates between the auction's bids and money, and the market's."""

    def __init__(self, market: Market, bound: Bound) -> None:
        self.market = market
        self.bound = bound
        self.position = {origin: bid for bid, origin in enumerate(market.origins)}
        self.prepared = False

    def cutoff(self, incumbent: float | None) -> int:
        if incumbent is None:
            return NOTHING
        return max(NOTHING, floor(incumbent) - self.market.settled_revenue)

    def in_auction(self, estimate: Estimate) -> Estimate:
        market = self.market
        if estimate.bound is not None:
            estimate.bound += market.settled_revenue
        if estimate.solution is not None:
            estimate.solution = (*market.settled, *[market.origins[b] for b in estimate.solution])
        return estimate


class State:
    __slots__ = ("_parent", "_path", "_seed", "_subproblem", "_tree")

    def __init__(
        self, tree: Tree, path: Path = None, seed: int = 0, parent: Subproblem | None = None
    ) -> None:
        self._tree = tree
        self._path = path
        self._seed = seed
        self._parent = parent
        self._subproblem: Subproblem | None = None

    def child(self, decision: Decision) -> "State":
        bid, accept = decision
        path = (self._path, (self._tree.position[bid], accept))
        return State(self._tree, path, self._seed, self._subproblem)

    def reordered(self, seed: int) -> "State":
        return State(self._tree, self._path, seed)

    def estimate(self, incumbent: float | None) -> Estimate:
        tree, cutoff = self._tree, self._tree.cutoff(incumbent)
        if not tree.prepared:
            estimate = tree.bound.prepare(cutoff)
            tree.prepared, estimate.unfinished = not estimate.unfinished, True
            return tree.in_auction(estimate)
        return tree.in_auction(self._work().estimate(cutoff))

    def decisions(self) -> list[Decision]:
        origins = self._tree.market.origins
        return [(origins[bid], accept) for bid, accept in self._work().decisions()]

    def allows(self, decision: Decision) -> bool:
        bid, accept = decision
        return not accept or self._work().can_accept(self._tree.position[bid])

    def _work(self) -> Subproblem:
        if self._subproblem is None and self._parent and self._path:
            self._subproblem, self._parent = self._parent.child(*self._path[1]), None
        if self._subproblem is None:
            decisions, path = [], self._path
            while path:
                path, decision = path
                decisions.append(decision)
            self._subproblem = self._tree.bound.subproblem(decisions[::-1], self._seed)
        return self._subproblem
