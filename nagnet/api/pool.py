"""`Pool`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Self

from nagnet.errors import UsageError

if TYPE_CHECKING:
    from nagnet.launch.lanes import Answer, Item
    from nagnet.launch.resources import RunResources


class Pool:
    """Keeps searchers, and the port where workers join, from one `solve` to the next.

    The arguments are those of `solve`. Calls that share a pool take turns. Close it, or use `with`.
    """

    def __init__(
        self, workers: int | None = None, listen: str | None = None, dask: Any = None
    ) -> None:
        from threading import Lock

        from nagnet.cluster.settings import RANGES
        from nagnet.host.process_pool import ProcessPool
        from nagnet.launch.lanes import Lanes
        from nagnet.launch.resources import RunResources
        from nagnet.net.address import parse_address

        if workers is not None:
            RANGES["workers"].check("workers", workers)
        self._keywords = {"workers": workers, "listen": listen, "dask": dask}
        self._processes = ProcessPool()
        address = None if listen is None else parse_address(listen)
        self._resources = RunResources(address, bool(address), dask, self._processes.new_process)
        self._lanes = Lanes(self._processes)
        self._lock = Lock()
        self._closed = False

    def map(self, function: Callable[[Item], Answer], items: Iterable[Item]) -> list[Answer]:
        """Calls the function on each item, in threads that share out the pool's own searchers.

        The function solves with this pool. If workers helped the last solve, the calls take turns.
        """
        from nagnet.host.cores import usable_cores

        waiting, searchers = list(items), self._keywords["workers"] or usable_cores()
        if self._lanes.own or self._resources.had_workers or min(searchers, len(waiting)) < 2:
            return [function(item) for item in waiting]
        with self._turn(lambda: False):
            return self._lanes.map(function, waiting, searchers)

    def close(self) -> None:
        """Waits for the call that is using the pool, and ends its processes."""
        with self._lock:
            self._closed = True
            self._processes.close()
            self._resources.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    @contextmanager
    def _turn(self, stopping: Callable[[], bool]) -> Iterator[RunResources | None]:
        """None if the call is stopped while it waits."""
        while not self._lock.acquire(timeout=0.05):
            if stopping():
                yield None
                return
        try:
            if self._closed:
                raise UsageError("the pool is closed")
            yield self._resources
        finally:
            self._lock.release()
