"""What each bidder is told of its bids for a next round: a rank, a band, or a price to reach."""

from bisect import bisect_left
from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

from nagnet_wdp.analysis.prices_to_lead import PricesToLead, far_change
from nagnet_wdp.auction.award import Award
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.reoptimisation.subauction_solver import SubauctionSolver

BAND_PERCENTS = 0, 5, 10, 20  # how far from the best price each band reaches; one more lies beyond

Bundle = frozenset[tuple[int, int]]  # goods, with their units


class Feedback(NamedTuple):
    rank: int | None = None
    band: int | None = None  # from zero
    price: int | None = None  # for one time; None for a bid that wins, or that no price would help
    is_known: bool = True


def feedback_by_rank(bids: Bids) -> dict[int, Feedback]:
    """A bid is held against each other bidder's best price for the same items. That is the price of
    one bid, or the sum of its prices for each item alone. One item is priced by the unit."""
    left_out, sign = set(bids.left_out), bids.side.sign
    offers = {
        bid: _offer(bids, bid)
        for bid in range(len(bids.ids))
        if bids.bidders.of_bid[bid] not in left_out
    }
    best = defaultdict[Bundle, dict[int, Fraction]](dict)  # by bidder; the lower the better
    for bid, (bundle, price) in offers.items():
        own, bidder = best[bundle], bids.bidders.of_bid[bid]
        own[bidder] = min(-sign * price, own.get(bidder, -sign * price))
    for bundle, own in [pair for pair in best.items() if len(pair[0]) > 1]:
        alone = [(best.get(frozenset([(good, 1)]), {}), units) for good, units in bundle]
        for bidder in min((prices for prices, _ in alone), key=len):
            if all(bidder in prices for prices, _ in alone):
                total = sum((prices[bidder] * units for prices, units in alone), Fraction(0))
                own[bidder] = min(total, own.get(bidder, total))
    ordered, found = {bundle: sorted(own.values()) for bundle, own in best.items()}, {}
    for bid, (bundle, price) in offers.items():
        figure, own_best = -sign * price, best[bundle][bids.bidders.of_bid[bid]]
        first = ordered[bundle][0]
        rank = 1 + bisect_left(ordered[bundle], figure) - (own_best < figure)
        edges = [first + abs(first) * percent / 100 for percent in BAND_PERCENTS]
        found[bid] = Feedback(rank, bisect_left(edges, figure))
    return found


def _offer(bids: Bids, bid: int) -> tuple[Bundle, Fraction]:
    names, price = bids.conflicts.names, Fraction(bids.prices[bid])
    wants = [(good, units) for good, units in bids.conflicts.bundles.wants(bid) if names[good]]
    if len(wants) == 1:
        return frozenset([(wants[0][0], 1)]), price / wants[0][1]
    return frozenset(wants), price


def feedback_by_price(bids: Bids, winners: Award, solver: SubauctionSolver) -> dict[int, Feedback]:
    """A supplier is never asked for a price under zero."""
    solver.purpose, left_out = "working out the price that each bid must reach", set(bids.left_out)
    asked = [bid for bid in range(len(bids.ids)) if bids.bidders.of_bid[bid] not in left_out]
    prices, far = PricesToLead(bids, winners, solver), 0 if bids.tender else far_change(bids)

    def work_out(bid: int) -> Feedback:
        price = prices.of(bid, max(0, bids.prices[bid]) if bids.tender else far)
        return Feedback(is_known=False) if solver.doubt else Feedback(price=price)

    found = solver.side_by_side(work_out, (bid for bid in asked if bid not in winners))
    return {bid: found.get(bid, Feedback(is_known=bid in winners)) for bid in asked}
