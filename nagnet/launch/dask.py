"""Borrows the machines of a Dask cluster. Dask only starts and stops nagnet's own workers there."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any

import cloudpickle

from nagnet.delivery.signing import Signer
from nagnet.errors import UsageError
from nagnet.files import write_secret
from nagnet.launch.listener import Listener
from nagnet.log import Log
from nagnet.net.address import Address
from nagnet.net.keys import Key, new_key_text
from nagnet.net.sockets import bound_address, listen

try:
    from distributed import Client, WorkerPlugin
    from distributed.comm import get_address_host

    from nagnet.launch import dask_scheduler
except ImportError:
    raise UsageError("Dask is not installed; install nagnet with its extra `dask`") from None

CONNECT_SECONDS = 10
ANSWER_SECONDS = 2  # that a run's start, or its result, waits for the scheduler
ABANDONED_SECONDS = 60  # for a worker whose root and scheduler are both gone


class NagnetWorkers(WorkerPlugin):  # type: ignore[misc]
    """Dask sets this up on each of its workers, present and future. A master with no host is on the
    scheduler's machine, by whichever address each worker reaches that."""

    def __init__(self, master: Address, key: bytes, trusted: str) -> None:
        self._master, self._key = (master.host, master.port), key
        self._flags = ["--trust", trusted, "--idle-exit", str(ABANDONED_SECONDS)]

    def setup(self, worker: Any) -> None:
        host, port = self._master
        master = Address(host or _host_of(worker.scheduler.address), port)
        self._folder = tempfile.mkdtemp(prefix="nagnet-", dir=worker.local_directory)
        write_secret(key_path := os.path.join(self._folder, "run.key"), self._key)
        flags = ["--join", str(master), "--workers", str(worker.state.nthreads), *self._flags]
        flags += ["-q", "--tied", "--log-format", "json"]
        with open(os.path.join(self._folder, "log"), "wb") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "nagnet", "worker", *flags],
                stdin=subprocess.PIPE,  # it closes however the Dask worker ends
                stderr=log,
                env={**os.environ, "NAGNET_KEY": key_path, "XDG_CACHE_HOME": self._folder},
            )

    def log_lines(self) -> list[str]:
        with open(os.path.join(self._folder, "log"), errors="replace") as log:
            return log.read().splitlines()

    def teardown(self, worker: Any) -> None:
        try:
            self._process.communicate(timeout=3)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        for line in self.log_lines():
            print(line, file=sys.stderr)
        shutil.rmtree(self._folder, ignore_errors=True)


class RunClient(Client):  # type: ignore[misc]
    async def _reconnect(self) -> None:
        """The scheduler drops a run with its client, so there is nothing to go back to."""
        await self._close()


class DaskLender:
    """Between the runs of a pool the cluster is idle, so that a forgotten one still closes."""

    def __init__(self, client: Any, name: str) -> None:
        self._client, self._name, self._address = client, name, client.scheduler.address

    def begin_run(self) -> None:
        self._set_busy(True)

    def end_run(self) -> list[str]:
        if self._set_busy(False):
            return []
        return [f"the Dask cluster at {self._address} closed or stopped answering during the run"]

    def _set_busy(self, is_busy: bool) -> bool:
        """Returns whether the scheduler is still there, and still knows the run."""
        try:
            self._client.run_on_scheduler(
                dask_scheduler.set_busy, self._name, is_busy, callback_timeout=ANSWER_SECONDS
            )
        except Exception:
            return False
        return True


@contextmanager
def dask_listener(cluster: Any, asked: Address | None, log: Log) -> Iterator[Listener]:
    """`cluster` is a scheduler's address or a `Client`."""
    with ExitStack() as stack:
        client = stack.enter_context(_connect(cluster))
        folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="nagnet-"))
        key, key_text, signer = Key(os.path.join(folder, "run.key")), new_key_text(), Signer()
        write_secret(key.path, key_text)
        name = f"nagnet-{secrets.token_hex(8)}"
        stack.callback(_remove, client, name)
        try:
            cloudpickle.register_pickle_by_value(dask_scheduler)
            client.register_plugin(dask_scheduler.RunKeeper(client.id, name), name=name)
            own_host = _own_host(client)
        except Exception as error:
            raise UsageError(f"the Dask scheduler will not take this run: {error}") from None
        server = stack.enter_context(listen(asked or Address(own_host or "0.0.0.0", 0), key))
        address = bound_address(server)
        master = Address(own_host, address.port) if address.is_wildcard else address
        try:
            client.register_plugin(NagnetWorkers(master, key_text, signer.public), name=name)
        except Exception as error:
            raise UsageError(
                f"cannot start nagnet on the Dask workers ({error}); install it on each of them"
            ) from None
        shown = master if master.host else address
        log.info("listening", address=str(shown), dask=client.scheduler.address)
        why_none_came = partial(_why_none_came, client, name, shown)
        yield Listener(server, key, signer.seal, why_none_came, DaskLender(client, name))


def _connect(cluster: Any) -> Any:
    """A client of its own, since the caller's may belong to an event loop."""
    given = isinstance(cluster, Client)
    if not (isinstance(cluster, str) or (given and cluster.scheduler)):
        raise UsageError("dask is the address of a scheduler, or a Client that is open")
    address, security = (cluster.scheduler.address, cluster.security) if given else (cluster, None)
    try:
        return RunClient(address, security=security, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        raise UsageError(f"cannot reach the Dask scheduler at {address}: {error}") from None


def _own_host(client: Any) -> str:
    """This machine's address for Dask's workers; empty if that is the scheduler's, and may vary."""
    if not Address(own := _host_towards(client.scheduler.address), 0).is_loopback:
        return own
    machine, public, listening = client.run_on_scheduler(dask_scheduler.whereabouts)
    if machine != socket.gethostname():  # the client has come through a tunnel
        return _host_towards(public)
    hosts = (Address(_host_of(address) or "0.0.0.0", 0) for address in listening)
    return own if all(host.is_loopback for host in hosts) else ""


def _host_of(address: str) -> str:
    return "127.0.0.1" if address.startswith("inproc:") else str(get_address_host(address))


def _host_towards(scheduler: str) -> str:
    """This machine's address on the scheduler's network. Connecting over UDP sends nothing."""
    found = socket.getaddrinfo(_host_of(scheduler), 9, type=socket.SOCK_DGRAM)
    family, kind, _, _, where = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    with socket.socket(family, kind) as probe:
        probe.connect(where)
        return str(probe.getsockname()[0])


def _log_of(name: str, dask_worker: Any) -> list[str]:
    return list(dask_worker.plugins[name].log_lines()[-1:])


def _why_none_came(client: Any, name: str, master: Address) -> str:
    try:
        logs = client.run(_log_of, name, on_error="ignore", callback_timeout=CONNECT_SECONDS)
    except Exception:
        return "the Dask cluster no longer answers"
    for worker, lines in logs.items():
        for line in lines:
            with suppress(ValueError, KeyError, TypeError):
                line = "{event} {master}: {reason}".format(**json.loads(line))
            return f"the one beside {worker} says: {line}"
    return f"none of Dask's {len(logs)} joined {master} in time" if logs else "Dask had none"


def _remove(client: Any, name: str) -> None:
    with suppress(Exception):  # the scheduler may be gone, and the result must not go with it
        client.sync(client._unregister_worker_plugin, name=name, callback_timeout=CONNECT_SECONDS)
