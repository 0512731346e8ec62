"""Scenarios that have been solved, and the figures by which they are compared."""

from collections import Counter, defaultdict
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from msgspec import Struct

from nagnet_wdp.auction.bids import Bids, Units
from nagnet_wdp.auction.money import exact_decimal, exact_sum
from nagnet_wdp.auction.rules import BusinessRule
from nagnet_wdp.auction.terms import in_words, requirements
from nagnet_wdp.auction.terms.rules import rule_in_words
from nagnet_wdp.auction.words import names_in_words
from nagnet_wdp.results.conclusion import Conclusion

FAR = 3  # times a total: such a baseline is more likely misread than true


class SolvedScenario(Struct, dict=True):
    name: str
    end: Conclusion

    @cached_property
    def totals(self) -> dict[str, Decimal]:
        """Of each winner, with its discounts and fixed costs."""
        bids = self.end.bids
        return {name: bids.money(total) for name, total in bids.offers(self.end.winners).items()}

    @cached_property
    def shares(self) -> dict[int, dict[str, int]]:
        """By good, the units of each winner."""
        bids, found = self.end.bids, defaultdict[int, dict[str, int]](dict)
        for name, own in (
            bids.grouped_by_bidder(self.end.winners).items() if bids.item_numbers else ()
        ):
            for good, units in bids.units_won(own).items():
                if bids.conflicts.names[good]:
                    found[good][name] = units
        return dict(found)

    @property
    def fallback(self) -> Decimal | None:
        """What is spent on the units that no bid supplies, if anything."""
        cost = self.end.bids.fallback_cost(self.end.winners) if self.end.has_award else 0
        return self.end.bids.money(cost) if cost else None

    @property
    def winners(self) -> int | None:
        return len(self.totals) if self.end.has_award else None

    @cached_property
    def changing_hands(self) -> Units | None:
        """The units that go to others than their incumbents. A surplus is not counted."""
        bids, moved = self.end.bids, 0
        if not (self.end.has_award and bids.attributes.incumbents):
            return None
        for good, incumbent in bids.attributes.incumbents.items():
            shares = self.shares.get(good, {})
            kept = shares.get(incumbent, 0)
            moved += max(0, min(sum(shares.values()), _volume(bids, good)) - kept)
        return bids.units(moved)


class Comparison(Struct, dict=True):
    bids: Bids  # without the terms of any scenario
    scenarios: list[SolvedScenario]

    @cached_property
    def baselines(self) -> dict[int, Decimal]:
        """Of each good that has one, for all of its demand."""
        bids = self.bids
        return {
            good: exact_decimal(
                Fraction(price) * Fraction(bids.units(_volume(bids, good))), self._places
            )
            for good, price in bids.attributes.baselines.items()
        }

    @cached_property
    def baseline(self) -> Decimal | None:
        """None unless every item has one."""
        return exact_sum(self.baselines.values()) if self.baselines and not self._lacking else None

    @property
    def incumbent_volume(self) -> Units:
        return self.bids.units(
            sum(_volume(self.bids, good) for good in self.bids.attributes.incumbents)
        )

    @cached_property
    def warnings(self) -> list[str]:
        """One that only some scenarios have begins with the name of each."""
        counts = Counter(text for own in self.scenarios for text in set(own.end.warnings))
        count, solved = len(self.scenarios), sum(own.end.has_award for own in self.scenarios)
        found = [
            text if counts[text] >= max(solved, min(2, count)) else f"{own.name}: {text}"
            for own in self.scenarios
            for text in own.end.warnings
        ]
        if self.baselines and self._lacking:
            lacking = names_in_words(self._lacking)
            found.append(f"there are no savings to show, since these have no baseline: {lacking}")
        totals = [abs(total) for own in self.scenarios if (total := own.end.objective)]
        if self.baseline and totals and not min(totals) / FAR <= self.baseline <= max(totals) * FAR:
            found.append(
                "the baseline is far from every scenario's total; check that each item's is the "
                "price of one unit, in the currency of the bids"
            )
        return list(dict.fromkeys(found))

    def savings(self, scenario: SolvedScenario) -> Decimal | None:
        objective = scenario.end.objective
        if objective is None or self.baseline is None:
            return None
        return exact_sum([self.baseline, objective.copy_negate()])

    def terms_of(self, scenario: SolvedScenario) -> list[str]:
        """In words, those that it adds."""
        bids, common = scenario.end.bids, set(requirements(self.bids))
        rules = [rule_in_words(bids, rule) for rule in bids.rules[len(self.bids.rules) :]]
        forced = [
            in_words(bids, part)
            for part in requirements(bids)
            if part.kind == "force" and part not in common
        ]
        left_out = [bids.bidders.names[n] for n in bids.left_out if n not in self.bids.left_out]
        return rules + forced + [f"without {names_in_words(left_out)}"] * bool(left_out)

    def limits_only_winners(self, scenario: SolvedScenario) -> bool:
        """Whether it adds nothing, or only a limit on their number."""
        bids, common = scenario.end.bids, self.bids
        added = bids.rules[len(common.rules) :]
        has_what_ifs = (len(bids.left_out), len(bids.forced)) != (
            len(common.left_out),
            len(common.forced),
        )
        return not has_what_ifs and all(
            rule == BusinessRule("winners", max=rule.max) for rule in added
        )

    @property
    def _places(self) -> int:
        return self.bids.places - self.bids.finer_places

    @cached_property
    def _lacking(self) -> list[str]:
        bids, known = self.bids, self.bids.attributes.baselines
        return [
            name
            for name, good in bids.item_numbers.items()
            if good not in known and _volume(bids, good)
        ]


def _volume(bids: Bids, good: int) -> int:
    return bids.conflicts.supply[good] if bids.conflicts.supply else 1


def savings_of(end: Conclusion) -> list[tuple[str, Decimal]]:
    """Of one award, with its baseline. There are none unless it meets a tender's whole demand."""
    comparison = Comparison(end.bids, [own := SolvedScenario("", end)])
    savings = comparison.savings(own) if end.bids.tender and not end.bids.most_unmet else None
    if savings is None or comparison.baseline is None:
        return []
    return [("Baseline", comparison.baseline), ("Savings", savings)]
