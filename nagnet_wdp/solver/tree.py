"""The states of the search, over whichever bound was chosen.

A state is its path of decisions. The bound's work on it is made when it is first estimated: from
its parent's if that is at hand, and otherwise from the root's.
"""

from math import floor

from nagnet import Estimate
from nagnet_wdp.kernels.statistics import Statistics
from nagnet_wdp.solver.contract import NOTHING, Bound, Subproblem
from nagnet_wdp.solver.decisions import Decision, GroupSplitter, is_about_group, without_groups

Path = tuple["Path", Decision] | None  # newest decision last, and shared between states


class Tree:
    """What the states of one search share. A subclass sets its model within a larger whole."""

    def __init__(self, bound: Bound, statistics: Statistics) -> None:
        self.bound = bound
        self.statistics = statistics
        self.prepared = False
        self.incumbent: int | None = None  # of the whole, if it may be under the value to beat
        self.revenue_elsewhere = 0
        self.bound_elsewhere = 0  # more than that revenue only within a gap

    def prepare(self, to_beat: float | None) -> Estimate:
        estimate = self.bound.prepare(*self.cutoff_and_incumbent(to_beat))
        self.prepared, estimate.unfinished = not estimate.unfinished, True
        return self.in_whole(estimate)

    def subproblem(self, path: list[Decision], seed: int) -> Subproblem:
        if self.bound.name == "clique":
            return self.bound.subproblem(path, seed)
        if path and is_about_group(path[-1]):
            return GroupSplitter(path[-1][0])
        return self.bound.subproblem(list(without_groups(path)), seed)

    def cutoff_and_incumbent(self, to_beat: float | None) -> tuple[int, int]:
        """For this tree's own model."""
        if to_beat is None:
            return NOTHING, NOTHING
        cutoff = max(NOTHING, floor(to_beat) - self.bound_elsewhere)
        if self.incumbent is None:
            return cutoff, cutoff
        return cutoff, max(NOTHING, self.incumbent - self.revenue_elsewhere)

    def in_whole(self, estimate: Estimate) -> Estimate:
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
        return State(self._tree, (self._path, decision), self._seed, self._subproblem)

    def reordered(self, seed: int) -> "State":
        return State(self._tree, self._path, seed)

    def estimate(self, to_beat: float | None) -> Estimate:
        tree = self._tree
        if not tree.prepared:
            return tree.prepare(to_beat)
        return tree.in_whole(self._work().estimate(*tree.cutoff_and_incumbent(to_beat)))

    def decisions(self) -> list[Decision]:
        return self._work().decisions()

    def allows(self, decision: Decision) -> bool:
        return self._work().allows(decision)

    def _work(self) -> Subproblem:
        if self._subproblem is None and self._parent and self._path:
            if self._tree.bound.name == "clique" or not is_about_group(self._path[1]):
                self._subproblem = self._parent.child(self._path[1])
            self._parent = None
        if self._subproblem is None:
            decisions, path = [], self._path
            while path:
                path, decision = path
                decisions.append(decision)
            with self._tree.statistics.timed("replay.bound"):
                self._subproblem = self._tree.subproblem(decisions[::-1], self._seed)
        return self._subproblem
