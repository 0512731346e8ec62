"""Searcher processes that outlast a run, so that the next need not wait for them to start."""

import contextlib
import select
import socket
from time import monotonic

from nagnet.host.process import SearcherProcess

RETURN_SECONDS = 1.0  # one that is still in its plugin by then is replaced


class PooledSearcher(SearcherProcess):
    """Its run's end only hangs up on it. It then says that it is free, and awaits a new socket."""

    def __init__(self) -> None:
        self.control, far_control = socket.socketpair()
        with far_control:
            super().__init__(control=far_control)
        self._line = self.socket.dup()  # the event loop takes `socket` for its own
        self.dismissed_at: float | None = None

    def kill(self) -> None:
        self.dismissed_at = monotonic()
        with contextlib.suppress(OSError):
            self._line.shutdown(socket.SHUT_RDWR)

    def end(self) -> str:
        return self.retire() if self.dismissed_at is None else "it was dismissed"

    def retire(self) -> str:
        self.dismissed_at = None
        self._line.close()
        self.control.close()
        return super().end()

    @property
    def is_retired(self) -> bool:
        return self.control.fileno() < 0

    def recall(self) -> None:
        """Raises `OSError` if it has died."""
        self.control.settimeout(RETURN_SECONDS)
        self.control.recv(1)
        self._line.close()
        self._line, far = socket.socketpair()
        with far:
            socket.send_fds(self.control, [b"."], [far.fileno()])
            if not self.control.recv(1):  # macOS loses a socket that is closed on its way
                raise ConnectionResetError
        self.socket, self.dismissed_at = self._line.dup(), None


class ProcessPool:
    def __init__(self) -> None:
        self._searchers: list[PooledSearcher] = []

    def new_process(self) -> PooledSearcher:
        while searcher := self._next_free():
            try:
                searcher.recall()
            except OSError:
                searcher.retire()
            else:
                return searcher
        self._searchers = [kept for kept in self._searchers if not kept.is_retired]
        self._searchers.append(PooledSearcher())
        return self._searchers[-1]

    def split(self, count: int) -> list["ProcessPool"]:
        """Deals out the searchers, since a pool is for one thread."""
        kept, self._searchers = [s for s in self._searchers if not s.is_retired], []
        shares = [ProcessPool() for _ in range(count)]
        for at, share in enumerate(shares):
            share._searchers = kept[at::count]
        return shares

    def merge(self, shares: list["ProcessPool"]) -> None:
        self._searchers += [searcher for share in shares for searcher in share._searchers]

    def close(self) -> None:
        for searcher in self._searchers:
            searcher.retire()
            searcher.socket.close()
        self._searchers.clear()

    def _next_free(self) -> PooledSearcher | None:
        poll, resting, deadline = select.poll(), {}, 0.0
        for searcher in self._searchers:
            if searcher.dismissed_at is not None:
                resting[searcher.control.fileno()] = searcher
                poll.register(searcher.control, select.POLLIN)
                deadline = max(deadline, searcher.dismissed_at + RETURN_SECONDS)
        for fd, _ in poll.poll(1000 * max(0, deadline - monotonic())):
            return resting[fd]
        for searcher in resting.values():
            searcher.retire()
        return None
