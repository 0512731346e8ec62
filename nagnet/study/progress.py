"""Shows how far a study has got."""

import os
import sys
from time import monotonic

from nagnet.log import Log
from nagnet.study.rows import Row

LOG_SECONDS = 10.0


class StudyProgress:
    """A live line on a terminal, and a log line now and then elsewhere."""

    def __init__(self, log: Log, live: bool) -> None:
        self.done = self.total = 0
        self._log = log
        self._live = live
        self._done_before = 0
        self._started = self._logged = monotonic()

    def __call__(self, done: int, total: int, row: Row | None) -> None:
        self.done, self.total, now = done, total, monotonic()
        if row is None:
            self._done_before, self._started = done, now
            self._log.info("study", runs=total, already_made=done)
            return
        left = _duration((now - self._started) / (done - self._done_before) * (total - done))
        if self._live:
            outcome = "censored" if row.status == "time-limit" else f"{row.seconds:.2f} s"
            last = f"{row.file} {row.strategy} on {row.searchers}: {outcome}"
            width = (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1
            self._draw(f"{done}/{total} runs  about {left} left  {last}"[:width])
        elif now >= self._logged + LOG_SECONDS:
            self._logged = now
            self._log.info("progress", runs=f"{done}/{total}", left=left)

    def clear(self) -> None:
        if self._live:
            self._draw("")

    def _draw(self, line: str) -> None:
        print(f"\r\x1b[K{line}", end="", file=sys.stderr, flush=True)


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
