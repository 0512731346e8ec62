"""A simulated searcher: the real driver and plugin, on a clock that counts their work."""

from collections.abc import Callable
from math import inf
from typing import Any

from nagnet.cluster.searchers.driver import Driver
from nagnet.cluster.searchers.loading import as_failure, load, split_input
from nagnet.game import Interval
from nagnet.net import messages as wire
from nagnet.net.link import Closed, Received
from nagnet.plugin_objects import PluginObjects
from nagnet.problem import Estimate, Problem
from nagnet.search.hooks import check_counts
from nagnet.sim.world import SimLink, World

# What the real one spends beside the plugin's work, at a speed of 1.
START_SECONDS = 0.05  # Python and nagnet
LOAD_SECONDS = 0.01  # the plugin and a small input
MESSAGE_SECONDS = 20e-6  # to read or write one
BYTE_SECONDS = 20e-9  # to decode mail
CALL_SECONDS = 20e-6  # for an estimate that counts its own cost
CHECKED_BYTE_SECONDS = 10e-9  # for the plugin to write, or to check, what it has learnt


class SimSearcher:
    def __init__(
        self,
        world: World,
        objects: PluginObjects | None,
        node_cost: float,
        speed: Callable[[], float],
    ) -> None:
        self.links: dict[SimLink, None] = {}
        self.worked = 0.0  # seconds in the plugin, at a speed of 1
        self._world = world
        self._objects = objects
        self._node_cost = node_cost
        self._speed = speed
        self._inbox: list[wire.Message] = []
        self._job: wire.Job | None = None
        self._driver: Driver | None = None
        self._clock = world.now + START_SECONDS / speed()  # ahead of the world's while it is busy
        self._due = inf
        self._asleep = self._frozen = self._failed = False

    # As its agent sees it

    def is_stopped(self) -> bool:
        return self._frozen

    def set_asleep(self, asleep: bool) -> None:
        self._asleep = asleep
        self._wake(self._world.now)

    def set_frozen(self, frozen: bool) -> None:
        self._frozen = frozen
        self._wake(self._world.now)

    def excess(self) -> str:
        return ""

    def kill(self) -> None:
        for link in list(self.links):
            link.close("killed")
        self._driver = None

    def end(self) -> str:
        self.kill()
        return "Killed"

    # As its link sees it

    def post(self, event: Received | Closed) -> None:
        if isinstance(event, Received):
            self._inbox.append(event.message)
            self._wake(self._world.now)

    def departure(self) -> float:
        return max(self._clock, self._world.now)

    def _wake(self, time: float) -> None:
        if (time := max(time, self._clock)) < self._due:
            self._due = time
            self._world.at(time, self._take_turn)

    def _take_turn(self) -> None:
        if self._world.now != self._due:
            return  # mail woke it sooner
        self._due = inf
        if self._asleep or self._frozen or self._failed or not self.links:
            return
        self._clock = self._world.now
        try:
            if driver := self._driver or self._start():
                inbox, self._inbox = self._inbox, []
                for message in inbox:
                    size = len(message.payload) if isinstance(message, wire.Mail) else 0
                    self._spend(MESSAGE_SECONDS + BYTE_SECONDS * size)
                    driver.hear(message)
                driver.turn()
                if (wait := driver.patience()) is not None:
                    self._wake(self._clock + wait)
        except (Exception, SystemExit) as error:
            assert self._job
            self._failed = True
            trail = self._driver.searcher.walk.trail() if self._driver else None
            self._send(as_failure(self._job, error, trail))

    def _start(self) -> Driver | None:
        data = b"".join(message.data for message in self._inbox if isinstance(message, wire.Chunk))
        job = next((message for message in self._inbox if isinstance(message, wire.Job)), None)
        if job is None or len(data) < job.size:
            return None
        start_up, self._job, self._inbox = self._inbox[0], job, []
        assert isinstance(start_up, wire.SearcherStart)
        data, saved_model = split_input(job, data)
        problem, instance, loaded = load(job, start_up.plugin, self._objects, data, saved_model)
        self._spend(LOAD_SECONDS)
        self._send(loaded)
        metered: Any = _Metered(problem, self._charge, self._charge_for_bytes)
        self._driver = Driver(
            self._send, lambda: self._clock, start_up, job, metered, instance, saved_model
        )
        return self._driver

    def _send(self, *messages: wire.Message) -> None:
        for link in self.links:
            for message in messages:
                self._spend(MESSAGE_SECONDS)
                link.send(message)

    def _charge(self, result: object) -> None:
        if not isinstance(result, Estimate | Interval):
            seconds = self._node_cost
        else:
            check_counts(result.nodes, result.cost)
            seconds = self._node_cost * max(1, result.nodes)
            if result.cost is not None:
                seconds = CALL_SECONDS + max(0.0, result.cost)
        self.worked += seconds
        self._spend(seconds)

    def _charge_for_bytes(self, data: object) -> None:
        if data and isinstance(data, bytes):
            self._spend(CALL_SECONDS + CHECKED_BYTE_SECONDS * len(data))

    def _spend(self, seconds: float) -> None:
        self._clock += seconds / self._speed()


class _Metered:
    """A plugin that is charged for its estimates, and for what it tells and is told."""

    def __init__(
        self,
        problem: Problem[Any, Any],
        charge: Callable[[object], None],
        charge_for_bytes: Callable[[object], None],
    ) -> None:
        self._problem = problem
        self._charge = charge
        self._charge_for_bytes = charge_for_bytes

    def __getattr__(self, name: str) -> Any:
        return getattr(self._problem, name)

    def estimate(self, state: Any, incumbent: float | None) -> Estimate | float | None:
        result = self._problem.estimate(state, incumbent)
        self._charge(result)
        return result

    def adopt_finding(self, root: Any, finding: bytes) -> bool:
        self._charge_for_bytes(finding)
        return self._problem.adopt_finding(root, finding)

    def new_gossip(self, root: Any, in_full: bool) -> bytes | None:
        self._charge_for_bytes(gossip := self._problem.new_gossip(root, in_full))
        return gossip

    def merge_gossip(self, root: Any, gossip: bytes, pass_on: bool) -> None:
        self._charge_for_bytes(gossip)
        self._problem.merge_gossip(root, gossip, pass_on)
