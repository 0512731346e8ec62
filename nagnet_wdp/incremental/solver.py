"""One auction, its searchers with their deadline, and what earlier solves have found."""

from collections.abc import Callable, Mapping
from functools import partial
from math import inf
from time import monotonic

from msgspec.structs import replace

from nagnet import Progress, Result
from nagnet_wdp.analysis.partial import least_unmet
from nagnet_wdp.auction.award import award_of
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.notices import Notice
from nagnet_wdp.formats.doubts import doubts_about
from nagnet_wdp.formats.terms import Terms
from nagnet_wdp.incremental import steps
from nagnet_wdp.incremental.earlier import Earlier
from nagnet_wdp.incremental.search import Search
from nagnet_wdp.reoptimisation.reoptimiser import Allowance, Reoptimiser
from nagnet_wdp.reoptimisation.searchers import Searchers
from nagnet_wdp.reoptimisation.subauction_solver import SubauctionSolver
from nagnet_wdp.results.conclusion import Conclusion, Effort, History, Request, date_now
from nagnet_wdp.solver.bounds import for_made_up_goods
from nagnet_wdp.solver.method import method_of

REMEMBERED = 4  # searches of the whole auction, beside the first


class IncrementalSolver:
    """Its methods take the auction under some terms, or with some bids changed. Each solve starts
    from the nearest that went before. Several threads may use it at once.

    `options` are those of `-o`, and `team` is how many searchers there are, if that is known."""

    def __init__(
        self, bids: Bids, searchers: Searchers, options: Mapping[str, str], team: int | None = None
    ) -> None:
        self.bids, self.searchers = bids, searchers
        method = for_made_up_goods(method_of(options), getattr(bids.conflicts, "rivals", None))
        self.reoptimiser = Reoptimiser(searchers, method, team)
        self._earlier: list[Earlier] = []

    @property
    def latest(self) -> Earlier:
        """For another solver to `learn`. It is a copy with nothing cached, so it is small."""
        return replace(self._earlier[-1])

    def learn(self, earlier: Earlier) -> None:
        known = self._earlier
        self._earlier = [*known[:1], *known[1:][1 - REMEMBERED :], earlier]

    def subauction_solver(self, seconds: float = inf) -> SubauctionSolver:
        return SubauctionSolver(self.reoptimiser, seconds)

    def partial_terms(self, terms: Terms, request: Request) -> Terms:
        """These, with the most demand met, if that is asked for."""
        if not request.is_partial:
            return terms
        bids = terms.applied_to(self.bids)
        units, request.is_most_met = least_unmet(bids, self.subauction_solver())
        return replace(terms, most_unmet=units)

    def search(
        self,
        bids: Bids,
        allowance: Allowance,
        history: History,
        on_progress: Callable[[Progress], object] | None = None,
        purpose: str = "finding the winners",
        own: Earlier | None = None,
    ) -> tuple[Result, Earlier]:
        """`own` is what an earlier call gave for these very bids, so that none of that is lost.

        Raises `Interrupted` on Ctrl-C, unless the searchers take that for a request to stop."""
        earlier = [other for other in self._earlier if other is not own] + ([own] if own else [])
        search = Search(bids, self._warnings(bids), self.reoptimiser, history, on_progress)
        result = search.run(earlier, purpose, allowance)
        self.learn(search.found)
        self.reoptimiser.remember(search.found.experience)
        return result, search.found

    def conclude(
        self, bids: Bids, request: Request, search: Result, history: History, seconds: float = inf
    ) -> Conclusion:
        """Does all that is asked for beyond the search. Each step may take so many `seconds`."""
        history.note(search)
        self.reoptimiser.note_team(search.workers)
        if not request.is_most_met and search.status in ("optimal", "gap-limit"):
            search = replace(
                search, status="interrupted" if self.searchers.interrupted else "time-limit"
            )
        date, winners = date_now(), award_of(search.solution or ())
        end = Conclusion(
            bids=bids, request=request, date=date, search=search, history=history, winners=winners
        )
        if not request.is_most_met:
            text = "it is not proved that no award meets more of the demand"
            end.notices.append(Notice("unproved", text))

        def effort_of(*own: steps.Step) -> Effort:
            began, count = monotonic(), 0
            for step in own:
                step(end, solver := self.subauction_solver(seconds))
                count += solver.solves
            return Effort(count, monotonic() - began)

        is_infeasible = search.status == "infeasible"
        if request.rule and not is_infeasible:
            end.payment_effort = effort_of(steps.work_out_payments)
        elif request.with_ties and search.status == "optimal":
            end.payment_effort = effort_of(steps.break_ties)
        if request.certificate:
            steps.certify(end, request.certificate, self.searchers)
        analyses: list[steps.Step] = [steps.explain_no_award] if is_infeasible else []
        if bids.rules and request.with_rule_costs and not is_infeasible:
            analyses.append(steps.price_rules)
        if request.with_losers and end.has_award:
            analyses.append(partial(steps.explain_losers, self.searchers.can_finish))
        if request.feedback:
            analyses.append(steps.give_feedback)
        if analyses:
            end.analysis_effort = effort_of(*analyses)
        return end

    def _warnings(self, bids: Bids) -> list[str]:
        """Terms may raise doubts, or settle them."""
        if bids is self.bids:
            return bids.warnings
        former = doubts_about(self.bids)
        return doubts_about(bids) + [text for text in self.bids.warnings if text not in former]
