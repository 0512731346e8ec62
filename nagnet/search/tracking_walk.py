"""The walk of a plugin that counts, deepens or has dominance. Others do not pay for those."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import inf
from typing import Any

from msgspec import Struct

from nagnet.problem import Estimate, Problem
from nagnet.search.dominance import DominanceTable, Rank, key_and_rank_of
from nagnet.search.hooks import MisfitError, check_bound, check_estimate, is_default
from nagnet.search.incumbent import Incumbent
from nagnet.search.messages import Proof, Total, total_of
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

    def may_be_raced(self, frame: Frame) -> bool:
        """In a count, a nagger's results can replace only those that the walk has all to itself."""
        has_sent_none = frame.notes is None or frame.notes.found_before >= self.listing.sent
        return not self._incumbent.counts or (frame.is_whole and has_sent_none)

    def close_by_proof(self, depth: int, proof: Proof) -> None:
        if notes := self.stack[depth].notes:
            self.total = notes.total_before
            self.listing.forget_after(notes.found_before)
        self.total += total_of(proof.total)
        self.listing.add_own(proof.solutions)
        for frame in self.stack[depth:]:
            self._note_closed(frame)
        super().close_by_proof(depth, proof)

    def _enter(self, frame: Frame) -> "NodeNotes":
        notes = NodeNotes(self.total, self.listing.found if self.listing.pack else 0)
        if self.table and (pair := self._problem.key_and_rank(frame.state)) is not None:
            key, rank = key_and_rank_of(pair, self._incumbent.sign)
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
        try:
            self.nodes += estimate.nodes
        except TypeError:
            check_estimate(estimate)
            raise
        self.activity, frame.notes.left_open = estimate.activity, estimate.left_open
        if estimate.solution is not None:
            value = incumbent.price(estimate.solution)
            self.improved |= incumbent.keep(estimate.solution, value)
            if incumbent.counts and not (estimate.elsewhere or frame.later):
                frame.notes.own_total += value
                if pack := self.listing.pack:
                    frame.notes.own_solutions = frame.notes.own_solutions or []
                    frame.notes.own_solutions.append(pack(estimate.solution))
        if estimate.count and incumbent.counts and not frame.later:
            frame.notes.own_total += self._unlisted_count(estimate)
        if estimate.bound is not None:
            bound = incumbent.sign * check_bound(estimate.bound)
            if not incumbent.counts or bound == -inf:
                frame.bound = min(frame.bound, bound)
        return not estimate.unfinished or frame.bound <= incumbent.cutoff

    def _unlisted_count(self, estimate: Estimate) -> Total:
        check_estimate(estimate)
        if self.listing.pack or self._incumbent.wanted > 1:
            raise MisfitError(
                "`estimate` gives a `count` of solutions that it does not report, so they cannot "
                "be listed. Have `for_best` return a plugin that reports each"
            )
        count = estimate.count
        return int(count) if hasattr(count, "__index__") else Fraction(float(count))

    def _finish_node(self, frame: Frame) -> None:
        # Only now, since until here a frontier has the whole of this node as still to do.
        notes = frame.notes
        self.total += notes.own_total
        if notes.own_solutions:
            self.listing.add_own(notes.own_solutions)
        if self._incumbent.cutoff < frame.bound < self.threshold:
            self.deferred, frame.bound = max(self.deferred, frame.bound), -inf
        if frame.bound > self._incumbent.cutoff:
            self._expand(frame, notes.left_open)
        self._move_on(self._note_closed if self.table else None)

    def _note_closed(self, frame: Frame) -> None:
        if self.table and frame.is_whole and frame.notes and frame.notes.key_and_rank:
            self.table.note_closed(*frame.notes.key_and_rank)


class NodeNotes(Struct):
    total_before: Total  # these two are the walk's, when it came to the node
    found_before: int
    own_total: Total = 0
    own_solutions: list[bytes] | None = None
    key_and_rank: tuple[Any, Rank] | None = None
    left_open: Sequence[Sequence[Any]] | None = None
