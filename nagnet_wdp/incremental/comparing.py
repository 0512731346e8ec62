"""Solves scenarios side by side, so that a hard one takes no time from an easy one."""

from collections.abc import Sequence

from nagnet import Result
from nagnet_wdp.auction.award import award_of
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.scenario import Scenario
from nagnet_wdp.auction.words import counted
from nagnet_wdp.formats.terms import Terms
from nagnet_wdp.incremental.search import Earlier
from nagnet_wdp.incremental.solver import IncrementalSolver
from nagnet_wdp.reoptimisation.reoptimiser import Allowance
from nagnet_wdp.results.comparison import Comparison, SolvedScenario
from nagnet_wdp.results.conclusion import History, Request

FIRST_SECONDS = 2.0  # for each, before any has more
SECONDS_TO_EXPLAIN = 2.0  # why one has no award
EVERY_COUNT, MOST_COUNTS = 3, 10  # of the limits on the number of winners, among the usual ones
_FINAL = "optimal", "infeasible", "gap-limit"


def compare(
    solver: IncrementalSolver,
    bids: Bids,
    scenarios: Sequence[Scenario] | None,
    request: Request,
    gap: float,
) -> Comparison:
    """With none, it compares the usual ones."""
    searches = _Searches(solver, gap)
    if scenarios is None:
        first = Scenario("Cheapest" if bids.tender else "Highest total", bids)
        searches.run(first, min(FIRST_SECONDS, solver.searchers.time_left() / 2))
        winners = award_of(searches.results[first.name].solution or ())
        most = len(bids.grouped_by_bidder(winners)) if winners else EVERY_COUNT + 1
        scenarios = [first, *_about_incumbents(bids), *_with_fewer_winners(bids, most)]
    searches.run_all(scenarios)

    def concluded(scenario: Scenario) -> SolvedScenario:
        search = searches.results[scenario.name]
        end = solver.conclude(scenario.bids, request, search, History(), SECONDS_TO_EXPLAIN)
        return SolvedScenario(scenario.name, end)

    return Comparison(bids, solver.reoptimiser.map(concluded, scenarios))


class _Searches:
    def __init__(self, solver: IncrementalSolver, gap: float) -> None:
        self._solver, self._gap = solver, gap
        self.results: dict[str, Result] = {}
        self._found: dict[str, Earlier] = {}

    def run(self, scenario: Scenario, seconds: float) -> None:
        name, own = scenario.name, self._found.get(scenario.name)
        allowance = Allowance(seconds, self._gap)
        self.results[name], self._found[name] = self._solver.search(
            scenario.bids, allowance, History(), None, f"solving {name!r}", own
        )

    def run_all(self, scenarios: Sequence[Scenario]) -> None:
        """Each has a short turn. Those that need more then share the time that is left."""
        searchers, side_by_side = self._solver.searchers, self._solver.reoptimiser.map
        new = [scenario for scenario in scenarios if scenario.name not in self.results]
        seconds = min(FIRST_SECONDS, searchers.time_left() / max(1, len(new)))
        side_by_side(lambda scenario: self.run(scenario, seconds), new)
        waiting = [own for own in scenarios if self.results[own.name].status not in _FINAL]
        while waiting and not searchers.must_stop():
            self.run(waiting[0], searchers.time_left() / len(waiting))
            del waiting[0]


def _about_incumbents(bids: Bids) -> list[Scenario]:
    if not (incumbents := bids.attributes.incumbents):
        return []
    names = set(incumbents.values())
    newcomers = [name for name in bids.bidders.names if name not in names]
    held = [str(bids.conflicts.names[good]) for good in incumbents]
    rule = {"measure": "units", "max": 0, "incumbent": False}
    rules = [rule if len(held) == len(bids.item_numbers) else rule | {"items": held}]
    return [
        Scenario("Incumbents only", Terms(without=newcomers).applied_to(bids)),
        Scenario("No item changes hands", Terms(rules).applied_to(bids)),
    ]


def _with_fewer_winners(bids: Bids, most: int) -> list[Scenario]:
    """Every number of them below `most`; or if those are many, the first few and then a spread."""
    counts = list(range(1, most))
    if len(counts) > MOST_COUNTS:
        ratio = (most / EVERY_COUNT) ** (1 / (MOST_COUNTS - EVERY_COUNT + 1))
        counts = counts[:EVERY_COUNT]
        while len(counts) < MOST_COUNTS:
            counts.append(
                max(counts[-1] + 1, round(EVERY_COUNT * ratio ** (len(counts) + 1 - EVERY_COUNT)))
            )
    return [
        Scenario(
            f"At most {counted(count, bids.side.bidder)}",
            Terms([{"measure": "winners", "max": count}]).applied_to(bids),
        )
        for count in counts
    ]
