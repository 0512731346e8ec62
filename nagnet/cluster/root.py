"""The node that owns a run."""

import asyncio
import shlex
from collections.abc import Callable, Sequence
from functools import partial
from math import inf
from time import monotonic

import msgspec

from nagnet.cluster.crew import Briefing, Runner
from nagnet.cluster.ledger import Ledger, Standing, Summary
from nagnet.cluster.node import Node, new_number
from nagnet.cluster.settings import Settings
from nagnet.errors import RunError, UsageError
from nagnet.log import Log
from nagnet.net.keys import Key
from nagnet.net.messages import Best, Failed, Job, Linked, Loaded, Mail, Message, Ready, Tally
from nagnet.net.sockets import bound_address, default_address, listen
from nagnet.parcel import ParcelError
from nagnet.problem import InputError
from nagnet.result import Status
from nagnet.search import messages as search

WATCH_SECONDS = 0.1
HELPERS_AFTER_SECONDS = 0.01  # most small inputs are solved by then
# The time limit counts from the parsed input, but a slow start may add only this much.
START_ALLOWANCE = 0.5
FIRST_ANSWER_ALLOWANCE = 0.2  # a limit that is too short for any answer is stretched by this


class Root(Node):
    """With no key it takes no workers. `watch` is called often, and on each new incumbent."""

    def __init__(
        self, settings: Settings, key: Key | None, log: Log, watch: Callable[[Standing], None]
    ) -> None:
        super().__init__(settings.workers, log)
        self._key = key
        self._settings = settings
        self._watch = watch
        self._ledger = Ledger()
        self._loaded_at: float | None = None
        self._summary: Summary | None = None

    async def solve(self, data: bytes, started: Sequence[Runner]) -> Summary:
        """At least one searcher has been started. The rest join if the run lasts."""
        settings = self._settings
        rules = msgspec.msgpack.encode(settings.rules)
        job = Job(
            new_number(), settings.plugin, settings.options, rules, settings.fan_out, len(data)
        )
        if self._key:
            self.mailbox.post(partial(self._listen, self._key))
        self.mailbox.post(partial(self._begin, job, data, started))
        self.every(WATCH_SECONDS, lambda: self._watch(self._standing()))
        self._set_deadline(START_ALLOWANCE)
        await self.live()
        assert self._summary
        return self._summary

    def interrupt(self) -> None:
        self._finish("interrupted")

    def send(self, message: Message) -> None:
        if isinstance(message, Ready):
            self._reply(Linked(new_number(), to_master=True, to_overseer=True))
        elif isinstance(message, Mail):
            if reply := self._ledger.overseer.receive(search.decode(message.payload)):
                self._reply(Mail(message.edge, search.encode(reply)))
            if verdict := self._ledger.verdict():
                self._finish(verdict)

    def count(self, tallies: list[Tally]) -> None:
        self._ledger.tallies |= {tally.searcher: tally for tally in tallies if tally.took_part}

    def fail(self, failure: Failed) -> None:
        if failure.fault == "usage":
            raise UsageError(failure.reason)
        if failure.fault == "input":
            raise InputError(failure.reason, failure.line, self._settings.source)
        if failure.fault == "parcel":
            raise ParcelError(failure.reason)
        reason = failure.reason
        if failure.fault == "plugin":
            reason = f"the plugin {self._settings.plugin} failed:\n{reason}"
        if failure.replay:
            reason += f"\n{self._how_to_reproduce(failure.replay)}"
        if self._ledger.best is None:
            raise RunError(reason)
        self._finish("interrupted", reason)

    def on_loaded(self, loaded: Loaded) -> None:
        self._ledger.loaded, self._loaded_at = loaded, monotonic()
        self._set_deadline(0)
        self.spawn(self._call_helpers())

    def on_best(self, best: Best) -> None:
        found = search.decode(best.found)
        if best.score > self._ledger.overseer.score and isinstance(found, search.Found):
            self._ledger.best = best
            self._ledger.overseer.record(found.solution, best.score)
            self._watch(self._standing())

    def _how_to_reproduce(self, flags: str) -> str:
        settings = self._settings
        options = [word for pair in settings.options.items() for word in ("-o", "=".join(pair))]
        names = ["PLUGIN" if settings.parcel else settings.plugin, settings.source or "FILE"]
        return f"To reproduce it: nagnet check {shlex.join(names + options)} {flags}"

    def _reply(self, message: Linked | Mail) -> None:
        # Through the mailbox, since the switchboard may be half-way through a change.
        if self.run:
            self.mailbox.post(partial(self.run.switchboard.receive, self, message))

    def _begin(self, job: Job, data: bytes, started: Sequence[Runner]) -> None:
        settings = self._settings
        crew = self.begin_run(job, data, Briefing(job.plugin, settings.parcel, settings.start))
        for process in started:
            crew.enlist(process)

    async def _call_helpers(self) -> None:
        await asyncio.sleep(HELPERS_AFTER_SECONDS)
        if self.run:
            self.mailbox.post(self.run.crew.fill)

    def _listen(self, key: Key) -> None:
        asked = self._settings.listen
        wanted = asked or default_address(key)
        listener = listen(wanted, key, or_any_port=not asked)
        self.open_door(listener, key)
        address = bound_address(listener)
        if wanted.port not in (0, address.port):
            self.log.warning(f"port {wanted.port} is busy, so listening", address=str(address))
        elif asked or not key.private:
            self.log.info("listening", address=str(address))

    def _set_deadline(self, allowance: float) -> None:
        async def wait(seconds: float) -> None:
            await asyncio.sleep(seconds)
            if self._ledger.best is None or self._ledger.overseer.bound == inf:
                await asyncio.sleep(FIRST_ANSWER_ALLOWANCE)
            self._finish("time-limit")

        if self._settings.time_limit is not None:
            self.spawn(wait(self._settings.time_limit + allowance))

    def _standing(self) -> Standing:
        seconds = 0.0 if self._loaded_at is None else monotonic() - self._loaded_at
        return self._ledger.standing(seconds, self.searchers)

    def _finish(self, status: Status, failure: str | None = None) -> None:
        if self._summary is None:
            self._summary = self._ledger.summary(status, self._standing(), failure)
            self.stop()
