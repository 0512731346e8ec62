"""Listening and dialling, over TLS with the cluster key."""

import asyncio
import errno
import os
import socket
from collections.abc import Callable
from typing import Any

from nagnet.errors import UsageError
from nagnet.net.actor import Mailbox
from nagnet.net.address import Address
from nagnet.net.keys import Key
from nagnet.net.link import Accepted
from nagnet.net.socket_link import SocketLink

DEFAULT_PORT = 7000
HANDSHAKE_SECONDS = 5.0
MAX_HANDSHAKES = 64
GRACE_SECONDS = 0.25  # that a handshake gets before a newer caller may take its place


def default_address(key: Key) -> Address:
    return Address("127.0.0.1" if key.private else "0.0.0.0", DEFAULT_PORT)


def bound_address(listener: socket.socket) -> Address:
    return Address(*listener.getsockname()[:2])


def listen(address: Address, key: Key, or_any_port: bool = False) -> socket.socket:
    """A listening socket, or a `UsageError` that says why not."""
    try:
        found = socket.getaddrinfo(address.host, address.port, type=socket.SOCK_STREAM)
        family, _, _, _, where = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        if key.private and not Address(str(where[0]), 0).is_loopback:
            raise UsageError(
                f"cannot listen on {address} without a cluster key; make one with `nagnet key new`"
            )
        listener = socket.create_server(where, family=family, backlog=1024)
    except socket.gaierror as error:
        raise UsageError(f"cannot listen on {address}: {error.strerror}") from None
    except OSError as error:
        if error.errno != errno.EADDRINUSE:
            cause = os.strerror(error.errno or 0)
            raise UsageError(f"cannot listen on {address}: {cause}") from None
        if or_any_port:
            return listen(Address(address.host, 0), key)
        raise UsageError(f"cannot listen on {address}: the port is already in use") from None
    listener.setblocking(False)
    return listener


async def admit(
    listener: socket.socket, key: Key, mailbox: Mailbox[Any], turned_away: Callable[[str], None]
) -> None:
    """Posts an `Accepted` for each caller that holds the key. Closes the listener at its end."""
    loop = asyncio.get_running_loop()
    handshakes: dict[asyncio.Task[None], float] = {}  # each with when it began, oldest first

    async def shake_hands(connection: socket.socket, host: str) -> None:
        try:
            await loop.connect_accepted_socket(
                lambda: _AnnouncedLink(mailbox, remote=True),
                connection,
                ssl=key.server_context,
                ssl_handshake_timeout=HANDSHAKE_SECONDS,
            )
        except OSError:
            turned_away(f"{host} did not prove that it holds the key")
        except UsageError as error:
            connection.close()
            turned_away(str(error))

    try:
        while True:
            if len(handshakes) >= MAX_HANDSHAKES:
                await _make_room(handshakes)
            try:
                connection, caller = await loop.sock_accept(listener)
            except OSError:  # out of files, or the caller left
                await asyncio.sleep(0.1)
                continue
            try:
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            except OSError:  # on macOS, if the caller has reset it already
                connection.close()
                continue
            task = asyncio.create_task(shake_hands(connection, caller[0]))
            handshakes[task] = loop.time()
            task.add_done_callback(lambda done: handshakes.pop(done, None))
    finally:
        listener.close()
        for task in handshakes:
            task.cancel()


async def _make_room(handshakes: dict[asyncio.Task[None], float]) -> None:
    """The oldest goes, so that callers who say nothing cannot keep a worker out. But not at once,
    or a thousand workers that start together would keep each other out."""
    oldest, began = next(iter(handshakes.items()))
    grace = began + GRACE_SECONDS - asyncio.get_running_loop().time()
    done, _ = await asyncio.wait(handshakes, timeout=grace, return_when=asyncio.FIRST_COMPLETED)
    for task in done or [oldest]:
        handshakes.pop(task, None)
        task.cancel()


class _AnnouncedLink(SocketLink):
    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        super().connection_made(transport)
        self._mailbox.post(Accepted(self))
