"""What the root's node and a worker's have in common. A node never runs plugin code."""

import socket
from abc import abstractmethod
from collections.abc import Callable
from random import SystemRandom
from time import monotonic

from msgspec import Struct

from nagnet.cluster.children import Children
from nagnet.cluster.crew import Briefing, Crew
from nagnet.cluster.settings import FAN_OUT
from nagnet.cluster.switchboard import Port, Switchboard
from nagnet.log import Log
from nagnet.net.actor import Actor
from nagnet.net.keys import Key
from nagnet.net.link import HEARTBEAT_SECONDS, Closed, Link, Received
from nagnet.net.messages import (
    Best,
    Distrust,
    Failed,
    Job,
    Loaded,
    Mail,
    Message,
    Ready,
    Tallies,
    Tally,
    Unlinked,
)
from nagnet.net.sockets import Accepted, admit

Event = Accepted | Received | Closed | Callable[[], None]
COMPLAINT_SECONDS = 10.0  # strangers at the port must not be able to fill the log

_entropy = SystemRandom()


def new_number() -> int:
    """Names a node, a run or an edge, with no need to ask the rest of the cluster."""
    return _entropy.getrandbits(63)


class Run(Struct):
    """This node's part in a run."""

    job: Job
    data: bytes
    crew: Crew
    switchboard: Switchboard
    loaded: bool = False


class Node(Actor[Event]):
    """Is itself the port above its switchboard: see `send`."""

    def __init__(self, workers: int, log: Log) -> None:
        super().__init__()
        self.number = new_number()
        self.log = log
        self.children = Children(self, self.number, FAN_OUT, log)
        self.run: Run | None = None
        self._workers = workers
        self._next_complaint = 0.0
        self.every(HEARTBEAT_SECONDS, self.beat)

    @abstractmethod
    def send(self, message: Message) -> None:
        """Takes a message from the head searcher to whatever is above this node."""

    @abstractmethod
    def count(self, tallies: list[Tally]) -> None:
        """Takes the latest counts of some searchers at or below this node."""

    @abstractmethod
    def fail(self, failure: Failed) -> None:
        """This node's searchers cannot go on with the run."""

    def hear_other(self, event: Received | Closed) -> None:
        """An event on a link that is neither a searcher's nor a child's."""

    def on_loaded(self, loaded: Loaded) -> None:
        """The first of this node's searchers has read the input."""

    def on_best(self, best: Best) -> None:
        """The searcher that heads the whole run has a new incumbent."""

    @property
    def searchers(self) -> int:
        return len(self.run.crew) + self.children.searchers if self.run else 0

    def open_door(self, listener: socket.socket, key: Key) -> None:
        self.spawn(admit(listener, key, self.mailbox, self._complain))

    def begin_run(self, job: Job, data: bytes, briefing: Briefing) -> Crew:
        """The crew is empty as yet."""
        crew = Crew(self, job, data, briefing, self._workers)
        self.run = Run(job, data, crew, Switchboard(job.run, job.fan_out, self, new_number))
        self.children.fan_out = job.fan_out
        return crew

    def end_run(self) -> None:
        run, self.run = self.run, None
        self.children.withdraw()
        if run:
            run.crew.dismiss()

    def beat(self) -> None:
        self.children.beat()
        if self.run:
            self.run.crew.beat()

    async def live(self) -> None:
        try:
            await super().live()
        finally:
            self.end_run()
            self.children.release("this node is stopping")

    def receive(self, event: Event) -> None:
        match event:
            case Accepted(link):
                self.children.accept(link)
            case Received(link, message) if self.run and link in self.run.crew:
                self._hear_searcher(self.run, link, message)
            case Closed(link, reason) if self.run and link in self.run.crew:
                self._replace_searcher(self.run, link, reason)
            case Received(link, message) if self.children.is_calling(link):
                self.children.greet(link, message)
            case Received(link, message) if link in self.children:
                if self.run:
                    self._hear_child(self.run, link, message)
            case Closed(link, reason) if link in self.children or self.children.is_calling(link):
                self.children.forget(link, reason)
                if self.run:
                    self.run.switchboard.leave(link)
            case Received() | Closed():
                self.hear_other(event)
            case _:
                event()

    def _hear_searcher(self, run: Run, link: Link, message: Message) -> None:
        match message:
            case Mail():
                run.switchboard.receive(link, message)
            case Tallies(_, tallies):
                if tallies[0].nodes:
                    run.crew.note_work(link)
                self.count(tallies)
            case Best():
                self.on_best(message)
            case Ready():
                run.switchboard.join(link, leads=True)
            case Loaded() if not run.loaded:
                run.loaded = True
                run.job.plugin_version = message.plugin_version
                self.on_loaded(message)
                self.children.offer(run.job, run.data)
            case Distrust(edge, reason):
                self._expel(run, run.switchboard.other_end(edge, link), reason)
            case Failed():
                self.fail(message)

    def _hear_child(self, run: Run, link: Link, message: Message) -> None:
        child = self.children[link]
        match message:
            case Mail() | Unlinked():
                run.switchboard.receive(link, message)
            case Tallies(run.job.run, tallies, searchers):
                child.searchers = searchers
                self.count(tallies)
            case Ready(run.job.run):
                run.switchboard.join(link, leads=False)
            case Failed(run.job.run, _, reason):
                child.declined, child.searchers = True, 0
                run.switchboard.leave(link)
                self.log.warning("worker cannot help", worker=child.name, reason=reason)

    def _replace_searcher(self, run: Run, link: Link, reason: str) -> None:
        ending = run.crew.bury(link)
        run.switchboard.leave(link)
        run.crew.fill()
        if not run.crew.keeps_crashing:
            self.log.warning("searcher restarted", reason=reason, ending=ending)
        elif len(run.crew):  # the rest may never come to whatever the others crash on
            self.log.warning("searcher given up", reason=reason, ending=ending)
        else:
            reason = (
                f"the searchers keep crashing ({ending}), most likely in the plugin's native code"
            )
            self.fail(Failed(run.job.run, "crash", reason))

    def _expel(self, run: Run, neighbour: Port | None, reason: str) -> None:
        if neighbour is self:
            self.fail(Failed(run.job.run, "plugin", f"the master cannot be trusted: {reason}"))
        elif isinstance(neighbour, Link) and neighbour in run.crew:
            neighbour.cut(reason)
        elif isinstance(neighbour, Link):
            self.children.refuse(neighbour, f"dropped because {reason}")

    def _complain(self, reason: str) -> None:
        if monotonic() >= self._next_complaint:
            self._next_complaint = monotonic() + COMPLAINT_SECONDS
            self.log.warning("connection refused", reason=reason)
