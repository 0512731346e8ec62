"""When a command must end: at its time limit, or soon after Ctrl-C."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import inf
from time import monotonic, process_time
from typing import TypeVar

from nagnet.cluster.settings import START_ALLOWANCE
from nagnet.errors import RunError

Outcome = TypeVar("Outcome")

# For the outputs that are left at the end. It is processor time, so a busy machine loses none.
LEAST_GRACE_SECONDS = 1.0
GRACE_SHARE = 0.1  # of a long run, whose outputs are worth a longer wait
MOST_RESERVED_SHARE = 0.5


class _Overdue(BaseException):
    """No `except Exception` on the way may take it for its own."""


class Deadline:
    """The limit counts from the parsed input, but a slow start may add only so much."""

    def __init__(self, limit: float | None, is_simulated: bool) -> None:
        self._began, self._limit = monotonic(), inf if limit is None else limit
        self._is_simulated = is_simulated
        self._end = inf if is_simulated else self._began + self._limit + START_ALLOWANCE
        self._reserved = 0.0
        self._signals: list[int] = []
        self._signalled_at = inf
        self._grace_ends = inf  # in processor time
        self._is_finishing = False

    @property
    def interrupted(self) -> bool:
        return bool(self._signals)

    def left(self) -> float:
        """The seconds in which to solve."""
        return self._end - self._reserved - monotonic()

    def reserve(self, seconds: float) -> None:
        self._reserved = min(seconds, MOST_RESERVED_SHARE * self._limit)

    def note_search(self, seconds: float) -> None:
        """The first search has taken so long, from its parsed input."""
        self._end = min(self._end, monotonic() + self._limit - seconds)

    @contextmanager
    def noting_signals(self) -> Iterator[None]:
        """The first asks for the result so far. A third Ctrl-C does not wait for it."""
        kinds = signal.SIGINT, signal.SIGTERM
        former = {kind: signal.signal(kind, self._note_signal) for kind in kinds}
        try:
            yield
        finally:
            for kind, handler in former.items():
                signal.signal(kind, handler)

    def finish(self, work: Callable[[], Outcome]) -> Outcome:
        """Cuts it short with `RunError` at a signal, or when the grace has run out.

        A context manager would not do, since a signal may be handled on the way into its exit.
        """
        former = signal.signal(signal.SIGPROF, lambda kind, frame: self._cut_short())
        try:
            try:
                self._is_finishing = True
                if (seconds := self._time_to_finish()) <= 0:
                    raise _Overdue
                signal.setitimer(signal.ITIMER_PROF, 0 if seconds == inf else seconds)
                return work()
            finally:
                self._is_finishing = False
        except _Overdue:
            cause = "the run was interrupted" if self.interrupted else "the time limit has passed"
            raise RunError(cause) from None
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)
            signal.signal(signal.SIGPROF, former)

    def can_finish(self, seconds: float) -> bool:
        """Half of the grace is left for what the caller has not counted."""
        end, grace = self._end_and_grace()
        return monotonic() + seconds <= end + grace / 2

    def _end_and_grace(self) -> tuple[float, float]:
        end = min(inf if self._is_simulated else self._end, self._signalled_at)
        return end, max(LEAST_GRACE_SECONDS, GRACE_SHARE * (end - self._began))

    def _time_to_finish(self) -> float:
        end, grace = self._end_and_grace()
        if (early := end - monotonic()) > 0:
            return early + grace
        self._grace_ends = min(self._grace_ends, process_time() + grace)
        return self._grace_ends - process_time()

    def _note_signal(self, kind: int, frame: object) -> None:
        self._signals.append(kind)
        self._signalled_at = min(self._signalled_at, monotonic())
        if self._signals.count(signal.SIGINT) == 3:
            raise KeyboardInterrupt
        self._cut_short()

    def _cut_short(self) -> None:
        if self._is_finishing:
            self._is_finishing, self._grace_ends = False, -inf
            raise _Overdue
