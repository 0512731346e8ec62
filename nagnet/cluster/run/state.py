"""How a run stands, in the user's units."""

from bisect import insort
from collections import defaultdict
from decimal import Context, Decimal
from math import inf
from typing import NamedTuple

from msgspec import Struct

from nagnet.cluster.run.forecast import Forecast
from nagnet.net.messages import Best, Loaded, Tally
from nagnet.result import Status
from nagnet.search.messages import Found, Rules, decode
from nagnet.search.overseer import Overseer

_EXACT = Context(prec=5000)

LONG_CALL_SECONDS = 0.5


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
    is_count: bool = False  # the objective is the count so far
    seconds_left: float | None = None  # once the estimate is steady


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
    trace: bytes = b""
    heading: str = ""
    input_digest: str = ""
    ranking: list[tuple[Decimal | None, Best]] | None = None  # under `--best`, with the objectives

    @property
    def episodes(self) -> dict[str, int]:
        kinds = ("abort", "prune", "solve")
        return {kind: sum(getattr(tally, kind) for tally in self.tallies) for kind in kinds}


class RunState:
    """What the root has heard of the run."""

    def __init__(self, rules: Rules, target: Decimal | None) -> None:
        self.rules, self._target = rules, target
        self.overseer = Overseer(rules.best or 1)
        self.forecast = Forecast()
        self.loaded: Loaded | None = None
        self.ranking: list[Best] = []  # the best first
        self._listed: set[bytes] = set()  # their descriptions
        self._by_solution: dict[tuple[bytes, float], Best] = {}  # a move's score may rise
        self.tallies: dict[int, Tally] = {}
        self._timed: dict[int, tuple[Tally, float]] = {}  # each with when it came
        self.earlier: Effort | None = None
        self.warnings: list[str] = []  # beyond the plugin's

    @property
    def best(self) -> Best | None:
        return self.ranking[0] if self.ranking else None

    @property
    def _goal(self) -> str:
        return self.loaded.goal if self.loaded else ""

    def record(self, best: Best) -> bool:
        """Returns whether it is better than any before."""
        if known := self._by_solution.get((best.found, best.score)):
            self._describe_again(known, best)
            return False
        found, wanted = decode(best.found), self.rules.best or 1
        is_new = wanted == 1 or best.json not in self._listed
        if is_new and best.score > self.overseer.last_score and isinstance(found, Found):
            self.overseer.record(found.solution, best.score)
            insort(self.ranking, best, key=lambda listed: -listed.score)
            self._listed.add(best.json)
            self._by_solution[best.found, best.score] = best
            if len(self.ranking) > wanted:
                self._listed.discard((last := self.ranking.pop()).json)
                del self._by_solution[last.found, last.score]
        return self.best is best

    def _describe_again(self, known: Best, best: Best) -> None:
        """A checkpoint has the descriptions of the release that wrote it."""
        if known.json != best.json:
            self.ranking[self.ranking.index(known)] = self._by_solution[best.found, best.score] = (
                best
            )
            self._listed.discard(known.json)
            self._listed.add(best.json)

    def fall_back(self) -> bool:
        """At the end, takes the plugin's quick solution if the search has come to none."""
        quick = self.loaded and self.loaded.quick_solution
        return bool(quick and not self.best and self.record(quick))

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
        objective, bound = self._objective_and_bound()
        gap = None
        if objective is not None and bound is not None and (objective or not bound):
            gap = float(abs(bound - objective) / abs(objective or Decimal(1)))
        is_over = self.overseer.finished
        closed = 1.0 if is_over else self.forecast.closed(seconds)
        plain = bool(self.loaded and self.loaded.unit == 1) and not (
            self.best and self.best.objective is not None
        )
        figures = objective, bound, gap, self._nodes(), seconds, searchers, closed
        left = None if is_over else self.forecast.seconds_left(seconds)
        return RunProgress(
            *figures, self.best, plain, is_count=self._goal == "count", seconds_left=left
        )

    def verdict(self) -> Status | None:
        """The status, once the search has ended by itself."""
        overseer, rules = self.overseer, self.rules
        if self._goal == "count":
            return "optimal" if overseer.finished else None
        if overseer.bound == -inf:
            return "infeasible"
        has_enough = self._goal == "first" and overseer.last_score > -inf
        if self.best and (has_enough or not overseer.shortfall):
            return "optimal"
        if not overseer.finished:
            return None
        shortfall = abs(self._in_units(overseer.shortfall) or Decimal(0))
        is_within = rules.absolute_gap and (not rules.gap or shortfall <= rules.absolute_gap)
        return "absolute-gap-limit" if is_within else "gap-limit"

    def limit_reached(self) -> Status | None:
        """The status, if the user has asked to stop at this point."""
        if self._target is not None and self.loaded:
            objective = self._objective_and_bound()[0]
            is_least_best = (self._goal == "min") != (self.loaded.unit < 0)
            if objective is not None and (
                objective <= self._target if is_least_best else objective >= self._target
            ):
                return "target-reached"
        limit = self.rules.node_limit
        return "node-limit" if limit and self._nodes() >= limit else None

    def _nodes(self) -> int:
        return sum(tally.nodes for tally in self.tallies.values())

    def _objective_and_bound(self) -> tuple[Decimal | None, Decimal | None]:
        if self._goal == "count":
            total = self.overseer.total
            count = self._in_units(int(total) if total.denominator == 1 else float(total))
            return count, count if self.overseer.finished else None
        limit = self.overseer.score if self._goal == "first" and self.best else self.overseer.bound
        return self._objective_of(self.best) if self.best else None, self._in_units(limit)

    def _objective_of(self, best: Best) -> Decimal | None:
        if self._goal == "count":
            return None
        return self._in_units(best.score) if best.objective is None else best.objective

    def summary(self, status: Status, standing: RunProgress, failure: str | None) -> Summary:
        return Summary(
            status=status,
            standing=standing,
            measure=self.loaded.measure if self.loaded else "objective",
            tallies=list(self.tallies.values()),
            warnings=(self.loaded.warnings if self.loaded else [])
            + (self.best.warnings if self.best else [])
            + self.warnings
            + _slow_calls(list(self.tallies.values()), standing.seconds),
            failure=failure,
            earlier=self.earlier,
            heading=self.loaded.heading if self.loaded else "",
            ranking=self._ranking() if self.rules.best else None,
        )

    def _ranking(self) -> list[tuple[Decimal | None, Best]]:
        """Ties go in an order that does not depend on which was found first."""
        rest = sorted(self.ranking[1:], key=lambda best: (-best.score, len(best.json), best.json))
        return [(self._objective_of(best), best) for best in self.ranking[:1] + rest]

    def _in_units(self, score: float) -> Decimal | None:
        if self.loaded is None or score in (inf, -inf):
            return None
        value = 0 - score if self.loaded.goal == "min" else score
        # `plus` takes the sign off a zero.
        return _EXACT.plus(_EXACT.multiply(Decimal(str(value)), self.loaded.unit))


def _slow_calls(tallies: list[Tally], seconds: float) -> list[str]:
    """One long call for each searcher is only its set-up."""
    calls = sum(tally.slow_slices for tally in tallies)
    in_calls = sum(tally.slow_seconds for tally in tallies)
    if not 1 < len(tallies) < calls or in_calls < max(seconds, calls * LONG_CALL_SECONDS):
        return []
    return [
        f"the plugin's calls took about {in_calls / calls:.2g} s each; a searcher hands out no "
        "work during one, so the others may have waited"
    ]
