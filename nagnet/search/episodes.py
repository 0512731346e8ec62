"""A master's record of what its helpers are doing."""

from typing import Literal

from msgspec import Struct

from nagnet.search.messages import Piece
from nagnet.search.walk import Frame

Outcome = Literal["abort", "prune", "solve"]


class Episode(Struct, kw_only=True):
    number: int
    piece: Piece
    solved: bool = False  # the helper has improved the master's incumbent

    def outcome(self, proved: bool) -> Outcome:
        return "solve" if self.solved else "prune" if proved else "abort"


class Race(Episode, kw_only=True):
    """Nagging: the helper searches a subtree that the master is searching too."""

    depth: int
    frame: Frame  # a depth alone would come to name another subtree
    transform: int
    stopgap: bool = False  # given only because there was nothing to lend


class Loan(Episode, kw_only=True):
    """Partitioning: the master leaves a subtree to the helper, for as long as it answers."""

    left: bytes | None = None  # what the master gets back if the helper is lost
    bound: float
    open_share: float
    lent_at: int  # in the master's slices
    reclaimed: bool = False  # the helper has been asked to give some back
    silent_ticks: int = 0
