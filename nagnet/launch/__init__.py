"""Sets up a run, for the command and for `solve` alike: real, on Dask, or simulated."""

import asyncio
import gc
from collections.abc import Callable, Sequence

import uvloop
from msgspec import Struct

from nagnet.cluster.archive import Archive
from nagnet.cluster.ledger import Standing, Summary
from nagnet.cluster.root import Root
from nagnet.cluster.settings import Settings
from nagnet.host.machine import LocalRunner, RealMachine
from nagnet.launch.door import Door
from nagnet.launch.venue import Venue
from nagnet.log import Log
from nagnet.parcel import Parcel
from nagnet.simulation import Simulation

STOP_SECONDS = 0.03  # how often `stopping` is asked


class Launch(Struct):
    settings: Settings
    data: bytes
    log: Log
    watch: Callable[[Standing], None]
    stopping: Callable[[], bool]

    def simulate(self, simulation: Simulation, parcel: Parcel | None = None) -> Summary:
        from nagnet.sim.cluster import SimCluster

        cluster = SimCluster(simulation, self.settings, parcel, self.log.warnings_only())
        try:
            return cluster.run(self.data, self.watch, self.stopping, self._archive())
        finally:
            # The searchers lie in cycles, and the collector cannot see what their plugins hold.
            del cluster
            gc.collect()

    def run(self, venue: Venue, started: Sequence[LocalRunner] = ()) -> Summary:
        """`started` are searchers that were started ahead."""
        archive, door = self._archive(), venue.enter(self.log)
        try:
            with asyncio.Runner(loop_factory=uvloop.new_event_loop) as runner:
                return runner.run(self._solve(venue, started, door, archive))
        finally:
            venue.leave()

    async def _solve(
        self,
        venue: Venue,
        started: Sequence[LocalRunner],
        door: Door | None,
        archive: Archive | None,
    ) -> Summary:
        machine = RealMachine(door.key if door else None, self.log, None, started, venue.hire)
        sealer = door.sealer if door else None
        root = Root(machine, self.settings, self.log, self.watch, archive, sealer)
        if door:
            root.listens_at = machine.open_door(door.listener.dup())  # the run closes its copy
        machine.after(0, lambda: root.start(self.data, len(started) or 1))
        root.every(STOP_SECONDS, lambda: root.interrupt() if self.stopping() else None)
        try:
            await machine.live()
        finally:
            root.close()
        assert root.summary
        return root.summary

    def _archive(self) -> Archive | None:
        if self.settings.checkpoint is None:
            return None
        from nagnet.host.checkpoint import CheckpointFile

        return CheckpointFile(self.settings.checkpoint, self.settings, self.data)
