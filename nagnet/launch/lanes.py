"""Independent solves side by side. Each thread has a lane: its share of the local searchers."""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import NamedTuple, TypeVar

from nagnet.host.process_pool import ProcessPool
from nagnet.launch.resources import RunResources

Item = TypeVar("Item")
Answer = TypeVar("Answer")


class Lane(NamedTuple):
    searchers: int
    resources: RunResources
    stop: threading.Event  # set once the answers are no longer wanted


class Lanes:
    def __init__(self, processes: ProcessPool) -> None:
        self._processes = processes
        self._of_thread = threading.local()

    @property
    def own(self) -> Lane | None:
        return getattr(self._of_thread, "lane", None)

    def map(
        self, function: Callable[[Item], Answer], items: Iterable[Item], searchers: int
    ) -> list[Answer]:
        waiting = list(items)
        if (count := min(searchers, len(waiting))) < 2:
            return [function(item) for item in waiting]
        shares, stop = self._processes.split(count), threading.Event()
        free = [
            Lane(
                len(range(at, searchers, count)),
                RunResources(None, False, None, s.new_process),
                stop,
            )
            for at, s in enumerate(shares)
        ]

        def take_lane() -> None:
            self._of_thread.lane = free.pop()

        threads = ThreadPoolExecutor(count, "nagnet-lane", take_lane)
        try:
            calls = [threads.submit(function, item) for item in waiting]
            for call in wait(calls, return_when=FIRST_EXCEPTION).done:
                call.result()
            return [call.result() for call in calls]
        finally:
            stop.set()
            threads.shutdown(cancel_futures=True)
            self._processes.merge(shares)
