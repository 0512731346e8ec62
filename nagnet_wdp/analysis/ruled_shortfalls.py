"""Shortfalls in a tender, or under rules.

An award that has the bid sets limits on the change of its price: enough to tie, and no more or less
than each rule on amounts allows. The least change is the greatest of the lower limits. So there is
a solve for each lower limit, among the awards in which it is the greatest and under each upper one.
With no rule on amounts that is one solve, for the best award that has the bid.

A changed price need not be whole, so here the limits of those rules are not rounded. For a bid
that may win several times, the change is in its total.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import chain
from math import floor as round_down
from math import inf
from typing import NamedTuple

from msgspec.structs import replace

from nagnet_wdp.analysis.shortfall import (
    NO_PRICE,
    PriceChange,
    Shortfall,
    smallest,
    worths_if_allowed,
)
from nagnet_wdp.auction.award import Award
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.formulation import BARRED, formulate
from nagnet_wdp.auction.programme import Programme, Row, negated
from nagnet_wdp.auction.terms.counting import counting_of
from nagnet_wdp.reoptimisation.subauction_solver import SubauctionSolver


class Limit(NamedTuple):
    """On the change: a constant, and so much for each unit of a column."""

    terms: dict[int, int]
    constant: PriceChange
    rule: int | None = None  # that sets it

    def __neg__(self) -> "Limit":
        return Limit(negated(self.terms), -self.constant, self.rule)

    def at_most(self, other: "Limit") -> Row:
        terms = Counter(self.terms)
        terms.subtract(other.terms)
        return Row(
            {c: n for c, n in terms.items() if n}, round_down(other.constant - self.constant)
        )

    def at(self, values: Mapping[int, int]) -> PriceChange:
        return self.constant + sum(self.terms.get(column, 0) * n for column, n in values.items())


class RuledShortfalls:
    """`lacks` is what the bids under their reserves lack of them."""

    def __init__(
        self, bids: Bids, winners: Award, lacks: Mapping[int, int], solver: SubauctionSolver
    ) -> None:
        self._bids, self._winners, self._lacks, self._solver = bids, winners, lacks, solver
        self._rules_on: dict[int | None, list[int]] = defaultdict(list)  # None is every bidder
        for at, rule in enumerate(bids.rules):
            if rule.is_on_whole_amounts:
                for bidder in [*map(bids.bidder_numbers.get, rule.bidders)] or [None]:
                    self._rules_on[bidder].append(at)
        self._set_by: dict[tuple[int | None, PriceChange], int] = {}

    def amount_rules(self, bidder: int) -> list[int]:
        """Those that a change in this bidder's price bears on."""
        return self._rules_on.get(None, []) + self._rules_on.get(bidder, [])

    def rule_behind(self, found: Shortfall) -> int | None:
        """The rule on amounts that asks for this change, if a smaller one would tie."""
        return self._set_by.get((found.bid, max(found.most, -found.most)))

    def with_no_solve(self, own: Sequence[int]) -> Shortfall:
        return Shortfall(self._lacks.get(own[0], 0), inf)

    def of(self, own: Sequence[int]) -> Shortfall:
        """`own` are one bidder's. A bid under its reserve comes alone."""
        (programme, lowers, uppers), lack = self._limits(own), self._lacks.get(own[0], 0)
        if lack and own[0] in programme.upper:  # it lacks so much each time
            lowers.append(Limit({own[0]: lack}, 0))
        return self._least_change(own, programme, lowers, uppers, lack)

    def of_worse_price(self, own: Sequence[int]) -> Shortfall:
        """The least change the other way. `own` are all as far above their reserves, if any."""
        programme, lowers, uppers = self._limits(own)
        if reserve := self._bids.reserve_of(own[0]):
            room = reserve - self._bids.prices[own[0]]
            is_several = own[0] in programme.upper
            lowers.append(Limit({own[0]: room}, 0) if is_several else Limit({}, room))
        return self._least_change(own, programme, [-u for u in uppers], [-n for n in lowers], 0)

    @cached_property
    def _programme(self) -> Programme:
        return formulate(self._bids)

    @cached_property
    def _total(self) -> int:
        return self._bids.worth(self._winners)

    def _limits(self, own: Sequence[int]) -> tuple[Programme, list[Limit], list[Limit]]:
        """The awards that have one of the bids, with the lower limits and the upper ones."""
        self._solver.check_time()
        bids, bidder = self._bids, self._bids.bidders.of_bid[own[0]]
        rules = self.amount_rules(bidder)
        base = formulate(_lifted(bids, rules, bidder)) if rules else self._programme
        self._solver.check_time()
        prices = base.prices.copy()
        prices[own[0]] += worths_if_allowed(bids)[own[0]] - bids.worths[own[0]]
        rows = [row for row in base.rows if row.name != BARRED]
        rows += (
            Row(dict.fromkeys(own, -1), -1),
            Row(dict.fromkeys(self._lacks.keys() - own, 1), 0),
        )
        lowers, uppers = [-Limit(dict(enumerate(prices)), -self._total)], []
        for at in rules:
            rule = bids.rules[at]
            counted = counting_of(bids, rule).instances[0].counted
            groups = [counted[bidder]] if rule.each else counted.values()
            amounts = negated(base.totals_of(chain.from_iterable(groups), bids.prices))
            least, most = (
                [] if n is None else [Limit(amounts, Fraction(n) * 10**bids.places, at)]
                for n in (rule.min, rule.max)
            )
            lowers += [-limit for limit in most] if bids.tender else least
            uppers += [-limit for limit in least] if bids.tender else most
        return Programme(prices, rows, base.upper), lowers, uppers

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
                rows.append(lower.at_most(Limit({}, found.most)))
            prices = [-lower.terms.get(column, 0) for column in range(len(programme.prices))]
            limited = replace(programme, prices=prices, rows=programme.rows + rows)
            values, bound = self._solver.best_in(limited, len(self._bids.ids))
            shortfall = Shortfall(max(floor, lower.constant - bound), inf)
            if values is not None:
                most, bid = max(floor, lower.at(values)), min(values.keys() & own)
                shortfall = shortfall._replace(most=most, bid=bid)
                if lower.rule is not None and floor < most < found.most:
                    self._set_by[bid, most] = lower.rule
            if (found := smallest([found, shortfall])).most == floor:
                break
            if self._solver.stopped and lower is not lowers[-1]:
                return found._replace(least=floor)
        return found


def _between(limit: Limit, lowers: Iterable[Limit], uppers: Iterable[Limit]) -> Iterator[Row]:
    yield from (lower.at_most(limit) for lower in lowers if lower is not limit)
    yield from map(limit.at_most, uppers)


def _lifted(bids: Bids, rules: Sequence[int], bidder: int) -> Bids:
    """These rules no longer bind that bidder, nor a total that it is part of."""
    kept, names = (
        [rule for at, rule in enumerate(bids.rules) if at not in rules],
        bids.bidders.names,
    )
    for rule in map(bids.rules.__getitem__, rules):
        others = tuple(name for name in rule.bidders or names if name != names[bidder])
        kept += [replace(rule, bidders=others)] if rule.each and others else []
    return replace(bids, rules=kept)
