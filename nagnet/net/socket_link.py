"""A link over a socket."""

import asyncio
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any, cast

from nagnet.net.actor import Mailbox
from nagnet.net.address import Address
from nagnet.net.framing import MAX_FRAME_BYTES, FrameError, Unframer, frame
from nagnet.net.link import Closed, Link, Received
from nagnet.net.messages import Heartbeat, Message

MAX_QUEUED_BYTES = 2 * MAX_FRAME_BYTES


class SocketLink(Link, asyncio.Protocol):
    def __init__(self, mailbox: Mailbox[Any], remote: bool) -> None:
        super().__init__()
        self._mailbox = mailbox
        self._unframer = Unframer(remote)
        self._transport: asyncio.Transport | None = None
        self._unsent: list[bytes] = []  # until the connection is made
        self._streams: deque[Iterator[Message]] = deque()
        self._writable = False
        self._reading = True

    def send(self, message: Message) -> None:
        if self.closed:
            return
        if self._transport is None:
            self._unsent.append(frame(message))
        elif self._transport.get_write_buffer_size() > MAX_QUEUED_BYTES:
            self.cut("it does not read what it is sent")
        elif not self._transport.is_closing():
            self._transport.write(frame(message))

    def stream(self, messages: Iterable[Message]) -> None:
        self._streams.append(iter(messages))
        self._pump()

    def cancel_streams(self) -> None:
        self._streams.clear()

    def close(self, reason: str) -> None:
        if self._transport and not self.closed:
            self._transport.close()
        self._mark_closed(reason)

    def cut(self, reason: str) -> None:
        if self._transport:
            self._transport.abort()
        self._mark_closed(reason)

    def _pump(self) -> None:
        """One message a turn of the loop, so that a fast reader does not starve the rest."""
        if self._streams and self._writable and not self.closed:
            if (message := next(self._streams[0], None)) is None:
                self._streams.popleft()
            else:
                self.send(message)
            asyncio.get_running_loop().call_soon(self._pump)

    def _mark_closed(self, reason: str) -> None:
        if not self.closed:
            self.closed = True
            self._streams.clear()
            self._mailbox.post(Closed(self, reason))

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        if self.closed:
            self._transport.abort()
            return
        near, far = transport.get_extra_info("sockname"), transport.get_extra_info("peername")
        if isinstance(near, tuple) and isinstance(far, tuple):
            self.near, self.far = Address(*near[:2]), Address(*far[:2])
        self._writable = True
        self._transport.write(b"".join(self._unsent))
        self._unsent.clear()
        self._pump()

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
        self._transport = None  # or the two would keep each other, and TLS's buffers, alive
        self._mark_closed("the connection was lost" if exc else "it hung up")

    def pause_writing(self) -> None:
        self._writable = False

    def resume_writing(self) -> None:
        self._writable = True
        asyncio.get_running_loop().call_soon(self._pump)
