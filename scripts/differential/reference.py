"""Good allocations from solvers that share no code with nagnet."""

from functools import cache

import numpy as np

from differential.auctions import Auction

MOST_ENUMERATED_BIDS = 22
MOST_SUBSET_BIDS = 16
HIGHS_SECONDS = 1.0


def reference(auction: Auction) -> tuple[list[int] | None, bool]:
    """Its winners, and whether they were proved best; by HiGHS, that is within its tolerances.
    There are none if it found no allocation."""
    if auction.is_signed and len(auction.bids) <= MOST_SUBSET_BIDS:
        return _try_every_subset(auction), True
    if not auction.is_signed and len(auction.bids) <= MOST_ENUMERATED_BIDS:
        return _enumerate(auction), True
    winners, proved = _highs(auction)
    try:
        auction.revenue(winners)
    except AssertionError:
        return None if auction.is_signed else [], False
    return winners, proved


def _try_every_subset(auction: Auction) -> list[int] | None:
    bids = auction.bids
    subsets = np.arange(1 << len(bids))[:, None] >> np.arange(len(bids)) & 1
    for good, supply in auction.supply.items():
        subsets = subsets[subsets @ [bid.wants.get(good, 0) for bid in bids] <= supply]
    if not len(subsets):
        return None
    best = subsets[np.argmax(subsets @ [bid.price for bid in bids])]
    return [at for at, wins in enumerate(best) if wins]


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


def _highs(auction: Auction) -> tuple[list[int], bool]:
    import highspy

    solver = highspy.Highs()
    solver.silent()
    for option, value in (("threads", 1), ("mip_rel_gap", 0.0), ("time_limit", HIGHS_SECONDS)):
        solver.setOptionValue(option, value)
    unit = max(1.0, max(abs(bid.price) for bid in auction.bids) / 1e7)
    wins = [solver.addBinary(bid.price / unit) for bid in auction.bids]
    rows: dict[int, dict[int, int]] = {}
    for at, bid in enumerate(auction.bids):
        for good, units in bid.wants.items():
            rows.setdefault(good, {})[at] = units
    for good, row in rows.items():
        supply = auction.supply.get(good, 1)
        solver.addRow(-highspy.kHighsInf, supply, len(row), list(row), list(row.values()))
    solver.setMaximize()
    solver.run()
    winners = [at for at, level in enumerate(solver.vals(wins)) if level > 0.5]
    return winners, solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
