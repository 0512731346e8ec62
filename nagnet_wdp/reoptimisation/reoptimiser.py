"""Solves subauctions, each from the nearest of the earlier ones, and decides where."""

import os
from collections import ChainMap
from collections.abc import Callable, Iterable
from math import inf
from threading import Lock
from time import monotonic
from typing import Any, NamedTuple

from msgspec import Struct, field

from nagnet import Progress, Result
from nagnet_wdp.auction.award import added
from nagnet_wdp.reoptimisation.attempt import Attempt, Experience
from nagnet_wdp.reoptimisation.plugin import PLUGIN
from nagnet_wdp.reoptimisation.searchers import Answer, Item, Searchers
from nagnet_wdp.reoptimisation.subauction import Subauction, Values
from nagnet_wdp.solver.engines import Tuning
from nagnet_wdp.solver.method import Method

# Counted seconds in this process, after which the searchers take over.
SHORT_TRY = 0.1  # about what they take to start
LONG_TRY = 2.0  # for a further solve that would have only one of them
LEAST_TRY = 0.01  # if one like it was too long for a short try
REPAIR_TRY = 0.02

MOST_ENTRIES_HERE = 1_000_000  # of a model that is tried in this process
TINY_COLUMNS, INLINE_SECONDS = (
    200,
    0.005,
)  # such solves get no threads until they have taken so long
REMEMBERED = 6  # solves, beside the first

FINISHED = "optimal", "infeasible", "gap-limit"  # the statuses of a solve that did all it was asked

# With a start, most of what the heuristics find is known already.
WITH_START = Tuning({"tunables": {"heuristic_effort": 0.15}})


class Allowance(NamedTuple):
    """Where one solve may stop short of its proof."""

    seconds: float = inf
    gap: float = 0.0


class Solved(Struct):
    status: str  # as in a `Result`
    values: dict[int, int] | None  # of the best award, if that beats the caller's
    bound: float  # no award that beats the caller's is worth more
    is_rounded: bool = False
    nodes: int = 0
    experience: Experience = field(default_factory=Experience)
    result: Result | None = None  # of the searchers, if they took part


Watcher = Callable[[Attempt, bool, Progress | None], None]
"""Is told now and then how a solve stands, if its award is new, and the searchers' progress."""


class Reoptimiser:
    """`team` is how many searchers there are, as far as is known."""

    def __init__(self, searchers: Searchers, method: Method, team: int | None = None) -> None:
        self.searchers, self.method = searchers, method
        self._team = team or os.cpu_count() or 1
        self._experiences: list[Experience] = []
        self._lock = Lock()
        self._side_by_side = 0  # tasks at this moment

    def map(self, task: Callable[[Item], Answer], items: Iterable[Item]) -> list[Answer]:
        """Runs tasks that solve. They run side by side, unless they are soon over."""
        waiting, answers = list(items), list[Answer]()
        if self.method.is_compiled and self._are_tiny():
            began = monotonic()
            while len(answers) < len(waiting) and monotonic() < began + INLINE_SECONDS:
                answers.append(task(waiting[len(answers)]))

        def counted(item: Item) -> Answer:
            with self._lock:
                self._side_by_side += 1
            try:
                return task(item)
            finally:
                with self._lock:
                    self._side_by_side -= 1

        rest = waiting[len(answers) :]
        return answers + (self.searchers.map(counted, rest) if rest[1:] else list(map(task, rest)))

    def note_team(self, searchers: int) -> None:
        """So many have taken part in a search."""
        self._team = max(self._team, searchers)

    def remember(self, experience: Experience) -> None:
        with self._lock:
            known = self._experiences
            self._experiences = [*known[:1], *known[1:][1 - REMEMBERED :], experience]

    def solve(
        self,
        subauction: Subauction,
        start: Values | None,
        to_beat: float,
        purpose: str,
        allowance: Allowance = Allowance(),  # noqa: B008
        earlier: Experience | None = None,
        watcher: Watcher | None = None,
    ) -> Solved:
        """`to_beat` is the worth of an award that the caller has. `start` need not be allowed.
        `earlier` takes the place of the nearest solve that is remembered."""
        ends = monotonic() + allowance.seconds
        is_further = start is not None or earlier is not None or bool(self._experiences)
        earlier = earlier or self._nearest(subauction)
        optima = ChainMap(earlier.optima, *(known.optima for known in self._experiences))
        attempt = Attempt(subauction, self.method, start, to_beat, earlier, optima)
        solved = Solved("", None, inf, bool(attempt.scale.tolerance))
        self.searchers.note(purpose)
        if self.method.is_compiled and attempt.entries <= MOST_ENTRIES_HERE:
            budget = self._budget(earlier) if is_further else SHORT_TRY
            tuning = WITH_START if to_beat > -inf else Tuning()
            for is_better in attempt.steps(tuning, allowance.gap):
                if is_better and watcher:
                    watcher(attempt, True, None)
                if attempt.cost > budget or monotonic() >= ends or self.searchers.must_stop():
                    break
            attempt.leave_this_process()
        if not attempt.is_done:
            solved.result = self._on_searchers(attempt, purpose, ends, allowance.gap, watcher)
        values = attempt.values()
        solved.values = (
            values if values is not None and subauction.worth(values) > to_beat else None
        )
        solved.bound, solved.nodes = attempt.bound, attempt.nodes
        solved.status = self._status(attempt, solved.result, max(to_beat, attempt.worth))
        solved.experience = attempt.experience(earlier)
        return solved

    def repaired(self, subauction: Subauction, start: Values) -> dict[int, int] | None:
        """`start` breaks some rows. This is an award that keeps its other bids, if one is soon
        found."""
        broken = {good for good, left in subauction.left_by(start).items() if left < 0}
        kept = {
            bid: times
            for bid, times in start.items()
            if bid < subauction.first_derived
            and not any(
                units > 0 and good in broken for good, units in subauction.wants[bid].items()
            )
        }
        if not (kept and self.method.is_compiled):
            return None
        rest = subauction.with_at_least(kept)
        attempt = Attempt(rest, self.method, None, -inf, Experience(), {})
        for _ in attempt.steps(Tuning(), 0.0):
            if attempt.cost > REPAIR_TRY or self.searchers.must_stop():
                break
        attempt.leave_this_process()
        more = attempt.values()
        return None if more is None else added(kept, more)

    def _budget(self, earlier: Experience) -> float:
        """What is done here is lost if the searchers take over, so it goes by the earlier solve."""
        if self._team < 2 * max(1, self._side_by_side):
            return LONG_TRY if earlier.seconds < LONG_TRY else SHORT_TRY
        return SHORT_TRY if earlier.seconds < SHORT_TRY else LEAST_TRY

    def _are_tiny(self) -> bool:
        return all(
            len(known.columns) < TINY_COLUMNS and known.seconds < INLINE_SECONDS
            for known in self._experiences
        )

    def _nearest(self, subauction: Subauction) -> Experience:
        """That with the fewest columns that differ; and of those, the latest."""
        columns = frozenset(subauction.prices)
        latest_first = reversed(self._experiences)
        return min(
            latest_first, key=lambda known: len(known.columns ^ columns), default=Experience()
        )

    def _on_searchers(
        self, attempt: Attempt, purpose: str, ends: float, gap: float, watcher: Watcher | None
    ) -> Result | None:
        def watch(progress: Progress) -> None:
            assert watcher
            attempt.take(progress.solution if progress.improved else None, progress.bound)
            watcher(attempt, progress.improved, progress)

        def solve(data: bytes, start: Any, receive: Callable[[bytes], None]) -> Result | None:
            return self.searchers.solve_another(
                data,
                {},
                start,
                purpose,
                plugin=PLUGIN,
                on_output=receive,
                on_progress=watch if watcher else None,
                may_race=True,
                time_limit=ends - monotonic(),
                gap=gap,
            )

        is_late = self.searchers.must_stop() or monotonic() >= ends
        return None if is_late else attempt.on_searchers(solve)

    def _status(self, attempt: Attempt, result: Result | None, best: float) -> str:
        if attempt.bound <= best:
            return "infeasible" if best == -inf else "optimal"
        if result:
            return result.status
        if attempt.is_done:
            return "gap-limit"
        return "interrupted" if self.searchers.interrupted else "time-limit"
