"""What follows the search for the winners. Each step adds to the `Conclusion`."""

from collections.abc import Callable
from fractions import Fraction
from math import ceil, inf

from nagnet import Result, RunError
from nagnet_wdp.analysis.feedback import feedback_by_price, feedback_by_rank
from nagnet_wdp.analysis.infeasibility import explain_infeasibility
from nagnet_wdp.analysis.losers import explain_losses
from nagnet_wdp.analysis.rule_costs import rule_costs
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.formulation import formulate
from nagnet_wdp.auction.notices import STOPPED, WINNERS_UNPROVED, Notice
from nagnet_wdp.auction.words import names_in_words
from nagnet_wdp.model.scale import EXACT_DIGITS, choose_scale
from nagnet_wdp.payments.settlement import settle
from nagnet_wdp.reoptimisation.searchers import Searchers
from nagnet_wdp.reoptimisation.subauction_solver import SubauctionSolver
from nagnet_wdp.results.conclusion import Conclusion

Step = Callable[[Conclusion, SubauctionSolver], None]


def rounding_of(bids: Bids, total: str = "total") -> Notice | None:
    """If the search for the winners has to round the prices."""
    scale = choose_scale(bids, None if bids.is_packing else formulate(bids))
    text = f"the {total} needs more than {EXACT_DIGITS} digits"
    return Notice("rounded", text) if scale.tolerance else None


def break_ties(end: Conclusion, solver: SubauctionSolver) -> None:
    request = end.request
    end.settlement = settle(
        end.bids, end.winners, end.rule, solver, request.ties or "first-bid", request.weights
    )
    end.winners = end.settlement.winners
    end.ties = None if solver.doubt else end.settlement.ties
    if solver.doubt and request.ties and not end.rule:  # payments tell of their own doubt
        end.notices.append(solver.doubt.about("the tie rule may favour another award"))


def work_out_payments(end: Conclusion, solver: SubauctionSolver) -> None:
    bids = end.bids
    if end.search.status != "optimal":
        solver.stopped, solver.doubt = True, WINNERS_UNPROVED
        if end.rule != "bid" or not end.has_award:
            end.doubt = solver.doubt
            return
    break_ties(end, solver)
    settled = end.settlement
    end.amounts, end.doubt = settled.payments, solver.doubt
    if not solver.stopped:
        end.doubt = rounding_of(bids, bids.side.total) or end.doubt
    for name in settled.indispensable:
        needs = " and ".join(["the demand"] * bool(bids.demands) + ["the rules"] * bool(bids.rules))
        cause = f"no award meets {needs or 'the rules'} without it"
        if any(bids.bidder_of(bid) == name for bid in bids.forced):
            cause = "a bid of its own is forced to win"
        end.notices.append(
            Notice("undefined", f"the payment of {name} is undefined, since {cause}")
        )
    if settled.subsidised:
        text = (
            f"under these rules VCG would pay {names_in_words(settled.subsidised)} to take part, "
            "since the others would do worse alone; no payment is taken below the reserves, or zero"
        )
        end.notices.append(Notice("remark", text))


def certify(end: Conclusion, path: str, searchers: Searchers) -> None:
    from nagnet_wdp.prover.certificate import claims_of, write_certificate
    from nagnet_wdp.prover.plugin import PLUGIN

    def prove(data: bytes, receive: Callable[[bytes], None]) -> Result | None:
        purpose = "making the certificate"
        return searchers.solve_another(data, {}, None, purpose, plugin=PLUGIN, on_output=receive)

    status = end.search.status
    cause = rounding_of(end.bids) if status == "optimal" else WINNERS_UNPROVED
    if not cause or status == "infeasible":
        winners = end.winners if status == "optimal" else None
        bound = end.request.options.get("bound", "auto")
        try:
            claims = claims_of(end.bids, winners, None if end.doubt else end.rule, end.settlement)
            end.certificate = write_certificate(path, end.bids, claims, bound, prove, searchers.map)
            return
        except RunError as error:
            cause = Notice("unproved", str(error))
    end.notices.append(cause.about("no certificate is written"))


def explain_losers(
    can_finish: Callable[[float], bool], end: Conclusion, solver: SubauctionSolver
) -> None:
    end.losers, passed_over = explain_losses(end.bids, end.winners, _gap(end), solver, can_finish)
    if passed_over:
        text = f"there was no time to explain the last {passed_over:,} of the losers"
        end.notices.append(Notice("unproved", text))
    if any(loser.shortfall.least != loser.shortfall.most for loser in end.losers):
        cause = rounding_of(end.bids) or solver.doubt or WINNERS_UNPROVED
        end.notices.append(cause.about("some shortfalls are only known to lie in a range"))


def give_feedback(end: Conclusion, solver: SubauctionSolver) -> None:
    if end.request.feedback != "price":
        end.feedback = feedback_by_rank(end.bids)
        return
    if end.search.status != "optimal":
        solver.stopped, solver.doubt = True, WINNERS_UNPROVED
    end.feedback = feedback_by_price(end.bids, end.winners, solver)
    if unknown := sum(not each.is_known for each in end.feedback.values()):
        subject = f"{unknown:,} of the prices to reach are not worked out"
        end.notices.append((solver.doubt or STOPPED).about(subject))


def _gap(end: Conclusion) -> float:
    """By how much an award may be better than the winners, in the units of the prices."""
    bids, bound = end.bids, end.search.bound
    if bound is None:
        return inf
    gap: Fraction = abs(Fraction(bound) - Fraction(bids.objective(end.winners))) * 10**bids.places
    return ceil(gap)


def price_rules(end: Conclusion, solver: SubauctionSolver) -> None:
    if not end.has_award:
        return
    gap, relative_gap = 0.0, 0.0
    if end.search.status != "optimal":
        gap, relative_gap = _gap(end), end.search.gap or 0.0
    solver.stopped = end.search.status not in ("optimal", "gap-limit")  # it was to take no longer
    end.rule_costs = rule_costs(end.bids, end.winners, gap, relative_gap, solver)
    if solver.doubt or not all(cost.is_proved for cost in end.rule_costs):
        cause = WINNERS_UNPROVED if gap else solver.doubt or STOPPED
        end.notices.append(cause.about("some rules' costs are not proved"))


def explain_no_award(end: Conclusion, solver: SubauctionSolver) -> None:
    bids = end.bids
    end.infeasibility = why = explain_infeasibility(bids, solver)
    dummies = bids.dummies()
    several = [[set(dummies[bid]) for bid in own] for own in bids.by_bidder if len(own) > 1]
    wins_one = several and all(set.intersection(*own) for own in several)
    if wins_one and bids.tender and bids.named_bidders and not why.short_items:
        text = "each supplier wins at most one of its bids; -o combine=yes lets them win together"
        end.notices.append(Notice("reading", text))
