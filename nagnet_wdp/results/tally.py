"""An award's sums, kept so that a small change to it is judged without a pass over the winners."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cached_property

from nagnet_wdp.auction.award import Award, Change, changed
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.rules import BusinessRule
from nagnet_wdp.auction.terms.rules import measured, whole_limits


def gain_on_bids(bids: Bids, winners: Award, change: Change) -> int:
    before = {bid: winners[bid] for bid in change if bid in winners}
    return bids.worth_of_bids(changed(before, change)) - bids.worth_of_bids(before)


class Tally:
    """The winners must meet every requirement. Whether bids fit together is not its concern."""

    def __init__(self, bids: Bids, winners: Award) -> None:
        self._bids, self._winners = bids, winners
        self._supplied = bids.units_won(winners if bids.demands else {})
        self._rules = [_RuleTally(bids, rule, winners) for rule in bids.rules]
        self._won = bids.grouped_by_bidder(winners if bids.rules else {})

    def gain(self, change: Change) -> int | None:
        """None if the change breaks a demand, a rule, a what-if or a row."""
        saving = self._saving_on_fallbacks(change)
        if saving is None or not (self._keeps_what_ifs(change) and self._keeps_rows(change)):
            return None
        if not self._keeps_rules(change):
            return None
        return saving + gain_on_bids(self._bids, self._winners, change)

    def _steps(self, change: Change) -> Iterator[tuple[int, int]]:
        """Each bid, with how many more times it wins."""
        return ((bid, quantity - self._winners.get(bid, 0)) for bid, quantity in change.items())

    def _saving_on_fallbacks(self, change: Change) -> int | None:
        bids, added, saving = self._bids, Counter[int](), 0
        for bid, step in self._steps(change) if bids.demands else ():
            for good, units in bids.conflicts.bundles.wants(bid):
                added[good] += step * units
        for good in added.keys() & bids.demands.keys():
            lacked = bids.demands[good] - self._supplied[good]
            lacks, cost = lacked - added[good], bids.fallback_costs.get(good)
            if (lacks > 0 and cost is None) or (lacks < 0 and bids.allows_no_surplus):
                return None
            saving += (cost or 0) * (max(lacked, 0) - max(lacks, 0))
        return saving

    def _keeps_rules(self, change: Change) -> bool:
        if not self._rules:
            return True
        touched = {self._bids.bidders.of_bid[bid] for bid in change}
        names = map(self._bids.bidders.names.__getitem__, touched)
        before = {bid: n for name in names for bid, n in self._won.get(name, {}).items()}
        after = changed(before, change)
        return all(rule.allows(touched, after) for rule in self._rules)

    def _keeps_what_ifs(self, change: Change) -> bool:
        bids = self._bids
        return not any(
            bids.left_out and bids.bidders.of_bid[bid] in bids.left_out if n else bid in bids.forced
            for bid, n in change.items()
        )

    def _keeps_rows(self, change: Change) -> bool:
        if not (programme := self._bids.programme):
            return True
        added = Counter[int]()
        for bid, step in self._steps(change):
            for at in self._rows_of[bid]:
                added[at] += step * programme.rows[at].terms[bid]
        return all(
            not amount if programme.rows[at].is_equation else amount <= self._slacks[at]
            for at, amount in added.items()
        )

    @cached_property
    def _rows_of(self) -> dict[int, list[int]]:
        assert self._bids.programme
        found = defaultdict(list)
        for at, row in enumerate(self._bids.programme.rows):
            for column in row.terms:
                found[column].append(at)
        return found

    @cached_property
    def _slacks(self) -> list[int]:
        assert self._bids.programme
        won = self._winners
        return [
            row.limit - sum(row.terms[bid] * won[bid] for bid in row.terms.keys() & won.keys())
            for row in self._bids.programme.rows
        ]


class _RuleTally:
    def __init__(self, bids: Bids, rule: BusinessRule, winners: Award) -> None:
        self._bids, self._rule = bids, rule
        self._least, self._most = whole_limits(bids, rule)
        self._measures = measured(bids, rule, winners)
        self._total = sum(self._measures.values())

    def allows(self, bidders: set[int], after: Award) -> bool:
        """`after` is all that these bidders would win."""
        measures = measured(self._bids, self._rule, after).values()
        if self._rule.each:
            return all(map(self._is_within, measures))
        before = sum(self._measures.get(bidder, 0) for bidder in bidders)
        return self._is_within(self._total - before + sum(measures))

    def _is_within(self, total: int) -> bool:
        is_enough = self._least is None or total >= self._least
        return is_enough and (self._most is None or total <= self._most)
