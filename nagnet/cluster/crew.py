"""One node's searchers for one run: starts them, feeds them the input, and replaces the lost."""

import asyncio
import socket
from collections.abc import Iterator
from random import getrandbits
from time import monotonic
from typing import Any, Protocol

from msgspec import Struct
from msgspec.structs import astuple

from nagnet.cluster.process import SearcherProcess
from nagnet.net.actor import Actor
from nagnet.net.framing import CHUNK_BYTES
from nagnet.net.link import MISSED_HEARTBEATS, Link
from nagnet.net.messages import Chunk, Identity, Job, Message

CRASHES_PER_SEARCHER = 5
HEALTHY_SECONDS = 10.0  # a searcher that searched for this long did not crash by habit


class Runner(Protocol):
    """Where a searcher runs: a process, or a thread."""

    socket: socket.socket

    def is_stopped(self) -> bool: ...

    def kill(self) -> None: ...

    def end(self) -> str: ...


class Briefing(Struct, frozen=True):
    """What this node's searchers are told that no other node is."""

    plugin: str
    parcel: bytes = b""
    start: bytes = b""


def job_messages(job: Job, data: bytes) -> Iterator[Message]:
    yield job
    yield from _chunks(data)


def _chunks(data: bytes) -> Iterator[Message]:
    for start in range(0, len(data), CHUNK_BYTES):
        yield Chunk(data[start : start + CHUNK_BYTES])


class _Hand:
    def __init__(self, process: Runner) -> None:
        self.process = process
        self.started = monotonic()
        self.has_searched = False
        self.stopped_beats = 0


class Crew:
    def __init__(
        self, node: Actor[Any], job: Job, data: bytes, briefing: Briefing, size: int
    ) -> None:
        self._node = node
        self._job = job
        self._data = data
        self._briefing = briefing
        self._size = size
        self._hands: dict[Link, _Hand] = {}
        self._crashes = 0

    def __contains__(self, link: object) -> bool:
        return link in self._hands

    def __len__(self) -> int:
        return len(self._hands)

    def fill(self) -> None:
        while len(self._hands) < self._size and not self.keeps_crashing:
            self.enlist(SearcherProcess())

    def enlist(self, process: Runner) -> None:
        link, (plugin, parcel, start) = (
            Link(self._node.mailbox, remote=False),
            astuple(self._briefing),
        )
        first = not (self._hands or self._crashes)  # one trace of a crash is enough
        link.send(
            Identity(getrandbits(63), socket.gethostname(), plugin, len(parcel), start, first)
        )
        self._hands[link] = _Hand(process)
        self._node.spawn(self._brief(link, process))

    def note_work(self, link: Link) -> None:
        self._hands[link].has_searched = True

    def bury(self, link: Link) -> str:
        """Ends a searcher whose link has closed, and says how it ended."""
        hand = self._hands.pop(link)
        if not (hand.has_searched and monotonic() - hand.started > HEALTHY_SECONDS):
            self._crashes += 1
        return hand.process.end()

    @property
    def keeps_crashing(self) -> bool:
        return self._crashes > CRASHES_PER_SEARCHER * self._size

    def beat(self) -> None:
        """A searcher may be silent for as long as its plugin likes, so the system is asked."""
        for link, hand in self._hands.items():
            hand.stopped_beats = hand.stopped_beats + 1 if hand.process.is_stopped() else 0
            if hand.stopped_beats >= MISSED_HEARTBEATS:
                link.cut("it is frozen")

    def dismiss(self) -> None:
        hands, self._hands = self._hands, {}
        for link, hand in hands.items():
            hand.process.kill()
            link.cut("the run is over")
        for hand in hands.values():
            hand.process.end()

    async def _brief(self, link: Link, process: Runner) -> None:
        try:
            await asyncio.get_running_loop().connect_accepted_socket(lambda: link, process.socket)
        except OSError as error:
            link.cut(str(error))
        await link.stream(_chunks(self._briefing.parcel))
        await link.stream(job_messages(self._job, self._data))
