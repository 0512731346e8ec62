"""How a worker comes by the plugin of a run: installed, cached, or fetched from its parent."""

from collections.abc import Callable
from functools import partial
from typing import Protocol

from nagnet.cluster.crew import Briefing
from nagnet.cluster.machine import Machine
from nagnet.cluster.stock import Stock
from nagnet.net.messages import Job


class Steward(Protocol):
    """Speaks for the machine's owner. All but `reason_to_rest` may block, and raise to refuse."""

    def reason_to_rest(self, load: float) -> str: ...

    def admit(self, job: Job) -> Briefing | None:
        """None if the job's origin may ask for the plugin, but this machine lacks it."""

    def find_delivered(self, job: Job) -> Briefing | None:
        """None if the plugin's seal is good, but its files have yet to be fetched."""

    def install(self, job: Job, bundle: bytes) -> Briefing: ...


class Provision:
    def __init__(
        self,
        machine: Machine,
        steward: Steward,
        job: Job,
        stock: Stock,
        settled: Callable[[Briefing | str], None],
    ) -> None:
        """`settled` is given what to tell the searchers, or why there will be none."""
        self._machine = machine
        self._steward = steward
        self._job = job
        self._stock = stock
        self._settled = settled
        self._lack = ""

    def start(self) -> None:
        self._machine.offload(partial(self._steward.admit, self._job), self._admitted)

    def seek_delivery(self, lack: str) -> bool:
        """Returns False if that has been tried."""
        if self._lack:
            return False
        self._lack = lack
        self._machine.offload(partial(self._steward.find_delivered, self._job), self._looked)
        return True

    def _admitted(self, outcome: Briefing | Exception | None) -> None:
        if outcome is None:
            self.seek_delivery(
                f"{self._job.plugin} is not installed on the worker, nor named with --allow"
            )
        else:
            self._settled(outcome if isinstance(outcome, Briefing) else str(outcome))

    def _looked(self, outcome: Briefing | Exception | None) -> None:
        if outcome is None:
            self._stock.when_held("plugin", self._install)
        elif isinstance(outcome, Briefing):
            self._settled(outcome)
        else:
            self._settled(f"{self._lack}; it cannot be delivered, since {outcome}")

    def _install(self, bundle: bytes) -> None:
        self._machine.offload(partial(self._steward.install, self._job, bundle), self._looked)
