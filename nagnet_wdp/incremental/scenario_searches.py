"""Searches scenarios side by side, so that a hard one takes no time from an easy one."""

from collections.abc import Sequence
from functools import partial
from math import inf
from time import monotonic
from typing import Protocol

from nagnet import Progress, Result
from nagnet_wdp.auction.scenario import Scenario
from nagnet_wdp.incremental.earlier import Earlier
from nagnet_wdp.incremental.solver import IncrementalSolver
from nagnet_wdp.reoptimisation.reoptimiser import FINISHED, Allowance
from nagnet_wdp.results.conclusion import History

FIRST_SECONDS = 2.0  # for each, before any has more


class Observer(Protocol):
    """Several threads may call it at once, each about another scenario."""

    def note_progress(self, scenario: Scenario, progress: Progress) -> None: ...

    def note_turn(self, scenario: Scenario, result: Result, history: History) -> None: ...


class ScenarioSearches:
    """`results` and `found` go by the scenarios' names. A search starts from what is in `found`."""

    def __init__(
        self,
        solver: IncrementalSolver,
        gap: float,
        seconds: float = inf,
        observer: Observer | None = None,
    ) -> None:
        self._solver, self._gap, self._ends = solver, gap, monotonic() + seconds
        self._observer = observer
        self.results: dict[str, Result] = {}
        self.found: dict[str, Earlier] = {}

    def run(self, scenario: Scenario, seconds: float) -> None:
        name, observer, history = scenario.name, self._observer, History()
        watch = partial(observer.note_progress, scenario) if observer else None
        allowance, own = Allowance(seconds, self._gap), self.found.get(name)
        self.results[name], self.found[name] = self._solver.search(
            scenario.bids, allowance, history, watch, f"solving {name!r}", own
        )
        if observer:
            observer.note_turn(scenario, self.results[name], history)

    def run_all(self, scenarios: Sequence[Scenario]) -> None:
        """Each has a short turn. Those that need more then share the time that is left, and the
        one that is furthest from its proof has the last of it."""
        new = [scenario for scenario in scenarios if scenario.name not in self.results]
        seconds = min(FIRST_SECONDS, self._time_left() / max(1, len(new)))
        seconds = seconds if scenarios[1:] else self._time_left()
        self._solver.reoptimiser.map(lambda scenario: self.run(scenario, seconds), new)
        waiting = [own for own in scenarios if self.results[own.name].status not in FINISHED]
        waiting.sort(key=lambda own: inf if (gap := self.results[own.name].gap) is None else gap)
        for done, scenario in enumerate(waiting):
            if self._time_left() > 0 and not self._solver.searchers.interrupted:
                self.run(scenario, self._time_left() / (len(waiting) - done))

    def _time_left(self) -> float:
        return min(self._solver.searchers.time_left(), self._ends - monotonic())
