"""A searcher from start to end: loads the plugin and the input, searches, and reports a fault."""

import contextlib
import faulthandler
import fcntl
import gc
import os
import select
import signal
import sys
from time import monotonic
from typing import NoReturn

from nagnet.cluster.searchers.driver import Driver
from nagnet.cluster.searchers.loading import as_failure, load, split_input
from nagnet.host.channel import AgentGone, Channel
from nagnet.host.process import CONTROL_FD, LIFELINE_FD, MAIL_FD
from nagnet.net import messages as wire
from nagnet.plugin_objects import PluginObjects, unpack


def main(kept: bool) -> NoReturn:
    _die_with_agent()
    os.set_inheritable(MAIL_FD, False)
    sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]
    if kept:
        os.set_inheritable(CONTROL_FD, False)
    serve(MAIL_FD)
    if kept:
        _serve_further_runs(MAIL_FD)
    _leave()


def _serve_further_runs(fd: int) -> None:
    import socket

    with contextlib.suppress(OSError, ValueError), socket.socket(fileno=CONTROL_FD) as control:
        while True:
            os.close(fd)
            gc.collect()
            gc.freeze()  # so that the next collection need not visit every module again
            control.send(b".")
            [fd] = socket.recv_fds(control, 1, 1)[1]
            control.send(b".")
            os.set_inheritable(fd, False)
            serve(fd)


def serve(fd: int, objects: PluginObjects | None = None) -> None:
    """Returns when the agent hangs up. A searcher in a thread is handed its objects as they are."""
    channel = Channel(fd)
    with contextlib.suppress(AgentGone):
        channel.send(_search(channel, objects))
        while True:  # leaving now would look like a crash
            channel.take(None)


def _search(channel: Channel, objects: PluginObjects | None) -> wire.Failed:
    start_up = channel.take(None)
    assert isinstance(start_up, wire.SearcherStart)
    packed, job = channel.take_chunks(start_up.objects_size), channel.take(None)
    assert isinstance(job, wire.Job)
    if start_up.traces_crash and objects is None:
        faulthandler.enable()
    if start_up.folder:
        sys.path.insert(0, start_up.folder)
        sys.dont_write_bytecode = True  # any new file there would count as an alteration
    data, saved_model = split_input(job, channel.take_chunks(job.size))
    driver = None
    try:
        objects = unpack(packed) if packed else objects
        problem, instance, loaded = load(job, start_up.plugin, objects, data, saved_model)
        del data
        channel.send(loaded)
        driver = Driver(channel.send, monotonic, start_up, job, problem, instance, saved_model)
        while True:
            wait = driver.patience()
            while message := channel.take(wait):
                driver.hear(message)
                wait = 0
            driver.turn()
    except (Exception, SystemExit) as error:
        return as_failure(job, error, driver.searcher.walk.trail() if driver else None)


def _die_with_agent() -> None:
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
