"""A wide run opens as pure nagging, as in ParaSCIP's racing ramp-up.

Where order matters much, a race settles the run in that time. Where it does not, the run at least
has a good incumbent before its tree is shared out, and a plugin that gossips has learnt how to
branch. The ramp-up ends early once the races bring no more of either.
"""

from nagnet.search.pace import Pace

# In the first searcher's slices, or in those of all the searchers together.
MOST_SLICES, MOST_WORK = 45, 3000
WORK_WITH_INCUMBENT = 720
QUIET_WORK, LEAST_SLICES = 160, 4
MOST_SECONDS = 0.5  # for a plugin whose calls are long


class RampUp:
    """It begins after the first node, which may take long and is no race between trees."""

    def __init__(self) -> None:
        self.is_over = self.has_learnt = False
        self._slices = self._news_at = 0
        self._seconds = 0.0
        self._seconds_before: float | None = None

    def note_slice(self, is_past_first_node: bool, pace: Pace) -> None:
        if is_past_first_node or self._slices:
            self._seconds_before = self._seconds_before or pace.seconds
            self._slices, self._seconds = self._slices + 1, pace.seconds - self._seconds_before

    def note_news(self, is_gossip: bool) -> None:
        self._news_at = self._slices
        self.has_learnt |= is_gossip

    def is_due_to_end(self, searchers: int, has_incumbent: bool) -> bool:
        most = min(MOST_SLICES, MOST_WORK / searchers)
        if has_incumbent:
            quiet_until = self._news_at + max(LEAST_SLICES, QUIET_WORK / searchers)
            most = min(most, quiet_until, max(LEAST_SLICES, WORK_WITH_INCUMBENT / searchers))
        return self._slices >= most or self._seconds >= MOST_SECONDS
