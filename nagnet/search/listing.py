"""The solutions of a count on their way to the caller, who gets each of them once.

They travel as the total does: with the report that says their subtrees are closed. A master that
loses a helper searches again all that the helper had not reported, and has none of its solutions.

A searcher rests while too many are in its hands or unacknowledged. It then acknowledges none of its
helpers', so a slow caller slows the whole search, and no queue grows. The root says how many is too
many: as many as the caller takes in a moment, since the root does nothing else meanwhile.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

from nagnet.problem import Problem
from nagnet.search import plain_data
from nagnet.search.hooks import description_of, json_of
from nagnet.search.messages import FIRST_ROOM, ListingForm

MOST_ROOM = 256_000  # bytes for each searcher of a team
MOST_TEAM_ROOM = 8_000_000
CALLER_SECONDS = 0.2  # that the caller should need for all the room of a run
SOLUTION_BYTES = 100  # what one weighs beside its own


def weight_of(solutions: Iterable[bytes]) -> int:
    return sum(SOLUTION_BYTES + len(solution) for solution in solutions)


def next_room(room: int, weight: int, seconds: float, searchers: int) -> int:
    """The caller has taken so long over so much."""
    fitting = CALLER_SECONDS * weight / max(1e-9, seconds) / max(1, searchers)
    return max(1, int(min(MOST_ROOM, 4 * room, fitting)))


def packer(
    problem: Problem[Any, Any], instance: Any, form: ListingForm
) -> Callable[[Any], bytes] | None:
    if form == "described":
        return lambda found: json_of(description_of(problem, instance, found))
    return plain_data.packed if form else None


class Listing:
    def __init__(self, pack: Callable[[Any], bytes] | None = None) -> None:
        self.pack = pack  # None unless the caller wants the solutions
        self.searchers = 1  # in the team
        self.room = FIRST_ROOM  # for each of them
        self.sent = 0  # of the walk's own
        self._own: list[bytes] = []
        self._lent: list[bytes] = []
        self._weight = self._unacknowledged = 0
        self._owed: Counter[int] = Counter()  # to each helper's edge

    @property
    def found(self) -> int:
        """By the walk, since it was made."""
        return self.sent + len(self._own)

    @property
    def is_due(self) -> bool:
        return 2 * self._weight >= self._team_room

    @property
    def is_full(self) -> bool:
        return self._weight + self._unacknowledged >= self._team_room

    @property
    def _team_room(self) -> int:
        return min(MOST_TEAM_ROOM, self.room * self.searchers)

    def has_room_and(self, keep_going: Callable[[], bool]) -> bool:
        return keep_going() and not self.is_due

    def add_own(self, solutions: list[bytes]) -> None:
        self._own += solutions
        self._weight += weight_of(solutions)

    def add_lent(self, solutions: list[bytes]) -> None:
        self._lent += solutions
        self._weight += weight_of(solutions)

    def forget_after(self, found: int) -> None:
        """A nagger's take the place of these, none of which may have been sent."""
        assert found >= self.sent
        self._weight -= weight_of(self._own[found - self.sent :])
        del self._own[found - self.sent :]

    def take(self) -> list[bytes]:
        """For a report to the master."""
        solutions = self._own + self._lent
        self._unacknowledged += self._weight
        self.clear()
        return solutions

    def clear(self) -> None:
        self.sent, self._own, self._lent, self._weight = self.found, [], [], 0

    def note_acknowledged(self, weight: int, room: int) -> None:
        self._unacknowledged, self.room = max(0, self._unacknowledged - weight), room

    def note_master_lost(self) -> None:
        self._unacknowledged = 0

    def note_received(self, edge: int, solutions: list[bytes]) -> None:
        """Even those of an ended episode are acknowledged."""
        if solutions:
            self._owed[edge] += weight_of(solutions)

    def take_acknowledgements(self) -> list[tuple[int, int]]:
        if not self._owed or self.is_full:
            return []
        owed, self._owed = self._owed, Counter()
        return list(owed.items())
