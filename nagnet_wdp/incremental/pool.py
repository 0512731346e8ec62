"""The searchers of one call from Python. None is started until a solve needs it."""

from collections.abc import Callable, Iterable, Mapping
from math import inf
from threading import Event, Lock, Thread
from time import monotonic
from typing import Any, Self

import nagnet
from nagnet import Progress, Result
from nagnet_wdp.options import PLUGIN
from nagnet_wdp.reoptimisation.searchers import Answer, Item

START_ALLOWANCE = 0.5  # what reading may add to the time limit, as in `nagnet.solve`
GRACE_SECONDS = 0.5  # for putting the outcome together
_FOR_THE_FILE = (
    *("gap", "absolute_gap", "node_limit", "target", "best", "checkpoint"),
    *("on_progress", "on_output", "stats", "trace", "start"),
)


class _EitherStop(Event):
    """It is also set once the caller's is."""

    def __init__(self, given: Event | None) -> None:
        super().__init__()
        self._given = given

    def is_set(self) -> bool:
        return super().is_set() or bool(self._given and self._given.is_set())


class PoolSearchers:
    """These are `Searchers`. `keywords` are those of `nagnet.solve`."""

    def __init__(self, keywords: Mapping[str, Any]) -> None:
        self._keywords = {key: value for key, value in keywords.items() if value is not None}
        self._stop = _EitherStop(keywords.get("stop"))
        limit = keywords.get("time_limit")
        self._deadline = monotonic() + limit if isinstance(limit, int | float) else inf
        self._own_pool: nagnet.Pool | None = None
        self._opening = Lock()
        is_local = self._keywords.keys().isdisjoint(["listen", "dask", "pool"])
        self.team: int | None = keywords.get("workers") if is_local else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        if self._own_pool:
            self._own_pool.close()

    @property
    def interrupted(self) -> bool:
        return self._stop.is_set()

    def must_stop(self) -> bool:
        return monotonic() >= self._deadline or self.interrupted

    def time_left(self) -> float:
        return self._deadline - monotonic()

    def can_finish(self, seconds: float) -> bool:
        return seconds <= self.time_left() + GRACE_SECONDS

    def note(self, purpose: str) -> None:
        """A call from Python logs nothing."""

    def map(self, function: Callable[[Item], Answer], items: Iterable[Item]) -> list[Answer]:
        """The pool waits for its threads, so it gets one of its own, and this one sees Ctrl-C."""
        if self.team == 1 or not (pool := self._with_pool().get("pool")):
            return list(map(function, items))
        answers, errors = list[Answer](), list[BaseException]()

        def run() -> None:
            try:
                answers.extend(pool.map(function, items))
            except BaseException as error:
                errors.append(error)
            has_ended.set()

        has_ended, thread = Event(), Thread(target=run, name="nagnet-wdp", daemon=True)
        try:
            thread.start()
            has_ended.wait()
        except BaseException:
            self._stop.set()
            if thread.ident:
                has_ended.wait()
            raise
        if errors:
            raise errors[0]
        return answers

    def solve_file(
        self,
        data: bytes,
        options: Mapping[str, str],
        start: Any,
        on_progress: Callable[[Progress], object],
    ) -> Result:
        """With all the keywords. Its time counts from the parsed input."""
        began, left, keywords = monotonic(), self.time_left(), self._with_pool()
        own: dict[str, Any] = {"options": options, "start": start, "on_progress": on_progress}
        if left < inf and keywords["time_limit"] > 0:
            own["time_limit"] = max(0.0, left)
        result = nagnet.solve(PLUGIN, data, **keywords | own)
        latest = inf if "simulate" in keywords else began + left + START_ALLOWANCE
        self._deadline = min(monotonic() + left - result.seconds, latest)
        return result

    def solve_another(
        self,
        data: bytes,
        options: Mapping[str, str],
        start: Any,
        purpose: str,
        *,
        plugin: str | None = None,
        on_output: Callable[[bytes], object] | None = None,
        on_progress: Callable[[Progress], object] | None = None,
        may_race: bool = False,
        time_limit: float = inf,
        gap: float = 0.0,
    ) -> Result | None:
        if (left := min(time_limit, self.time_left())) <= 0:
            return None
        own: dict[str, Any] = dict.fromkeys(_FOR_THE_FILE)
        own |= {"options": options, "start": start, "time_limit": None if left == inf else left}
        own |= {"gap": gap, "on_output": on_output, "on_progress": on_progress, "stop": self._stop}
        if on_output and not may_race:
            own |= {"strategy": "partition", "nag_share": None}
        return nagnet.solve(plugin or PLUGIN, data, **self._with_pool() | own)

    def _with_pool(self) -> dict[str, Any]:
        """The keywords. A simulation takes no pool."""
        with self._opening:
            if self._keywords.keys().isdisjoint(["pool", "simulate"]):
                given = dict(self._keywords)
                self._own_pool = nagnet.Pool(
                    *(given.pop(key, None) for key in ("workers", "listen", "dask"))
                )
                self._keywords = given | {"pool": self._own_pool}
            return self._keywords
