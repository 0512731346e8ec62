"""How a run stands, in the user's units."""

from collections import defaultdict
from decimal import Context, Decimal
from math import inf, isfinite
from typing import NamedTuple

from msgspec import Struct

from nagnet.net.messages import Best, Loaded, Tally
from nagnet.result import Status
from nagnet.search.messages import Found, decode
from nagnet.search.overseer import Overseer

_EXACT = Context(prec=200)


class Effort(NamedTuple):
    nodes: int
    seconds: float


class RunProgress(Struct, frozen=True):
    objective: Decimal | None
    bound: Decimal | None
    gap: float | None
    nodes: int
    seconds: float
    searchers: int  # at this moment
    closed: float  # an estimate of the share of the tree
    best: Best | None = None
    plain: bool = False  # the numbers are the plugin's values as they are
    is_loading: bool = False


class Summary(Struct, frozen=True):
    status: Status
    standing: RunProgress
    measure: str
    tallies: list[Tally]  # of the searchers that took part, the first head first
    warnings: list[str]
    failure: str | None = None  # what cut the run short
    earlier: Effort | None = None  # of the runs that this one resumed
    simulated: bool = False
    stats: dict[str, float] | None = None
    heading: str = ""

    @property
    def episodes(self) -> dict[str, int]:
        kinds = ("abort", "prune", "solve")
        return {kind: sum(getattr(tally, kind) for tally in self.tallies) for kind in kinds}


class RunState:
    """What the root has heard of the run."""

    def __init__(self) -> None:
        self.overseer = Overseer()
        self.loaded: Loaded | None = None
        self.best: Best | None = None
        self.tallies: dict[int, Tally] = {}
        self._timed: dict[int, tuple[Tally, float]] = {}  # each with when it came
        self.earlier: Effort | None = None
        self.warnings: list[str] = []  # beyond the plugin's

    def record(self, best: Best) -> bool:
        """Returns whether it is better than the last."""
        found = decode(best.found)
        if best.score > self.overseer.score and isinstance(found, Found):
            self.best = best
            self.overseer.record(found.solution, best.score)
        return self.best is best

    def count(self, tally: Tally, now: float) -> None:
        if tally.took_part:
            self.tallies[tally.searcher] = tally
        if tally.stats:
            self._timed[tally.searcher] = tally, now

    def stats(self, now: float) -> dict[str, float]:
        """Summed over the searchers. One that is idle says nothing, so its wait is added here."""
        totals: defaultdict[str, float] = defaultdict(int)
        for tally, heard_at in self._timed.values():
            for name, figure in tally.stats.items():
                totals[name] += figure
            if tally.is_idle:
                totals["nagnet.idle.seconds"] += now - heard_at
        totals["nagnet.start_up.searchers"] = len(self._timed)
        return {name: round(totals[name], 6) for name in sorted(totals)}

    def standing(self, seconds: float, searchers: int) -> RunProgress:
        score, limit = self.overseer.score, self.overseer.bound
        if self.loaded and self.loaded.goal == "first" and self.best:
            limit = score
        objective, bound = self._in_units(score), self._in_units(limit)
        if self.best and self.best.objective is not None:
            objective = self.best.objective
        gap = None
        if objective is not None and bound is not None and (objective or not bound):
            gap = float(abs(bound - objective) / abs(objective or Decimal(1)))
        nodes = sum(tally.nodes for tally in self.tallies.values())
        closed = 1 - self.overseer.open_share
        plain = bool(self.loaded and self.loaded.unit == 1) and not (
            self.best and self.best.objective is not None
        )
        return RunProgress(
            objective, bound, gap, nodes, seconds, searchers, closed, self.best, plain
        )

    def verdict(self) -> Status | None:
        """The status, once the search has ended by itself."""
        overseer = self.overseer
        if overseer.bound == -inf:
            return "infeasible"
        first = self.loaded is not None and self.loaded.goal == "first"
        if self.best and (first or overseer.bound <= overseer.score):
            return "optimal"
        return "gap-limit" if overseer.finished else None

    def summary(self, status: Status, standing: RunProgress, failure: str | None) -> Summary:
        return Summary(
            status=status,
            standing=standing,
            measure=self.loaded.measure if self.loaded else "objective",
            tallies=list(self.tallies.values()),
            warnings=(self.loaded.warnings if self.loaded else []) + self.warnings,
            failure=failure,
            earlier=self.earlier,
            heading=self.loaded.heading if self.loaded else "",
        )

    def _in_units(self, score: float) -> Decimal | None:
        if self.loaded is None or not isfinite(score):
            return None
        value = 0 - score if self.loaded.goal == "min" else score
        # `plus` takes the sign off a zero.
        return _EXACT.plus(_EXACT.multiply(Decimal(str(value)), self.loaded.unit))
