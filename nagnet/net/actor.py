"""Actors: objects whose state is touched by one message at a time."""

import asyncio
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Coroutine
from typing import Any, Generic, TypeVar

Event = TypeVar("Event")


class Mailbox(Generic[Event]):
    """A queue for one reader. Senders that can wait stop while it is `full`."""

    def __init__(self, capacity: int = 1024) -> None:
        self._capacity = capacity
        self._events: deque[Event] = deque()
        self._arrival = asyncio.Event()
        self._held_back: list[Callable[[], None]] = []

    @property
    def full(self) -> bool:
        return len(self._events) >= self._capacity

    def post(self, event: Event) -> None:
        self._events.append(event)
        self._arrival.set()

    def when_drained(self, resume: Callable[[], None]) -> None:
        self._held_back.append(resume)

    async def take(self) -> Event:
        while not self._events:
            while self._held_back:
                self._held_back.pop()()
            self._arrival.clear()
            await self._arrival.wait()
        return self._events.popleft()


class Actor(ABC, Generic[Event]):
    """Handles its mail in order. Its side tasks end with it, and it fails with them."""

    def __init__(self) -> None:
        self.mailbox: Mailbox[Event] = Mailbox()
        self._tasks: set[asyncio.Task[None]] = set()
        self._ended: asyncio.Future[None] = asyncio.get_running_loop().create_future()

    @abstractmethod
    def handle(self, event: Event) -> None:
        """Handles one event, without waiting for anything."""

    def spawn(self, work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._reap)
        return task

    async def live(self) -> None:
        """Runs until `stop` is called or the caller is cancelled."""
        self.spawn(self._read_mail())
        try:
            await self._ended
        finally:
            for task in self._tasks:
                task.cancel()
            await asyncio.gather(*self._tasks, return_exceptions=True)

    def stop(self) -> None:
        if not self._ended.done():
            self._ended.set_result(None)

    async def _read_mail(self) -> None:
        while not self._ended.done():
            self.handle(await self.mailbox.take())

    def _reap(self, task: asyncio.Task[None]) -> None:
        self._tasks.discard(task)
        if not task.cancelled() and (error := task.exception()) and not self._ended.done():
            self._ended.set_exception(error)
