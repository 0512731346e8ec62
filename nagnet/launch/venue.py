"""What one run or several take place in: a door for workers, and a source of searchers."""

from collections.abc import Callable
from contextlib import ExitStack
from time import monotonic
from typing import Any

from nagnet.host.process import SearcherProcess
from nagnet.launch.door import Door, users_door
from nagnet.log import Log
from nagnet.net.address import Address

DASK_IDLE_SECONDS = 30  # its workers leave after twice as long without a run


class Venue:
    def __init__(
        self,
        listen: Address | None,
        open_port: bool,
        dask: Any,
        hire: Callable[[], SearcherProcess] | None = None,
    ) -> None:
        self.hire = hire
        self._listen = listen
        self._open_port = open_port
        self._dask = dask
        self._door: Door | None = None
        self._stack = ExitStack()
        self._left_at = monotonic()

    def enter(self, log: Log) -> Door | None:
        if self._dask is not None and monotonic() - self._left_at > DASK_IDLE_SECONDS:
            self.close()
        if self._door is None and self._dask is not None:
            from nagnet.launch.dask import dask_door

            self._door = self._stack.enter_context(dask_door(self._dask, self._listen, log))
        elif self._door is None and self._open_port:
            self._door = users_door(self._listen, log)
            self._stack.callback(self._door.listener.close)
        return self._door

    def leave(self) -> None:
        self._left_at = monotonic()

    def close(self) -> None:
        self._door = None
        self._stack.close()
