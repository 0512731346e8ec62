"""What the root's node and a worker's have in common. A node never runs plugin code."""

from abc import ABC, abstractmethod
from typing import Literal

from msgspec import Struct

from nagnet.cluster.children import Children
from nagnet.cluster.crew import Crew
from nagnet.cluster.footing import Footing
from nagnet.cluster.gardener import Gardener
from nagnet.cluster.machine import Action, Event, Machine
from nagnet.cluster.placement import Child
from nagnet.cluster.stock import Stock
from nagnet.cluster.survey import Surveyor, node_id
from nagnet.cluster.switchboard import Port, Switchboard
from nagnet.errors import RunError
from nagnet.log import Log
from nagnet.net import messages as wire
from nagnet.net.address import Address
from nagnet.net.link import HEARTBEAT_SECONDS, Accepted, Closed, Link, Received

LEAST_SHARE = 0.05  # of a core that a searcher gets on the busiest machine


class Run(Struct):
    """This node's part in a run."""

    job: wire.Job
    stock: Stock
    crew: Crew
    switchboard: Switchboard
    declined: str = ""  # why this node takes no further part


class Node(ABC):
    """Is itself the port above its switchboard: see `send`."""

    def __init__(self, machine: Machine, masters: list[Address], workers: int, log: Log) -> None:
        machine.receive = self.receive
        self.machine = machine
        self.log = log
        self.footing = Footing(machine.new_number(), masters)
        self.children = Children(self.footing, log, self.send_up)
        self.gardener = Gardener(self.footing, self.children, self.as_peer)
        self.surveyor = Surveyor(machine, self.children, lambda: (self.status(), self.run_status()))
        self.run: Run | None = None
        self.listens_at: Address | None = None
        self.load: float | None = None
        self.resting = ""  # why the machine's owner wants it back, if so
        self.workers = workers
        self.every(HEARTBEAT_SECONDS, self.beat)

    @abstractmethod
    def send(self, message: wire.Message) -> None:
        """Takes a message from the head searcher to whatever is above this node."""

    @abstractmethod
    def send_up(self, message: wire.Message) -> None:
        """Takes a message from this node to its parent."""

    @abstractmethod
    def count(self, tallies: list[wire.Tally]) -> None:
        """Takes the latest counts of some searchers at or below this node."""

    @abstractmethod
    def fail(self, failure: wire.Failed) -> None:
        """This node's searchers cannot go on with the run."""

    @abstractmethod
    def hear_other(self, event: Received | Closed) -> None:
        """An event that is not common to all nodes."""

    def run_status(self) -> wire.RunStatus | None:
        return None

    def as_peer(self) -> wire.Peer:
        return wire.Peer(self.footing.node, self.listens_at)

    @property
    def searchers(self) -> int:
        if self.run is None:
            return 0
        return (0 if self.run.crew.asleep else len(self.run.crew)) + self.children.searchers

    def vitals(self) -> wire.Vitals:
        below = [child.vitals for child in self.children]
        free = (self.machine.cores - (self.load or 0.0)) / min(self.workers, self.machine.cores)
        return wire.Vitals(
            power=round(self.machine.speed * min(1.0, max(LEAST_SHARE, free)), 2),
            resting=self.resting or (self.run.declined if self.run else ""),
            size=1 + sum(vitals.size for vitals in below),
            depth=1 + max((vitals.depth for vitals in below), default=0),
        )

    def status(self) -> wire.NodeStatus:
        crew, reason = self.run.crew if self.run else None, self.vitals().resting
        state: Literal["searching", "waiting", "idle", "asleep", "declined"]
        if reason:
            state = "asleep" if self.resting else "declined"
        else:
            state = "idle" if crew is None else "searching" if crew.nodes_per_second else "waiting"
        totals = {} if crew is None else crew.totals()
        return wire.NodeStatus(
            id=node_id(self.footing.node),
            host=self.machine.name,
            state=state,
            reason=reason,
            speed=round(self.machine.speed, 2),
            load=None if self.load is None else round(self.load, 2),
            searchers=len(crew or ()),
            nodes=totals.get("nodes", 0),
            nodes_per_second=crew.nodes_per_second if crew else 0,
            episodes={kind: totals.get(kind, 0) for kind in ("abort", "prune", "solve")},
        )

    def every(self, seconds: float, action: Action) -> None:
        def repeat() -> None:
            self.machine.after(seconds, repeat)
            action()

        self.machine.after(seconds, repeat)

    def begin_run(self, job: wire.Job) -> Run:
        """The crew is empty as yet."""
        switchboard = Switchboard(job.run, job.fan_out, self, self.machine.new_number)
        crew = Crew(self.machine, job, switchboard, self.workers)
        crew.set_asleep(bool(self.resting))
        self.run = Run(job, Stock(job, self.send_up), crew, switchboard)
        return self.run

    def fill_crew(self, most: int | None = None) -> None:
        if self.run:
            try:
                self.run.crew.fill(most)
            except RunError as error:
                self.fail(wire.Failed(self.run.job.run, "crash", str(error)))

    def end_run(self) -> None:
        run, self.run = self.run, None
        self.children.withdraw()
        if run:
            run.switchboard.shut()
            run.crew.dismiss()

    def close(self) -> None:
        """The machine has stopped giving this node events."""
        self.end_run()
        self.children.release("this node is stopping")

    def beat(self) -> None:
        self.load = self.machine.load(self.run.crew.runners if self.run else ())
        self.children.beat()
        if len(self.children):
            self.gardener.beat(self.vitals())
        if self.run and (excess := self.run.crew.beat()):
            self.fail(wire.Failed(self.run.job.run, "crash", excess))

    def receive(self, event: Event) -> None:
        match event:
            case Received(link, message) if self.run and link in self.run.crew:
                self.hear_searcher(self.run, link, message)
            case Received(link, message) if link in self.children:
                self.hear_child(self.children[link], message)
            case Received(link, message) if self.children.is_calling(link):
                self._hear_caller(link, message)
            case Closed(link, reason) if self.run and link in self.run.crew:
                self._replace_searcher(self.run, link, reason)
            case Closed(link, reason) if link in self.children or self.children.is_calling(link):
                self.children.forget(link, reason)
                if self.run:
                    self.run.switchboard.leave(link)
            case Received() | Closed():
                self.hear_other(event)
            case Accepted(link):
                self.children.accept(link)
            case _:
                event()

    def hear_searcher(self, run: Run, link: Link, message: wire.Message) -> None:
        match message:
            case wire.Mail():
                run.switchboard.receive(link, message)
            case wire.Tallies(_, tallies):
                run.crew.note_tally(link, tallies[0])
                self.count(tallies)
            case wire.Ready():
                run.crew.note_ready(link)
            case wire.Distrust(edge, reason):
                self._expel(run, run.switchboard.other_end(edge, link), reason)
            case wire.Failed():
                self.fail(message)

    def hear_child(self, child: Child, message: wire.Message) -> None:
        run = self.run
        match message:
            case wire.Mail() | wire.Unlinked() if run:
                run.switchboard.receive(child.link, message)
            case wire.Tallies(number, tallies, searchers) if run and run.job.run == number:
                child.searchers = searchers
                self.count(tallies)
            case wire.Ready(number) if run and run.job.run == number:
                run.switchboard.join(child.link, leads=False)
            case wire.Fetch(number, part) if run and run.job.run == number:
                run.stock.serve(child.link, part)
            case wire.Failed(number) if run and run.job.run == number:
                message.worker = message.worker or child.name
                self.send_up(message)
            case wire.Report(vitals):
                self.children.hear_vitals(child, vitals)
            case wire.Lift(rank):
                self.children.reach_rank(rank)
            case wire.Leaving():
                child.leaving = True
            case wire.Census():
                self.surveyor.hear(child, message)

    def _hear_caller(self, link: Link, message: wire.Message) -> None:
        if not isinstance(message, wire.Hello | wire.Survey):
            link.cut("it did not say hello")
        elif message.protocol != wire.PROTOCOL_VERSION:
            versions = (
                f"the caller speaks {message.protocol} and the master {wire.PROTOCOL_VERSION}"
            )
            reason = f"different protocol versions: {versions}; install the same nagnet on both"
            self.children.refuse(link, reason)
        elif isinstance(message, wire.Hello):
            self.children.greet(link, message)
        else:
            self.children.excuse(link)
            self.surveyor.begin(link, message, hang_up=True)

    def _replace_searcher(self, run: Run, link: Link, reason: str) -> None:
        ending = run.crew.bury(link)
        if not run.crew.keeps_crashing:
            self.log.warning("searcher restarted", reason=reason, ending=ending)
            self.fill_crew()
        elif len(run.crew):  # the rest may never come to whatever the others crash on
            self.log.warning("searcher given up", reason=reason, ending=ending)
        else:
            reason = (
                f"the searchers keep crashing ({ending}), most likely in the plugin's native code"
            )
            self.fail(wire.Failed(run.job.run, "crash", reason))

    def _expel(self, run: Run, neighbour: Port | None, reason: str) -> None:
        if neighbour is self:
            self.fail(wire.Failed(run.job.run, "plugin", f"the master cannot be trusted: {reason}"))
        elif isinstance(neighbour, Link) and neighbour in run.crew:
            neighbour.cut(reason)
        elif isinstance(neighbour, Link):
            run.switchboard.leave(neighbour)
            neighbour.send(wire.Dropped(reason))
            neighbour.close(f"dropped because {reason}")
