"""The master of the searcher that heads a run. It searches nothing and runs no plugin code.

It remembers enough that a new head, or a new run, can go on where a lost one had got to.

    state     event from the head            next state  what it does
    open      Idle                           open        lends all that is left, as a new episode
    open      Progress                       open        keeps the new bound and what is left
    open      Finding                        open        keeps it, for a new head or a checkpoint
    open      Proof                          finished    nothing is left
    any       a message of an older episode  the same    nothing

Invariant: no solution outside what is left scores above `conceded`. A report that closes subtrees
relies on an incumbent, so that incumbent must have been recorded first.
"""

from math import inf
from typing import Any

from msgspec import Struct

from nagnet.checked import CHECKED
from nagnet.search import frontier
from nagnet.search.findings import MOST_FINDING_BYTES
from nagnet.search.messages import Assign, Finding, Idle, Message, Piece, Progress, Proof, Score


class Remainder(Struct, frozen=True):
    left: bytes = frontier.pack(frontier.steps_of([Piece()]))
    conceded: Score = -inf  # the most that anything outside `left` could score
    bound: Score = inf


class Overseer:
    def __init__(self) -> None:
        self.solution: Any = None
        self.score: float = -inf
        self.open_share = 1.0
        self.findings: list[bytes] = []
        self.finished = False
        self._episode = 0
        self.resume(Remainder())

    @property
    def bound(self) -> float:
        """No solution scores more."""
        return max(self._bound, self.score)

    @property
    def remainder(self) -> Remainder:
        return Remainder(self._left, self._conceded, self._bound)

    def resume(self, remainder: Remainder) -> None:
        self._left = remainder.left
        self._conceded: float = remainder.conceded
        self._bound: float = remainder.bound

    def record(self, solution: Any, score: float) -> None:
        """Takes the head's incumbent, which must come before any message that relies on it."""
        if score > self.score:
            self.solution, self.score = solution, score

    def receive(self, message: Message, wide: bool = False) -> Assign | None:
        """Hears the head, and returns the reply if there is one."""
        if self.finished:
            return None
        if CHECKED and getattr(message, "solution", None) is not None:
            assert self.solution is not None, "a message came ahead of its incumbent"
        match message:
            case Idle():
                self._episode += 1
                pieces = frontier.unpack(self._left)
                order = Assign(self._episode, pieces, self.solution, heads_run=True, wide=wide)
                order.findings = list(self.findings)
                return order
            case Finding(data) if data not in self.findings:
                if len(data) + sum(map(len, self.findings)) <= MOST_FINDING_BYTES:
                    self.findings.append(data)
            case Progress(episode) if episode == self._episode:
                self._bound = min(self._bound, max(self._conceded, message.bound))
                self.open_share = min(self.open_share, message.open_share)
                if message.left is not None:
                    self._left = message.left
                    self._conceded = max(self._conceded, message.conceded)
            case Proof(episode) if episode == self._episode:
                self._conceded = max(self._conceded, message.conceded)
                self._left, self._bound = frontier.pack(()), min(self._bound, self._conceded)
                self.open_share = 0.0
                self.finished = True
        return None
