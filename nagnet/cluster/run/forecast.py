"""How much of a run is done, and how long the rest will take."""

from collections import deque

# `closed` is never taken back, so the slowest pace counts that was reported in this last part.
RECENT_PART, MOST_RECENT_REPORTS = 0.1, 10
REPORT_AGE = 0.05  # seconds, of a helper's last report when its master passes it on
LONGEST_EXTRAPOLATION = 0.3  # seconds; reports come every tenth of one
# A forecast is steady if, all through the last part of the run, it has put the end near one moment.
STEADY_PART, STEADY_ERROR = 1 / 3, 0.1
LEAST_STEADY_SECONDS, LEAST_STEADY_SHARE = 1.0, 0.05


class Forecast:
    def __init__(self) -> None:
        self._first: tuple[float, float] | None = None  # a resumed run starts with some closed
        self._last_at = self._doubted_at = self._closed = 0.0
        self._paces: deque[tuple[float, float]] = deque(maxlen=MOST_RECENT_REPORTS)
        self._ends: deque[tuple[float, float]] = deque()  # each with when it was forecast

    def note(self, seconds: float, closed: float, has_helpers: bool) -> None:
        """Takes the searchers' estimate of the share of the tree."""
        began, at_first = self._first = self._first or (seconds, closed)
        self._last_at = seconds
        if seconds < began + 2 * REPORT_AGE:
            return
        pace = max(1e-30, closed - at_first) / (seconds - began - has_helpers * REPORT_AGE)
        self._paces.append((seconds, pace))
        while self._paces[0][0] < (1 - RECENT_PART) * seconds:
            self._paces.popleft()
        if not self._ends or seconds > 1.01 * self._ends[-1][0]:
            self._ends.append((seconds, began + (1 - at_first) / pace))
        while len(self._ends) > 1 and self._ends[1][0] < (1 - STEADY_PART) * seconds:
            self._ends.popleft()

    def note_doubt(self, seconds: float) -> None:
        """The estimate of this moment is too rough to tell the time left from."""
        self._doubted_at = seconds

    def closed(self, seconds: float) -> float:
        """It never falls."""
        if self._first and self._paces:
            began, at_first = self._first
            elapsed = min(seconds, self._last_at + LONGEST_EXTRAPOLATION) - began
            pace = min(pace for _, pace in self._paces)
            self._closed = max(self._closed, min(0.999, at_first + pace * elapsed))
        return self._closed

    def seconds_left(self, seconds: float) -> float | None:
        if seconds < LEAST_STEADY_SECONDS or self.closed(seconds) < LEAST_STEADY_SHARE:
            return None
        if self._doubted_at > (1 - STEADY_PART) * seconds:
            return None
        end = self._ends[-1][1]
        is_steady = all(abs(other - end) <= STEADY_ERROR * end for _, other in self._ends)
        return end - seconds if is_steady and len(self._ends) > 1 and seconds < end else None
