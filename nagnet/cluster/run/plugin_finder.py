"""How a worker comes by the plugin of a run: installed, cached, or fetched from its parent."""

from collections.abc import Callable
from functools import partial
from typing import Protocol

from nagnet.cluster.machine import Machine
from nagnet.cluster.run.files import RunFiles
from nagnet.cluster.searchers.supervisor import SearcherSetup
from nagnet.net.messages import Job


class OwnerPolicy(Protocol):
    """Speaks for the machine's owner. All but `reason_to_rest` may block, and raise to refuse."""

    def reason_to_rest(self, load: float) -> str: ...

    def admit(self, job: Job) -> SearcherSetup | None:
        """None if the job's origin may ask for the plugin, but this machine lacks it."""

    def find_delivered(self, job: Job) -> SearcherSetup | None:
        """None if the plugin's seal is good, but its files have yet to be fetched."""

    def install(self, job: Job, bundle: bytes) -> SearcherSetup: ...


class PluginFinder:
    def __init__(
        self,
        machine: Machine,
        policy: OwnerPolicy,
        job: Job,
        files: RunFiles,
        settled: Callable[[SearcherSetup | str], None],
    ) -> None:
        """`settled` is given what to tell the searchers, or why there will be none."""
        self._machine = machine
        self._policy = policy
        self._job = job
        self._files = files
        self._settled = settled
        self._lack = ""

    def start(self) -> None:
        self._machine.offload(partial(self._policy.admit, self._job), self._admitted)

    def start_if_installed(self) -> None:
        """Says nothing if it is not."""

        def admitted(outcome: SearcherSetup | Exception | None) -> None:
            if isinstance(outcome, SearcherSetup):
                self._settled(outcome)

        self._machine.offload(partial(self._policy.admit, self._job), admitted)

    def seek_delivery(self, lack: str) -> bool:
        """Returns False if that has been tried."""
        if self._lack:
            return False
        self._lack = lack
        self._machine.offload(partial(self._policy.find_delivered, self._job), self._looked)
        return True

    def _admitted(self, outcome: SearcherSetup | Exception | None) -> None:
        if outcome is None:
            self.seek_delivery(
                f"{self._job.plugin} is not installed on the worker, nor named with --allow"
            )
        else:
            self._settled(outcome if isinstance(outcome, SearcherSetup) else str(outcome))

    def _looked(self, outcome: SearcherSetup | Exception | None) -> None:
        if outcome is None:
            self._files.when_held("plugin", self._install)
        elif isinstance(outcome, SearcherSetup):
            self._settled(outcome)
        else:
            self._settled(f"{self._lack}; it cannot be delivered, since {outcome}")

    def _install(self, bundle: bytes) -> None:
        self._machine.offload(partial(self._policy.install, self._job, bundle), self._looked)
