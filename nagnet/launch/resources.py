"""What one run or several take place in: a listener for workers, and a source of searchers."""

from collections.abc import Callable
from contextlib import ExitStack
from time import monotonic
from typing import Any

from nagnet.host.process import SearcherProcess
from nagnet.launch.listener import Listener, users_listener
from nagnet.log import Log
from nagnet.net.address import Address

DASK_IDLE_SECONDS = 30  # its workers leave after twice as long without a run


class RunResources:
    def __init__(
        self,
        listen: Address | None,
        open_port: bool,
        dask: Any,
        new_process: Callable[[], SearcherProcess] | None = None,
    ) -> None:
        self.new_process = new_process
        self._listen = listen
        self._open_port = open_port
        self._dask = dask
        self._listener: Listener | None = None
        self._stack = ExitStack()
        self._left_at = monotonic()
        self.had_workers = False  # in the last run

    def enter(self, log: Log) -> Listener | None:
        if self._dask is not None and monotonic() - self._left_at > DASK_IDLE_SECONDS:
            self.close()
        if self._listener is None and self._dask is not None:
            from nagnet.launch.dask import dask_listener

            self._listener = self._stack.enter_context(dask_listener(self._dask, self._listen, log))
        elif self._listener is None and self._open_port:
            self._listener = users_listener(self._listen, log)
            self._stack.callback(self._listener.socket.close)
        if self._listener and self._listener.lender:
            self._listener.lender.begin_run()
        return self._listener

    def leave(self) -> list[str]:
        """Returns any warnings for the run's result."""
        self._left_at = monotonic()
        return self._listener.lender.end_run() if self._listener and self._listener.lender else []

    def close(self) -> None:
        self._listener = None
        self._stack.close()
