"""The searcher of the checked mode. It asserts that no open subtree is ever dropped.

It keeps its own list of the subtrees that it answers for. After each event, every one of them must
still lie within a piece of the walk, the backlog or a loan, unless it has been searched, pruned,
returned or reported closed. Each check costs as much as a report, so a very deep walk is let off.
"""

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any

from nagnet.problem import Problem
from nagnet.search import frontier, plain_data
from nagnet.search.episodes import Loan
from nagnet.search.messages import Message, Path, Piece, Progress, Proof, Return
from nagnet.search.searcher import Searcher, SearcherState
from nagnet.search.tracking_walk import TrackingWalk, needs_tracking
from nagnet.search.walk import Walk

DEEPEST_CHECKED = 200

Key = tuple[bytes, ...]  # a path whose decisions are encoded, since some cannot be hashed
Subtrees = dict[Key, float]  # each with its bound


class _CheckedWalk(Walk):
    """Searching is the one way in which a walk may close a subtree by itself."""

    searcher: "CheckedSearcher"

    def advance(self, keep_going: Callable[[], bool]) -> None:
        self.searcher.check_nothing_dropped()
        super().advance(keep_going)
        self.searcher.owed = self.searcher.held() or {}


class _CheckedTrackingWalk(_CheckedWalk, TrackingWalk):
    pass


class CheckedSearcher(Searcher):
    def __init__(self, *arguments: Any) -> None:
        self.owed: Subtrees = {}
        self._met_undrawn = False
        super().__init__(*arguments)

    def _new_walk(self, problem: Problem[Any, Any], root: Any) -> Walk:
        kind = _CheckedTrackingWalk if needs_tracking(problem) else _CheckedWalk
        walk = kind(problem, root, self.incumbent)
        walk.searcher = self
        return walk

    def held(self) -> Subtrees | None:
        """None if they are too many to list."""
        if len(self.walk.stack) > DEEPEST_CHECKED or self.has_met_undrawn():
            return None
        held: Subtrees = {}
        key: Key = ()
        for step in self._agenda.steps(exact=True):
            key = key[: step.shared] + _key(step.rest)
            held[key] = max(step.bound, held.get(key, step.bound))
        for loan in self._team.loans.values():
            held |= _lent(loan)
        return held

    def has_met_undrawn(self) -> bool:
        """Those have no paths to be listed by."""
        self._met_undrawn |= not self.walk.can_shelve()
        return self._met_undrawn

    def check_nothing_dropped(self) -> None:
        held = self.held()
        for key, bound in self.owed.items() if held is not None else ():
            is_kept = bound <= self.incumbent.cutoff or _lies_within(key, held or {})
            assert is_kept, "an open subtree is not in the walk, the backlog or a loan"
        self.owed = held or {}

    def receive(self, edge: int, message: Message) -> None:
        loan, race = self._team.loans.get(edge), self._team.races.get(edge)
        report = (message.progress if isinstance(message, Return) else None) or message
        if isinstance(report, Proof | Progress) and loan and loan.number == report.episode:
            self._release(_lent(loan))
            self.owed |= _subtrees(loan.pieces_after(report.received))
            self.owed |= _subtrees(getattr(message, "pieces", ()))
        elif isinstance(message, Proof) and race and race.number == message.episode:
            self._release(_subtrees([Piece(race.path)]))
        super().receive(edge, message)

    def _take_on(self, pieces: list[Piece]) -> None:
        self.owed |= _subtrees(pieces)
        super()._take_on(pieces)

    def _send(self, edge: int | None, message: Message) -> None:
        if isinstance(message, Return):
            self._release(_subtrees(message.pieces))
        elif isinstance(message, Proof):
            self.check_nothing_dropped()
            assert not self.owed, "a proof leaves out an open subtree"
        super()._send(edge, message)

    def _end_job(self) -> None:
        self.owed = {}  # they are the master's again
        super()._end_job()

    def _settle(self) -> None:
        super()._settle()
        self.check_nothing_dropped()
        self._team.check_invariant()
        if self.state is SearcherState.IDLE:
            holdings = self._agenda.has_work, self._team.loans, self._team.races
            assert not any(holdings), "an idle searcher holds work"

    def share_work(self) -> None:
        is_due = not self._has_shared
        super().share_work()
        if is_due:
            self.check_nothing_dropped()
            self._team.check_invariant()
        if self.state is SearcherState.WAITING and not self._listing.is_full:
            assert self._team.loans, "a searcher waits for nobody"

    def _release(self, closed: Subtrees) -> None:
        self.owed = {key: b for key, b in self.owed.items() if not _lies_within(key, closed)}


def _key(path: Path) -> Key:
    return tuple(map(plain_data.encode, path))


def _subtrees(pieces: Iterable[Piece]) -> Subtrees:
    return {_key(piece.path): piece.bound for piece in pieces}


def _lent(loan: Loan) -> Subtrees:
    try:
        subtrees = _unpacked(loan.packed())
    except ValueError:
        subtrees = _subtrees([Piece(loan.path)])
    return {key: min(bound, loan.bound) for key, bound in subtrees.items()}


@lru_cache(maxsize=256)
def _unpacked(packed: bytes) -> Subtrees:
    return _subtrees(frontier.unpack(packed))


def _lies_within(key: Key, subtrees: Subtrees) -> bool:
    return key in subtrees or any(key[:length] in subtrees for length in range(len(key)))
