"""What a bidder must offer for a bundle, to tie with the best award."""

from decimal import Decimal
from typing import NamedTuple

from nagnet_wdp.analysis.prices_to_lead import PricesToLead, far_change
from nagnet_wdp.auction.award import award_of
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.notices import WINNERS_UNPROVED, Notice
from nagnet_wdp.incremental.solver import IncrementalSolver
from nagnet_wdp.incremental.steps import rounding_of
from nagnet_wdp.reoptimisation.reoptimiser import Allowance
from nagnet_wdp.results.conclusion import History

_NO_AWARD = Notice("undefined", "the bids so far allow no award, so there is none to tie with")


class Quote(NamedTuple):
    """Unless the status is `optimal`, there is no price, and the last warning says why."""

    price: Decimal | None  # None if no price would do
    status: str
    objective: Decimal | None  # of the best award, without the new bid
    warnings: list[str]


def quote(solver: IncrementalSolver, bids: Bids, with_bid: Bids) -> Quote:
    """`with_bid` has the new one last."""
    (search, _), new = solver.search(bids, Allowance(), History()), len(bids.ids)
    winners = award_of(search.solution or ())
    objective = None if search.objective is None else bids.objective(winners)
    warnings, status = search.warnings + with_bid.warnings[len(bids.warnings) :], str(search.status)
    doubt: Notice | None = _NO_AWARD if status == "infeasible" else WINNERS_UNPROVED
    if status == "optimal":
        further, far = solver.subauction_solver(), far_change(with_bid)
        further.purpose = "working out the quote"
        worst = with_bid.with_price(new, with_bid.reserve_of(new) or -bids.side.sign * far)
        prices = PricesToLead(worst, winners, further)
        found = further.side_by_side(
            lambda bid: prices.of(bid, 2 * far + abs(worst.prices[bid])), [new]
        )
        if not (doubt := further.doubt or rounding_of(bids)):
            return Quote(
                None if (price := found[new]) is None else bids.money(price),
                status,
                objective,
                warnings,
            )
        status = "interrupted" if solver.searchers.interrupted else "unproved"
    assert doubt
    return Quote(None, status, objective, [*warnings, doubt.about("there is no quote").text])
