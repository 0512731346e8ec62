"""The states of the search, over whichever bound was chosen.

A state is its path of decisions. The bound's work on it is made when it is first estimated: from
its parent's if that is at hand, and otherwise from the root's.
"""

from collections.abc import Callable
from math import floor

from nagnet import Estimate
from nagnet_wdp.kernels.statistics import Statistics
from nagnet_wdp.solver.contract import NOTHING, Bound, Style, Subproblem
from nagnet_wdp.solver.decisions import (
    Decision,
    GroupSplitter,
    is_about_group,
    is_kept,
    without_groups,
)
from nagnet_wdp.solver.settings import Setting
from nagnet_wdp.solver.warm_starts import sealed, unsealed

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
        self.root_bound: int | None = None  # these three are in the terms of its own model
        self.root_cost = 0.0
        self.cutoff = NOTHING  # the last that it was given
        self.renewals_followed = 0
        self._next_bound: Callable[[], Bound] | None = None

    @property
    def renewals(self) -> int:
        """How often any searcher has made the root much better."""
        return self.renewals_followed + (0 if self._next_bound else self.bound.renewals)

    @property
    def is_changing_bound(self) -> bool:
        return self._next_bound is not None

    def change_bound(self, make: Callable[[], Bound]) -> None:
        """From the next estimate on. The subproblems under way stay with the old one."""
        self._next_bound, self.prepared = make, False

    def prepare(self, to_beat: float | None, seed: int = 0) -> Estimate:
        if self._next_bound:
            self.bound, self._next_bound = self._next_bound(), None
        if seed and not self.root_cost:
            self.bound.vary(seed)
        self.cutoff, incumbent = self.cutoff_and_incumbent(to_beat)
        estimate = self.bound.prepare(self.cutoff, incumbent)
        self.root_cost += estimate.cost or 0.0
        if estimate.bound is not None:
            self.root_bound = int(estimate.bound)
        self.prepared, estimate.unfinished = not estimate.unfinished, True
        return self.in_whole(estimate)

    def subproblem(
        self, path: list[Decision], seed: int, style: Style, snapshot: bytes
    ) -> Subproblem:
        if self.bound.name == "clique":
            return self.bound.subproblem(path, seed, style)
        if path and is_about_group(path[-1]):
            return GroupSplitter(path[-1][0])
        decisions = list(without_groups(path))
        return self.bound.subproblem(decisions, seed, style, snapshot)

    def for_setting(self, setting: Setting) -> "Tree":
        return self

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
    __slots__ = (
        "_bound",
        "_is_replayed",
        "_parent",
        "_path",
        "_seed",
        "_start",
        "_style",
        "_subproblem",
        "_tree",
    )

    def __init__(
        self, tree: Tree, path: Path = None, seed: int = 0, style: Style = Style.USUAL
    ) -> None:
        self._tree = tree
        self._path = path
        self._seed = seed
        self._style = style
        self._parent: Subproblem | None = None
        self._subproblem: Subproblem | None = None
        self._bound: Bound | None = None  # that made those
        self._start = b""  # as `warm_start_for` gave it on another searcher
        self._is_replayed = False  # its subproblem was made from the root, and is not yet bounded

    def child(self, decision: Decision) -> "State":
        child = State(self._tree, (self._path, decision), self._seed, self._style)
        child._parent, child._bound = self._subproblem, self._bound
        return child

    def transformed(self, setting: Setting, seed: int) -> "State":
        state = State(self._tree.for_setting(setting), self._path, seed, setting.style)
        state._start = self._start
        return state

    def warm_start_for(self) -> bytes:
        """A parent's snapshot is the better, since its LP has been solved."""
        if self._start or self._bound is not self._tree.bound:
            return self._start
        if (snapshot := self._parent.snapshot() if self._parent else None) is None:
            self._take_from_parent()
            snapshot = self._subproblem.snapshot() if self._subproblem else None
        return sealed(snapshot, self._tree.renewals) if snapshot else b""

    def with_warm_start(self, start: bytes) -> "State":
        state = State(self._tree, self._path, self._seed, self._style)
        state._start = start
        return state

    def estimate(self, to_beat: float | None) -> Estimate:
        tree = self._tree
        if not tree.prepared:
            estimate = tree.prepare(to_beat, self._seed)
            estimate.activity = estimate.activity or "root"
            return estimate
        tree.cutoff, incumbent = tree.cutoff_and_incumbent(to_beat)
        estimate = self._work().estimate(tree.cutoff, incumbent)
        if self._is_replayed and not estimate.activity:
            estimate.activity, self._is_replayed = "replay", estimate.unfinished
        if estimate.solution is not None:  # so that `nagnet check` can hold it against the bounds
            estimate.elsewhere = not all(
                is_kept(taken, estimate.solution) for taken in self._taken()
            )
        return tree.in_whole(estimate)

    def decisions(self) -> list[Decision]:
        return self._work().decisions()

    def allows(self, decision: Decision) -> bool:
        return self._work().allows(decision)

    def _taken(self) -> list[Decision]:
        decisions, path = [], self._path
        while path:
            path, decision = path
            decisions.append(decision)
        return decisions[::-1]

    def _take_from_parent(self) -> None:
        if self._subproblem is None and self._parent and self._path:
            bound = self._tree.bound
            takes_it = bound.name == "clique" or not is_about_group(self._path[1])
            if takes_it and bound is self._bound:
                self._subproblem = self._parent.child(self._path[1])
            self._parent = None

    def _work(self) -> Subproblem:
        self._take_from_parent()
        if self._subproblem is None:
            with self._tree.statistics.timed("replay.bound"):
                snapshot, self._start = unsealed(self._start, self._tree.renewals), b""
                path = self._taken()
                self._subproblem = self._tree.subproblem(path, self._seed, self._style, snapshot)
            self._bound, self._is_replayed = self._tree.bound, self._path is not None
        return self._subproblem
