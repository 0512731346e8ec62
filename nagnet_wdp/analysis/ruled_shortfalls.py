"""Shortfalls in a tender, or under rules.

An award that has the bid sets limits on the change of its price: enough to tie, and no more or less
than each rule on amounts allows. The least change is the greatest of the lower limits. So there is
a solve for each lower limit, among the awards in which it is the greatest and under each upper one.
With no rule on amounts that is one solve, for the best award that has the bid.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from math import inf
from typing import NamedTuple

from msgspec.structs import replace

from nagnet_wdp.analysis.shortfall import (
    NO_PRICE,
    UNKNOWN,
    Shortfall,
    smallest,
    to_reserve,
    worth_if_allowed,
)
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.formulation import BARRED, formulate
from nagnet_wdp.auction.programme import Programme, Row, negated
from nagnet_wdp.auction.requirements import counted_bids, whole_limits
from nagnet_wdp.auction.rules import BusinessRule
from nagnet_wdp.payments.subauction import Subauction, SubauctionSolver


class Limit(NamedTuple):
    """On the change: a constant, and so much for each column that is one."""

    terms: dict[int, int]
    constant: int

    def __neg__(self) -> "Limit":
        return Limit(negated(self.terms), -self.constant)

    def at_most(self, other: "Limit") -> Row:
        terms = Counter(self.terms)
        terms.subtract(other.terms)
        return Row({c: n for c, n in terms.items() if n}, other.constant - self.constant)


def amount_rules(bids: Bids, bidder: int) -> list[BusinessRule]:
    """Those that a change in this bidder's price bears on."""
    name = bids.bidders.names[bidder]
    return [r for r in bids.rules if r.measure == "amount" and name in (r.bidders or [name])]


class RuledShortfalls:
    def __init__(self, bids: Bids, winners: Sequence[int], solver: SubauctionSolver) -> None:
        self._bids, self._total, self._solver = bids, bids.worth(winners), solver
        self._programme = formulate(bids)
        self._under_reserve = set(filter(bids.is_under_reserve, range(len(bids.ids))))

    def of(self, own: Sequence[int]) -> Shortfall:
        """`own` are one bidder's. A bid under its reserve comes alone."""
        floor = to_reserve(self._bids, own[0])
        if self._solver.stopped:
            return UNKNOWN._replace(least=floor)
        return self._least_change(own, *self._limits(own), floor)

    def of_worse_price(self, own: Sequence[int]) -> Shortfall:
        """The least change the other way. `own` are all as far above their reserves, if any."""
        if self._solver.stopped:
            return UNKNOWN
        programme, lowers, uppers = self._limits(own)
        if reserve := self._bids.reserve_of(own[0]):
            lowers.append(Limit({}, reserve - self._bids.prices[own[0]]))
        return self._least_change(own, programme, [-u for u in uppers], [-n for n in lowers], 0)

    def _limits(self, own: Sequence[int]) -> tuple[Programme, list[Limit], list[Limit]]:
        """The awards that have one of the bids, with the lower limits and the upper ones."""
        bids, bidder = self._bids, self._bids.bidders.of_bid[own[0]]
        rules = amount_rules(bids, bidder)
        base = formulate(_lifted(bids, rules, bidder)) if rules else self._programme
        prices = base.prices.copy()
        prices[own[0]] = worth_if_allowed(bids, own[0])
        rows = [row for row in base.rows if row.name != BARRED]
        rows += (
            Row(dict.fromkeys(own, -1), -1),
            Row(dict.fromkeys(self._under_reserve - {*own}, 1), 0),
        )
        lowers, uppers = [-Limit(dict(enumerate(prices)), -self._total)], []
        for rule in rules:
            counts = counted_bids(
                bids, rule, bids.by_bidder[bidder] if rule.each else range(len(bids.ids))
            )
            amounts = {bid: -n for counted in counts.values() for bid, n in counted.items()}
            least, most = (
                [] if n is None else [Limit(amounts, n)] for n in whole_limits(bids, rule)
            )
            lowers += [-limit for limit in most] if bids.tender else least
            uppers += [-limit for limit in least] if bids.tender else most
        return Programme(prices, rows), lowers, uppers

    def _least_change(
        self,
        own: Sequence[int],
        programme: Programme,
        lowers: list[Limit],
        uppers: list[Limit],
        floor: int,
    ) -> Shortfall:
        found = NO_PRICE
        for lower in lowers:
            rows = [*_between(lower, lowers, uppers), *_between(Limit({}, floor), [], uppers)]
            if found.most < inf:
                rows.append(lower.at_most(Limit({}, int(found.most))))
            prices = [-lower.terms.get(column, 0) for column in range(len(programme.prices))]
            awards = Subauction.of(Programme(prices, programme.rows + rows), len(self._bids.ids))
            ones, bound = self._solver.best_and_bound(awards, None)
            shortfall = Shortfall(max(floor, lower.constant - bound), inf)
            if ones is not None:
                most = max(floor, lower.constant - awards.worth(ones))
                shortfall = shortfall._replace(most=most, bid=min(ones.intersection(own)))
            if (found := smallest([found, shortfall])).most == floor:
                break
        return found


def _between(limit: Limit, lowers: Iterable[Limit], uppers: Iterable[Limit]) -> Iterator[Row]:
    yield from (lower.at_most(limit) for lower in lowers if lower is not limit)
    yield from map(limit.at_most, uppers)


def _lifted(bids: Bids, rules: Sequence[BusinessRule], bidder: int) -> Bids:
    """These rules no longer bind that bidder, nor a total that it is part of."""
    kept, names = [rule for rule in bids.rules if rule not in rules], bids.bidders.names
    for rule in rules:
        others = tuple(name for name in rule.bidders or names if name != names[bidder])
        kept += [replace(rule, bidders=others)] if rule.each and others else []
    return replace(bids, rules=kept)
