"""How long a searcher's slices take: about a millisecond, or one long call of the plugin."""

from math import sqrt

SLOW_SLICE_SECONDS = 0.05


class Pace:
    """The driver has the clock, and tells it."""

    def __init__(self) -> None:
        self.seconds = 0.0  # of all the slices
        self.slow_seconds = 0.0
        self.slow_slices = 0
        self._recent: float | None = None

    @property
    def is_slow(self) -> bool:
        """Mail then waits so long that work should move seldom, and in fair shares."""
        return self._recent is not None and self._recent >= SLOW_SLICE_SECONDS

    def note_slice(self, seconds: float) -> None:
        # A geometric mean soon forgets one long call, such as a first LP.
        seconds = max(seconds, 1e-4)
        self._recent = sqrt(seconds * (self._recent or seconds))
        self.seconds += seconds
        if seconds >= SLOW_SLICE_SECONDS:
            self.slow_seconds += seconds
            self.slow_slices += 1
