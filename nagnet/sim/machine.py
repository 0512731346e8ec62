"""A simulated machine with one agent on it. Once it has died it stays dead."""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import partial

from nagnet.cluster.agent import LEAST_SHARE
from nagnet.cluster.machine import Action, Event, NoAnswer, Outcome, Runner
from nagnet.net.address import Address
from nagnet.net.link import Accepted, Link
from nagnet.sim.searcher import SimSearcher
from nagnet.sim.world import SimLink, World

PORT = 7000
SEND_SECONDS = 30e-6  # an agent's, for each message that it passes on
HANDSHAKE_TRIPS = 5  # one way, for TCP and TLS


class SimMachine:
    def __init__(
        self,
        world: World,
        hosts: dict[str, SimMachine],
        name: str,
        cores: int,
        speed: float,
        new_searcher: Callable[[Callable[[], float]], SimSearcher],
    ) -> None:
        hosts[name] = self
        self.name = name
        self.cores = cores
        self.speed = speed
        self.receive: Callable[[Event], None] = lambda event: None
        self.links: dict[SimLink, None] = {}
        self.searchers: list[SimSearcher] = []
        self.others_load = 0.0
        self.alive = self.answers = True
        self._world = world
        self._hosts = hosts
        self._new_searcher = new_searcher
        self._spares: list[SimSearcher] = []
        self._listening = False
        self._busy_until = 0.0
        self._deferred: list[Event] | None = None  # while it is frozen

    # As its agent sees it

    def load(self, own: Collection[Runner]) -> float:
        return self.others_load

    def now(self) -> float:
        return self._world.now

    def after(self, seconds: float, action: Action) -> None:
        self._world.at(self._world.now + seconds, self.post, action)

    def offload(
        self, work: Callable[[], Outcome], then: Callable[[Outcome | Exception], None]
    ) -> None:
        try:
            self.after(0, partial(then, work()))
        except Exception as error:
            self.after(0, partial(then, error))

    def new_number(self) -> int:
        return self._world.rng.getrandbits(63)

    def listen(self, address: Address) -> Address:
        self._listening = True
        return Address(self.name, PORT)

    def dial(self, address: Address, patience: float, then: Callable[[Link | str], None]) -> None:
        seconds = HANDSHAKE_TRIPS * self._world.delay()
        self.after(seconds, partial(self._connect, address, max(0, patience - seconds), then))

    def start_searcher(self) -> tuple[Link, Runner]:
        searcher = self._spares.pop() if self._spares else self._new_searcher(self._searcher_speed)
        self.searchers = [*(other for other in self.searchers if other.links), searcher]
        return SimLink.pair(self._world, self, searcher, remote=False)[0], searcher

    def keep_spares(self, count: int) -> None:
        del self._spares[count:]
        while len(self._spares) < count:
            self._spares.append(self._new_searcher(self._searcher_speed))

    def stop(self) -> None:
        self.alive = False

    # As the world sees it

    def post(self, event: Event) -> None:
        if self._deferred is not None:
            self._deferred.append(event)
        elif self.alive:
            self.receive(event)

    def departure(self) -> float:
        self._busy_until = max(self._busy_until, self._world.now) + SEND_SECONDS / self.speed
        return self._busy_until

    def kill(self, silently: bool) -> None:
        """A process that dies has its sockets closed. A machine that loses its power does not."""
        self.alive, self.answers, self._deferred = False, not silently, None
        for searcher in self.searchers:
            searcher.kill()
        for link in list(self.links):
            if silently:
                link.vanish()
            else:
                link.close("killed")

    def freeze(self, seconds: float) -> None:
        if self.alive and self._deferred is None:
            self._deferred, self.answers = [], False
            for searcher in self.searchers:
                searcher.set_frozen(True)
            self._world.at(self._world.now + seconds, self._thaw)

    def _thaw(self) -> None:
        if self.alive:
            deferred, self._deferred, self.answers = self._deferred or [], None, True
            for searcher in self.searchers:
                searcher.set_frozen(False)
            for event in deferred:
                self.post(event)

    def _searcher_speed(self) -> float:
        return self.speed * max(LEAST_SHARE, 1 - self.others_load / self.cores)

    def _connect(
        self, address: Address, patience: float, then: Callable[[Link | str], None]
    ) -> None:
        other = self._hosts[address.host]
        if not other.answers or self._world.is_severed(self.name, other.name):
            self.after(patience, partial(then, NoAnswer("it does not answer")))
        elif not (other.alive and other._listening):
            then(NoAnswer("nothing listens there"))
        else:
            near, far = SimLink.pair(self._world, self, other, remote=True)
            near.near = far.far = Address(self.name, 0)
            near.far = far.near = address
            other.post(Accepted(far))
            then(near)
