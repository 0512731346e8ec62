"""The episode that a searcher works on, as its helper's end sees it."""

from collections.abc import Callable
from math import inf

from msgspec import Struct

from nagnet.search import frontier
from nagnet.search.messages import Assign, Message, Piece, Progress, Return, Want, WorkEstimate

GAP_POWER = 2  # the work that is left goes as the gap in long auctions, and as its cube in short


class Job(Struct):
    order: Assign
    seed: int | None  # with which each piece is transformed
    ends_at: float  # in slices
    tell_master: Callable[[Message], None]
    exact_progress: Callable[[], Progress] | None  # in a count
    received: int
    spare_above: WorkEstimate | None  # the most that the master may have to give
    began_at: int = 0  # in slices
    fed_at: int = -1  # the slices and helpers' returns so far, when the master last added pieces
    wants_more: bool = False
    owes_piece: bool = False
    has_returned: bool = False  # since its last report
    has_paid: bool = False  # with a proof, or a better solution
    ticks_to_frontier: int = 0
    first_bound: float = inf  # that was reported after a node

    @property
    def is_race(self) -> bool:
        return self.order.seed is not None

    @property
    def heads_run(self) -> bool:
        return self.order.heads_run

    def first_pieces(self) -> list[Piece]:
        return frontier.unpack(self.order.left) if self.order.left else self.order.pieces

    def open_share_by_gap(self, bound: float, cutoff: float) -> float:
        """Best first, the bound falls all through a run. Fork counts alone take a long spine of
        last children for nearly nothing. With no gap to go by, this is zero."""
        if self.first_bound == inf:
            self.first_bound = bound
        is_known = -inf < cutoff < bound <= self.first_bound < inf
        return ((bound - cutoff) / (self.first_bound - cutoff)) ** GAP_POWER if is_known else 0.0

    def extend(self, more: Assign) -> None:
        self.received += len(more.pieces)
        self.spare_above, self.wants_more, self.order.wide = more.spare, False, more.wide
        self.order.queue_bytes = more.queue_bytes

    def ask_for_more(self, spare: WorkEstimate | None) -> None:
        """Only a loan can be added to, and the overseer has lent all that there is."""
        if not (self.wants_more or self.is_race or self.order.heads_run):
            self.wants_more = True
            self.tell_master(Want(self.order.episode, self.received, spare))

    def give_back(
        self, pieces: list[Piece], spare: WorkEstimate | None, ends_want: bool = False
    ) -> None:
        self.owes_piece, self.has_returned = False, True
        self.wants_more &= not ends_want
        progress = self.exact_progress() if self.exact_progress else None
        self.tell_master(
            Return(self.order.episode, pieces, self.received, spare, progress, ends_want)
        )
