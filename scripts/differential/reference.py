"""Good allocations from solvers that share no code with nagnet."""

from functools import cache
from math import inf, prod
from typing import NamedTuple

import numpy as np

from differential.auctions import Auction, Bid

MOST_ENUMERATED_BIDS = 22
MOST_AWARDS = 1 << 17
HIGHS_SECONDS = 1.0


class Reference(NamedTuple):
    award: dict[int, int] | None  # None if it found none
    proof: str = ""  # by what it is proved best, if it is. HiGHS's holds within its tolerances


def reference(auction: Auction) -> Reference:
    if auction.is_signed or auction.direction:
        if prod(len(quantities_of(bid)) for bid in auction.bids) <= MOST_AWARDS:
            return Reference(_try_every_award(auction), "enumeration")
    elif len(auction.bids) <= MOST_ENUMERATED_BIDS:
        return Reference(dict.fromkeys(_enumerate(auction), 1), "enumeration")
    award, is_proved = _highs(auction)
    try:
        auction.revenue(award)
    except AssertionError:
        return Reference(None if auction.may_be_infeasible else {})
    return Reference(award, "HiGHS" * is_proved)


def quantities_of(bid: Bid) -> list[int]:
    return [0, *range(bid.least, bid.most + 1)]


def _try_every_award(auction: Auction) -> dict[int, int] | None:
    bids = auction.bids
    grids = np.meshgrid(*map(quantities_of, bids), indexing="ij")
    awards = np.stack([grid.ravel() for grid in grids], axis=1)
    for group in {bid.group for bid in bids} - {None}:
        awards = awards[(awards[:, [bid.group == group for bid in bids]] > 0).sum(axis=1) <= 1]
    totals = awards @ [bid.price for bid in bids] + (awards > 0) @ [bid.fixed for bid in bids]
    for good, units in auction.supply.items():
        won, (least, most) = awards @ [bid.wants.get(good, 0) for bid in bids], auction.limits(good)
        totals += auction.fallbacks.get(good, 0) * np.maximum(0, units - won)
        is_allowed = (won >= (-inf if least is None else least)) & (
            won <= (inf if most is None else most)
        )
        awards, totals = awards[is_allowed], totals[is_allowed]
    if not len(awards):
        return None
    return {at: int(n) for at, n in enumerate(awards[np.argmax(auction.sign * totals)]) if n}


def _enumerate(auction: Auction) -> list[int]:
    bids = auction.bids

    @cache
    def best(first: int, sold: frozenset[tuple[int, int]]) -> tuple[int, tuple[int, ...]]:
        if first == len(bids):
            return 0, ()
        without, after = best(first + 1, sold), dict(sold)
        for good, units in bids[first].wants.items():
            after[good] = after.get(good, 0) + units
            if after[good] > auction.supply.get(good, 1):
                return without
        wanted_later = (pair for pair in after.items() if last_bid[pair[0]] > first)
        revenue, winners = best(first + 1, frozenset(wanted_later))
        return max(without, (revenue + bids[first].price, (first, *winners)))

    last_bid = {good: at for at, bid in enumerate(bids) for good in bid.wants}
    return list(best(0, frozenset())[1])


def _highs(auction: Auction) -> tuple[dict[int, int], bool]:
    import highspy

    solver = highspy.Highs()
    solver.silent()
    for option, value in (("threads", 1), ("mip_rel_gap", 0.0), ("time_limit", HIGHS_SECONDS)):
        solver.setOptionValue(option, value)
    unit = auction.sign * max(1.0, max(abs(bid.price) for bid in auction.bids) / 1e7)
    times = [solver.addIntegral(0, bid.most, bid.price / unit) for bid in auction.bids]
    rows: dict[int, dict[int, int]] = {good: {} for good in auction.supply}
    groups: dict[int, list[int]] = {}
    for at, bid in enumerate(auction.bids):
        for good, units in bid.wants.items():
            rows.setdefault(good, {})[at] = units
        if bid.least > 1 or bid.fixed or bid.group is not None:
            wins = solver.addBinary(bid.fixed / unit).index
            solver.addRow(-inf, 0, 2, [at, wins], [1, -bid.most])
            solver.addRow(0, inf, 2, [at, wins], [1, -bid.least])
            if bid.group is not None:
                groups.setdefault(bid.group, []).append(wins)
    for members in groups.values():
        solver.addRow(0, 1, len(members), members, [1] * len(members))
    for good, row in rows.items():
        least, most = auction.limits(good)
        if good in auction.fallbacks:
            least = auction.supply[good]
            row[solver.addVariable(0, inf, auction.fallbacks[good] / unit).index] = 1
        limits = -inf if least is None else least, inf if most is None else most
        solver.addRow(*limits, len(row), list(row), list(row.values()))
    solver.setMaximize()
    solver.run()
    award = {at: round(level) for at, level in enumerate(solver.vals(times)) if level > 0.5}
    return award, solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
