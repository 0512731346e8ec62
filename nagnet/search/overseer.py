"""The master of the searcher that heads a run. It searches nothing and runs no plugin code.

It remembers enough that a new head can go on where a lost one had got to.
"""

from math import inf
from typing import Any

from nagnet.search.messages import Assign, Idle, Message, Piece, Progress, Proof


class Overseer:
    def __init__(self) -> None:
        self.solution: Any = None
        self.score: float = -inf
        self.open_share = 1.0
        self.finished = False
        self._left = [Piece()]
        self._conceded = -inf  # the most that anything outside `_left` could score
        self._bound = inf
        self._episode = 0

    @property
    def bound(self) -> float:
        """No solution scores more."""
        return max(self._bound, self.score)

    def record(self, solution: Any, score: float) -> None:
        """Takes the head's incumbent, which must come before any message that relies on it."""
        if score > self.score:
            self.solution, self.score = solution, score

    def receive(self, message: Message) -> Assign | None:
        """Hears the head, and returns the reply if there is one."""
        if self.finished:
            return None
        if isinstance(message, Idle):
            self._episode += 1
            return Assign(self._episode, self._left, self.solution)
        if isinstance(message, Progress) and message.episode == self._episode:
            self._bound = min(self._bound, max(self._conceded, message.bound))
            self.open_share = min(1.0, message.open_share)
            if message.left is not None:
                self._left = message.left
                self._conceded = max(self._conceded, message.conceded)
        elif isinstance(message, Proof) and message.episode == self._episode:
            self._bound = min(self._bound, max(self._conceded, message.conceded))
            self.open_share = 0.0
            self.finished = True
        return None
