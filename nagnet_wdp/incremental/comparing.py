"""A comparison of scenarios: those that are given, or the usual ones."""

from collections.abc import Sequence
from math import inf

from nagnet_wdp.analysis.fewest_winners import fewest_winners
from nagnet_wdp.auction.award import Award, award_of
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.scenario import Scenario
from nagnet_wdp.auction.words import counted
from nagnet_wdp.formats.terms import Terms
from nagnet_wdp.incremental.scenario_searches import FIRST_SECONDS, ScenarioSearches
from nagnet_wdp.incremental.solver import IncrementalSolver
from nagnet_wdp.results.comparison import Comparison, SolvedScenario
from nagnet_wdp.results.conclusion import History, Request

USUAL_SECONDS = 60.0  # for the usual ones, if there is no time limit
SIDE_SECONDS = 1.0  # to find why one has no award, or how few winners would do
MOST_COUNTS = 9  # of the limits on the number of winners, among the usual ones


def compare(
    solver: IncrementalSolver,
    bids: Bids,
    scenarios: Sequence[Scenario] | None,
    request: Request,
    gap: float,
) -> Comparison:
    """With none, it compares the usual ones."""
    has_limit = solver.searchers.time_left() < inf
    seconds = USUAL_SECONDS if scenarios is None and not has_limit else inf
    searches = ScenarioSearches(solver, gap, seconds)
    if scenarios is None:
        first = Scenario("Cheapest" if bids.tender else "Highest total", bids)
        searches.run(first, min(FIRST_SECONDS, solver.searchers.time_left() / 2))
        winners = award_of(searches.results[first.name].solution or ())
        scenarios = [first, *usual_beside(solver, bids, winners)]
    searches.run_all(scenarios)

    def concluded(scenario: Scenario) -> SolvedScenario:
        search = searches.results[scenario.name]
        end = solver.conclude(scenario.bids, request, search, History(), SIDE_SECONDS)
        return SolvedScenario(scenario.name, end)

    return Comparison(bids, solver.reoptimiser.map(concluded, scenarios))


def usual_beside(solver: IncrementalSolver, bids: Bids, winners: Award) -> list[Scenario]:
    """The usual scenarios, other than the one that has these winners and asks for nothing."""
    return [*_about_incumbents(bids), *_with_fewer_winners(solver, bids, winners)]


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


def _with_fewer_winners(solver: IncrementalSolver, bids: Bids, winners: Award) -> list[Scenario]:
    """Every number below that of these winners. If those are too many, they begin at the fewest
    that would do, and lie ever further apart."""
    most = len(bids.grouped_by_bidder(winners))
    counts = list(range(1, most))
    if len(counts) > MOST_COUNTS:
        seconds = min(SIDE_SECONDS, solver.searchers.time_left() / MOST_COUNTS)
        counts = [max(1, fewest_winners(bids, winners, solver.subauction_solver(seconds)))]
        for left in range(MOST_COUNTS, 1, -1):
            counts.append(
                max(counts[-1] + 1, round(counts[-1] * (most / counts[-1]) ** (1 / left)))
            )
    return [
        Scenario(
            f"At most {counted(count, bids.side.bidder)}",
            Terms([{"measure": "winners", "max": count}]).applied_to(bids),
        )
        for count in counts
        if count < most
    ]
