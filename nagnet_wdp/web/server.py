"""The socket of the page, and all that lives as long as it does."""

import secrets
import signal
import socket
import sys
from contextlib import ExitStack, suppress
from ipaddress import ip_address
from typing import Self
from urllib.parse import quote

import uvicorn

from nagnet import Pool, UsageError
from nagnet_wdp.web import states
from nagnet_wdp.web.app import application
from nagnet_wdp.web.folders import Store
from nagnet_wdp.web.guard import Guard, own_names
from nagnet_wdp.web.jobs import Jobs
from nagnet_wdp.web.readings import Readings
from nagnet_wdp.web.visit import Site

CLOSING_SECONDS = 2  # for the requests that are under way
SWITCH_SECONDS = 0.001  # a request waits so long for a solve's thread, each time that it does I/O


class Server:
    def __init__(
        self, store: Store, listen: str, workers: int | None, listen_workers: str | None
    ) -> None:
        self._token = secrets.token_hex(20)
        with ExitStack() as stack:
            self._host, self._socket = _listening(listen)
            stack.enter_context(self._socket)
            try:
                pool = stack.enter_context(Pool(workers, listen_workers))
            except ValueError as error:
                raise UsageError(str(error)) from None
            stack.callback((jobs := Jobs(pool)).close)
            team = None if listen_workers else workers
            site = Site(f"/{self._token}", store, Readings(states.prepare), jobs, team)
            names = own_names(self._host, self.is_private)
            self._guard = Guard(application(site), self._token, names)
            self._stack = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._stack.close()

    @property
    def is_private(self) -> bool:
        return ip_address(self._socket.getsockname()[0]).is_loopback

    def address_of(self, project: str | None, is_for_once: bool = False) -> str:
        bound, port, *_ = self._socket.getsockname()
        host = socket.gethostname() if ip_address(bound).is_unspecified else self._host
        path = f"/{self._token}/"
        path += f"projects/{quote(project, errors='replace')}/" if project else ""
        path = self._guard.ticket_to(path) if is_for_once else path
        return f"http://{f'[{host}]' if ':' in host else host}:{port}{path}"

    def run(self) -> None:
        """Until Ctrl-C or SIGTERM."""
        config = uvicorn.Config(
            self._guard,
            loop="uvloop",
            ws="none",
            log_level="warning",
            access_log=False,  # it would hold the token
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=CLOSING_SECONDS,
        )
        sys.setswitchinterval(SWITCH_SECONDS)
        # uvicorn raises the signal again once it has stopped, and a solve has yet to be saved.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([self._socket])


def _listening(address: str) -> tuple[str, socket.socket]:
    host, _, port = address.rpartition(":")
    host = host.removeprefix("[").removesuffix("]")
    if not (host and port.isascii() and port.isdigit() and int(port) < 1 << 16):
        raise UsageError(f"--listen {address!r} is not HOST:PORT, with a port up to 65535")
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return host, socket.create_server((host, int(port)), family=family)
    except (OSError, TypeError) as error:
        raise UsageError(f"cannot listen on {address}: {error}") from None
