"""What `--trace` records of a run, and its form as a file in the Trace Event format."""

from collections.abc import Iterator
from math import inf, isfinite

import msgspec
from msgspec import Struct

from nagnet.cluster.run.state import RunProgress
from nagnet.cluster.searchers.lane import Lane
from nagnet.net.messages import Tally

TRACE_FORMAT = 1
MOST_SPANS = 100_000  # of all the lanes together, at about 80 bytes each in the file
MOST_SAMPLES = 4000  # of the incumbent and the bound
LONGEST_NAME = 40
LONGEST_SPAN = 1e9  # seconds

Event = dict[str, object]


class _Searcher(Struct):
    host: str
    lane: Lane  # by its own clock
    offset: float = inf  # to the root's; the report that came quickest gives the best guess
    is_idle: bool = False


class Trace:
    def __init__(self, began: float) -> None:
        self._began = began
        self._searchers: dict[int, _Searcher] = {}
        self._resolution = 0.0
        self._spans = 0
        self._samples: list[tuple[float, dict[str, float]]] = []

    def hear(self, tally: Tally, now: float) -> None:
        spans = [span for span in tally.spans if 0 <= span.ended - span.began < LONGEST_SPAN]
        if not spans:
            return
        if tally.searcher not in self._searchers:
            lane = Lane(spans[0].began, self._resolution)
            self._searchers[tally.searcher] = _Searcher(tally.host, lane)
        searcher = self._searchers[tally.searcher]
        searcher.offset = min(searcher.offset, now - spans[-1].ended)
        searcher.is_idle = tally.is_idle
        self._spans -= len(searcher.lane.spans)
        for span in spans:
            if span.began > searcher.lane.reached:
                searcher.lane.add("unreported", span.began)
            searcher.lane.add(span.activity[:LONGEST_NAME], span.ended)
        self._spans += len(searcher.lane.spans)
        if self._spans > MOST_SPANS:
            self._coarsen()

    def _coarsen(self) -> None:
        lanes = [searcher.lane for searcher in self._searchers.values()]
        seconds = sum(lane.reached - lane.spans[0].began for lane in lanes if lane.spans)
        self._resolution = max(self._resolution, 2 * seconds / MOST_SPANS)
        for searcher in self._searchers.values():
            searcher.lane = searcher.lane.coarsened(self._resolution)
        self._spans = sum(len(searcher.lane.spans) for searcher in self._searchers.values())

    def sample(self, standing: RunProgress, now: float) -> None:
        amounts = {"incumbent": standing.objective, "bound": standing.bound}
        figures = {name: float(amount) for name, amount in amounts.items() if amount is not None}
        figures = {name: figure for name, figure in figures.items() if isfinite(figure)}
        if len(self._samples) == MOST_SAMPLES:
            del self._samples[1:-1:2]
        if not self._samples or self._samples[-1][1] != figures:
            self._samples.append((now, figures))

    def as_json(self, now: float) -> bytes:
        events = [*self._counters(), *self._lanes(now)]
        return msgspec.json.encode({"otherData": {"format": TRACE_FORMAT}, "traceEvents": events})

    def _counters(self) -> Iterator[Event]:
        yield {"ph": "M", "pid": 1, "tid": 0, "name": "process_name", "args": {"name": "nagnet"}}
        for time, figures in self._samples:
            for name, figure in figures.items():
                when = self._microseconds(time)
                yield {"ph": "C", "pid": 1, "name": name, "ts": when, "args": {"value": figure}}

    def _lanes(self, now: float) -> Iterator[Event]:
        for number, searcher in enumerate(self._searchers.values(), 1):
            place, title = {"pid": 1, "tid": number}, f"searcher {number} on {searcher.host}"
            yield {"ph": "M", **place, "name": "thread_name", "args": {"name": title}}
            if searcher.is_idle:  # it says nothing while it waits
                searcher.lane.add("idle", now - searcher.offset)
            for activity, *ends in searcher.lane.take_spans():
                began, ended = (self._microseconds(end + searcher.offset) for end in ends)
                if ended > began:
                    yield {"ph": "X", **place, "name": activity, "ts": began, "dur": ended - began}

    def _microseconds(self, time: float) -> int:
        return max(0, round(1e6 * (time - self._began)))
