"""An auction, with all its demands and rules, as a `Programme`.

A tender's costs are negated. The units that fall back are written in binary, a column a digit. A
rule that turns on whether a bidder wins gets an indicator column for that bidder.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence

from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.programme import Programme, Row, negated
from nagnet_wdp.auction.requirements import Counted, Requirement, counted_bids, whole_limits
from nagnet_wdp.auction.rules import BusinessRule

BARRED = "barred"  # the row of a sale's bids that are under their reserves, or add nothing


def formulate(bids: Bids, dropped: Collection[Requirement] = ()) -> Programme:
    return _Formulation(bids, set(dropped)).programme


def completed(bids: Bids, programme: Programme, winners: Iterable[int]) -> set[int]:
    """The winners, with the derived columns that are then at one."""
    ones = set(winners)
    shortfalls = bids.shortfalls(ones)
    ones.update([at for at, own in programme.indicators.items() if not ones.isdisjoint(own)])
    for good, digits in programme.fallbacks.items():
        left = shortfalls.get(good, 0)
        for column in sorted(digits, key=digits.__getitem__, reverse=True):
            if digits[column] <= left:
                ones.add(column)
                left -= digits[column]
    return ones if programme.constant is None else ones | {programme.constant}


def tight_links(programme: Programme) -> Iterator[Row]:
    """A row for each bid of an indicator, which is for other solvers. Ours finds those it needs."""
    equations = {row.name for row in programme.rows if row.is_equation}
    for column, own in programme.indicators.items():
        for bid in own if _link_name(column) not in equations else ():
            yield Row({bid: 1, column: -1}, 0, name=f"{_link_name(column)}_{bid + 1}")


def _link_name(indicator: int) -> str:
    return f"link{indicator + 1}"


class _Formulation:
    def __init__(self, bids: Bids, dropped: set[Requirement]) -> None:
        self._bids, self._dropped = bids, dropped
        self.programme = Programme(
            list(bids.worths), list(bids.programme.rows if bids.programme else ())
        )
        self._indicators: dict[tuple[int, ...], int] = {}
        self._dummies = bids.dummies() if bids.rules and None in bids.conflicts.names else []
        rules = {
            f"rule{at + 1}": (rule, counted_bids(bids, rule, self._bids_of(rule)))
            for at, rule in enumerate(bids.rules)
            if ("rule", at) not in dropped
        }
        self._add_goods()
        self._add_what_ifs()
        if bids.constant:
            self.programme.constant = self._new_column(bids.worth([]))
            self._add("constant", {self.programme.constant: 1}, 1, None)
        if not (bids.tender or bids.programme):
            self._bar_hopeless_bids(rules.values())
        # The others first, so that a limit for each bidder finds the indicators that they need.
        for name, (rule, counts) in sorted(rules.items(), key=lambda named: named[1][0].each):
            if rule.each:
                self._add_for_each(name, rule, counts)
            else:
                self._add_total(name, rule, counts)

    def _bids_of(self, rule: BusinessRule) -> Iterable[int]:
        bids = self._bids
        if not rule.bidders:
            return range(len(bids.ids))
        return (bid for name in rule.bidders for bid in bids.by_bidder[bids.bidder_numbers[name]])

    def _add(self, name: str, terms: dict[int, int], least: int | None, most: int | None) -> None:
        rows = self.programme.rows
        if not all(terms.values()):
            terms = {column: n for column, n in terms.items() if n}
        if most is not None:
            rows.append(Row(terms, most, least == most, name))
        if least is not None and least != most:
            rows.append(Row(negated(terms), -least, name=name + "_min" * (most is not None)))

    def _new_column(self, price: int) -> int:
        self.programme.prices.append(price)
        return len(self.programme.prices) - 1

    def _add_goods(self) -> None:
        bids, goods = self._bids, self._bids.conflicts
        for good, terms in enumerate(goods.bundles.takers(len(goods.names))):
            if good in bids.demands:
                self._add_demand(good, terms)
            elif terms:
                self._add(f"g{good + 1}", terms, None, goods.supply[good] if goods.supply else 1)

    def _add_demand(self, good: int, terms: dict[int, int]) -> None:
        tender, demand = self._bids.tender, self._bids.demands[good]
        assert tender
        if ("demand", good) in self._dropped:
            return
        if good in tender.fallback_costs:
            cost = tender.fallback_costs[good]
            digits = {self._new_column(-cost * units): units for units in _binary_digits(demand)}
            self.programme.fallbacks[good] = digits
            terms |= digits
        self._add(f"g{good + 1}", terms, demand, demand if tender.is_exact else None)

    def _add_what_ifs(self) -> None:
        for bid in self._bids.forced:
            if ("force", bid) not in self._dropped:
                self._add(f"force{bid + 1}", {bid: 1}, 1, None)
        for bidder in self._bids.left_out:
            if ("without", bidder) not in self._dropped:
                self._bar(f"without{bidder + 1}", self._bids.by_bidder[bidder])

    def _bar(self, name: str, losers: Sequence[int]) -> None:
        if losers:
            self._add(name, dict.fromkeys(losers, 1), None, 0)

    def _bar_hopeless_bids(self, rules: Iterable[tuple[BusinessRule, Counted]]) -> None:
        """In a sale, a bid that adds nothing may win only if that could help to meet a rule."""
        bids, helpful = self._bids, set(self._bids.forced)
        for rule, counts in rules:
            weights = {bid: weight for own in counts.values() for bid, weight in own.items()}
            negative = {bid for bid, weight in weights.items() if weight < 0}
            may_fall_short = rule.min is not None and (rule.min > 0 or negative)
            helpful.update(weights if may_fall_short else negative)
        idle = (bid for bid, worth in enumerate(bids.worths) if worth <= 0)
        self._bar(BARRED, [b for b in idle if b not in helpful or bids.is_under_reserve(b)])

    def _add_total(self, name: str, rule: BusinessRule, counts: Counted) -> None:
        terms: dict[int, int] = {}
        for own in counts.values():
            terms |= {self._indicator(own): 1} if rule.measure == "winners" else own
        self._add(name, terms, *whole_limits(self._bids, rule))

    def _add_for_each(self, name: str, rule: BusinessRule, counts: Counted) -> None:
        least, most = whole_limits(self._bids, rule)
        for bidder, own in counts.items():
            own_name = f"{name}_{bidder + 1}"
            too_small = [bid for bid, n in own.items() if least is not None and n < least]
            if self._are_exclusive(own):
                too_large = [bid for bid, n in own.items() if most is not None and n > most]
                self._bar(own_name, too_small + too_large)
                continue
            if too_small and least is not None:
                self._add(f"{own_name}_min", own | {self._indicator(own): -least}, 0, None)
            if most is None or most >= sum(n for n in own.values() if n > 0):
                continue
            if len(own) > 1 and tuple(own) in self._indicators:
                self._add(own_name, own | {self._indicator(own): -most}, None, 0)
            else:
                self._add(own_name, own, None, most)

    def _are_exclusive(self, own: Collection[int]) -> bool:
        if len(own) == 1 or not self._dummies:
            return len(own) == 1
        first, *others = (self._dummies[bid] for bid in own)
        return bool(set(first).intersection(*others))

    def _indicator(self, own: Collection[int]) -> int:
        """The column that says whether any of these bids wins."""
        if len(own) == 1:
            return next(iter(own))
        if (key := tuple(own)) not in self._indicators:
            self._indicators[key] = column = self._new_column(0)
            self.programme.indicators[column] = key
            name, ones = _link_name(column), dict.fromkeys(own, 1)
            if self._are_exclusive(own):
                self._add(name, ones | {column: -1}, 0, 0)
            else:
                self._add(name, ones | {column: -len(own)}, None, 0)
                self._add(f"{name}_min", ones | {column: -1}, 0, None)
        return self._indicators[key]


def _binary_digits(most: int) -> list[int]:
    """Some of them add up to any number from zero to `most`, and all of them to `most`."""
    digits = [1 << place for place in range((most + 1).bit_length() - 1)]
    return [*digits, rest] if (rest := most - sum(digits)) else digits
