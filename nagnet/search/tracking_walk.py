"""The walk of a plugin that counts, deepens or has dominance. Others do not pay for those."""

from collections.abc import Callable
from math import inf
from typing import Any

from nagnet.problem import Estimate, Problem
from nagnet.search.dominance import DominanceTable
from nagnet.search.hooks import is_default
from nagnet.search.incumbent import Incumbent, check_bound
from nagnet.search.messages import Total
from nagnet.search.walk import Frame, Walk


def has_dominance(problem: Problem[Any, Any]) -> bool:
    return not is_default(problem.key_and_rank, Problem.key_and_rank)


def needs_tracking(problem: Problem[Any, Any]) -> bool:
    return problem.goal == "count" or problem.iterative_deepening or has_dominance(problem)


class TrackingWalk(Walk):
    def __init__(self, problem: Problem[Any, Any], root: Any, incumbent: Incumbent) -> None:
        super().__init__(problem, root, incumbent)
        # A dominated state still has solutions to count, and runners-up to list.
        if has_dominance(problem) and not incumbent.counts and incumbent.wanted == 1:
            self.table = DominanceTable()

    def advance(self, keep_going: Callable[[], bool]) -> None:
        stack, incumbent = self.stack, self._incumbent
        while stack:
            frame = stack[-1]
            if frame.notes is None:
                frame.notes = self._enter(frame)
            if frame.bound <= incumbent.cutoff or self._estimate(frame):
                self._finish_node(frame)
            if self.improved or not keep_going():
                return

    def close_by_proof(self, depth: int, total: Total) -> None:
        if notes := self.stack[depth].notes:
            self.total = notes.total_before
        self.total += total
        for frame in self.stack[depth:]:
            self._note_closed(frame)
        super().close_by_proof(depth, total)

    def _enter(self, frame: Frame) -> "NodeNotes":
        notes = NodeNotes(self.total)
        if self.table and (pair := self._problem.key_and_rank(frame.state)) is not None:
            key, rank = pair[0], self._incumbent.sign * pair[1]
            if self.table.dominates(key, rank):
                frame.bound = -inf
            else:
                notes.key_and_rank = key, rank
        return notes

    def _estimate(self, frame: Frame) -> bool:
        """Returns whether the node needs no further call."""
        incumbent = self._incumbent
        result = self._problem.estimate(frame.state, incumbent.to_beat)
        estimate = result if isinstance(result, Estimate) else Estimate(result)
        self.nodes += estimate.nodes
        self.activity = estimate.activity
        if estimate.solution is not None:
            value = incumbent.price(estimate.solution)
            self.improved |= incumbent.keep(estimate.solution, value)
            if incumbent.counts and not (estimate.elsewhere or frame.later):
                frame.notes.own_total += value
        if estimate.bound is not None:
            bound = incumbent.sign * check_bound(estimate.bound)
            if not incumbent.counts or bound == -inf:
                frame.bound = min(frame.bound, bound)
        return not estimate.unfinished or frame.bound <= incumbent.cutoff

    def _finish_node(self, frame: Frame) -> None:
        # Only now, since until here a frontier has the whole of this node as still to do.
        self.total += frame.notes.own_total
        if self._incumbent.cutoff < frame.bound < self.threshold:
            self.deferred, frame.bound = max(self.deferred, frame.bound), -inf
        if frame.bound > self._incumbent.cutoff:
            self._draw_first(frame, self._problem.select(frame.state))
        self._move_on(self._note_closed if self.table else None)

    def _note_closed(self, frame: Frame) -> None:
        if self.table and frame.is_whole and frame.notes and frame.notes.key_and_rank:
            self.table.note_closed(*frame.notes.key_and_rank)


class NodeNotes:
    __slots__ = ("key_and_rank", "own_total", "total_before")

    def __init__(self, total_before: Total) -> None:
        self.total_before = total_before  # the walk's, when it came to the node
        self.own_total: Total = 0
        self.key_and_rank: tuple[Any, float] | None = None
