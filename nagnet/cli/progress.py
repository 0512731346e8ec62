"""Shows how a run stands while it lasts."""

import os
import sys
from collections import deque
from decimal import Decimal
from time import monotonic

from nagnet.cli.figures import progress_line
from nagnet.cli.report import LINE_WIDTH
from nagnet.cluster.run.state import RunProgress
from nagnet.log import Log

CLOCK_WIDTH = len("00:00:00 ")


class LiveLine:
    """One line on a terminal, drawn again and again."""

    def __init__(self, log: Log) -> None:
        log.before_line = self._erase
        self._recent: deque[RunProgress] = deque(maxlen=20)
        self._is_shown = False

    def show(self, now: RunProgress) -> None:
        if self._recent and 0 < now.seconds < self._recent[-1].seconds + 0.05:
            return
        self._recent.append(now)
        # A line that the terminal wrapped could not be erased.
        width = (os.get_terminal_size(sys.stderr.fileno()).columns or LINE_WIDTH) - 1
        self._erase(progress_line(now, _rate(self._recent[0], now), width))

    def _erase(self, replacement: str = "") -> None:
        erasure, self._is_shown = "\r\x1b[J" if self._is_shown else "", bool(replacement)
        print(erasure + replacement, end="", file=sys.stderr, flush=True)


class OccasionalLines:
    """Log lines, ever further apart."""

    FIRST_PAUSE, LONGEST_PAUSE = 2.0, 60.0

    def __init__(self, log: Log) -> None:
        self._log = log
        self._due = self.FIRST_PAUSE
        self._loading_due = monotonic() + self.FIRST_PAUSE
        self._last = RunProgress(None, None, None, 0, 0.0, 0, 0.0)

    def show(self, now: RunProgress) -> None:
        if now.is_loading and monotonic() >= self._loading_due:
            self._loading_due = monotonic() + self.LONGEST_PAUSE
            self._log.info("loading the input")
        if now.is_loading or now.seconds < self._due:
            return
        self._due = now.seconds + min(self.LONGEST_PAUSE, max(3.0, now.seconds / 4))
        rate, self._last = _rate(self._last, now), now
        self._log.line(
            progress_line(now, rate, LINE_WIDTH - CLOCK_WIDTH),
            "progress",
            seconds=round(now.seconds, 1),
            best=_number(now.objective, now.is_count),
            bound=_number(now.bound, now.is_count),
            gap=None if now.gap is None else round(now.gap, 6),
            nodes_per_second=rate,
            searchers=now.searchers,
            closed=round(now.closed, 3),
            seconds_left=None if now.seconds_left is None else round(now.seconds_left, 1),
        )


def _number(value: Decimal | None, is_count: bool) -> float | None:
    """A float would lose the last digits of a large count."""
    if value is None:
        return None
    return int(value) if is_count and value == int(value) else float(value)


def _rate(before: RunProgress, now: RunProgress) -> int:
    seconds = now.seconds - before.seconds
    return round((now.nodes - before.nodes) / seconds) if seconds > 0 else 0
