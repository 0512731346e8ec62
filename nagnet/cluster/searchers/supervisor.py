"""One agent's searchers for one run: starts them, feeds them the input, and replaces the lost.

    state    event                             next state
    none     `fill`                            loading
    loading  it says Ready                     ready
    ready    the machine's owner wants it      ready, but stopped and out of the hierarchy
    any      it is stopped by another program  its link is cut, after four heartbeats
    any      its link closes                   none; it counts as a crash unless it was healthy
    any      `dismiss`                         none

Invariant: a searcher is in the router's hierarchy exactly while it is ready and not asleep.
"""

from collections import Counter
from itertools import chain

from msgspec import Struct
from msgspec.structs import replace

from nagnet.cluster.machine import Machine, Runner
from nagnet.cluster.run.files import chunks
from nagnet.cluster.searchers.router import Router
from nagnet.net.link import MISSED_HEARTBEATS, Link
from nagnet.net.messages import Job, SearcherStart, Tally

CRASHES_PER_SEARCHER = 5
HEALTHY_SECONDS = 10.0  # a searcher that searched for this long did not crash by habit


class SearcherSetup(Struct, frozen=True):
    """What this agent's searchers are told that no other agent is."""

    plugin: str
    folder: str = ""
    objects: bytes = b""
    start: bytes = b""
    saves_model: bool = False


class _Supervised(Struct):
    runner: Runner
    started: float
    ready: bool = False
    has_searched: bool = False
    stopped_beats: int = 0


class Supervisor:
    def __init__(self, machine: Machine, job: Job, router: Router, size: int) -> None:
        self._machine = machine
        self._job = job
        self._router = router
        self._size = size
        self._orders: tuple[SearcherSetup, bytes] | None = None
        self._searchers: dict[Link, _Supervised] = {}
        self._crashes = 0
        self._tallies: dict[int, Tally] = {}
        self._counted = machine.now(), 0
        self.asleep = False
        self.nodes_per_second = 0

    def __contains__(self, link: object) -> bool:
        return link in self._searchers

    def __len__(self) -> int:
        return len(self._searchers)

    @property
    def runners(self) -> list[Runner]:
        return [searcher.runner for searcher in self._searchers.values()]

    @property
    def keeps_crashing(self) -> bool:
        return self._crashes > CRASHES_PER_SEARCHER * self._size

    def totals(self) -> Counter[str]:
        kinds, tallies = ("nodes", "abort", "prune", "solve"), self._tallies.values()
        return Counter({kind: sum(getattr(tally, kind) for tally in tallies) for kind in kinds})

    def check_invariant(self) -> None:
        for link, searcher in self._searchers.items():
            assert (link in self._router) == (searcher.ready and not self.asleep)

    def set_up(self, setup: SearcherSetup, data: bytes) -> None:
        self._orders = setup, data

    def complete_job(self, job: Job) -> None:
        """For the searchers that are started from now on."""
        self._job = job

    def stop_asking_for_model(self) -> None:
        if self._orders:
            setup, data = self._orders
            self._orders = replace(setup, saves_model=False), data

    def fill(self, most: int | None = None) -> None:
        """Raises `RunError` if the system starts no more processes."""
        while self._orders and not (self.asleep or self.keeps_crashing):
            if len(self._searchers) >= (most or self._size):
                return
            self._start_one(*self._orders)

    def note_ready(self, link: Link) -> None:
        self._searchers[link].ready = True
        if not self.asleep:
            self._router.join(link, leads=True)

    def note_tally(self, link: Link, tally: Tally) -> None:
        self._searchers[link].has_searched |= tally.nodes > 0
        self._tallies[tally.searcher] = tally

    def set_asleep(self, asleep: bool) -> None:
        """Sleepers keep their memory and give back their work."""
        if asleep == self.asleep:
            return
        self.asleep = asleep
        # The head leaves last, so that no other takes its place on the way out.
        searchers = list(self._searchers.items())
        for link, searcher in reversed(searchers) if asleep else searchers:
            searcher.runner.set_asleep(asleep)
            if asleep:
                self._router.leave(link)
            elif searcher.ready:
                self._router.join(link, leads=True)

    def reap(self, link: Link) -> str:
        """Ends a searcher whose link has closed, and says how it ended."""
        searcher = self._searchers.pop(link)
        self._router.leave(link)
        if not (searcher.has_searched and self._machine.now() - searcher.started > HEALTHY_SECONDS):
            self._crashes += 1
        return searcher.runner.end()

    def beat(self) -> str:
        """Says which limit a searcher has passed, if any."""
        # A searcher may be silent for as long as its plugin likes, so the system is asked.
        for link, searcher in self._searchers.items():
            frozen = not self.asleep and searcher.runner.is_stopped()
            searcher.stopped_beats = searcher.stopped_beats + 1 if frozen else 0
            if searcher.stopped_beats >= MISSED_HEARTBEATS:
                link.cut("it is frozen")
        (then, before), now, nodes = self._counted, self._machine.now(), self.totals()["nodes"]
        if now > then:
            self.nodes_per_second = round((nodes - before) / (now - then))
            self._counted = now, nodes
        return next(filter(None, (runner.excess() for runner in self.runners)), "")

    def dismiss(self) -> None:
        searchers, self._searchers, self._orders = self._searchers, {}, None
        for link, searcher in reversed(searchers.items()):
            searcher.runner.kill()
            link.cut("it is dismissed")
            self._router.leave(link)
        for searcher in searchers.values():
            searcher.runner.end()

    def _start_one(self, setup: SearcherSetup, data: bytes) -> None:
        machine = self._machine
        link, runner = machine.start_searcher()
        start_up = SearcherStart(
            searcher=machine.new_number(),
            host=machine.name,
            plugin=setup.plugin,
            folder=setup.folder,
            objects_size=len(setup.objects),
            start=setup.start,
            traces_crash=not (self._searchers or self._crashes),  # one trace is enough
            asked_at=machine.now(),
            saves_model=setup.saves_model,
        )
        self._searchers[link] = _Supervised(runner, machine.now())
        link.stream(chain([start_up], chunks(setup.objects), [self._job], chunks(data)))
