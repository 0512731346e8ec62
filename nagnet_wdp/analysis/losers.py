"""Why each losing bidder lost: the bid that came closest, by how much, and what took its items."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from math import inf
from time import monotonic
from typing import NamedTuple

from nagnet_wdp.analysis.holdings import Holdings
from nagnet_wdp.analysis.packing_shortfalls import PackingShortfalls
from nagnet_wdp.analysis.ruled_shortfalls import RuledShortfalls
from nagnet_wdp.analysis.shortfall import NO_PRICE, Shortfall, lacks_of_reserves, smallest
from nagnet_wdp.auction.award import Award
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.collector import collector_paused
from nagnet_wdp.reoptimisation.subauction_solver import SubauctionSolver

# If many lose an item that many share, to list them all would take the square of the bids.
TAKERS_FOR_ALL_LOSERS = 200_000
FEWEST_TAKERS = 6
LOSERS_AT_ONCE = 2000
TIME_TO_WRITE = 1.3  # the losers, to that of explaining them with no solve

NO_SIGN = Shortfall(-inf, inf)  # under a rule on amounts, not even that is known


class Loser(NamedTuple):
    """A shortfall below zero is a worse price, which a rule on amounts asks for."""

    bidder: int
    shortfall: Shortfall
    taken_by: dict[int, list[str]]  # winning bids, each with those of the closest bid's items
    has_all_takers: bool = True
    rule: int | None = None  # on amounts, if that sets the shortfall and the award does not


def explain_losses(
    bids: Bids,
    winners: Award,
    gap: float,
    solver: SubauctionSolver,
    can_finish: Callable[[float], bool],
) -> tuple[list[Loser], int]:
    """Also gives how many there was no time for. The best award is worth at most `gap` more than
    the winners. What needs no solve comes first, so that little is left once the time is up."""
    solver.purpose, began = "working out why each bidder lost", monotonic()
    winning = {bids.bidders.of_bid[bid] for bid in winners}
    losing = [bidder for bidder in range(len(bids.bidders.names)) if bidder not in winning]
    losses, losers = _Losses(bids, winners, gap, len(losing), solver), dict[int, Loser]()
    with collector_paused():
        for at in range(0, len(losing), LOSERS_AT_ONCE):
            losers |= {n: losses.with_no_solve(n) for n in losing[at : at + LOSERS_AT_ONCE]}
            if not can_finish(TIME_TO_WRITE * (monotonic() - began)):
                break
    unsure = (bidder for bidder, loser in losers.items() if losses.needs_solving(loser))
    solved = solver.side_by_side(losses.solved, unsure)
    return list((losers | solved).values()), len(losing) - len(losers)


class _Losses:
    def __init__(
        self, bids: Bids, winners: Award, gap: float, losers: int, solver: SubauctionSolver
    ) -> None:
        self._bids, self._gap, self._left_out = bids, gap, set(bids.left_out)
        self._holdings, self._lacks = Holdings(bids, winners), lacks_of_reserves(bids)
        self._most_takers = max(FEWEST_TAKERS, TAKERS_FOR_ALL_LOSERS // (losers or 1))
        self._ruled = RuledShortfalls(bids, winners, self._lacks, solver)
        self._shortfalls = (
            PackingShortfalls(bids, winners, self._holdings, self._lacks, solver)
            if bids.is_packing
            else self._ruled
        )

    def with_no_solve(self, bidder: int) -> Loser:
        if bidder in self._left_out:
            return Loser(bidder, NO_PRICE, {})
        if self._ruled.amount_rules(bidder):
            return Loser(bidder, NO_SIGN, {})
        return self._loser(bidder, self._better_price(bidder, self._shortfalls.with_no_solve))

    def needs_solving(self, loser: Loser) -> bool:
        """With a gap, no solve could tell the sign of a shortfall that has none yet."""
        found = loser.shortfall
        return found.least < found.most and not (self._gap and found == NO_SIGN)

    def solved(self, bidder: int) -> Loser:
        found = self._better_price(bidder, self._shortfalls.of)
        if self._ruled.amount_rules(bidder) and found.most == inf:
            found = self._worse_price(bidder) if found == NO_PRICE else NO_SIGN
        return self._loser(bidder, found)._replace(rule=self._ruled.rule_behind(found))

    def _loser(self, bidder: int, found: Shortfall) -> Loser:
        if found.bid is None:
            return Loser(bidder, found, {})
        return Loser(bidder, found, *self._holdings.takers(found.bid, self._most_takers))

    def _better_price(self, bidder: int, of: Callable[[Sequence[int]], Shortfall]) -> Shortfall:
        own, lacks = self._bids.by_bidder[bidder], self._lacks
        allowed = [bid for bid in own if bid not in lacks] if lacks else own
        found = of(allowed) if allowed else NO_PRICE
        for bid in sorted(lacks.keys() & own, key=lambda b: (lacks[b], b)) if lacks else ():
            if lacks[bid] < found.most:
                found = smallest([found, of([bid])])
        return Shortfall(found.least, found.most + self._gap, found.bid)

    def _worse_price(self, bidder: int) -> Shortfall:
        bids, alike = self._bids, defaultdict(list)
        for bid in (bid for bid in bids.by_bidder[bidder] if bid not in self._lacks):
            reserve = bids.reserve_of(bid)
            alone = bid if bid in bids.quantities else None
            alike[(bids.prices[bid] - reserve, alone) if reserve else None].append(bid)
        found = smallest(map(self._ruled.of_worse_price, alike.values()))
        return found if found == NO_PRICE else Shortfall(-found.most, -found.least, found.bid)
