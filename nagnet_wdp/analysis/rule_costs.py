"""What each business rule costs: how much better the best award would be without that one rule.

Each cost starts as a range, which solves then narrow. To drop several rules gains at least as much
as to drop any one of them. So one solve bounds them all, and clears those that cost nothing.
"""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from math import floor, inf
from typing import NamedTuple

from nagnet_wdp.auction.award import Award
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.formulation import completed, formulate
from nagnet_wdp.auction.programme import Programme
from nagnet_wdp.auction.terms.counting import counting_of
from nagnet_wdp.auction.terms.term import Requirement
from nagnet_wdp.reoptimisation.reoptimiser import Allowance
from nagnet_wdp.reoptimisation.subauction_solver import SubauctionSolver

FEW_RULES = 4  # more are first dropped together, since most of many cost nothing
LEAST_SECONDS = 0.2  # for one solve
FEW_BIDS = 20_000  # for more, a range takes too long once the time is up

Group = tuple[int, ...]


class RuleCost(NamedTuple):
    least: Decimal
    most: Decimal | None  # None if that is unknown

    @property
    def is_proved(self) -> bool:
        return self.least == self.most


def rule_costs(
    bids: Bids, winners: Award, gap: float, relative_gap: float, solver: SubauctionSolver
) -> list[RuleCost]:
    """The best award is worth at most `gap` more than the winners. The further solves stop at
    `relative_gap`."""
    solver.purpose = "working out what each rule costs"
    costs = _Costs(bids, winners, gap, relative_gap, solver)
    costs.narrow()
    ranges = zip(costs.least, costs.most, strict=True)
    return [RuleCost(bids.money(a), None if b == inf else bids.money(int(b))) for a, b in ranges]


class _Costs:
    def __init__(
        self, bids: Bids, winners: Award, gap: float, relative_gap: float, solver: SubauctionSolver
    ) -> None:
        self._bids, self._winners, self._solver = bids, winners, solver
        self._worth, self._gap, self._relative_gap = bids.worth(winners), gap, relative_gap
        self._all = tuple(range(len(bids.rules)))
        self.least, self.most = [0 for _ in self._all], [inf for _ in self._all]
        self._tried_for: dict[Group, float] = {}  # seconds, if that was not enough

    def narrow(self) -> None:
        solver, is_limited = self._solver, self._solver.time_left() < inf
        if (is_limited or solver.stopped) and (
            len(self._bids.ids) <= FEW_BIDS or not solver.must_stop()
        ):
            ceiling = _ceiling(self._bids, self._without(self._all))
            self.most = [ceiling - self._worth for _ in self._all]
        if is_limited and len(self._all) > 1:
            self._try_each([self._all], len(self._all) + 1)
        tight = [rule for rule in self._all if _is_tight(self._bids, rule, self._winners)]
        groups = [*_worth_solving([r for r in self._all if r not in tight]), *zip(tight)]
        while groups := [group for group in groups if any(map(self._is_open, group))]:
            groups = self._try_each(groups, sum(map(len, groups)))

    def _is_open(self, rule: int) -> bool:
        return self.most[rule] - self.least[rule] > 0

    def _try_each(self, groups: Sequence[Group], shares: int) -> list[Group]:
        """Each gets one of so many shares of the time. Returns what is worth trying next."""
        seconds = max(LEAST_SECONDS, self._solver.time_left() / shares)
        due = [group for group in groups if seconds > 1.5 * self._tried_for.get(group, 0)]
        if not due:  # rather one that may finish than many that will not
            due, seconds = list(groups[:1]), self._solver.time_left()
        has_all_the_time = seconds >= self._solver.time_left()
        finished = self._solver.side_by_side(lambda group: self._try(group, seconds), due)
        following = [] if self._solver.stopped else [g for g in groups if g not in finished]
        for group, is_finished in finished.items() if not self._solver.stopped else ():
            if len(group) > 1:
                half = len(group) // 2
                following += _worth_solving(group[:half]) + _worth_solving(group[half:])
            elif not (is_finished or has_all_the_time):
                self._tried_for[group] = seconds
                following.append(group)
        return following

    def _try(self, group: Group, seconds: float) -> bool:
        """Returns whether more time would be of no use."""
        bids, programme = self._bids, self._without(group)
        start = completed(bids, programme, self._winners)
        allowance = Allowance(seconds, self._relative_gap)
        best, is_finished = self._solver.best_within(programme, len(bids.ids), start, allowance)
        for rule in group:
            self.most[rule] = max(self.least[rule], min(self.most[rule], best.bound - self._worth))
        if best.found is not None and len(group) == 1:
            gain = bids.worth(bids.award_among(best.found)) - self._worth
            if is_finished and not self._relative_gap:
                self.most[group[0]] = max(0, gain)  # the bound may be of rounded prices
            self.least[group[0]] = int(max(self.least[group[0]], gain - self._gap))
        return is_finished

    def _without(self, group: Group) -> Programme:
        return formulate(self._bids, [Requirement("rule", at) for at in group])


def _worth_solving(rules: Sequence[int]) -> list[Group]:
    return [tuple(rules)] if len(rules) > FEW_RULES else [(rule,) for rule in rules]


def _is_tight(bids: Bids, rule: int, winners: Award) -> bool:
    """Whether the winners are at one of its limits. It then most likely has a cost."""
    counting = counting_of(bids, bids.rules[rule])
    for at, measures in counting.measures(winners).items():
        limits = counting.instances[at].least, counting.instances[at].most
        totals = measures.values() if counting.rule.each else [sum(measures.values())]
        if any(total in limits for total in totals):
            return True
    return False


def _ceiling(bids: Bids, programme: Programme) -> int:
    """No award is worth more. It prices each item at the best rate that any bid has for it."""
    prices, sign, goods = list(map(Fraction, programme.prices)), bids.side.sign, bids.conflicts
    sizes, rates = [0] * len(bids.ids), dict[int, Fraction]()
    entries = [entry for entry in goods.bundles.entries() if goods.names[entry[1]]]
    for bid, _, units in entries:
        sizes[bid] += units
    for bid, good, _ in entries:
        rates[good] = max(rates.get(good, prices[bid] / sizes[bid]), prices[bid] / sizes[bid])
    for good, columns in programme.fallbacks.items():
        entries += [(column, good, 1) for column in columns]
        for column in columns:
            rates[good] = max(rates.get(good, prices[column]), prices[column])
    rates = {good: rate for good, rate in rates.items() if sign * rate > 0}
    for column, good, units in entries:
        prices[column] -= rates.get(good, 0) * units
    profits = sum(n * programme.upper_of(column) for column, n in enumerate(prices) if n > 0)
    supply = goods.supply or [1] * len(goods.names)
    return floor(profits + sum(rate * supply[good] for good, rate in rates.items()))
