"""The node that lends its cores to one run after another."""

import socket
from collections.abc import Collection
from functools import partial
from time import monotonic

from nagnet.cluster.crew import Briefing
from nagnet.cluster.node import Node
from nagnet.cluster.uplink import Uplink
from nagnet.errors import RunError, UsageError
from nagnet.log import Log
from nagnet.net.address import Address
from nagnet.net.keys import Key
from nagnet.net.link import Closed, Link, Received
from nagnet.net.messages import (
    PROTOCOL_VERSION,
    Chunk,
    Failed,
    Hello,
    Job,
    JobOver,
    Lineage,
    Linked,
    Mail,
    Message,
    Redirect,
    Refused,
    Tallies,
    Tally,
    Unlinked,
)
from nagnet.net.sockets import bound_address, listen
from nagnet.plugins import permitted_name
from nagnet.text import MAX_INPUT_BYTES

TALLY_SECONDS = 0.1  # counts are batched, so that a large cluster does not flood its root
ORPHAN_BEATS = 10  # how long a run is kept in the hope of finding another of its nodes


class Worker(Node):
    def __init__(
        self, master: Address, key: Key, workers: int, allowed: Collection[str], log: Log
    ) -> None:
        super().__init__(workers, log)
        self._key = key
        self._master = master
        self._allowed = allowed
        self._uplink = Uplink(self, master, key, log, self._hello)
        self._listens_at: Address | None = None
        self._incoming: tuple[Job, str, bytearray] | None = None
        self._unsent_tallies: dict[int, Tally] = {}
        self._next_tallies = 0.0
        self._orphan_beats: int | None = None  # None while the parent is in the same run

    async def serve(self, address: Address | None) -> None:
        self.mailbox.post(partial(self._start, address))
        try:
            await self.live()
        finally:
            if self._uplink.link:
                self._uplink.link.close("this node is stopping")

    def send(self, message: Message) -> None:
        if self._orphan_beats is None:
            if self._unsent_tallies:
                self._send_tallies()
            self._uplink.send(message)

    def count(self, tallies: list[Tally]) -> None:
        self._unsent_tallies |= {tally.searcher: tally for tally in tallies}
        if monotonic() >= self._next_tallies:
            self._send_tallies()

    def fail(self, failure: Failed) -> None:
        self.log.warning("cannot help with this run", reason=failure.reason)
        self._uplink.send(failure)
        # They may be able to help, and go to this node's ancestors.
        self.children.release("this node cannot help")
        self.end_run()

    def end_run(self) -> None:
        if self.run:
            self.log.info("run over")
        self._incoming, self._unsent_tallies, self._orphan_beats = None, {}, None
        super().end_run()

    def beat(self) -> None:
        super().beat()
        if self._uplink.link:
            self._uplink.link.beat()
        if self._orphan_beats is None:
            self._send_tallies()
        else:
            self._orphan_beats += 1
            if self._orphan_beats > ORPHAN_BEATS:
                self.end_run()

    def hear_other(self, event: Received | Closed) -> None:
        if event.link is not self._uplink.link:
            return
        if isinstance(event, Received):
            self._hear_parent(event.link, event.message)
            return
        self._uplink.lost(event.reason)
        self.children.set_ancestors([])
        self._incoming = None
        if self.run:
            self._orphan_beats = self._orphan_beats or 0
            self.run.switchboard.lose_master()

    def _hear_parent(self, link: Link, message: Message) -> None:
        match message:
            case Mail() | Linked() | Unlinked() if self.run:
                self.run.switchboard.receive(self, message)
            case Lineage(ancestors) if any(a.node == self.number for a in ancestors):
                link.cut("the workers had joined in a circle")
            case Lineage() | Redirect() | Refused():
                self._uplink.hear(link, message)
                self.children.set_ancestors(self._uplink.ancestors)
            case Job() if self.run and self.run.job.run == message.run:
                self._orphan_beats = None
                self.run.switchboard.ask_for_master()
            case Job():
                self.end_run()
                self._consider(message)
            case Chunk(data) if self._incoming:
                self._gather(*self._incoming, data)
            case JobOver():
                self.end_run()

    def _consider(self, job: Job) -> None:
        plugin = permitted_name(job.plugin, self._allowed)
        if plugin is None:
            reason = f"{job.plugin} is not installed on the worker, nor named with --allow"
            self.fail(Failed(job.run, "usage", reason))
        elif not (0 <= job.size <= MAX_INPUT_BYTES and job.fan_out > 0):
            self.fail(Failed(job.run, "usage", "the run is outside the worker's limits"))
        else:
            self._incoming = job, plugin, bytearray()
            self._gather(*self._incoming, b"")

    def _gather(self, job: Job, plugin: str, data: bytearray, chunk: bytes) -> None:
        data += chunk
        if len(data) >= job.size:
            self._incoming = None
            self.log.info("run started", plugin=job.plugin)
            try:
                self.begin_run(job, bytes(data[: job.size]), Briefing(plugin)).fill()
            except RunError as error:
                self.fail(Failed(job.run, "crash", str(error)))

    def _send_tallies(self) -> None:
        if self.run and self._orphan_beats is None:
            tallies, self._unsent_tallies = list(self._unsent_tallies.values()), {}
            self._next_tallies = monotonic() + TALLY_SECONDS
            self._uplink.send(Tallies(self.run.job.run, tallies, self.searchers))

    def _start(self, address: Address | None) -> None:
        if address:
            self._listen(address)
            self.log.info("listening", address=str(self._listens_at))
        self.log.info("waiting for a master", master=str(self._master))
        self._uplink.start()

    def _listen(self, address: Address) -> None:
        listener = listen(address, self._key)
        self._listens_at = bound_address(listener)
        self.open_door(listener, self._key)

    def _hello(self, link: Link) -> Hello:
        if self._listens_at is None:
            try:
                # So a cluster that was joined over loopback stays on loopback.
                self._listen(Address(link.near.host, 0))
            except UsageError as error:
                self.log.warning("taking no helpers", reason=str(error))
        held = self.run.job.run if self.run else None
        name = socket.gethostname()
        return Hello(PROTOCOL_VERSION, self.number, name, self._listens_at, holds_run=held)
