"""An award's sums, kept so that a small change to it is judged without a pass over the winners."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cached_property

from nagnet_wdp.auction.award import Award, Change, changed
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.rules import BusinessRule
from nagnet_wdp.auction.terms.counting import counting_of


def gain_on_bids(bids: Bids, winners: Award, change: Change) -> int:
    before = {bid: winners[bid] for bid in change if bid in winners}
    return bids.worth_of_bids(changed(before, change)) - bids.worth_of_bids(before)


class Tally:
    """The winners must meet every requirement. Whether bids fit together is not its concern,
    and nor are charges, rules on spend, or how much is left unmet."""

    def __init__(self, bids: Bids, winners: Award) -> None:
        self._bids, self._winners = bids, winners
        self._supplied = bids.units_won(winners if bids.demands else {})
        self._rules = [
            _RuleTally(bids, rule, winners) for rule in bids.rules if rule.measure != "spend"
        ]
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
            if (lacks > 0 and not bids.may_be_short(good)) or (
                lacks < 0 and bids.allows_no_surplus
            ):
                return None
            saving += (cost or 0) * (max(lacked, 0) - max(lacks, 0))
        return saving

    def _keeps_rules(self, change: Change) -> bool:
        if not self._rules:
            return True
        names = set(map(self._bids.bidder_of, change))
        before = {bid: n for name in names for bid, n in self._won.get(name, {}).items()}
        after = changed(before, change)
        return all(rule.allows(before, after) for rule in self._rules)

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
        self._counting = counting_of(bids, rule)
        measures = self._counting.measures(winners)
        self._totals = Counter({at: sum(own.values()) for at, own in measures.items()})

    def allows(self, before: Award, after: Award) -> bool:
        """These are all that some bidders win, and all that they would."""
        old, new = self._counting.measures(before), self._counting.measures(after)
        for at in old.keys() | new.keys():
            _, _, least, most, _ = self._counting.instances[at]
            total = self._totals[at] - sum(old[at].values()) + sum(new[at].values())
            for figure in new[at].values() if self._counting.rule.each else [total]:
                if (least is not None and figure < least) or (most is not None and figure > most):
                    return False
        return True
