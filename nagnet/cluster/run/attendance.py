"""Which workers came to a run, and what the result should say of those that did not help."""

from collections import defaultdict

TELLINGS = 3  # in the log, of one reason why workers cannot help; a thousand may have the same
MOST_REASONS = 5
MISSED_AFTER_SECONDS = 3.0  # a shorter run may be over before a worker has called


class Attendance:
    def __init__(self) -> None:
        self.any_joined = False
        self._declined: defaultdict[str, set[str]] = defaultdict(set)
        self._busy: set[str] = set()

    def note_declined(self, worker: str, reason: str) -> bool:
        """Returns whether it is worth a line of the log."""
        workers = self._declined[(reason.splitlines() or [""])[-1]]
        workers.add(worker)
        return len(workers) <= TELLINGS

    def note_busy(self, worker: str) -> bool:
        """The same."""
        is_news = worker not in self._busy
        self._busy.add(worker)
        return is_news and len(self._busy) <= TELLINGS

    def warnings(self) -> list[str]:
        declined = list(self._declined.items())[:MOST_REASONS]
        found = [f"{_named(workers)} could not help: {why}" for why, workers in declined]
        if self._busy and not self.any_joined:
            found.append(f"no worker came: another run had {_named(self._busy)}")
        return ["".join(c if c.isprintable() else "?" for c in warning) for warning in found]

    def is_unexplained(self, seconds: float) -> bool:
        """Whether none came in time, and none said why."""
        return seconds >= MISSED_AFTER_SECONDS and not (self.any_joined or self._busy)


def _named(workers: set[str]) -> str:
    others = f" and {len(workers) - 1:,} more" if len(workers) > 1 else ""
    return f"the worker {min(workers)}{others}"
