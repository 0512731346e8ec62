"""The minimum-revenue core point nearest to VCG, by constraint generation.

The method is that of Day and Raghavan (2007) and Day and Cramton (2012). Any allocation gives a
constraint: the winners that it leaves out must pay, together, what its own bidders would add.

A tender is the same with every amount negated, so its core point pays the suppliers most. A winner
that every allocation has is in no constraint, and the others' payments do not depend on its own.
"""

from collections import defaultdict, deque
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from math import ceil, lcm

from msgspec.structs import replace

from nagnet_wdp.auction.award import Change, change_between, changed
from nagnet_wdp.payments.projection import Projection
from nagnet_wdp.payments.vcg import Outcome
from nagnet_wdp.reoptimisation.auxiliary import auxiliary_bid, is_real, private_good
from nagnet_wdp.reoptimisation.subauction import Subauction, Values
from nagnet_wdp.reoptimisation.subauction_solver import OutOfTimeError, SubauctionSolver

Money = Fraction | int
FEW_WINNERS = 25  # exact arithmetic is then quicker than importing NumPy
RECENT = 20  # allocations, of which the best is the start of the next solve


class Core:
    """Winning bidders are known by their order in `floors`. Payments are held as the rise above
    those, in units that are `finer` times smaller than the subauction's. The distance from VCG is
    the sum of each rise squared over its weight, as in Ausubel and Baranov (2017)."""

    def __init__(
        self,
        outcome: Outcome,
        floors: Mapping[int, int],
        finer: int,
        weights: Sequence[int],
        solver: SubauctionSolver,
    ) -> None:
        self._outcome, self._finer, self._solver = outcome, finer, solver
        self._bidders = list(floors)
        self._order = {bidder: at for at, bidder in enumerate(floors)}
        self._floors = [floor * finer for floor in floors.values()]
        self._caps = [(outcome.offers[bidder] - floor) * finer for bidder, floor in floors.items()]
        self._weights = weights
        self._projection = Projection(self._caps, solver.check_time, weights)
        self._rises = [0] * len(self._caps)  # the last point that was tried
        self._constraints: dict[frozenset[int], int] = {}
        self._constraints_on: list[list[frozenset[int]]] = [[] for _ in floors]
        self._changes: dict[frozenset[int], Change] = {}  # that each constraint comes from
        self._pending: list[tuple[frozenset[int], int]] = []  # not yet in the projection
        self._recent: deque[Change] = deque(maxlen=RECENT)  # as changes from the winners
        self._combining = _combining_bidders(outcome, floors)

    def payments(self, changes: Sequence[Change]) -> dict[int, int]:
        """`changes` are any that are known to lead from the winners to an allocation."""
        with suppress(OutOfTimeError):
            for change in self._solver.watched(changes):
                self._learn(change, self._rises)
            self._recent += changes[-RECENT:]
            self._generate_constraints()
        return {bidder: self._floors[at] + self._rises[at] for bidder, at in self._order.items()}

    def _generate_constraints(self) -> None:
        for members, least in self._approach():
            self._projection.require(members, least)
        self._projection.solve()  # with those alone first, which saves most of the pivots
        while True:
            while self._pending:
                self._projection.require(*self._pending.pop())
            exact = self._projection.solve()
            self._rises = rises = self._rounded(exact)
            # The rounded point is checked too, since rounding down could leave the core.
            if not (self._is_blocked(exact) or (rises != exact and self._is_blocked(rises))):
                return

    def tightest(self) -> dict[int, tuple[list[int], Change]]:
        """For each bidder that pays over its floor: the winners in the constraint that sets that,
        and what changes if their rivals take their place."""
        slack, found = self._slack(self._rises), {}
        for bidder, rise, own in zip(self._bidders, self._rises, self._constraints_on, strict=True):
            if rise:
                members = min(own, key=lambda members: (slack[members], len(members)))
                payers = [self._bidders[at] for at in sorted(members)]
                found[bidder] = payers, self._changes[members]
        return found

    def _slack(self, rises: Sequence[int]) -> dict[frozenset[int], int]:
        return {ms: sum(rises[at] for at in ms) - least for ms, least in self._constraints.items()}

    def _approach(self) -> list[tuple[frozenset[int], int]]:
        """Finds most constraints in floating point, and returns those that seem to bind."""
        if len(self._caps) < FEW_WINNERS:
            return []
        from nagnet_wdp.payments.float_projection import FloatProjection

        projection, given = FloatProjection(self._caps, self._solver.check_time, self._weights), 0
        while True:
            for constraint in self._pending[given:]:
                projection.require(*constraint)
            given, point = len(self._pending), projection.solve()
            pairs = zip(point or (), self._caps, strict=False)
            if not (point and self._is_blocked([min(cap, max(0, ceil(x))) for x, cap in pairs])):
                return [self._pending[at] for at in projection.binding]

    def _rounded(self, exact: Sequence[Fraction]) -> list[int]:
        """Up, and then down again where the constraints allow, until the total is right."""
        rises = [ceil(rise) for rise in exact]
        excess = sum(rises) - ceil(sum(exact))
        slack = self._slack(rises)
        for at in sorted(range(len(rises)), key=lambda at: (exact[at] - rises[at], -at)):
            if not excess or rises[at] == exact[at]:
                break
            bound_by = self._constraints_on[at]
            if all(slack[members] > 0 for members in bound_by):
                rises[at], excess = rises[at] - 1, excess - 1
                slack |= {members: slack[members] - 1 for members in bound_by}
        return rises

    def _is_blocked(self, rises: Sequence[Money]) -> bool:
        """Looks for the coalition that would offer the seller most, and learns from it."""
        surplus = [
            Fraction(cap - rise, self._finer) for cap, rise in zip(self._caps, rises, strict=True)
        ]
        if not any(surplus):
            return False
        self._solver.check_time()
        factor = lcm(*(share.denominator for share in surplus))
        factor = min(factor, max(self._finer, self._outcome.subauction.headroom))
        kept = {bidder: round(surplus[at] * factor) for bidder, at in self._order.items()}
        subauction = self._rivalry(factor, kept)
        values = self._outcome.values
        starts = (self._with_auxiliaries(changed(values, change)) for change in [{}, *self._recent])
        if subauction.is_packing:
            starts = ({bid: 1 for bid in bids if subauction.prices[bid] > 0} for bids in starts)
        start, broken = max(starts, key=subauction.worth), []
        for better in self._solver.on_the_way_to_best(subauction, start):
            found = {column: value for column, value in better.items() if is_real(column)}
            broken += [self._learn(change, rises) for change in self._outcome.changes_to(found)]
        self._recent.append(change_between(values, found))
        return any(broken)

    def _rivalry(self, factor: int, kept: Mapping[int, int]) -> Subauction:
        """A winner joins a coalition only if it keeps its surplus, so that comes off its bids.

        It comes off once, so a bidder whose bids can combine gets an auxiliary bid. In a packing
        that conflicts with them all, and earns the surplus if the bidder abstains. Otherwise it is
        their indicator, and costs the surplus.
        """
        subauction, bidder_of = self._outcome.subauction, self._outcome.bidder_of
        prices = {bid: price * factor for bid, price in subauction.prices.items()}
        wants, supply = {bid: subauction.wants[bid] for bid in prices}, dict(subauction.supply)
        for bid in prices.keys() & bidder_of.keys():
            if bidder_of[bid] not in self._combining:
                prices[bid] -= kept.get(bidder_of[bid], 0)
        for bidder, bids in self._combining.items():
            added, link = auxiliary_bid(bidder), private_good(bids[0])
            for bid in bids:
                wants[bid] = {**wants[bid], private_good(bid) if subauction.is_packing else link: 1}
            if subauction.is_packing:
                prices[added], wants[added] = kept[bidder], {private_good(bid): 1 for bid in bids}
            else:
                most = sum(map(subauction.upper_of, bids))
                prices[added], wants[added], supply[link] = -kept[bidder], {link: -most}, 0
        return replace(subauction, prices=prices, wants=wants, supply=supply)

    def _with_auxiliaries(self, allocation: Values) -> dict[int, int]:
        present, bidders = self._outcome.bidders_in(allocation), self._combining.keys()
        due = bidders - present if self._outcome.subauction.is_packing else bidders & present
        return {**allocation, **dict.fromkeys(map(auxiliary_bid, due), 1)}

    def _learn(self, change: Change, rises: Sequence[Money]) -> bool:
        """Adds the constraint of one independent change from the winners. Is it broken?"""
        members = frozenset(self._order[bidder] for bidder in self._outcome.displaced_by(change))
        loss = max(0, self._outcome.loss_by(change))
        least = sum(self._caps[at] for at in members) - loss * self._finer
        if least <= self._constraints.get(members, 0):
            return False
        for at in members if members not in self._constraints else ():
            self._constraints_on[at].append(members)
        self._constraints[members], self._changes[members] = least, change
        self._pending.append((members, least))
        return sum(rises[at] for at in members) < least


def _combining_bidders(outcome: Outcome, winners: Collection[int]) -> dict[int, list[int]]:
    """The winners that might win several times, each with all its bids."""
    subauction, bids_of = outcome.subauction, defaultdict(list)
    for bid in subauction.prices:
        if outcome.bidder_of.get(bid) in winners:
            bids_of[outcome.bidder_of[bid]].append(bid)

    def exclusive(bids: list[int]) -> bool:
        shared = set(subauction.wants[bids[0]]).intersection(
            *(subauction.wants[bid] for bid in bids)
        )
        return sum(map(subauction.upper_of, bids)) == 1 or any(map(subauction.is_single, shared))

    return {bidder: bids for bidder, bids in bids_of.items() if not exclusive(bids)}
