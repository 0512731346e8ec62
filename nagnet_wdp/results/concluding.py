"""Carries an auction from its first solve to its result."""

from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from fractions import Fraction
from functools import partial
from math import ceil, inf
from time import monotonic
from typing import Any, NamedTuple, Protocol

from msgspec.structs import replace

from nagnet import Progress, Result, RunError, UsageError
from nagnet_wdp.analysis.infeasibility import explain_infeasibility
from nagnet_wdp.analysis.losers import explain_losses
from nagnet_wdp.analysis.partial import least_unmet
from nagnet_wdp.analysis.rule_costs import rule_costs
from nagnet_wdp.auction.award import award_of
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.words import names_in_words
from nagnet_wdp.formats.terms import Terms
from nagnet_wdp.model.scale import EXACT_DIGITS, was_rounded
from nagnet_wdp.options import SEARCHING
from nagnet_wdp.payments.settlement import settle
from nagnet_wdp.payments.subauction import UNPROVED, Allowance, SideBySide, SubauctionSolver
from nagnet_wdp.results.conclusion import Conclusion, Effort, History, Request
from nagnet_wdp.solver import bounds

_Step = Callable[[Conclusion, SubauctionSolver], None]


class SolveAnother(Protocol):
    def __call__(
        self,
        data: bytes,
        options: Mapping[str, str],
        start: Any,
        purpose: str,
        *,
        plugin: str | None = None,
        on_output: Callable[[bytes], object] | None = None,
        time_limit: float = inf,
        gap: float = 0.0,
    ) -> Result | None: ...


class Solves(NamedTuple):
    """They share searchers and a time limit, as those of `nagnet.cli.Run` do."""

    first: Callable[[Callable[[Progress], None]], Result]
    another: SolveAnother
    side_by_side: SideBySide
    must_stop: Callable[[], bool]  # the time is up, or the user asked for the result so far
    can_finish: Callable[[float], bool]  # so many more seconds of work on the outputs
    time_left: Callable[[], float]

    def solver(self, bids: Bids, request: Request) -> SubauctionSolver:
        options = _further_options(bids, request.options)

        def solve(data: bytes, start: Any, purpose: str, allowance: Allowance) -> Result | None:
            seconds, gap = allowance
            return self.another(data, options, start, purpose, time_limit=seconds, gap=gap)

        return SubauctionSolver(solve, self.side_by_side, self.must_stop, self.time_left)


def check_request(bids: Bids, request: Request) -> None:
    if bids.programme and (request.rule or request.with_losers):
        lack = "payments" if request.rule else "bidders"
        raise UsageError(f"this programme is not of bids for items, so it has no {lack}")
    if request.is_partial and not bids.demands:
        raise UsageError("a partial award is for a tender, and this has no demand")


def partial_terms(bids: Bids, request: Request, terms: Terms, solves: Solves) -> Terms:
    """Those under which the most demand is met. `bids` are under `terms`."""
    if not request.is_partial:
        return terms
    units, request.is_most_met = least_unmet(bids, solves.solver(bids, request))
    return replace(terms, most_unmet=units)


def conclude(bids: Bids, request: Request, solves: Solves) -> Conclusion:
    check_request(bids, request)
    history, date = History(), datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    history.note(search := solves.first(history.note))
    if not request.is_most_met and search.status in ("optimal", "gap-limit"):
        search = replace(search, status="time-limit")
    winners = award_of(search.solution or ())
    end = Conclusion(
        bids=bids, request=request, date=date, search=search, history=history, winners=winners
    )

    if not request.is_most_met:
        end.notes.append("it is not proved that no award meets more of the demand")

    def effort_of(*steps: _Step) -> Effort:
        began, count = monotonic(), 0
        for step in steps:
            step(end, solver := solves.solver(bids, request))
            count += solver.solves
        return Effort(count, monotonic() - began)

    is_infeasible = search.status == "infeasible"
    if request.rule and not is_infeasible:
        end.payment_effort = effort_of(_settle)
    elif request.with_ties and search.status == "optimal":
        end.payment_effort = effort_of(_break_ties)
    if request.certificate:
        _certify(end, request.certificate, solves)
    analyses: list[_Step] = [_price_rules] * bool(bids.rules and request.with_rule_costs)
    if request.with_losers and end.has_award:
        analyses.append(partial(_explain_losses, solves.can_finish))
    if is_infeasible or analyses:
        end.analysis_effort = effort_of(*[_explain_infeasibility] if is_infeasible else analyses)
    return end


def _break_ties(end: Conclusion, solver: SubauctionSolver) -> None:
    end.settlement = settle(end.bids, end.winners, end.rule, solver)
    end.winners = end.settlement.winners
    end.ties = None if solver.doubt else end.settlement.ties


def _settle(end: Conclusion, solver: SubauctionSolver) -> None:
    bids = end.bids
    if end.search.status != "optimal":
        solver.stopped, solver.doubt = True, "the winners are not proved optimal"
        if end.rule != "bid" or not end.has_award:
            end.doubt = solver.doubt
            return
    _break_ties(end, solver)
    settled = end.settlement
    end.amounts, end.doubt = settled.payments, solver.doubt
    if not solver.stopped and was_rounded(end.search.warnings):
        total = bids.side.total
        end.doubt = f"the {total} needs more than {EXACT_DIGITS} digits"
    for name in settled.indispensable:
        needs = " and ".join(["the demand"] * bool(bids.demands) + ["the rules"] * bool(bids.rules))
        cause = f"no award meets {needs or 'the rules'} without it"
        if any(bids.bidder_of(bid) == name for bid in bids.forced):
            cause = "a bid of its own is forced to win"
        end.notes.append(f"the payment of {name} is undefined, since {cause}")
    if settled.subsidised:
        end.notes.append(
            f"under these rules VCG would pay {names_in_words(settled.subsidised)} to take part, "
            "since the others would do worse alone; no payment is taken below the reserves, or zero"
        )


def _certify(end: Conclusion, path: str, solves: Solves) -> None:
    from nagnet_wdp.prover.certificate import claims_of, write_certificate
    from nagnet_wdp.prover.plugin import PLUGIN

    def prove(data: bytes, receive: Callable[[bytes], None]) -> Result | None:
        purpose = "making the certificate"
        return solves.another(data, {}, None, purpose, plugin=PLUGIN, on_output=receive)

    try:
        if end.search.status not in ("optimal", "infeasible"):
            raise RunError("the winners are not proved optimal")
        if was_rounded(end.search.warnings) and end.search.status == "optimal":
            raise RunError(f"the total needs more than {EXACT_DIGITS} digits")
        winners = end.winners if end.search.status == "optimal" else None
        claims = claims_of(end.bids, winners, None if end.doubt else end.rule, end.settlement)
        bound = end.request.options.get("bound", "auto")
        end.certificate = write_certificate(
            path, end.bids, claims, bound, prove, solves.side_by_side
        )
    except RunError as error:
        end.notes.append(f"no certificate is written: {error}")


def _explain_losses(
    can_finish: Callable[[float], bool], end: Conclusion, solver: SubauctionSolver
) -> None:
    end.losers, passed_over = explain_losses(end.bids, end.winners, _gap(end), solver, can_finish)
    if passed_over:
        end.notes.append(f"there was no time to explain the last {passed_over:,} of the losers")
    if any(loser.shortfall.least != loser.shortfall.most for loser in end.losers):
        cause = solver.doubt or "the winners are not proved optimal"
        if was_rounded(end.search.warnings):
            cause = f"the total needs more than {EXACT_DIGITS} digits"
        end.notes.append(f"some shortfalls are only known to lie in a range: {cause}")


def _gap(end: Conclusion) -> float:
    """By how much an award may be better than the winners, in the units of the prices."""
    bids, bound = end.bids, end.search.bound
    if bound is None:
        return inf
    gap: Fraction = abs(Fraction(bound) - Fraction(bids.objective(end.winners))) * 10**bids.places
    return ceil(gap)


def _price_rules(end: Conclusion, solver: SubauctionSolver) -> None:
    if not end.has_award:
        return
    gap, relative_gap = 0.0, 0.0
    if end.search.status != "optimal":
        gap, relative_gap = _gap(end), end.search.gap or 0.0
    solver.stopped = end.search.status not in ("optimal", "gap-limit")  # it was to take no longer
    end.rule_costs = rule_costs(end.bids, end.winners, gap, relative_gap, solver)
    if solver.doubt or not all(cost.is_proved for cost in end.rule_costs):
        cause = "the winners are not proved optimal" if gap else solver.doubt or UNPROVED
        end.notes.append(f"some rules' costs are not proved: {cause}")


def _explain_infeasibility(end: Conclusion, solver: SubauctionSolver) -> None:
    bids = end.bids
    end.infeasibility = why = explain_infeasibility(bids, solver)
    dummies = bids.dummies()
    several = [[set(dummies[bid]) for bid in own] for own in bids.by_bidder if len(own) > 1]
    wins_one = several and all(set.intersection(*own) for own in several)
    if wins_one and bids.tender and bids.named_bidders and not why.short_items:
        end.notes.append(
            "each supplier wins at most one of its bids; -o combine=yes lets them win together"
        )


def _further_options(bids: Bids, options: Mapping[str, str]) -> dict[str, str]:
    further = {key: value for key, value in options.items() if key in SEARCHING}
    is_open = further.get("bound", "auto") == "auto" and "search" not in further
    as_graph = is_open and bounds.is_dense_graph(getattr(bids.conflicts, "rivals", None))
    return further | {"bound": "clique"} if as_graph else further
