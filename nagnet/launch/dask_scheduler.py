"""What a run leaves on Dask's scheduler. It travels by value, since nagnet may not be there."""

import asyncio
import socket
from contextlib import suppress
from typing import Any

from distributed import SchedulerPlugin

BUSY_SECONDS = 0.1  # Dask looks for idleness four times a second


class RunKeeper(SchedulerPlugin):  # type: ignore[misc]
    """The helpers have no tasks that Dask could see. This keeps an adaptive cluster from retiring
    them, and any cluster from counting as idle while they search.
    When the run's client goes, however it goes, this takes the run's key off the scheduler."""

    def __init__(self, client: str, name: str) -> None:
        self._client, self.name = client, name
        self._has_ended = False
        self._reminder: asyncio.TimerHandle | None = None

    def start(self, scheduler: Any) -> None:
        self._former_target = former = scheduler.handlers["adaptive_target"]

        def adaptive_target(target_duration: float | None = None) -> int:
            kept = 0 if self._has_ended else max(1, len(scheduler.workers))
            return max(kept, int(former(target_duration=target_duration)))

        scheduler.handlers["adaptive_target"] = self._target = adaptive_target

    def set_busy(self, scheduler: Any, is_busy: bool) -> None:
        if self._reminder:
            self._reminder.cancel()
        if is_busy:
            scheduler.idle_since = None
            loop = asyncio.get_running_loop()
            self._reminder = loop.call_later(BUSY_SECONDS, self.set_busy, scheduler, True)

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client != self._client:
            return
        self._has_ended = True
        self.set_busy(scheduler, False)
        if scheduler.handlers["adaptive_target"] is self._target:  # else a later run's wraps it
            scheduler.handlers["adaptive_target"] = self._former_target
        scheduler.remove_plugin(self.name)
        self._removal = asyncio.create_task(self._remove_workers(scheduler))

    async def _remove_workers(self, scheduler: Any) -> None:
        with suppress(ValueError, OSError):  # the run has removed them, or they have gone
            await scheduler.unregister_worker_plugin(None, self.name)


def set_busy(name: str, is_busy: bool, dask_scheduler: Any) -> None:
    dask_scheduler.plugins[name].set_busy(dask_scheduler, is_busy)


def whereabouts(dask_scheduler: Any) -> tuple[str, str, list[str]]:
    """The name of its machine, the address that it gives out, and those that it listens on."""
    listening = [listener.listen_address for listener in dask_scheduler.listeners]
    return socket.gethostname(), dask_scheduler.address, listening
