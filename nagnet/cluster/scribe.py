"""Saves a run now and then, and takes up one that was saved."""

from functools import partial

from nagnet.cluster.archive import Archive, Snapshot
from nagnet.cluster.ledger import Effort, Ledger, Standing
from nagnet.cluster.machine import Machine
from nagnet.errors import UsageError
from nagnet.log import Log

SAVE_SECONDS = 2.0


class Scribe:
    def __init__(
        self, archive: Archive, ledger: Ledger, gap: float, machine: Machine, log: Log
    ) -> None:
        self._archive = archive
        self._ledger = ledger
        self._gap = gap
        self._machine = machine
        self._log = log
        self._saving = False
        self._failing = False

    def resume(self, plugin_version: str) -> None:
        found, name = self._archive.found, self._archive.name
        if found is None:
            return
        if found.plugin_version != plugin_version:
            raise UsageError(
                f"{name}: this checkpoint was made by version {found.plugin_version!r} of the "
                f"plugin, which is now {plugin_version!r}"
            )
        if self._gap < found.gap and found.best and found.remainder.conceded > found.best.score:
            raise UsageError(
                f"{name}: this checkpoint was made with a gap of {found.gap:g}, and has closed "
                "subtrees that a smaller gap must search"
            )
        self._ledger.overseer.resume(found.remainder)
        self._ledger.earlier = Effort(found.nodes, found.seconds)
        if found.best:
            self._ledger.record(found.best)
        self._log.info("resumed", checkpoint=name, nodes=found.nodes)

    def save(self, standing: Standing) -> None:
        if not self._saving:
            self._saving = True
            work = partial(self._archive.save, self._snapshot(standing), last=False)
            self._machine.offload(work, self._saved)

    def save_last(self, standing: Standing) -> None:
        if self._ledger.loaded is None:
            return  # nothing was searched, and what was found has not been checked
        try:
            self._archive.save(self._snapshot(standing), last=True)
        except OSError as error:
            self._ledger.warnings.append(self._trouble(error))

    def _saved(self, error: Exception | None) -> None:
        self._saving = False
        if error and not self._failing:
            self._log.warning("checkpoint not written", reason=self._trouble(error))
        elif self._failing and not error:
            self._log.info("checkpoint written again")
        self._failing = error is not None

    def _trouble(self, error: Exception) -> str:
        cause = getattr(error, "strerror", None) or error
        return f"cannot write the checkpoint {self._archive.name}: {cause}"

    def _snapshot(self, standing: Standing) -> Snapshot:
        ledger = self._ledger
        assert ledger.loaded
        nodes, seconds = ledger.earlier or (0, 0.0)
        return Snapshot(
            plugin_version=ledger.loaded.plugin_version,
            gap=self._gap,
            remainder=ledger.overseer.remainder,
            best=ledger.best,
            nodes=nodes + standing.nodes,
            seconds=seconds + standing.seconds,
        )
