"""Sets up a run, for the command and for `solve` alike: real, on Dask, or simulated."""

import asyncio
import gc
from collections.abc import Callable, Sequence

import uvloop
from msgspec import Struct

from nagnet.cluster.root import Root
from nagnet.cluster.run.snapshot import CheckpointStore
from nagnet.cluster.run.state import RunProgress, Summary
from nagnet.cluster.settings import Settings
from nagnet.host.machine import LocalRunner, RealMachine
from nagnet.launch.listener import Listener
from nagnet.launch.resources import RunResources
from nagnet.launch.trace_file import check_trace_path, write_trace
from nagnet.log import Log
from nagnet.plugin_objects import PluginObjects
from nagnet.simulation import Simulation

STOP_SECONDS = 0.03  # how often `stopping` is asked


class Launch(Struct):
    settings: Settings
    data: bytes
    log: Log
    watch: Callable[[RunProgress], None]
    stopping: Callable[[], bool]
    is_overdue: Callable[[], bool] = lambda: False  # by the real clock, ahead of the time limit

    def simulate(self, simulation: Simulation, objects: PluginObjects | None = None) -> Summary:
        from nagnet.sim.cluster import SimCluster

        check_trace_path(self.settings)
        cluster = SimCluster(simulation, self.settings, objects, self.log.warnings_only())
        try:
            summary = cluster.run(self.data, self.watch, self.stopping, self._store())
        finally:
            # The searchers lie in cycles, and the collector cannot see what their plugins hold.
            del cluster
            gc.collect()
        write_trace(self.settings, summary)
        return summary

    def run(self, resources: RunResources, started: Sequence[LocalRunner] = ()) -> Summary:
        """`started` are searchers that were started ahead."""
        check_trace_path(self.settings)
        store, listener = self._store(), resources.enter(self.log)
        try:
            with asyncio.Runner(loop_factory=uvloop.new_event_loop) as runner:
                summary = runner.run(self._solve(resources, started, listener, store))
        finally:
            warnings = resources.leave()
        summary.warnings.extend(warnings)
        write_trace(self.settings, summary)
        return summary

    async def _solve(
        self,
        resources: RunResources,
        started: Sequence[LocalRunner],
        listener: Listener | None,
        store: CheckpointStore | None,
    ) -> Summary:
        machine = RealMachine(
            listener.key if listener else None, self.log, None, started, resources.new_process
        )
        sealer = listener.sealer if listener else None
        root = Root(machine, self.settings, self.log, self.watch, store, sealer)
        if listener:
            own_copy = listener.socket.dup()  # which the run closes
            root.listens_at = machine.start_accepting(own_copy)
        machine.after(0, lambda: root.start(self.data, len(started) or 1))
        root.every(STOP_SECONDS, lambda: self._stop_if_due(root))
        try:
            await machine.live()
        finally:
            root.close()
        assert root.summary
        resources.had_workers = root.attendance.any_joined
        explain = listener and listener.why_none_came
        if explain and root.attendance.is_unexplained(root.summary.standing.seconds):
            root.summary.warnings.append(f"no worker came: {await asyncio.to_thread(explain)}")
        return root.summary

    def _stop_if_due(self, root: Root) -> None:
        if self.stopping():
            root.interrupt()
        elif self.is_overdue():
            root.expire()

    def _store(self) -> CheckpointStore | None:
        if self.settings.checkpoint is None:
            return None
        from nagnet.host.checkpoint import CheckpointFile

        return CheckpointFile(self.settings.checkpoint, self.settings, self.data)
