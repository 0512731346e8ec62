"""Where workers join a run, and the keys that go with it."""

import os
import socket
import sys
from collections.abc import Callable
from typing import NamedTuple, Protocol

from nagnet.cluster.root import Sealer
from nagnet.log import Log
from nagnet.net.address import Address
from nagnet.net.dialling import AIRPLAY
from nagnet.net.keys import Key, signer_path
from nagnet.net.sockets import bound_address, default_address, listen


class Lender(Protocol):
    """A cluster that lends its machines to runs."""

    def begin_run(self) -> None: ...

    def end_run(self) -> list[str]:
        """Returns any warnings for that run's result."""


class Listener(NamedTuple):
    socket: socket.socket
    key: Key
    sealer: Sealer | None
    why_none_came: Callable[[], str] | None = None  # unless no workers are expected
    lender: Lender | None = None


def users_listener(asked: Address | None, log: Log) -> Listener:
    key, sealer = Key.find(), _users_sealer()
    wanted = asked or default_address(key)
    server = listen(wanted, key, or_any_port=not asked)
    address = bound_address(server)
    expects_workers = asked or not key.private
    if expects_workers and wanted.port not in (0, address.port):
        holder = "another run may have it, and the workers"
        holder += f"; {AIRPLAY}" if sys.platform == "darwin" else ""
        log.warning(f"port {wanted.port} is busy, so listening", address=str(address), why=holder)
        why = f"port {wanted.port} was busy, so this run listened on {address}: {holder}"
        return Listener(server, key, sealer, lambda: why)
    if expects_workers:
        log.info("listening", address=str(address))
    why = f"none joined {address}; a worker that cannot says why in its own log"
    return Listener(server, key, sealer, (lambda: why) if asked and asked.port else None)


def _users_sealer() -> Sealer | None:
    if not (os.environ.get("NAGNET_SIGNER") or os.path.exists(signer_path())):
        return None
    from nagnet.delivery.signing import Signer

    return Signer.read(signer_path()).seal
