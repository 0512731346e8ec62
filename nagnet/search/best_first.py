"""The agenda of a searcher that takes the open node with the best bound, and dives from it.

A dive follows first children. It ends in a *jump*, which puts all that is left of the walk in the
queue and starts on the best node there:

    the dive has             it jumps if
    come to a closed node    a better node is open
    fallen behind            its bound has lost over `DIVE_SLACK` of the best node's gap

A dive lasts at least the plugin's `dive_slices`. There is no jump while the queue is full, or while
a nagger races on a part of the walk. The walk then goes on depth first, and takes the best node
when it has ended.
"""

from collections.abc import Callable
from math import inf
from typing import Any

from nagnet.problem import Problem
from nagnet.search.agenda import Agenda
from nagnet.search.incumbent import Incumbent
from nagnet.search.messages import Piece, Rules
from nagnet.search.node_queue import Address, NodeQueue
from nagnet.search.policies import PEELING_SLICES, SplitPolicy
from nagnet.search.walk import Waiting, Walk

DIVE_SLACK = 0.25
MOST_QUEUED = 50_000  # nodes in one searcher, which has to list them in each frontier
MOST_QUEUED_DECISIONS = 5_000_000  # on the paths of those, at eight bytes each
MOST_NODES_IN_JUMP = 5000  # each is applied, with no pause for mail
SLICES_AFTER_NO_ROOM = 5  # so that a deep walk is not measured at every node


def goes_best_first(problem: Problem[Any, Any], rules: Rules) -> bool:
    """A count has no bounds to go by, and iterative deepening takes them in order already."""
    order = problem.default_order if rules.order == "auto" else rules.order
    if order not in ("depth", "best"):
        raise ValueError(f"default_order must be 'depth' or 'best', not {order!r}")
    return order == "best" and problem.goal != "count" and not problem.iterative_deepening


class BestFirstAgenda(Agenda):
    _backlog: NodeQueue

    def __init__(self, walk: Walk, incumbent: Incumbent, dive_slices: int) -> None:
        super().__init__(walk, incumbent, NodeQueue(self._to_leave))
        walk.detaches_states = True
        self._address: Address = ()  # of the piece that is being walked
        self._seed: int | None = None
        self._transform = 0
        self._dive_slices = dive_slices
        self._dive_ends = 0  # at this slice, or later

    def work(self, keep_going: Callable[[], bool], may_jump: bool = True) -> None:
        if not may_jump or self.slices < self._dive_ends or self._fills_for(PEELING_SLICES):
            super().work(keep_going)
            return
        self.slices += 1
        self.slices_with_nothing_to_lend += 1
        self._backlog_wanted = 0
        walk, stack = self._walk, self._walk.stack
        while stack:
            node = stack[-1]
            walk.advance(_never)
            if walk.improved:
                self.prune()
            if not stack:
                self._start_best()
            elif stack[-1] is not node and self._jump_pays(stack[-2] is node):
                self._backlog.add_below(self._address, walk.take_apart())
                self._start_best()
            if walk.improved or self.slices < self._dive_ends or not keep_going():
                return
            stack = walk.stack

    def resume(self, seed: int | None, transform: int, largest: bool) -> bool:
        self._seed, self._transform = seed, transform
        if self._walk.stack or not self._backlog:
            return False
        self._start_best()
        return True

    def _keep(self, shelved: list[Waiting]) -> None:
        still_open = [node for node in shelved if node.piece.bound > self._incumbent.cutoff]
        self._backlog.add_below(self._address, still_open)

    def take_spares(self, split: SplitPolicy, takers: int, searchers: int) -> list[Piece]:
        if self._backlog.best_bound >= self._walk.bound():
            return self.take_share(takers / searchers)
        return super().take_spares(split, takers, searchers)

    def _jump_pays(self, is_diving: bool) -> bool:
        queue, walk, cutoff = self._backlog, self._walk, self._incumbent.cutoff
        best, own = max(queue.best_bound, walk.bound()), walk.stack[-1].bound
        if is_diving:
            is_due = cutoff > -inf and best - own > DIVE_SLACK * (best - cutoff)
        else:
            is_due = best > own
        if is_due and not self._has_room():
            self._dive_ends = self.slices + SLICES_AFTER_NO_ROOM
            return False
        return is_due

    def _has_room(self) -> bool:
        queue, walk = self._backlog, self._walk
        nodes = 1 + sum(len(frame.children) - frame.taken for frame in walk.stack)
        return (
            nodes <= MOST_NODES_IN_JUMP
            and len(queue) + nodes <= MOST_QUEUED
            and queue.decisions + nodes * walk.depth <= MOST_QUEUED_DECISIONS
            and queue.bytes < self.queue_bytes
            and walk.can_shelve()
        )

    def _start_best(self) -> None:
        if self._backlog:
            piece, entry = self._backlog.pop_best()
            self._address, self._dive_ends = entry.address, self.slices + self._dive_slices
            if entry.node:
                self._walk.go_on_from(entry.node)
            else:
                self._walk.start(piece, self._seed, self._transform)
            self.slices_with_nothing_to_lend = self._backlog_wanted = 0


def _never() -> bool:
    return False
