"""A worker's link to its parent: finds one, and finds another when it is lost."""

import asyncio
import socket
import ssl
from collections.abc import Callable
from typing import Any

from nagnet.log import Log
from nagnet.net.actor import Actor
from nagnet.net.address import Address
from nagnet.net.keys import Key
from nagnet.net.link import Link
from nagnet.net.messages import Ancestor, Hello, Lineage, Message, Redirect, Refused
from nagnet.net.sockets import dial

RETRY_SECONDS = 0.2  # runs can be short, and a refused connection costs next to nothing
REFUSED_RETRY_SECONDS = 3.0


class Uplink:
    def __init__(
        self, node: Actor[Any], master: Address, key: Key, log: Log, hello: Callable[[Link], Hello]
    ) -> None:
        self._node = node
        self._master = master
        self._key = key
        self._log = log
        self._hello = hello
        self.link: Link | None = None
        self.ancestors: list[Ancestor] = []  # empty until the parent has welcomed this node
        self._address = master
        self._to_try: list[tuple[Address, bool]] = []  # each with whether it may redirect
        self._refused = False
        self._last_trouble = ""

    def start(self) -> None:
        self._node.spawn(self._connect(0))

    def send(self, message: Message) -> None:
        if self.link and self.ancestors:
            self.link.send(message)

    def hear(self, link: Link, message: Lineage | Redirect | Refused) -> None:
        if isinstance(message, Redirect):
            # The other may be out of this node's reach, and then the sender must make room.
            self._to_try[:0] = [(message.address, True), (self._address, False)]
        elif isinstance(message, Refused):
            self._refused = True
            self._trouble(message.reason)
        else:
            if not self.ancestors:
                self._log.info("joined", master=str(self._address))
            self._to_try, self._last_trouble = [], ""
            self.ancestors = [Ancestor(a.node, a.address or link.far) for a in message.ancestors]

    def lost(self, reason: str) -> None:
        """The link has closed."""
        if self.ancestors:
            self._log.info("left", master=str(self._address), reason=reason)
            self._to_try = [(a.address, True) for a in self.ancestors[1:] if a.address]
        if self._refused:
            self._to_try = []
        delay = REFUSED_RETRY_SECONDS if self._refused else 0 if self._to_try else RETRY_SECONDS
        self.link, self.ancestors, self._refused = None, [], False
        self._node.spawn(self._connect(delay))

    async def _connect(self, delay: float) -> None:
        while True:
            await asyncio.sleep(delay)
            self._address, may_redirect = (self._to_try or [(self._master, True)]).pop(0)
            delay = RETRY_SECONDS
            try:
                link = await dial(self._address, self._key, self._node.mailbox)
            except ssl.SSLError:
                self._trouble(f"it does not hold the same key as {self._key.path}")
                delay = REFUSED_RETRY_SECONDS
            except socket.gaierror as error:
                self._trouble(f"its name cannot be resolved: {error.strerror}")
                delay = REFUSED_RETRY_SECONDS
            except OSError:
                pass
            else:
                if not link.closed:
                    self.link, hello = link, self._hello(link)
                    hello.may_redirect = may_redirect
                    link.send(hello)
                    return
            if self._to_try:
                delay = 0

    def _trouble(self, reason: str) -> None:
        if reason != self._last_trouble:
            self._last_trouble = reason
            self._log.warning("cannot join", master=str(self._address), reason=reason)
