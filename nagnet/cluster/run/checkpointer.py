"""Saves a run now and then, and takes up one that was saved."""

from functools import partial

from nagnet.cluster.machine import Machine
from nagnet.cluster.run.snapshot import CheckpointStore, Snapshot
from nagnet.cluster.run.solution_sink import SolutionSink
from nagnet.cluster.run.state import Effort, RunProgress, RunState
from nagnet.errors import UsageError
from nagnet.identity import ADVICE
from nagnet.log import Log
from nagnet.net.messages import Loaded
from nagnet.search.findings import FindingStore
from nagnet.search.overseer import Remainder

SAVE_SECONDS = 2.0


class Checkpointer:
    def __init__(
        self,
        store: CheckpointStore,
        state: RunState,
        machine: Machine,
        log: Log,
        sink: SolutionSink | None,
    ) -> None:
        self._sink = sink
        self._store = store
        self._state = state
        self._machine = machine
        self._log = log
        self._saving = False
        self._failing = False
        self._model: bytes | None = None  # nothing is saved until this is known to fit
        self._doubts: list[str] = []

    @property
    def saved_model(self) -> bytes | None:
        """None unless the run is resumed."""
        found = self._store.found
        return None if found is None else found.model or b""

    def refusal(self, cause: str) -> UsageError:
        return UsageError(f"{self._store.name}: {cause}; it was left as it is")

    def note_model(self, model: bytes) -> None:
        found = self._store.found
        if found and found.model not in (None, model):
            raise self.refusal(
                "the plugin now makes another model of this input, in which the checkpoint's "
                "decisions would change their meaning"
            )
        self._model = model

    def resume(self, loaded: Loaded) -> None:
        found, name, plugin = self._store.found, self._store.name, loaded.identity
        if found is None:
            return
        is_format_1 = found.model is None
        self._store.check_options(() if is_format_1 else loaded.model_options)
        version = plugin.format_1_version if is_format_1 else plugin.version
        if found.plugin_version != version:
            raise self.refusal(
                f"this checkpoint was made by version {found.plugin_version!r} of the plugin, "
                f"which is now {version!r} ({ADVICE})"
            )
        self._doubts = list(dict.fromkeys([*found.doubts, *loaded.model_warnings]))
        if is_format_1 and plugin.format_1_misses_files:
            self._doubts.append(
                f"the checkpoint {name} is from an older nagnet, which did not record all of the "
                "plugin's files; if any has changed since, the result may be wrong"
            )
        self._state.warnings += self._doubts
        if (self._state.rules.best or 1) != found.wanted:
            raise self.refusal(f"this checkpoint was made for the best {found.wanted:,}")
        if (self._sink is None) != (found.listed is None):  # a listing may search another tree
            did = "did not list" if self._sink else "listed all"
            raise self.refusal(f"the run that made this checkpoint {did} its solutions")
        self._state.overseer.listed = found.listed or 0
        if self._has_skipped_too_much(found):
            self._state.warnings.append(
                f"the checkpoint {name} was made with a wider gap, so the search begins again "
                "from its solution and its bound"
            )
            self._state.overseer.resume(Remainder.whole(found.remainder.bound))
        else:
            self._state.overseer.resume(found.remainder)
            self._state.overseer.findings = FindingStore(found.findings)
        self._state.earlier = Effort(found.nodes, found.seconds)
        for best in [found.best, *found.runners_up] if found.best else ():
            self._state.record(best)
        self._log.info("resumed", checkpoint=name, nodes=found.nodes)

    def _has_skipped_too_much(self, found: Snapshot) -> bool:
        """What a gap has skipped cannot be listed, since a plugin may use it inside `estimate`."""
        rules, last = self._state.rules, [found.best, *found.runners_up][-1]
        is_tighter = rules.gap < found.gap or (rules.absolute_gap or 0) < (found.absolute_gap or 0)
        return is_tighter and last is not None and found.remainder.conceded > last.score

    def save(self, standing: RunProgress) -> None:
        if self._model is not None and not self._saving:
            self._saving = True
            work = partial(self._write, self._snapshot(standing), last=False)
            self._machine.offload(work, self._saved)

    def save_last(self, standing: RunProgress) -> None:
        if self._model is None:
            return  # nothing was searched, and what was found has not been checked
        try:
            self._write(self._snapshot(standing), last=True)
        except OSError as error:
            self._state.warnings.append(self._trouble(error))

    def _write(self, snapshot: Snapshot, last: bool) -> None:
        if self._sink:
            self._sink.sync()
        self._store.save(snapshot, last)

    def _saved(self, error: Exception | None) -> None:
        self._saving = False
        if error and not self._failing:
            self._log.warning("checkpoint not written", reason=self._trouble(error))
        elif self._failing and not error:
            self._log.info("checkpoint written again")
        self._failing = error is not None

    def _trouble(self, error: Exception) -> str:
        cause = getattr(error, "strerror", None) or error
        return f"cannot write the checkpoint {self._store.name}: {cause}"

    def _snapshot(self, standing: RunProgress) -> Snapshot:
        state = self._state
        assert state.loaded
        nodes, seconds = state.earlier or (0, 0.0)
        return Snapshot(
            plugin_version=state.loaded.identity.version,
            gap=state.rules.gap,
            remainder=state.overseer.remainder,
            best=state.best,
            nodes=nodes + standing.nodes,
            seconds=seconds + standing.seconds,
            model=self._model,
            findings=[finding.data for finding in state.overseer.findings],
            absolute_gap=state.rules.absolute_gap,
            wanted=state.rules.best or 1,
            runners_up=state.ranking[1:],
            doubts=self._doubts,
            listed=state.overseer.listed if self._sink else None,
        )
