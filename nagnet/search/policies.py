"""Which subtree a master lends, and when it races instead. Nagpoints are the plugin's choice."""

from collections.abc import Callable, Iterator
from math import ceil, inf

from nagnet.search.messages import Piece, Strategy, WorkEstimate

# Tuned in the simulator. Time is counted in slices.
FEW_SEARCHERS = 4
FETCH_GAP = 1.1
FETCH_FORKS = 2
LEAST_BACKLOG, MOST_BACKLOG = 64, 256
MOST_SHELVED_FORKS = 8
DISPATCHER_TEAM = 20  # its searchers then lose more by waiting for their master than it would add
AMPLE = 4  # times the low mark of a backlog
PIECES_PER_UNFED = 0.5  # for each searcher of a team that has asked for more
SLICES_PER_SHARE = 32  # what a searcher's share of many small siblings should come to
FILLING_SLICES = 2  # for which a master that has asked for work waits, so as to get more
PEELING_SLICES = 10  # for which it goes on, since it is likely to be asked again
SLICES_BEFORE_SPLIT = 3  # a loan that is over sooner is not worth moving a second time
RETURNED_SHARE = 0.85  # of a backlog; whoever asks has many more to feed than the one who gives

SplitPolicy = Callable[[Iterator[tuple[int, float]]], int | None]
"""Given the forks at which children wait, highest first, the depth to lend from. Each fork comes
as its depth and the slices spent below it so far."""


def estimate_work(piece: Piece) -> WorkEstimate:
    return WorkEstimate(piece.bound, -piece.place.firsts - piece.place.laters)


def worth_fetching(theirs: WorkEstimate, own: WorkEstimate | None, cutoff: float) -> bool:
    """A subtree's size grows steeply with the room between its bound and the cutoff."""
    if theirs.bound <= cutoff or own is None:
        return theirs.bound > cutoff
    if theirs.bound != own.bound and cutoff > -inf:
        return theirs.bound - cutoff > FETCH_GAP * (own.bound - cutoff)
    return theirs.height >= own.height + FETCH_FORKS


def is_wide(strategy: Strategy, searchers: int, is_best_first: bool = False) -> bool:
    """Whether masters keep a backlog of pieces. Depth first, a few searchers do better close to
    each other."""
    return strategy == "auto" and searchers > (1 if is_best_first else FEW_SEARCHERS)


def full_backlog(own_team: int, searchers: int) -> int:
    """Few searchers get few pieces, since a fork that is made early is made with less known."""
    return min(MOST_BACKLOG, max(2 * own_team, min(LEAST_BACKLOG, 5 * searchers)))


def low_backlog(helpers: int) -> float:
    return min(LEAST_BACKLOG, helpers) / 4


def most_siblings(slices_each: float, searchers: int) -> int:
    """How many children of one node are shared out at a time."""
    return searchers * max(1, int(SLICES_PER_SHARE / max(1, slices_each)))


def further_share(waiting: int, takers: int, searchers: int) -> int:
    """Of the siblings that wait beside one that is lent already, and one that the giver has."""
    return min(waiting, ceil((waiting + 2) * takers / searchers) - 1)


def highest_sibling(forks: Iterator[tuple[int, float]]) -> int | None:
    return next((depth for depth, _ in forks), None)


class NearbySiblingPolicy:
    """`auto` lends at the deepest fork that has already taken a while, and so is worth the mail.

    Master and helper then keep close to the serial order, and come to a good incumbent as soon as
    one searcher would in nodes. A helper that finishes quickly gets larger pieces.
    """

    LEAST_SLICES = 8.0

    def __init__(self) -> None:
        self._slices = self.LEAST_SLICES

    def __call__(self, forks: Iterator[tuple[int, float]]) -> int | None:
        chosen = None
        for depth, slices in forks:
            if chosen is not None and slices < self._slices:
                break
            chosen = depth
        return chosen

    def settle(self, slices: int) -> None:
        """A loan was proved in this many of the master's slices."""
        factor = 2 if slices < self._slices / 2 else 0.8
        self._slices = min(1e9, max(self.LEAST_SLICES, self._slices * factor))


class NagAllowance:
    """How `auto` divides its helpers' time: races get more of it while they pay.

    A loan always does useful work, so loans are the rule. Races come in bouts, and a bout pays if
    it has saved more time than it took. Time is counted in the master's slices.
    """

    FIRST_RATE, LEAST_RATE, MOST_RATE = 0.1, 0.02, 1.0
    LEAST_CHANGE, MOST_CHANGE = 0.5, 8.0  # of the rate, after a bout
    GENEROSITY = 2.0  # a few large wins make most of the gain, and a short bout seldom shows one
    SOLVE_WORTH = 2.0  # of a better incumbent, to the time that it took to find
    SHORTEST_BOUT = 20
    SHORTEST_LOAN = 40
    SHORTEST_WIDE_LOAN = 400  # since its end sends a whole backlog back

    def __init__(self, fixed_rate: float | None = None) -> None:
        self._learns = fixed_rate is None
        self._rate = self.FIRST_RATE if fixed_rate is None else fixed_rate
        self._credit = 0.0
        self._slices = 0
        self._unspent = 0.0  # of the bout under way
        self._spent = self._saved = 0.0

    def earn(self, helpers: int) -> None:
        """The master has worked for a slice."""
        self._slices += 1
        self._credit += self._rate * helpers

    def take_race(self, team: int) -> int | None:
        """The budget of a race, if one is due."""
        if self._unspent < team:
            if self._spent:
                self._judge_bout()
            if self._credit / team < max(self.SHORTEST_BOUT, self._rate * self._slices / 4):
                return None
            self._unspent, self._credit = self._credit, 0.0
        budget, self._unspent = int(self._unspent / team), 0.0
        return budget

    def loan_budget(self, wide: bool) -> int:
        """Loans are cut short so that races get their turn, but ever more seldom."""
        return max(self.SHORTEST_WIDE_LOAN if wide else self.SHORTEST_LOAN, self._slices)

    def settle(self, budget: int, spent: int, closed: float, solved: bool) -> None:
        """A race has ended. `closed` is what the master had spent on a subtree that it proved,
        which is the best guess at what the master had still to spend there."""
        self._unspent += max(0, budget - spent)
        self._spent += spent
        self._saved += closed + solved * spent * self.SOLVE_WORTH

    def _judge_bout(self) -> None:
        if self._learns:
            change = self.GENEROSITY * self._saved / self._spent
            change = min(self.MOST_CHANGE, max(self.LEAST_CHANGE, change))
            self._rate = min(self.MOST_RATE, max(self.LEAST_RATE, self._rate * change))
        self._spent = self._saved = 0.0
