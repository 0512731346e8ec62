"""A searcher's process: runs the plugin, and looks at its mail about once a millisecond."""

import fcntl
import os
import select
import signal
import sys
from collections import deque
from decimal import Decimal
from time import monotonic
from typing import Any, NoReturn

import msgspec

from nagnet.cluster.process import LIFELINE_FD, MAIL_FD
from nagnet.errors import UsageError
from nagnet.net import messages as wire
from nagnet.net.framing import CHUNK_BYTES, Unframer, frame
from nagnet.plugins import check_options, import_plugin
from nagnet.problem import InputError, Problem
from nagnet.search import messages as search
from nagnet.search.searcher import TICK_SECONDS, Searcher

SLICE_SECONDS = 0.001


class Channel:
    """The blocking end of the socket pair to the node."""

    def __init__(self) -> None:
        os.set_inheritable(MAIL_FD, False)
        self._unframer = Unframer(remote=False)
        self._inbox: deque[wire.Message] = deque()

    def take(self, timeout: float | None) -> wire.Message | None:
        """The next message. Returns None only if there is a timeout."""
        while not self._inbox and select.select([MAIL_FD], [], [], timeout)[0]:
            try:
                data = os.read(MAIL_FD, CHUNK_BYTES)
            except OSError:
                data = b""
            if not data:
                _leave()
            self._inbox += self._unframer.feed(data)
        return self._inbox.popleft() if self._inbox else None

    def send(self, *messages: wire.Message) -> None:
        unsent = memoryview(b"".join(map(frame, messages)))
        try:
            while unsent:
                unsent = unsent[os.write(MAIL_FD, unsent) :]
        except OSError:
            _leave()


class Driver:
    """Gives a `Searcher` its mail and its clock."""

    def __init__(
        self,
        channel: Channel,
        identity: wire.Identity,
        job: wire.Job,
        problem: Problem[Any, Any],
        instance: Any,
    ) -> None:
        self._channel = channel
        self._identity = identity
        self._run = job.run
        self._problem = problem
        self._instance = instance
        rules = msgspec.msgpack.decode(job.rules, type=search.Rules)
        self._searcher = Searcher(problem, instance, rules, identity.searcher)
        self._heads_run = False
        self._shown: Any = None  # the last solution sent as `Best`
        self._tally: wire.Tally | None = None

    def run(self) -> NoReturn:
        searcher = self._searcher
        self._channel.send(wire.Ready(self._run))
        slice_ends = next_tick = 0.0

        def keep_going() -> bool:
            return monotonic() < slice_ends

        while True:
            wait = 0 if searcher.has_work else TICK_SECONDS if searcher.in_episode else None
            while message := self._channel.take(wait):
                self._hear(message)
                wait = 0
            self._flush()
            if searcher.has_work:
                slice_ends = monotonic() + SLICE_SECONDS
                searcher.work(keep_going)
            ticked = searcher.in_episode and monotonic() >= next_tick
            if ticked:
                next_tick = monotonic() + TICK_SECONDS
                searcher.tick()
            self._flush(ticked)

    def _hear(self, message: wire.Message) -> None:
        match message:
            case wire.Linked(edge, to_master, to_overseer):
                if to_master:
                    self._heads_run, self._shown = to_overseer, None
                self._searcher.link(edge, to_master)
            case wire.Unlinked(edge):
                self._searcher.unlink(edge)
            case wire.Mail(edge, payload):
                try:
                    letter = search.decode(payload)
                except (msgspec.DecodeError, RecursionError, UnicodeDecodeError) as error:
                    self._searcher.distrust(edge, f"it sent a malformed message: {error}")
                else:
                    self._searcher.receive(edge, letter)

    def _flush(self, ticked: bool = False) -> None:
        """Sends the counts and the incumbent first, since a proof after them may end the run."""
        searcher = self._searcher
        if not (ticked or searcher.outbox or searcher.distrusted):
            return
        out: list[wire.Message] = []
        if (tally := self._count()) != self._tally:
            self._tally = tally
            out.append(wire.Tallies(self._run, [tally]))
        if self._heads_run and searcher.incumbent.solution is not self._shown:
            self._shown = searcher.incumbent.solution
            out.append(self._describe_incumbent())
        out += [wire.Mail(edge, search.encode(letter)) for edge, letter in searcher.outbox]
        out += [wire.Distrust(edge, reason) for edge, reason in searcher.distrusted]
        searcher.outbox.clear()
        searcher.distrusted.clear()
        self._channel.send(*out)

    def _count(self) -> wire.Tally:
        searcher, outcomes = self._searcher, self._searcher.outcomes()
        return wire.Tally(
            searcher=self._identity.searcher,
            host=self._identity.host,
            nodes=int(searcher.walk.nodes),
            solutions=searcher.solutions_found,
            abort=outcomes["abort"],
            prune=outcomes["prune"],
            solve=outcomes["solve"],
            took_part=searcher.slices > 0,
        )

    def _describe_incumbent(self) -> wire.Best:
        incumbent = self._searcher.incumbent
        description = self._problem.describe(self._instance, incumbent.solution)
        return wire.Best(
            score=incumbent.score,
            found=search.encode(search.Found(incumbent.solution)),
            json=_to_json.encode(description.data),
            text=description.text,
            objective=description.objective,
        )


_to_json = msgspec.json.Encoder(enc_hook=search.builtin, decimal_format="number")


def main() -> NoReturn:
    _die_with_node()
    sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]
    channel = Channel()
    identity, job = channel.take(None), channel.take(None)
    assert isinstance(identity, wire.Identity)
    assert isinstance(job, wire.Job)
    try:
        problem, instance = _load(channel, job)
        Driver(channel, identity, job, problem, instance).run()
    except InputError as error:
        channel.send(wire.Failed(job.run, "input", error.cause, error.line))
    except UsageError as error:
        channel.send(wire.Failed(job.run, "usage", str(error)))
    except Exception:
        import traceback

        channel.send(wire.Failed(job.run, "plugin", traceback.format_exc().rstrip()))
    while True:  # leaving now would look like a crash
        channel.take(None)


def _load(channel: Channel, job: wire.Job) -> tuple[Problem[Any, Any], Any]:
    problem = import_plugin(job.plugin)
    if job.plugin_version not in (None, problem.version):
        raise UsageError(
            f"{job.plugin} is version {problem.version!r} on the worker "
            f"and {job.plugin_version!r} on the master"
        )
    check_options(problem, job.options)
    data = bytearray()
    while len(data) < job.size:
        chunk = channel.take(None)
        assert isinstance(chunk, wire.Chunk)
        data += chunk.data
    instance = problem.load(bytes(data), job.options)
    unit, warnings = Decimal(str(problem.unit(instance))), list(problem.warnings(instance))
    channel.send(wire.Loaded(problem.goal, problem.measure, unit, warnings, problem.version))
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
