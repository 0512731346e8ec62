"""The solves for one purpose, such as the payments, and whether they were all proved."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from math import inf
from threading import Lock
from time import monotonic
from typing import NamedTuple, TypeVar

from nagnet import InputError
from nagnet_wdp.auction.notices import STOPPED, Notice
from nagnet_wdp.auction.programme import Programme
from nagnet_wdp.model.scale import EXACT_DIGITS
from nagnet_wdp.reoptimisation.attempt import Attempt
from nagnet_wdp.reoptimisation.reoptimiser import FINISHED, Allowance, Reoptimiser, Solved, Watcher
from nagnet_wdp.reoptimisation.subauction import Subauction, Values

Key = TypeVar("Key")
Answer = TypeVar("Answer")

AT_ONCE = 1024  # tasks or items, between two looks at the clock


class OutOfTimeError(Exception):
    """The work that leads up to a solve is given up."""


class Best(NamedTuple):
    found: dict[int, int] | None
    bound: float  # a whole number that no allocation is worth more than, or infinite


class SubauctionSolver:
    """`doubt` says why some answer so far is not proved, if one is not. `seconds` are for all its
    solves, within the searchers' own deadline."""

    def __init__(self, reoptimiser: Reoptimiser, seconds: float = inf) -> None:
        self._reoptimiser, self._searchers = reoptimiser, reoptimiser.searchers
        self._ends = monotonic() + seconds
        self._counting = Lock()
        self.purpose = ""
        self.solves = 0
        self.doubt: Notice | None = None
        self.stopped = False

    def time_left(self) -> float:
        return min(self._searchers.time_left(), self._ends - monotonic())

    def must_stop(self) -> bool:
        """Ask only with work still to do, since a yes means that it has `stopped`, in doubt."""
        if not self.stopped and (self._searchers.must_stop() or monotonic() >= self._ends):
            self.stopped, self.doubt = True, STOPPED
        return self.stopped

    def check_time(self) -> None:
        if self.must_stop():
            raise OutOfTimeError

    def watched(self, items: Iterable[Answer]) -> Iterator[Answer]:
        """A `Watch`."""
        waiting = iter(items)
        while batch := list(islice(waiting, AT_ONCE)):
            self.check_time()
            yield from batch

    def side_by_side(self, task: Callable[[Key], Answer], keys: Iterable[Key]) -> dict[Key, Answer]:
        """Runs tasks that solve, several at once if there are the searchers. Those that there was
        no time for, or that raised `OutOfTimeError`, have no answer."""

        def attempt(key: Key) -> list[tuple[Key, Answer]]:
            try:
                self.check_time()
                return [(key, task(key))]
            except OutOfTimeError:
                return []

        answers, waiting = dict[Key, Answer](), iter(keys)
        while (batch := list(islice(waiting, AT_ONCE))) and not self.must_stop():
            for answer in self._reoptimiser.map(attempt, batch):
                answers.update(answer)
        return answers

    def best(self, subauction: Subauction, start: Values) -> dict[int, int]:
        """`start` is an allocation, and the answer is no worse."""
        found = self.best_if_any(subauction, start)
        assert found is not None
        return found

    def best_if_any(self, subauction: Subauction, start: Values | None) -> dict[int, int] | None:
        """None if there is no allocation; or once it has `stopped`, if none is known."""
        return self.best_and_bound(subauction, start).found

    def best_and_bound(self, subauction: Subauction, start: Values | None) -> Best:
        """`start` is repaired if it is no allocation."""
        best, solved = self._solve(subauction, start, Allowance())
        self._expect_end(solved)
        return best

    def better_than(self, subauction: Subauction, start: Values, worth: float) -> Values | None:
        """The best allocation, if it is worth more. Otherwise any allocation, or None."""
        (found, _), solved = self._solve(subauction, start, Allowance(), to_beat=worth)
        self._expect_end(solved)
        return found

    def on_the_way_to_best(self, subauction: Subauction, start: Values) -> list[Values]:
        """Ever better allocations, of which the last is the best."""
        passed: list[Values] = []

        def keep(attempt: Attempt, is_new: bool, progress: object) -> None:
            if is_new and (values := attempt.values()) is not None:
                passed.append(values)

        (found, _), solved = self._solve(subauction, start, Allowance(), keep)
        self._expect_end(solved)
        return [] if found is None else [*(values for values in passed if values != found), found]

    def best_in(self, programme: Programme, bids: int, start: Values | None = None) -> Best:
        """So many of its columns are `bids`."""
        if self.must_stop():
            return Best(None, inf)
        return self.best_and_bound(Subauction.of(programme, bids), start)

    def best_within(
        self, programme: Programme, bids: int, start: Values | None, allowance: Allowance
    ) -> tuple[Best, bool]:
        """Also says whether it finished, to within its gap. One that did not stops no others."""
        if self.must_stop():
            return Best(None, inf), False
        best, solved = self._solve(Subauction.of(programme, bids), start, allowance)
        return best, solved.status in FINISHED if solved else not self.stopped

    def _expect_end(self, solved: Solved | None) -> None:
        if solved and solved.status not in FINISHED:
            self.stopped, self.doubt = True, STOPPED

    def _solve(
        self,
        subauction: Subauction,
        start: Values | None,
        allowance: Allowance,
        watcher: Watcher | None = None,
        to_beat: float = -inf,
    ) -> tuple[Best, Solved | None]:
        prices, is_packing = subauction.prices, subauction.is_packing
        known = None
        if start is not None:
            start = known = {
                c: n for c, n in start.items() if c in prices and (prices[c] > 0 or not is_packing)
            }
            if is_packing and len(known) == sum(price > 0 for price in prices.values()):
                return Best(known, subauction.worth(known)), None
            if not (is_packing or subauction.allows(known)):
                known = None
        if self.must_stop():
            return Best(known, inf), None
        try:
            if start and known is None:
                known = self._reoptimiser.repaired(subauction, start)
            worth = to_beat if known is None else max(to_beat, subauction.worth(known))
            allowance = allowance._replace(seconds=min(allowance.seconds, self._ends - monotonic()))
            solved = self._reoptimiser.solve(
                subauction, known, worth, self.purpose, allowance, None, watcher
            )
        except InputError as error:  # what has been found so far must not be lost
            self.stopped, self.doubt = True, Notice("unproved", error.cause)
            return Best(known, inf), None
        self._reoptimiser.remember(solved.experience)
        with self._counting:
            self.solves += 1
        if solved.status == "interrupted":
            self.stopped, self.doubt = True, STOPPED
        elif solved.is_rounded and not self.stopped:
            self.doubt = Notice("rounded", f"a solve needed more than {EXACT_DIGITS} digits")
        found = known if solved.values is None else solved.values
        return Best(found, max(worth, solved.bound)), solved
