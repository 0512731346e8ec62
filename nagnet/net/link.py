"""One connection that carries messages, to another node or to a searcher."""

import asyncio
from collections.abc import Iterable
from typing import Any, cast

from msgspec import Struct

from nagnet.net.actor import Mailbox
from nagnet.net.address import Address
from nagnet.net.framing import MAX_FRAME_BYTES, FrameError, Unframer, frame
from nagnet.net.messages import Heartbeat, Message

HEARTBEAT_SECONDS = 1.0
MISSED_HEARTBEATS = 4
MAX_QUEUED_BYTES = 2 * MAX_FRAME_BYTES


class Received(Struct):
    link: "Link"
    message: Message


class Closed(Struct):
    link: "Link"
    reason: str


class Link(asyncio.Protocol):
    """Posts a `Received` for each message, and then one `Closed`."""

    def __init__(self, mailbox: Mailbox[Any], remote: bool) -> None:
        self._mailbox = mailbox
        self._unframer = Unframer(remote)
        self._transport: asyncio.Transport | None = None
        self._unsent: list[bytes] = []  # until the connection is made
        self._writable = asyncio.Event()
        self._reading = True
        self._silent_beats = 0
        self.closed = False
        self.near = self.far = Address("", 0)

    def send(self, message: Message) -> None:
        if self.closed:
            return
        if self._transport is None:
            self._unsent.append(frame(message))
        elif self._transport.get_write_buffer_size() > MAX_QUEUED_BYTES:
            self.cut("it does not read what it is sent")
        elif not self._transport.is_closing():
            self._transport.write(frame(message))

    async def stream(self, messages: Iterable[Message]) -> None:
        """Sends many messages, no faster than they are read."""
        for message in messages:
            await self._writable.wait()
            if self.closed:
                return
            self.send(message)
            await asyncio.sleep(0)

    def beat(self) -> None:
        """Call once a heartbeat. Silence is counted in beats, not seconds, so that a node that was
        itself suspended does not blame its neighbours."""
        self._silent_beats += 1
        if self._silent_beats > MISSED_HEARTBEATS:
            self.cut(f"silent for {MISSED_HEARTBEATS * HEARTBEAT_SECONDS:g} seconds")
        self.send(Heartbeat())

    def close(self, reason: str) -> None:
        """Hangs up once what was sent has gone out."""
        if self._transport and not self.closed:
            self._transport.close()
        self._mark_closed(reason)

    def cut(self, reason: str) -> None:
        """Hangs up at once."""
        if self._transport:
            self._transport.abort()
        self._mark_closed(reason)

    def _mark_closed(self, reason: str) -> None:
        if not self.closed:
            self.closed = True
            self._writable.set()
            self._mailbox.post(Closed(self, reason))

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        if self.closed:
            self._transport.abort()
            return
        near, far = transport.get_extra_info("sockname"), transport.get_extra_info("peername")
        if isinstance(near, tuple) and isinstance(far, tuple):
            self.near, self.far = Address(*near[:2]), Address(*far[:2])
        self._writable.set()
        self._transport.write(b"".join(self._unsent))
        self._unsent.clear()

    def data_received(self, data: bytes) -> None:
        if self.closed:
            return
        self._silent_beats = 0
        try:
            for message in self._unframer.feed(data):
                if not isinstance(message, Heartbeat):
                    self._mailbox.post(Received(self, message))
        except FrameError as error:
            self.cut(f"it sent {error}")
            return
        if self._mailbox.full and self._reading and self._transport:
            self._reading = False
            self._transport.pause_reading()
            self._mailbox.when_drained(self._resume_reading)

    def _resume_reading(self) -> None:
        self._reading = True
        if self._transport and not self.closed:
            self._transport.resume_reading()

    def connection_lost(self, exc: Exception | None) -> None:
        self._mark_closed("the connection was lost" if exc else "it hung up")

    def pause_writing(self) -> None:
        self._writable.clear()

    def resume_writing(self) -> None:
        self._writable.set()
