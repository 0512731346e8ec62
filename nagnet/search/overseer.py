"""The master of the searcher that heads a run. It searches nothing and runs no plugin code.

It remembers enough that a new head, or a new run, can go on where a lost one had got to.

    state     event from the head            next state  what it does
    open      Idle                           open        lends all that is left, as a new episode
    open      Progress                       open        keeps the new bound and what is left
    open      Finding                        open        keeps it, for a new head or a checkpoint
    open      Proof                          finished    nothing is left
    open      Proof that has deferred some   open        all is left again, to a lower threshold
    open      either, with listed solutions  the same    gives them to the caller; acknowledges
    any       a message of an older episode  the same    nothing

Invariant: no solution outside what is left scores above `conceded`. A report that closes subtrees
relies on an incumbent, so that incumbent must have been recorded first.
"""

from bisect import insort
from collections.abc import Callable
from math import inf
from typing import Any

from msgspec import Struct

from nagnet.checked import CHECKED
from nagnet.search import frontier
from nagnet.search.findings import FindingStore
from nagnet.search.listing import weight_of
from nagnet.search.messages import (
    FIRST_ROOM,
    Acknowledged,
    Assign,
    Finding,
    Idle,
    Message,
    Piece,
    Progress,
    Proof,
    Score,
    Total,
    TotalText,
    total_of,
)


def _whole_tree(bound: Score) -> bytes:
    return frontier.pack(frontier.steps_of([Piece(bound=bound)]))


class Remainder(Struct, frozen=True):
    left: bytes = _whole_tree(inf)
    conceded: Score = -inf  # the most that anything outside `left` could score
    bound: Score = inf
    total: TotalText = "0"  # of a count, outside `left`
    threshold: Score | None = None  # these two are for iterative deepening
    deferred: Score = -inf

    @classmethod
    def whole(cls, bound: Score) -> "Remainder":
        return cls(_whole_tree(bound), bound=bound)


class Overseer:
    def __init__(self, wanted: int = 1) -> None:
        self.deepens = False
        self._wanted = wanted
        self._solutions: list[tuple[float, Any]] = []  # each with its score, the best first
        self.open_share = 1.0  # as the head last estimated it
        self.findings = FindingStore()
        self.finished = False
        self.listed = 0  # solutions that the caller has had
        self.room = FIRST_ROOM  # for more of them, in each searcher
        self.on_listed: Callable[[list[bytes]], None] = lambda solutions: None
        self._episode = 0
        self.resume(Remainder())

    @property
    def solution(self) -> Any:
        return self._solutions[0][1] if self._solutions else None

    @property
    def score(self) -> float:
        return self._solutions[0][0] if self._solutions else -inf

    @property
    def last_score(self) -> float:
        """What a solution must beat to be among those wanted."""
        return self._solutions[-1][0] if len(self._solutions) == self._wanted else -inf

    @property
    def bound(self) -> float:
        """No solution scores more."""
        return max(self._bound, self.score)

    @property
    def shortfall(self) -> float:
        """By how much a solution that is not known might beat one that is listed."""
        return self._bound - self.last_score if self._bound > self.last_score else 0

    @property
    def remainder(self) -> Remainder:
        return Remainder(
            self._left,
            self._conceded,
            self._bound,
            str(self.total),
            self._threshold,
            self._deferred,
        )

    def resume(self, remainder: Remainder) -> None:
        self._left = remainder.left
        self._conceded: float = remainder.conceded
        self._bound: float = remainder.bound
        self.total: Total = total_of(remainder.total)
        self._total_before = self.total  # the head's episode
        self._threshold, self._deferred = remainder.threshold, remainder.deferred

    def record(self, solution: Any, score: float) -> None:
        """Takes the head's incumbent, which must come before any message that relies on it."""
        if score > self.last_score:
            insort(self._solutions, (score, solution), key=lambda pair: -pair[0])
            del self._solutions[self._wanted :]

    def receive(self, message: Message, wide: bool = False) -> Assign | Acknowledged | None:
        """Hears the head, and returns the reply if there is one."""
        if self.finished:
            return None
        if CHECKED and getattr(message, "solution", None) is not None:
            assert self.solution is not None, "a message came ahead of its incumbent"
        match message:
            case Idle():
                return self._assign(wide)
            case Finding():
                self.findings.keep(message)
            case Progress(episode) if episode == self._episode:
                self._bound = min(self._bound, max(self._conceded, self._deferred, message.bound))
                self.open_share = 1.0 if self.deepens else message.open_share
                if message.left is not None:
                    self._left = message.left
                    self._concede(message)
            case Proof(episode) if episode == self._episode:
                self._concede(message)
                self._end_round()
        solutions = getattr(message, "solutions", None)
        return Acknowledged(weight_of(solutions), self.room) if solutions else None

    def _assign(self, wide: bool) -> Assign:
        self._episode, self._total_before = self._episode + 1, self.total
        if self._threshold is None:
            self._threshold = inf if self.deepens else -inf
        return Assign(
            self._episode,
            [],
            self.solution,
            heads_run=True,
            wide=wide,
            findings=[finding.data for finding in self.findings],
            runners_up=[solution for _, solution in self._solutions[1:]],
            threshold=self._threshold,
            left=self._left,
        )

    def _concede(self, report: Progress | Proof) -> None:
        self._conceded = max(self._conceded, report.conceded)
        self._deferred = max(self._deferred, report.deferred)
        self.total = self._total_before + total_of(report.total)
        if report.solutions:
            self.listed += len(report.solutions)
            self.on_listed(report.solutions)

    def _end_round(self) -> None:
        self._bound = min(self._bound, max(self._conceded, self._deferred))
        if self._deferred > self._conceded:
            self._threshold, self._deferred = self._deferred, -inf
            self._left = _whole_tree(self._threshold)
        else:
            self._left, self.open_share, self.finished = frontier.pack(()), 0.0, True
