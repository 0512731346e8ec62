"""A master's record of what its helpers are doing."""

from math import inf
from typing import Literal

from msgspec import Struct, field

from nagnet.search import frontier
from nagnet.search.messages import Path, Piece, Progress, Total, WorkEstimate, total_of
from nagnet.search.policies import estimate_work
from nagnet.search.walk import Frame

Outcome = Literal["abort", "prune", "solve"]


class Episode(Struct, kw_only=True):
    number: int
    path: Path  # all of the helper's pieces lie below this
    outcome: Outcome = "abort"  # if it ended now


class Race(Episode, kw_only=True):
    """Nagging: the helper searches a subtree that the master is searching too."""

    depth: int
    frame: Frame  # a depth alone would come to name another subtree
    transform: int
    began_at: int  # in the master's slices
    budget: int | None
    stopgap: bool = False  # given only because there was nothing to lend
    ramps_up: bool = False


class Loan(Episode, kw_only=True):
    """Partitioning: the master leaves subtrees to the helper, for as long as it answers.

    A piece may be on its way down while a report or a proof is on its way up. So each of those says
    how many pieces the helper had received, and covers no later one.
    """

    lent_at: int  # in the master's slices
    bound: float = -inf
    open_share: float = 0.0
    spare: WorkEstimate | None = None  # the most that the helper may have to give
    reclaimed: bool = False  # it has been asked for that
    silent_ticks: int = 0
    total: Total = 0  # of a count, outside what is left
    _left: bytes = b""  # the helper's last frontier
    _covered: int = 0  # by that frontier
    _later: list[Piece] = field(default_factory=list)

    def extend(self, pieces: list[Piece], share: float) -> None:
        self._later += pieces
        for piece in pieces:
            self.path = self.path[: frontier.shared_length(self.path, piece.path)]
        largest = max(map(estimate_work, pieces))
        self.bound, self.open_share = max(self.bound, largest.bound), self.open_share + share
        self.spare = max(self.spare or largest, largest)

    def pieces_after(self, received: int) -> list[Piece]:
        return self._later[max(0, received - self._covered) :]

    def note_spare(self, spare: WorkEstimate | None, received: int) -> None:
        estimates = [spare, *map(estimate_work, self.pieces_after(received))]
        self.spare = max(filter(None, estimates), default=None)

    def note_progress(self, progress: Progress) -> None:
        later = self.pieces_after(progress.received)
        self.bound = min(self.bound, max([progress.bound, *(piece.bound for piece in later)]))
        self.note_spare(progress.spare, progress.received)
        if progress.left is not None:
            self._covered += len(self._later) - len(later)
            self._left, self._later, self.total = progress.left, later, total_of(progress.total)

    def packed(self) -> bytes:
        """What the master gets back if the helper is lost."""
        if self._left and not self._later:
            return self._left
        return frontier.pack(frontier.steps_of(self._later), [self._left] if self._left else [])

    def remainder(self) -> list[Piece]:
        """Raises ValueError if the helper's frontier is malformed."""
        return frontier.unpack(self.packed()) if self._left else self._later
