"""What a business rule counts, and its limits in the units of the programme."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from math import ceil, floor
from typing import NamedTuple

from nagnet_wdp.auction.award import Award
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.rules import PER_ITEM, BusinessRule
from nagnet_wdp.auction.scope import Selection, candidates, selected, selection_of

Limit = int | Fraction | None  # a fraction is of the spend


class Instance(NamedTuple):
    """A rule has one, or with `per` one for each item or each value of an attribute."""

    label: str
    counted: dict[int, dict[int, int]]  # by bidder, its bids with the units that count in each
    least: Limit
    most: Limit
    spend: frozenset[int] = frozenset()  # the bids of whose totals a limit is a fraction


class Counting:
    def __init__(self, bids: Bids, rule: BusinessRule) -> None:
        self._bids, self.rule = bids, rule
        self.split_bids = set[int]()  # an amount leaves these out, since only some items count
        self._spends: dict[frozenset[int] | None, frozenset[int]] = {}
        self.instances = [self._instance(*each) for each in self._selections()]

    def measures(self, award: Award) -> dict[int, dict[int, int]]:
        """By instance, what each bidder that wins anything that it counts has of the measure."""
        bids, rule, places = self._bids, self.rule, self._places
        found: dict[int, dict[int, int]] = defaultdict(dict)
        for bid in award.keys() & places.keys():
            bidder, quantity = bids.bidders.of_bid[bid], award[bid]
            for at in places[bid]:
                if rule.measure == "winners":
                    found[at][bidder] = 1
                    continue
                units = self.instances[at].counted[bidder][bid] * quantity
                adds = bids.total_of(bid, quantity) if rule.counts_money else units
                found[at][bidder] = found[at].get(bidder, 0) + adds
        return found

    @cached_property
    def _places(self) -> Mapping[int, Sequence[int]]:
        """The instances that count each bid."""
        if len(self.instances) == 1:
            return dict.fromkeys(
                (b for own in self.instances[0].counted.values() for b in own), (0,)
            )
        places = defaultdict(list)
        for at, instance in enumerate(self.instances):
            for own in instance.counted.values():
                for bid in own:
                    places[bid].append(at)
        return places

    def _selections(self) -> Iterator[tuple[str, Selection]]:
        bids, per = self._bids, self.rule.per
        whole, attributes = selection_of(bids, self.rule), bids.attributes
        if per is None:
            yield "", whole
        elif per == PER_ITEM:
            for name, good in bids.item_numbers.items():
                if whole.goods is None or good in whole.goods:
                    yield name, whole._replace(goods=frozenset([good]))
        else:
            is_of_items, members = per in attributes.of_items, defaultdict(list)
            values = (attributes.of_items if is_of_items else attributes.of_bidders)[per]
            for number, value in sorted(values.items()):
                members[value].append(number)
            for value, own in members.items():
                part = whole.with_goods(own) if is_of_items else whole.with_bidders(own)
                if part.goods if is_of_items else part.bidders:
                    yield f"{per} {value}", part

    def _instance(self, label: str, selection: Selection) -> Instance:
        bids, rule, counted = self._bids, self.rule, dict[int, dict[int, int]]()
        of_bid = bids.bidders.of_bid
        for bid, units in self._counted(selection):
            counted.setdefault(of_bid[bid], {})[bid] = units
        if rule.measure != "spend":
            return Instance(label, counted, *whole_limits(bids, rule, self._whole(selection)))
        least, most = (None if n is None else Fraction(n) / 100 for n in (rule.min, rule.max))
        if selection.goods not in self._spends:
            everyone = self._counted(Selection(goods=selection.goods))
            self._spends[selection.goods] = frozenset(bid for bid, _ in everyone)
        return Instance(label, counted, least, most, self._spends[selection.goods])

    def _counted(self, selection: Selection) -> Iterator[tuple[int, int]]:
        counts_units = self.rule.measure in ("units", "share")
        if not (counts_units or selection.limits_items):
            yield from ((bid, 1) for bid in candidates(self._bids, selection))
            return
        for bid, units, is_whole in selected(self._bids, selection):
            if self.rule.counts_money and not is_whole:
                self.split_bids.add(bid)
            elif units:
                yield bid, units

    def _whole(self, selection: Selection) -> int:
        """The units of which a share is a part."""
        bids, supply = self._bids, self._bids.conflicts.supply
        if self.rule.measure != "share":
            return 0
        goods: Iterable[int]
        goods = bids.item_numbers.values() if selection.goods is None else selection.goods
        if selection.incumbent:
            held, names = bids.attributes.incumbents, bids.bidders.names
            whose = None if selection.bidders is None else {names[n] for n in selection.bidders}
            goods = [g for g in goods if g in held and (whose is None or held[g] in whose)]
        return sum(supply[good] if supply else 1 for good in goods)


def counting_of(bids: Bids, rule: BusinessRule) -> Counting:
    return bids.remembered(rule, lambda: Counting(bids, rule))


def whole_limits(bids: Bids, rule: BusinessRule, whole: int = 0) -> tuple[int | None, int | None]:
    """`whole` is the units that a share is of."""
    factors = {"amount": 10**bids.places, "units": 10**bids.unit_places}
    factor = Fraction(whole, 100) if rule.measure == "share" else factors.get(rule.measure, 1)

    def limit(given: Decimal | None, rounded: Callable[[Fraction], int]) -> int | None:
        return None if given is None else rounded(Fraction(given) * factor)

    return limit(rule.min, ceil), limit(rule.max, floor)
