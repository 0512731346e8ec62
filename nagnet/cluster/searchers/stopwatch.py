"""Where one searcher's time goes, for `--stats` and `--trace`."""

from collections import defaultdict
from collections.abc import Callable
from typing import Literal

from nagnet.cluster.searchers.lane import Lane
from nagnet.net.messages import Span

Activity = Literal["start_up", "search", "mail", "describe", "idle"]

FINEST_SPAN = 1e-4
SPANS_TO_ELAPSED = 1000  # so that a long run reports little more than a short one


class Stopwatch:
    """All the time since `began` goes to one activity or another."""

    def __init__(self, clock: Callable[[], float], began: float, traces: bool) -> None:
        self._clock = clock
        self._activity: Activity = "start_up"
        self._began = self._since = began
        self._seconds: defaultdict[Activity, float] = defaultdict(float)
        self._lane = Lane(began, FINEST_SPAN) if traces else None

    def switch(self, activity: Activity) -> None:
        now = self._clock()
        self._seconds[self._activity] += now - self._since
        if self._lane and self._activity != "search":
            self._lane.add(self._activity, now)
        self._activity, self._since = activity, now

    def name_lap(self, name: str, seconds_ago: float = 0.0) -> None:
        """For the trace: what the time since the last lap or switch went to. A search must say."""
        if self._lane:
            self._lane.add(name, self._clock() - seconds_ago)

    def take_spans(self) -> list[Span]:
        if not self._lane:
            return []
        self.switch(self._activity)
        self._lane.resolution = max(FINEST_SPAN, (self._since - self._began) / SPANS_TO_ELAPSED)
        return self._lane.take_spans()

    def read(self) -> dict[str, float]:
        self.switch(self._activity)
        return {f"{activity}.seconds": seconds for activity, seconds in self._seconds.items()}
