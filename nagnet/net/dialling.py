"""Calling another agent, and saying why that failed."""

import asyncio
import os
import socket
import ssl
from itertools import chain, zip_longest
from typing import Any

from nagnet.net.address import Address
from nagnet.net.keys import Key
from nagnet.net.socket_link import SocketLink
from nagnet.net.sockets import DEFAULT_PORT

NEXT_ADDRESS_SECONDS = 0.25  # RFC 8305's; uvloop does not race addresses itself
AIRPLAY = f"on macOS, AirPlay Receiver holds port {DEFAULT_PORT}"


class DialError(Exception):
    """Its text is about the other end. If that `is_silent`, it may only be yet to start."""

    def __init__(self, cause: str, is_silent: bool = False) -> None:
        super().__init__(cause)
        self.is_silent = is_silent


async def dial(link: SocketLink, address: Address, key: Key, patience: float) -> None:
    connection, loop = None, asyncio.get_running_loop()
    try:
        async with asyncio.timeout(patience):
            connection = await _connect(address)
            await loop.create_connection(
                lambda: link, sock=connection, ssl=key.client_context, server_hostname="nagnet"
            )
    except ssl.SSLCertVerificationError:
        raise DialError(_hinted(f"it does not hold the same key as {key.path}", address)) from None
    except ssl.SSLError:
        raise DialError(_hinted("what answers there is not nagnet", address)) from None
    except socket.gaierror as error:
        raise DialError(f"its name cannot be resolved: {error.strerror}") from None
    except (OSError, ValueError, OverflowError) as error:  # the last two: a peer's odd address
        raise DialError(_why_silent(error, connection is not None, address), True) from None


def _hinted(cause: str, address: Address) -> str:
    return f"{cause}; {AIRPLAY}" if address.port == DEFAULT_PORT else cause


def _why_silent(error: Exception, has_picked_up: bool, address: Address) -> str:
    if has_picked_up:
        return _hinted("it picks up, but does not answer as nagnet does", address)
    if isinstance(error, ConnectionRefusedError):
        return "nothing listens there; a run listens only while it lasts, and where --listen says"
    if isinstance(error, TimeoutError):
        return "it does not answer; it may be down, or behind a firewall"
    return os.strerror(error.errno) if isinstance(error, OSError) and error.errno else str(error)


async def _connect(address: Address) -> socket.socket:
    """Tries each of a name's addresses in turn, without waiting for the last to fail."""
    loop = asyncio.get_running_loop()
    found = await loop.getaddrinfo(address.host, address.port, type=socket.SOCK_STREAM)
    families = ([e for e in found if (e[0] == found[0][0]) == same] for same in (True, False))
    waiting = list(filter(None, chain.from_iterable(zip_longest(*families))))
    attempts: set[asyncio.Task[socket.socket]] = set()
    failures: list[BaseException] = []
    try:
        while waiting or attempts:
            if waiting:
                attempts.add(asyncio.create_task(_attempt(waiting.pop(0))))
            pause = NEXT_ADDRESS_SECONDS if waiting else None
            done, _ = await asyncio.wait(attempts, timeout=pause, return_when="FIRST_COMPLETED")
            for attempt in done:
                attempts.remove(attempt)
                if (failure := attempt.exception()) is None:
                    return attempt.result()
                failures.append(failure)
        raise failures[-1]
    finally:
        for attempt in attempts:
            if not (attempt.cancel() or attempt.exception()):
                attempt.result().close()


async def _attempt(entry: tuple[Any, ...]) -> socket.socket:
    family, kind, _, _, where = entry
    connection = socket.socket(family, kind)
    try:
        connection.setblocking(False)
        await asyncio.get_running_loop().sock_connect(connection, where)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    except BaseException:
        connection.close()
        raise
    return connection
