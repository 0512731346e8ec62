"""Where one searcher's time goes, for `--stats`."""

from collections import defaultdict
from collections.abc import Callable
from typing import Literal

Activity = Literal["start_up", "search", "mail", "describe", "idle"]


class Stopwatch:
    """All the time since `began` goes to one activity or another."""

    def __init__(self, clock: Callable[[], float], began: float) -> None:
        self._clock = clock
        self._activity: Activity = "start_up"
        self._since = began
        self._seconds: defaultdict[Activity, float] = defaultdict(float)

    def switch(self, activity: Activity) -> None:
        now = self._clock()
        self._seconds[self._activity] += now - self._since
        self._activity, self._since = activity, now

    def read(self) -> dict[str, float]:
        self.switch(self._activity)
        return {f"{activity}.seconds": seconds for activity, seconds in self._seconds.items()}
