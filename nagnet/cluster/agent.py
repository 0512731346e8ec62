"""What the root's agent and a worker's have in common. An agent never runs plugin code."""

from abc import ABC, abstractmethod
from typing import Literal

from msgspec import Struct

from nagnet.checked import CHECKED
from nagnet.cluster.machine import Action, Event, Machine
from nagnet.cluster.run.files import RunFiles
from nagnet.cluster.searchers.router import Port, Router
from nagnet.cluster.searchers.supervisor import Supervisor
from nagnet.cluster.tree.children import Children
from nagnet.cluster.tree.placement import Child
from nagnet.cluster.tree.position import TreePosition, agent_id, agent_name
from nagnet.cluster.tree.rebalancer import Rebalancer
from nagnet.cluster.tree.status import StatusCollector
from nagnet.errors import RunError
from nagnet.log import Log
from nagnet.net import messages as wire
from nagnet.net.address import Address
from nagnet.net.link import HEARTBEAT_SECONDS, Accepted, Closed, Link, Received

LEAST_SHARE = 0.05  # of a core that a searcher gets on the busiest machine


class ActiveRun(Struct):
    """This agent's part in a run."""

    job: wire.Job
    files: RunFiles
    supervisor: Supervisor
    router: Router
    declined: str = ""  # why this agent takes no further part


class Agent(ABC):
    """Is itself the port above its router: see `send`."""

    def __init__(self, machine: Machine, masters: list[Address], workers: int, log: Log) -> None:
        machine.receive = self.receive
        self.machine = machine
        self.log = log
        self.position = TreePosition(machine.new_number(), masters)
        self.name = agent_name(machine.name, self.position.agent)
        self.children = Children(self.position, log, self.send_up)
        self.rebalancer = Rebalancer(self.position, self.children, self.as_peer)
        self.status_collector = StatusCollector(
            machine, self.children, lambda: (self.status(), self.run_status())
        )
        self.run: ActiveRun | None = None
        self.listens_at: Address | None = None
        self.load: float | None = None
        self.resting = ""  # why the machine's owner wants it back, if so
        self.workers = workers
        self.every(HEARTBEAT_SECONDS, self.beat)

    @abstractmethod
    def send(self, message: wire.Message) -> None:
        """Takes a message from the head searcher to whatever is above this agent."""

    @abstractmethod
    def send_up(self, message: wire.Message) -> None:
        """Takes a message from this agent to its parent."""

    @abstractmethod
    def count(self, tallies: list[wire.Tally]) -> None:
        """Takes the latest counts of some searchers at or below this agent."""

    @abstractmethod
    def fail(self, failure: wire.Failed) -> None:
        """This agent's searchers cannot go on with the run."""

    @abstractmethod
    def hear_other(self, event: Received | Closed) -> None:
        """An event that is not common to all agents."""

    def run_status(self) -> wire.RunStatus | None:
        return None

    def hear_busy(self, news: wire.Busy) -> None:  # noqa: B027
        """A worker that would join this agent is helping a run."""

    def as_peer(self) -> wire.Peer:
        return wire.Peer(self.position.agent, self.listens_at)

    @property
    def searchers(self) -> int:
        if self.run is None:
            return 0
        own = 0 if self.run.supervisor.asleep else len(self.run.supervisor)
        return own + self.children.searchers

    @property
    def size(self) -> int:
        """How many agents are in its subtree. `vitals` would have to time the machine first."""
        return 1 + sum(child.vitals.size for child in self.children)

    def vitals(self) -> wire.Vitals:
        below = [child.vitals for child in self.children]
        free = (self.machine.cores - (self.load or 0.0)) / min(self.workers, self.machine.cores)
        return wire.Vitals(
            power=round(self.machine.speed * min(1.0, max(LEAST_SHARE, free)), 2),
            resting=self.resting or (self.run.declined if self.run else ""),
            size=self.size,
            depth=1 + max((vitals.depth for vitals in below), default=0),
        )

    def status(self) -> wire.AgentStatus:
        supervisor, reason = self.run.supervisor if self.run else None, self.vitals().resting
        state: Literal["searching", "waiting", "idle", "asleep", "declined"]
        if reason:
            state = "asleep" if self.resting else "declined"
        elif supervisor is None:
            state = "idle"
        else:
            state = "searching" if supervisor.nodes_per_second else "waiting"
        totals = {} if supervisor is None else supervisor.totals()
        return wire.AgentStatus(
            id=agent_id(self.position.agent),
            name=self.name,
            host=self.machine.name,
            state=state,
            reason=reason,
            speed=round(self.machine.speed, 2),
            load=None if self.load is None else round(self.load, 2),
            searchers=len(supervisor or ()),
            nodes=totals.get("nodes", 0),
            nodes_per_second=supervisor.nodes_per_second if supervisor else 0,
            episodes={kind: totals.get(kind, 0) for kind in ("abort", "prune", "solve")},
        )

    def every(self, seconds: float, action: Action) -> None:
        def repeat() -> None:
            self.machine.after(seconds, repeat)
            action()

        self.machine.after(seconds, repeat)

    def begin_run(self, job: wire.Job) -> ActiveRun:
        """The supervisor is empty as yet."""
        router = Router(job.run, job.fan_out, self, self.machine.new_number)
        supervisor = Supervisor(self.machine, job, router, self.workers)
        supervisor.set_asleep(bool(self.resting))
        self.run = ActiveRun(job, RunFiles(job, self.send_up), supervisor, router)
        return self.run

    def fill_supervisor(self, most: int | None = None) -> None:
        if self.run:
            try:
                self.run.supervisor.fill(most)
            except RunError as error:
                self.fail(wire.Failed(self.run.job.run, "crash", str(error)))

    def end_run(self) -> None:
        run, self.run = self.run, None
        self.children.withdraw()
        if run:
            run.router.shut()
            run.supervisor.dismiss()

    def close(self) -> None:
        """The machine has stopped giving this agent events."""
        self.end_run()
        self.children.release("this agent is stopping")

    def beat(self) -> None:
        self.load = self.machine.load(self.run.supervisor.runners if self.run else ())
        self.children.beat()
        if len(self.children):
            self.rebalancer.beat(self.vitals())
        if self.run and (excess := self.run.supervisor.beat()):
            self.fail(wire.Failed(self.run.job.run, "crash", excess))

    def receive(self, event: Event) -> None:
        match event:
            case Received(link, message) if self.run and link in self.run.supervisor:
                self.hear_searcher(self.run, link, message)
            case Received(link, message) if link in self.children:
                self.hear_child(self.children[link], message)
            case Received(link, message) if self.children.is_calling(link):
                self._hear_caller(link, message)
            case Closed(link, reason) if self.run and link in self.run.supervisor:
                self._replace_searcher(self.run, link, reason)
            case Closed(link, reason) if link in self.children or self.children.is_calling(link):
                self.children.forget(link, reason)
                if self.run:
                    self.run.router.leave(link)
            case Received() | Closed():
                self.hear_other(event)
            case Accepted(link):
                self.children.accept(link)
            case _:
                event()
        if CHECKED:
            self.check_invariant()

    def check_invariant(self) -> None:
        self.children.check_invariant()
        if self.run:
            self.run.supervisor.check_invariant()

    def hear_searcher(self, run: ActiveRun, link: Link, message: wire.Message) -> None:
        match message:
            case wire.Mail():
                run.router.receive(link, message)
            case wire.Tallies(_, tallies):
                run.supervisor.note_tally(link, tallies[0])
                self.count(tallies)
            case wire.Ready():
                run.supervisor.note_ready(link)
            case wire.Distrust(edge, reason):
                self._expel(run, run.router.other_end(edge, link), reason)
            case wire.Failed():
                self.fail(message)

    def hear_child(self, child: Child, message: wire.Message) -> None:
        run = self.run
        match message:
            case wire.Mail() | wire.Unlinked() if run:
                run.router.receive(child.link, message)
            case wire.Tallies(number, tallies, searchers) if run and run.job.run == number:
                child.searchers = searchers
                self.count(tallies)
            case wire.Ready(number) if run and run.job.run == number:
                run.router.join(child.link, leads=False)
            case wire.Fetch(number, part) if run and run.job.run == number:
                run.files.serve(child.link, part)
            case wire.Failed(number) if run and run.job.run == number:
                message.worker = message.worker or child.name
                self.send_up(message)
            case wire.Report(vitals):
                self.children.hear_vitals(child, vitals)
            case wire.Lift(rank):
                self.children.reach_rank(rank)
            case wire.Leaving():
                child.leaving = True
            case wire.StatusReply():
                self.status_collector.hear(child, message)

    def _hear_caller(self, link: Link, message: wire.Message) -> None:
        if isinstance(message, wire.Busy):
            self.hear_busy(message)
            link.close("it has been heard")
        elif not isinstance(message, wire.Hello | wire.StatusRequest):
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
            self.status_collector.begin(link, message, hang_up=True)

    def _replace_searcher(self, run: ActiveRun, link: Link, reason: str) -> None:
        ending = run.supervisor.reap(link)
        if not run.supervisor.keeps_crashing:
            self.log.warning("searcher restarted", reason=reason, ending=ending)
            self.fill_supervisor()
        elif len(run.supervisor):  # the rest may never come to whatever the others crash on
            self.log.warning("searcher given up", reason=reason, ending=ending)
        else:
            reason = (
                f"the searchers keep crashing ({ending}), most likely in the plugin's native code"
            )
            self.fail(wire.Failed(run.job.run, "crash", reason))

    def _expel(self, run: ActiveRun, neighbour: Port | None, reason: str) -> None:
        if neighbour is self:
            self.fail(wire.Failed(run.job.run, "plugin", f"the master cannot be trusted: {reason}"))
        elif isinstance(neighbour, Link) and neighbour in run.supervisor:
            neighbour.cut(reason)
        elif isinstance(neighbour, Link):
            run.router.leave(neighbour)
            neighbour.send(wire.Dropped(reason))
            neighbour.close(f"dropped because {reason}")
