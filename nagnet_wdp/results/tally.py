"""An award's sums, kept so that a small change to it is judged without a pass over the winners."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property

from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.requirements import counted_bids, whole_limits
from nagnet_wdp.auction.rules import BusinessRule

Change = Mapping[int, int]
"""The bids that change sides: 1 for one that comes in, and -1 for one that goes."""


class Tally:
    """The winners must meet every requirement. Whether bids fit together is not its concern."""

    def __init__(self, bids: Bids, winners: Sequence[int]) -> None:
        self._bids, self._winners = bids, winners
        self._supplied = bids.units_won(winners) if bids.tender else Counter[int]()
        self._rules = [_RuleTally(bids, rule, winners) for rule in bids.rules]

    def gain(self, change: Change) -> int | None:
        """None if the change breaks a demand, a rule, a what-if or a row."""
        saving = self._saving_on_fallbacks(change)
        if saving is None or not (self._keeps_what_ifs(change) and self._keeps_rows(change)):
            return None
        if not all(rule.allows(change) for rule in self._rules):
            return None
        return saving + sum(sign * self._bids.worths[bid] for bid, sign in change.items())

    def _saving_on_fallbacks(self, change: Change) -> int | None:
        bids, added, saving = self._bids, Counter[int](), 0
        if not bids.tender:
            return 0
        for bid, sign in change.items():
            for good, units in bids.conflicts.bundles.wants(bid):
                added[good] += sign * units
        for good in added.keys() & bids.demands.keys():
            lacked = bids.demands[good] - self._supplied[good]
            lacks, cost = lacked - added[good], bids.tender.fallback_costs.get(good)
            if (lacks > 0 and cost is None) or (lacks < 0 and bids.tender.is_exact):
                return None
            saving += (cost or 0) * (max(lacked, 0) - max(lacks, 0))
        return saving

    def _keeps_what_ifs(self, change: Change) -> bool:
        bids = self._bids
        return not any(
            bid in bids.forced or (bids.left_out and bids.bidders.of_bid[bid] in bids.left_out)
            for bid in change
        )

    def _keeps_rows(self, change: Change) -> bool:
        if not (programme := self._bids.programme):
            return True
        added = Counter[int]()
        for bid, sign in change.items():
            for at in self._rows_of[bid]:
                added[at] += sign * programme.rows[at].terms[bid]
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
        ones, rows = set(self._winners), self._bids.programme.rows
        return [row.limit - sum(row.terms[bid] for bid in row.terms.keys() & ones) for row in rows]


class _RuleTally:
    def __init__(self, bids: Bids, rule: BusinessRule, winners: Sequence[int]) -> None:
        self._bids, self._rule = bids, rule
        self._least, self._most = whole_limits(bids, rule)
        self._won = counted_bids(bids, rule, winners)
        self._total = sum(map(self._measure, self._won.values()))

    def allows(self, change: Change) -> bool:
        total = self._total
        for bidder, moved in counted_bids(self._bids, self._rule, change).items():
            before = self._won.get(bidder, {})
            after = {b: n for b, n in (before | moved).items() if change.get(b, 1) > 0}
            if self._rule.each and after and not self._is_within(sum(after.values())):
                return False
            total += self._measure(after) - self._measure(before)
        return self._rule.each or self._is_within(total)

    def _measure(self, own: dict[int, int]) -> int:
        return bool(own) if self._rule.measure == "winners" else sum(own.values())

    def _is_within(self, total: int) -> bool:
        is_enough = self._least is None or total >= self._least
        return is_enough and (self._most is None or total <= self._most)
