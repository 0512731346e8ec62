"""Runs an agent as an actor, on real sockets and processes."""

import asyncio
import socket
import threading
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from functools import partial
from random import SystemRandom
from time import monotonic
from typing import Protocol

from nagnet.cluster.machine import Action, Event, NoAnswer, Outcome, Runner
from nagnet.errors import RunError, UsageError
from nagnet.host.cores import usable_cores
from nagnet.host.gauges import LoadGauge, measure_speed
from nagnet.host.process import Limits, SearcherProcess
from nagnet.log import Log
from nagnet.net import dialling, sockets
from nagnet.net.actor import Actor
from nagnet.net.address import Address
from nagnet.net.keys import Key
from nagnet.net.link import Link
from nagnet.net.socket_link import SocketLink

COMPLAINT_SECONDS = 10.0  # strangers at the port must not be able to fill the log

_entropy = SystemRandom()


class LocalRunner(Runner, Protocol):
    socket: socket.socket


class RealMachine(Actor[Event]):
    """`started` are searchers that were started ahead of the event loop, to be used first."""

    def __init__(
        self,
        key: Key | None,
        log: Log,
        limits: Limits | None = None,
        started: Iterable[LocalRunner] = (),
        new_process: Callable[[], LocalRunner] | None = None,
    ) -> None:
        super().__init__()
        self.name = socket.gethostname()
        self.cores = usable_cores()
        self.receive: Callable[[Event], None] = lambda event: None
        self._key = key
        self._log = log
        self._new_process = new_process or partial(SearcherProcess, limits or Limits())
        self._started = list(started)
        self._loop = asyncio.get_running_loop()
        self._accepting: asyncio.Task[None] | None = None
        self._gauge = LoadGauge(self.cores)
        self._next_complaint = 0.0

    def handle(self, event: Event) -> None:
        self.receive(event)

    @property
    def speed(self) -> float:
        return measure_speed()

    def load(self, own: Collection[Runner]) -> float:
        return self._gauge.read([r.pid for r in own if isinstance(r, SearcherProcess)])

    def now(self) -> float:
        return monotonic()

    def after(self, seconds: float, action: Action) -> None:
        if seconds:
            self._loop.call_later(seconds, self.mailbox.post, action)
        else:
            self.mailbox.post(action)

    def offload(
        self, work: Callable[[], Outcome], then: Callable[[Outcome | Exception], None]
    ) -> None:
        def run() -> None:
            outcome: Outcome | Exception
            try:
                outcome = work()
            except Exception as error:
                outcome = error.with_traceback(None)
            with suppress(RuntimeError):  # the loop has closed
                self._loop.call_soon_threadsafe(self.mailbox.post, partial(then, outcome))

        # A daemon, so that a hung disk or name server cannot keep the command from ending.
        threading.Thread(target=run, name="nagnet-offload", daemon=True).start()

    def new_number(self) -> int:
        return _entropy.getrandbits(63)

    def listen(self, address: Address) -> Address:
        assert self._key
        return self.start_accepting(sockets.listen(address, self._key))

    def start_accepting(self, listener: socket.socket) -> Address:
        assert self._key
        if self._accepting:
            self._accepting.cancel()
        self._accepting = self.spawn(
            sockets.admit(listener, self._key, self.mailbox, self._complain)
        )
        return sockets.bound_address(listener)

    def dial(self, address: Address, patience: float, then: Callable[[Link | str], None]) -> None:
        async def dial(key: Key) -> None:
            link = SocketLink(self.mailbox, remote=True)
            outcome: Link | str = link
            try:
                await dialling.dial(link, address, key, patience)
            except dialling.DialError as error:
                outcome = NoAnswer(error) if error.is_silent else str(error)
            except UsageError as error:
                outcome = str(error)
            self.mailbox.post(partial(then, outcome))

        assert self._key
        self.spawn(dial(self._key))

    def start_searcher(self) -> tuple[Link, Runner]:
        async def connect() -> None:
            try:
                await self._loop.connect_accepted_socket(lambda: link, runner.socket)
            except OSError as error:
                link.cut(str(error))
            except asyncio.CancelledError:  # uvloop frees the transport, and tells nobody
                link.cut("this agent is stopping")
                raise

        runner = self._started.pop(0) if self._started else self._new_process()
        link = SocketLink(self.mailbox, remote=False)
        self.spawn(connect())
        return link, runner

    def keep_spares(self, count: int) -> None:
        while len(self._started) > count:
            spare = self._started.pop()
            spare.end()
            spare.socket.close()
        with suppress(RunError):  # which is reported if it is still so when one is needed
            while len(self._started) < count:
                self._started.append(self._new_process())

    def _complain(self, reason: str) -> None:
        if monotonic() >= self._next_complaint:
            self._next_complaint = monotonic() + COMPLAINT_SECONDS
            self._log.warning("connection refused", reason=reason)
