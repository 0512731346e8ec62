"""The agent that owns a run.

    state      event                               next state  what it does
    none       `start`                             loading     offers an early Job to workers
    loading    its first searcher says Loaded      preparing   takes up any checkpoint
    preparing  a searcher sends its ModelDigest    searching   offers the full Job
    searching  Best, or mail for the overseer      searching   records it; saves now and then
    any        a verdict, the limit, an interrupt  finished    saves, and stops the machine
    any        its own searchers fail              finished    the same, or raises

Invariant: no searcher is linked to the overseer, and nothing is saved, until the plugin and its
model are known to be those of the checkpoint.
"""

from collections.abc import Callable
from functools import partial
from hashlib import sha256

import msgspec
from msgspec.structs import replace

from nagnet.cluster.agent import ActiveRun, Agent
from nagnet.cluster.machine import Event, Machine
from nagnet.cluster.run.attendance import Attendance
from nagnet.cluster.run.checkpointer import SAVE_SECONDS, Checkpointer
from nagnet.cluster.run.reproduction import how_to_reproduce
from nagnet.cluster.run.snapshot import CheckpointStore
from nagnet.cluster.run.solution_sink import SolutionSink
from nagnet.cluster.run.state import RunProgress, RunState, Summary
from nagnet.cluster.run.trace import Trace
from nagnet.cluster.searchers.supervisor import SearcherSetup
from nagnet.cluster.settings import SMALL_INPUT_BYTES, START_ALLOWANCE, Settings
from nagnet.errors import RunError, UsageError
from nagnet.log import Log
from nagnet.net import messages as wire
from nagnet.net.link import Closed, Link, Received
from nagnet.plugin_objects import CopyError
from nagnet.problem import InputError
from nagnet.result import Status
from nagnet.search import messages as search
from nagnet.search.listing import next_room, weight_of
from nagnet.search.policies import is_wide

WATCH_SECONDS = 0.1
HELPERS_AFTER_SECONDS = 0.01  # most small inputs are solved by then
FIRST_ANSWER_ALLOWANCE = 0.2  # a limit that is too short for any answer is stretched by this
LAST_REPORT_SECONDS = 0.02  # at a limit, a proof or a report may be just behind
NO_SIGNER = "the master has no signing key; make one there with `nagnet key signer`"

Sealer = Callable[[str, list[str]], tuple[wire.Seal, bytes]]
"""Given a plugin's name and sources, packs and signs them. May block, or raise to say why not."""


class Root(Agent):
    """`watch` is called often, and on each new incumbent. The machine stops at the summary."""

    def __init__(
        self,
        machine: Machine,
        settings: Settings,
        log: Log,
        watch: Callable[[RunProgress], None],
        store: CheckpointStore | None = None,
        sealer: Sealer | None = None,
    ) -> None:
        super().__init__(machine, [], settings.workers, log)
        self.position.rooted, self.position.fan_out = True, settings.fan_out
        self.position.lift(0)
        self.summary: Summary | None = None
        self._settings = settings
        self._watch = watch
        self._sealer = sealer
        self._state = RunState(settings.rules, settings.target)
        sink = settings.solution_sink
        self._checkpointer = store and Checkpointer(store, self._state, machine, log, sink)
        self._loaded_at: float | None = None
        self._model_digest: bytes | None = None
        self._coming_models: dict[Link, bytearray] = {}
        self._is_stopping = False
        self._input_digest = ""
        self._trace: Trace | None = None
        self.attendance = Attendance()

    def start(self, data: bytes, searchers: int) -> None:
        """Starts with so many searchers. The rest join if the run lasts."""
        settings = self._settings
        self._trace = None if settings.trace is None else Trace(self.machine.now())
        self._input_digest = "" if settings.objects and not data else sha256(data).hexdigest()
        saved_model = self._checkpointer.saved_model if self._checkpointer else None
        data += saved_model or b""
        job = wire.Job(
            run=self.machine.new_number(),
            root=self.position.agent,
            plugin=settings.plugin,
            options=settings.options,
            rules=msgspec.msgpack.encode(settings.rules),
            fan_out=settings.fan_out,
            size=len(data),
            saved_model_size=None if saved_model is None else len(saved_model),
            stats=settings.stats,
            traces=self._trace is not None,
            file_name=(settings.source or "").rpartition("/")[2].encode(errors="replace").decode(),
        )
        run = self.begin_run(job)
        run.files.held["input"] = data
        setup = SearcherSetup(
            job.plugin, "", settings.objects, settings.start, bool(self._checkpointer)
        )
        run.supervisor.set_up(setup, data)
        self.fill_supervisor(searchers)
        if len(data) + len(settings.objects) > SMALL_INPUT_BYTES:
            self.machine.after(HELPERS_AFTER_SECONDS, self.fill_supervisor)
        self.children.offer(job)
        self.every(WATCH_SECONDS, self._show_standing)
        self._set_deadline(START_ALLOWANCE)

    def interrupt(self) -> None:
        self._finish("interrupted")

    def expire(self) -> None:
        if self._standing().bound is None or self._state.best is None:
            self.machine.after(FIRST_ANSWER_ALLOWANCE, partial(self._finish, "time-limit"))
        else:
            self._finish("time-limit")

    def send(self, message: wire.Message) -> None:
        if isinstance(message, wire.Ready):
            assert self._model_digest is not None, "a searcher is ready before its model is known"
            self._reply(wire.Linked(self.machine.new_number(), to_master=True, to_overseer=True))
        elif isinstance(message, wire.Mail) and self.summary is None:
            expected = self.workers + self.size - 1  # few of them have started yet
            wide = is_wide(self._settings.rules.strategy, expected)
            letter = search.decode(message.payload)
            if isinstance(letter, search.Output) and self._settings.on_output:
                self._settings.on_output(letter.data)
            if reply := self._state.overseer.receive(letter, wide):
                self._reply(wire.Mail(message.edge, search.encode(reply)))
            if isinstance(letter, search.Progress):
                self._note_progress(letter)
            if verdict := self._state.verdict():
                self._finish(verdict)
            elif isinstance(letter, search.Progress) and (limit := self._state.limit_reached()):
                self._finish(limit)

    def _deliver(self, sink: SolutionSink, solutions: list[bytes]) -> None:
        overseer, began = self._state.overseer, self.machine.now()
        sink.take(solutions)
        seconds = self.machine.now() - began
        overseer.room = next_room(overseer.room, weight_of(solutions), seconds, self.searchers)

    def _note_progress(self, progress: search.Progress) -> None:
        state, seconds = self._state, self._seconds()
        state.forecast.note(seconds, 1 - state.overseer.open_share, self.searchers > 1)
        if progress.is_rough:
            state.forecast.note_doubt(seconds)

    def send_up(self, message: wire.Message) -> None:
        if isinstance(message, wire.Failed) and self.attendance.note_declined(
            message.worker, message.reason
        ):
            self.log.warning("worker cannot help", worker=message.worker, reason=message.reason)

    def hear_busy(self, news: wire.Busy) -> None:
        if news.root != self.position.agent and self.attendance.note_busy(news.worker):
            self.log.warning("worker busy with another run", worker=news.worker)

    def receive(self, event: Event) -> None:
        super().receive(event)
        self.attendance.any_joined |= bool(len(self.children))

    def count(self, tallies: list[wire.Tally]) -> None:
        for tally in tallies:
            self._state.count(tally, self.machine.now())
            if self._trace:
                self._trace.hear(tally, self.machine.now())
        self._heed_limits()

    def _heed_limits(self) -> None:
        if not self._is_stopping and (limit := self._state.limit_reached()):
            self._is_stopping = True
            self.machine.after(LAST_REPORT_SECONDS, partial(self._finish, limit))

    def fail(self, failure: wire.Failed) -> None:
        if failure.fault in ("usage", "absent"):
            raise UsageError(failure.reason)
        if failure.fault == "input":
            raise InputError(failure.reason, failure.line, self._settings.source)
        if failure.fault == "model" and self._checkpointer:
            raise self._checkpointer.refusal(f"this checkpoint cannot be resumed: {failure.reason}")
        if failure.fault == "objects":
            raise CopyError(failure.reason)
        reason = failure.reason
        if failure.fault == "plugin":
            reason = f"the plugin {self._settings.plugin} failed:\n{reason}"
        if failure.replay:
            reason += f"\n{how_to_reproduce(self._settings, failure.replay)}"
        if self._state.best is None:
            raise RunError(reason)
        self._finish("interrupted", reason)

    def hear_searcher(self, run: ActiveRun, link: Link, message: wire.Message) -> None:
        match message:
            case wire.Best():
                if self._state.record(message):
                    self._show_standing()
                    self._heed_limits()
            case wire.Loaded():
                self._hear_loaded(run, message)
            case wire.Chunk(data):
                self._coming_models.setdefault(link, bytearray()).extend(data)
            case wire.ModelDigest(digest):
                self._hear_model(run, digest, bytes(self._coming_models.pop(link, b"")))
            case _:
                super().hear_searcher(run, link, message)

    def hear_other(self, event: Received | Closed) -> None:
        """A root has no other links."""

    def run_status(self) -> wire.RunStatus:
        now = self._standing()
        return wire.RunStatus(
            plugin=self._settings.plugin,
            input=self._settings.source,
            objective=now.objective,
            bound=now.bound,
            gap=now.gap,
            closed=now.closed,
            nodes=now.nodes,
            seconds=round(now.seconds, 3),
            searchers=now.searchers,
            loading=now.is_loading,
        )

    def _hear_loaded(self, run: ActiveRun, loaded: wire.Loaded) -> None:
        if first := self._state.loaded:
            if loaded.identity.code_version != first.identity.code_version:
                self._fail_alone(run, "its code changed after one searcher had read it")
            return
        if checkpointer := self._checkpointer:
            checkpointer.resume(loaded)
            self.every(SAVE_SECONDS, lambda: checkpointer.save(self._standing()))
        self._state.loaded, self._loaded_at = loaded, self.machine.now()
        self._state.overseer.deepens = loaded.deepens
        self._set_deadline(0)
        self.machine.after(HELPERS_AFTER_SECONDS, self.fill_supervisor)

    def _hear_model(self, run: ActiveRun, digest: bytes, model: bytes) -> None:
        if self._model_digest is not None:
            if digest != self._model_digest:
                self._fail_alone(run, "its decision_model differs from one searcher to another")
            return
        loaded, self._model_digest = self._state.loaded, digest
        assert loaded
        if self._checkpointer:
            self._checkpointer.note_model(model)
            run.supervisor.stop_asking_for_model()
        if sink := self._settings.solution_sink:
            sink.begin(self._state.overseer.listed)
            self._state.overseer.on_listed = partial(self._deliver, sink)
        job = replace(run.job, plugin_version=loaded.identity.version, model_digest=digest)
        offer = partial(self._offer, run, job)
        if self._sealer:
            self.machine.offload(partial(self._sealer, run.job.plugin, loaded.sources), offer)
        else:
            offer(UsageError(NO_SIGNER))

    def _fail_alone(self, run: ActiveRun, cause: str) -> None:
        """This agent's own searchers disagree, so it is not known which of them to trust."""
        reason = f"the plugin {run.job.plugin} cannot go on: {cause}"
        self.fail(wire.Failed(run.job.run, "crash", reason))

    def _offer(
        self, run: ActiveRun, job: wire.Job, sealed: tuple[wire.Seal, bytes] | Exception
    ) -> None:
        if isinstance(sealed, Exception):
            self.children.offer(replace(job, unsealed=str(sealed)))
        else:
            run.files.held["plugin"] = sealed[1]
            self.children.offer(replace(job, seal=sealed[0]))

    def _reply(self, message: wire.Linked | wire.Mail) -> None:
        # As an event of its own, since the router may be half-way through a change.
        if self.run:
            self.machine.after(0, partial(self.run.router.receive, self, message))

    def _set_deadline(self, allowance: float) -> None:
        if self._settings.time_limit is not None:
            self.machine.after(self._settings.time_limit + allowance, self.expire)

    def _seconds(self) -> float:
        return 0.0 if self._loaded_at is None else self.machine.now() - self._loaded_at

    def _standing(self) -> RunProgress:
        standing = self._state.standing(self._seconds(), self.searchers)
        return replace(standing, is_loading=True) if self._model_digest is None else standing

    def _show_standing(self) -> None:
        self._watch(standing := self._standing())
        if self._trace:
            self._trace.sample(standing, self.machine.now())

    def _finish(self, status: Status, failure: str | None = None) -> None:
        if self.summary is None:
            standing = self._standing()
            if self._checkpointer:
                self._checkpointer.save_last(standing)
            if self._settings.solution_sink:
                self._settings.solution_sink.end()
            if status != "infeasible" and self._state.fall_back():
                standing = self._standing()
            self._state.warnings += self.attendance.warnings()
            summary = self._state.summary(status, standing, failure)
            self.summary = replace(summary, input_digest=self._input_digest)
            if self._settings.stats:
                self.summary = replace(self.summary, stats=self._state.stats(self.machine.now()))
            if self._trace:
                self._trace.sample(standing, self.machine.now())
                self.summary = replace(self.summary, trace=self._trace.as_json(self.machine.now()))
            self.machine.stop()
