"""The agent that lends its cores to one run after another.

    state     event                                   next state
    no run    an early Job                            early; it loads if it has the plugin
    early     the full Job                            helping if its searchers agree; else fetching
    no run    Job                                     fetching
    fetching  it has the plugin and the input         helping
    fetching  the plugin is refused                   declined
    helping   its searchers have another plugin       fetching, once; then declined
    helping   its searchers fail, or it is dropped    declined
    in a run  its parent is lost                      the same, as an orphan with no master
    orphan    the same Job, from a new parent         the same, no longer an orphan
    in a run  JobOver, another Job, long an orphan    no run

Invariant: a worker that has declined its run has no searchers.
"""

from collections import deque
from functools import partial

from msgspec.structs import replace

from nagnet.cluster.agent import ActiveRun, Agent
from nagnet.cluster.machine import Machine
from nagnet.cluster.run.head_start import HeadStart
from nagnet.cluster.run.plugin_finder import OwnerPolicy, PluginFinder
from nagnet.cluster.searchers.supervisor import SearcherSetup
from nagnet.cluster.settings import MAX_BUNDLE_BYTES
from nagnet.cluster.tree.children import CIRCLE
from nagnet.cluster.tree.placement import Child
from nagnet.cluster.tree.uplink import Uplink
from nagnet.errors import UsageError
from nagnet.log import Log
from nagnet.net import messages as wire
from nagnet.net.address import Address
from nagnet.net.link import HEARTBEAT_SECONDS, Closed, Link, Received
from nagnet.text import MAX_INPUT_BYTES

TALLY_SECONDS = 0.1  # counts are batched, so that a large cluster does not flood its root
ORPHAN_BEATS = 15  # how long a run is kept in the hope of finding its root again
STRAY_BEATS = 2  # how long a worker stays in a tree that will not bring it its masters' runs


class Worker(Agent):
    def __init__(
        self, machine: Machine, masters: list[Address], workers: int, policy: OwnerPolicy, log: Log
    ) -> None:
        super().__init__(machine, masters, workers, log)
        self.uplink = Uplink(self, machine, self.position, log)
        self._needed_at = machine.now()
        self._policy = policy
        self._told_where_to_listen = False
        self._plugin_finder: PluginFinder | None = None
        self._head_start: HeadStart | None = None
        self._declined: deque[tuple[int, str]] = deque(maxlen=8)  # roots, each with the reason
        self._reported: wire.Vitals | None = None
        self._unsent_tallies: dict[int, wire.Tally] = {}
        self._tallies_due = False
        self._parent_in_run = False
        self._orphan_beats = self._stray_beats = 0

    def start(self, address: Address | None) -> None:
        if address:
            self.listens_at, self._told_where_to_listen = self.machine.listen(address), True
            self.log.info("listening", address=str(self.listens_at))
        self.log.info(
            "waiting for a master",
            worker=self.name,
            master=", ".join(map(str, self.position.masters)),
        )
        self._heed_owner()
        self.uplink.start()

    def stop_when_idle(self, seconds: float) -> None:
        def check() -> None:
            if self.run or self.position.rooted:
                self._needed_at = self.machine.now()
            elif self.machine.now() - self._needed_at >= seconds:
                self.log.info("stopping", reason=f"no run for {seconds:g} seconds")
                self.machine.stop()

        self.every(HEARTBEAT_SECONDS, check)

    def close(self) -> None:
        # No `JobOver` goes down: the run goes on, and the children will find it again.
        self.children.release("this agent is stopping")
        self.uplink.hang_up("this agent is stopping")
        super().close()
        self.machine.keep_spares(0)

    def beat(self) -> None:
        super().beat()
        if self.uplink.link:
            self.uplink.link.beat()
        self._heed_owner()
        if not self.run:  # a root that has no run to offer yet is about to have one
            self.machine.keep_spares(
                self.workers if self.position.rooted and not self.resting else 0
            )
        self._send_tallies()
        if self.run and self._parent_in_run and not self.run.declined:
            self.uplink.tell_other_masters(wire.Busy(self.run.job.root, self.name))
        orphaned = self.run is not None and not self._parent_in_run
        self._orphan_beats = self._orphan_beats + 1 if orphaned else 0
        if self._orphan_beats > ORPHAN_BEATS:
            self.end_run()
        self._stray_beats = self._stray_beats + 1 if self._is_astray() else 0
        if self._stray_beats >= STRAY_BEATS:
            self.end_run()
            self.uplink.leave("it has no work")

    def check_invariant(self) -> None:
        super().check_invariant()
        self.uplink.check_invariant()
        assert not (self.run and self.run.declined and len(self.run.supervisor))

    # The tree

    @property
    def in_run(self) -> bool:
        return self.run is not None

    def as_peer(self) -> wire.Peer:
        address, link = self.listens_at, self.uplink.link
        if address and address.is_wildcard:
            address = Address(link.near.host, address.port) if link else None
        return wire.Peer(self.position.agent, address)

    def hello(self, link: Link, to_master: bool) -> wire.Hello:
        if self.listens_at is None or (to_master and not self._told_where_to_listen):
            self._listen_on(link.near.host)
        if not len(self.children):
            self.position.rank = 0
        self._reported = self.vitals()
        return wire.Hello(
            wire.PROTOCOL_VERSION,
            self.position.agent,
            self.machine.name,
            self.listens_at,
            self._reported,
            self.position.rank,
            declined=[root for root, _ in self._declined],
        )

    def parent_lost(self) -> None:
        self._parent_in_run = False
        self.children.position_changed()
        if self.run:
            self.run.router.lose_master()

    def send_up(self, message: wire.Message) -> None:
        self.uplink.send(message)

    def hear_child(self, child: Child, message: wire.Message) -> None:
        super().hear_child(child, message)
        if isinstance(message, wire.Leaving) and (order := self.rebalancer.heir_left(child)):
            self._move(order)

    def hear_other(self, event: Received | Closed) -> None:
        if event.link is not self.uplink.link:
            return
        if isinstance(event, Closed):
            self.uplink.lost(event.reason)
        else:
            self._hear_parent(event.link, event.message)

    def _hear_parent(self, link: Link, message: wire.Message) -> None:
        match message:
            case wire.Mail() | wire.Linked() | wire.Unlinked() if self.run:
                self.run.router.receive(self, message)
            case wire.Lineage():
                self.uplink.hear(link, message)
                self.children.position_changed()
            case wire.Siblings() | wire.Redirect() | wire.Refused() | wire.NoRun():
                self.uplink.hear(link, message)
                if message == wire.Refused(CIRCLE) and self.uplink.at_master and not self.run:
                    self.children.release("this agent's master must not be below it")
            case wire.Move():
                self._move(message)
            case wire.Vacancy():
                self.rebalancer.fill_vacancy()
            case wire.StatusRequest():
                self.status_collector.begin(link, message, hang_up=False)
            case wire.Job() if self.uplink.attached:
                self._hear_job(replace(message, origin=_origin(message, link.far)))
            case wire.Chunk() if self.run:
                self.run.files.take(message)
            case wire.Dropped(reason) if self.run:
                self.fail(wire.Failed(self.run.job.run, "plugin", f"dropped because {reason}"))
            case wire.JobOver():
                self.end_run()

    def _move(self, order: wire.Move) -> None:
        children = list(self.children)  # not those that come here as part of the same swap

        def hand_over() -> None:
            if order.children_to:
                self.children.move(children, wire.Move(order.children_to))

        self.uplink.move(order, hand_over)

    def _is_astray(self) -> bool:
        uplink, masters = self.uplink, self.position.masters
        if not uplink.attached:
            return False
        if self.position.rooted or self.run:
            return bool(self.run and self.run.declined) and len(masters) > 1
        return not (uplink.parent_masters == masters or (uplink.at_master and len(masters) == 1))

    def _listen_on(self, host: str) -> None:
        """So a cluster that was joined over loopback stays on loopback."""
        if self.listens_at is None or self.listens_at.host != host:
            try:
                self.listens_at = self.machine.listen(Address(host, 0))
            except UsageError as error:
                self.log.warning("taking no helpers", reason=str(error))

    def _heed_owner(self) -> None:
        reason = self._policy.reason_to_rest(self.load or 0.0)
        if reason != self.resting:
            self.resting = reason
            self.log.info("asleep" if reason else "awake", reason=reason or None)
            if self.run:
                self.run.supervisor.set_asleep(bool(reason))
                self.fill_supervisor()
        self._report()

    def _report(self) -> None:
        vitals = self.vitals()
        if self.uplink.attached and vitals != self._reported:
            self._reported = vitals
            self.send_up(wire.Report(vitals))
        if vitals.resting and not self.children.resting:
            self.rebalancer.send_children_up()
        self.children.resting = bool(vitals.resting)

    # A run

    def send(self, message: wire.Message) -> None:
        if self._parent_in_run:
            if self._unsent_tallies:
                self._send_tallies()
            self.uplink.send(message)

    def count(self, tallies: list[wire.Tally]) -> None:
        def send_batch() -> None:
            self._tallies_due = False
            if self._unsent_tallies:
                self._send_tallies()

        for tally in tallies:
            if (unsent := self._unsent_tallies.get(tally.searcher)) and unsent.spans:
                tally = replace(tally, spans=unsent.spans + tally.spans)
            self._unsent_tallies[tally.searcher] = tally
        if not self._tallies_due:
            self._tallies_due = True
            self.machine.after(TALLY_SECONDS, send_batch)

    def fail(self, failure: wire.Failed) -> None:
        assert self.run
        if self.run.job.is_early or (self._head_start and failure.fault in ("absent", "input")):
            self._start_again(self.run)
            return
        self.run.supervisor.dismiss()
        self._head_start = None
        lacks_plugin = failure.fault == "absent"
        if not (
            lacks_plugin
            and self._plugin_finder
            and self._plugin_finder.seek_delivery(failure.reason)
        ):
            self.log.warning("cannot help with this run", reason=failure.reason)
            self.send_up(replace(failure, worker=self.name))
            self.run.declined = failure.reason.splitlines()[-1]
            self._declined.append((self.run.job.root, self.run.declined))
            self._report()

    def end_run(self) -> None:
        if self.run:
            self.log.info("run over")
            self._needed_at = self.machine.now()
        self._plugin_finder = self._head_start = None
        self._unsent_tallies, self._parent_in_run = {}, False
        super().end_run()
        self._report()

    def hear_searcher(self, run: ActiveRun, link: Link, message: wire.Message) -> None:
        if self._head_start and isinstance(message, wire.Loaded | wire.ModelDigest | wire.Ready):
            self._head_start.hear(link, message)
            self._end_head_start(run)
        else:
            super().hear_searcher(run, link, message)

    def _end_head_start(self, run: ActiveRun) -> None:
        if not self._head_start or run.job.is_early:
            return
        if (ready := self._head_start.release(run.job)) is None:
            self._start_again(run)
        for link in ready or ():
            if link in run.supervisor:
                run.supervisor.note_ready(link)

    def _start_again(self, run: ActiveRun) -> None:
        """The head start has come to nothing. Searchers with the full job will say why."""
        run.supervisor.dismiss()
        self._head_start = None
        if self._plugin_finder and not run.job.is_early:
            self._plugin_finder.start()

    def _hear_job(self, job: wire.Job) -> None:
        if not (self.run and self.run.job.run == job.run):
            self.end_run()
            run, self._parent_in_run = self.begin_run(job), True
            run.declined = dict(self._declined).get(job.root, "")
            self._take_up(run)
            return
        if not self._parent_in_run:
            self._parent_in_run = True
            self.run.files.fetch_again()
            self.run.router.ask_for_master()
        if self.run.job.is_early and not job.is_early:
            self.run.job = job
            self.run.files.expect(job)
            self.run.supervisor.complete_job(job)
            self._take_up(self.run)

    def _take_up(self, run: ActiveRun) -> None:
        job = run.job
        input_size = job.size - (job.saved_model_size or 0)
        # With its saved model, an input may come to twice the limit.
        too_large = input_size > MAX_INPUT_BYTES or job.size // 2 > MAX_INPUT_BYTES
        if too_large or (job.seal and job.seal.size > MAX_BUNDLE_BYTES):
            self._head_start = None
            self._settle(run, job, "the run is outside the worker's limits")
            return
        self.children.offer(job)
        if run.declined:
            return
        settled = partial(self._settle, run, job)
        self._plugin_finder = PluginFinder(self.machine, self._policy, job, run.files, settled)
        if job.is_early:
            self._head_start = HeadStart()
            self._plugin_finder.start_if_installed()
        elif self._head_start and len(run.supervisor):
            self._end_head_start(run)
        else:
            self._start_again(run)

    def _settle(self, run: ActiveRun, job: wire.Job, outcome: SearcherSetup | str) -> None:
        def start(setup: SearcherSetup, data: bytes) -> None:
            if run.job is job and not run.declined:
                self.log.info("run started", plugin=run.job.plugin)
                run.supervisor.set_up(setup, data)
                self.fill_supervisor()

        if run is not self.run or run.job is not job:
            return
        if isinstance(outcome, str):
            self.fail(wire.Failed(run.job.run, "usage", outcome))
        else:
            run.files.when_held("input", partial(start, outcome))

    def _send_tallies(self) -> None:
        if self.run and self._parent_in_run:
            tallies, self._unsent_tallies = list(self._unsent_tallies.values()), {}
            self.uplink.send(wire.Tallies(self.run.job.run, tallies, self.searchers))


def _origin(job: wire.Job, parent: Address) -> str:
    """Loopback means the root's machine only until the job has left that machine."""
    return parent.host if not job.origin or Address(job.origin, 0).is_loopback else job.origin
