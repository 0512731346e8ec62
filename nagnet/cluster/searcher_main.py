"""A searcher from start to end: loads the plugin and the input, searches, and reports a fault."""

import contextlib
import faulthandler
import fcntl
import os
import select
import signal
import sys
from decimal import Decimal
from typing import Any, NoReturn

from nagnet.cluster.channel import Channel, NodeGone
from nagnet.cluster.driver import Driver
from nagnet.cluster.process import LIFELINE_FD, MAIL_FD
from nagnet.errors import UsageError
from nagnet.net import messages as wire
from nagnet.parcel import Parcel, ParcelError, unpack
from nagnet.plugins import check_options, import_plugin, version_of
from nagnet.problem import InputError, Problem


def main() -> NoReturn:
    _die_with_node()
    os.set_inheritable(MAIL_FD, False)
    sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]
    serve(MAIL_FD)
    _leave()


def serve(fd: int, parcel: Parcel | None = None) -> None:
    """Returns when the node hangs up. A searcher in a thread is handed its parcel as it is."""
    channel = Channel(fd)
    with contextlib.suppress(NodeGone):
        channel.send(_search(channel, parcel))
        while True:  # leaving now would look like a crash
            channel.take(None)


def _search(channel: Channel, parcel: Parcel | None) -> wire.Failed:
    identity = channel.take(None)
    assert isinstance(identity, wire.Identity)
    packed, job = channel.take_chunks(identity.parcel_size), channel.take(None)
    assert isinstance(job, wire.Job)
    if identity.traces_crash and parcel is None:
        faulthandler.enable()
    driver = None
    try:
        problem, instance = _load(
            channel, job, identity.plugin, unpack(packed) if packed else parcel
        )
        driver = Driver(channel, identity, job, problem, instance)
        driver.run()
    except ParcelError as error:
        return wire.Failed(job.run, "parcel", str(error))
    except UsageError as error:
        return wire.Failed(job.run, "usage", str(error))
    except (Exception, SystemExit) as error:
        if isinstance(error, InputError):
            return wire.Failed(job.run, "input", error.cause, error.line)
        from nagnet.faults import plugin_traceback, replay_flags

        replay = replay_flags(driver.searcher.walk.trail()) if driver else ""
        return wire.Failed(job.run, "plugin", plugin_traceback(error), replay=replay)


def _load(
    channel: Channel, job: wire.Job, plugin: str, parcel: Parcel | None
) -> tuple[Problem[Any, Any], Any]:
    problem = parcel.problem if parcel else import_plugin(plugin)
    version = "" if parcel else version_of(plugin, problem)
    if job.plugin_version not in (None, version):
        raise UsageError(
            f"{job.plugin} is version {version!r} on the worker "
            f"and {job.plugin_version!r} on the master"
        )
    check_options(problem, job.options)
    data = channel.take_chunks(job.size)
    instance = (
        parcel.instance if parcel and parcel.has_instance else problem.load(data, job.options)
    )
    unit, warnings = Decimal(str(problem.unit(instance))), list(problem.warnings(instance))
    channel.send(wire.Loaded(problem.goal, problem.measure, unit, warnings, version))
    return problem, instance


def _die_with_node() -> None:
    os.set_inheritable(LIFELINE_FD, False)
    if hasattr(fcntl, "F_SETSIG"):
        # The kernel sends the signal, so this works even deep in native code.
        fcntl.fcntl(LIFELINE_FD, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(LIFELINE_FD, fcntl.F_SETSIG, signal.SIGKILL)
        fcntl.fcntl(LIFELINE_FD, fcntl.F_SETFL, os.O_ASYNC)
        if select.select([LIFELINE_FD], [], [], 0)[0]:
            _leave()
    else:
        import threading

        def watch() -> None:
            os.read(LIFELINE_FD, 1)
            _leave()

        threading.Thread(target=watch, daemon=True).start()


def _leave() -> NoReturn:
    os._exit(0)
