"""Bids that compete, and the changes to them that further solves ask about."""

import sys
from array import array
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import accumulate, chain, count, repeat
from operator import le
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from nagnet import InputError
from nagnet_wdp.auction.bids import Conflicts
from nagnet_wdp.auction.bundles import Bundles, Numbering, connected
from nagnet_wdp.auction.programme import Programme, Row
from nagnet_wdp.model.model import MOST_SUM, Model, model_of_programme
from nagnet_wdp.model.scale import (
    EXACT_DIGITS,
    Scale,
    packing_scale,
    revenue_ceiling,
    signed_scale,
    signed_size,
)
from nagnet_wdp.reoptimisation.auxiliary import BONUS_GOOD, auxiliary_bid, bidder_key, private_good

Wants = dict[int, int]
Values = Mapping[int, int]  # of the columns that are above zero
Watch = Callable[[Iterable[Any]], Iterable[Any]]
"""Gives the same items, or on the way raises `OutOfTimeError`."""


class Numbered(Struct):
    """A subauction as the solver takes it."""

    model: Model
    scale: Scale
    columns: list[int]  # the subauction's own number for each of the model's
    rows: list[int]


class Subauction(Struct, dict=True):
    """Each mapping has the bids in the order of the file. Some may be auxiliary.

    One that is made `of` a programme is not a packing. Its goods are that programme's rows, a bid
    that pays nothing may have to win, and there may be no allocation at all.
    """

    prices: Mapping[int, int]
    wants: Mapping[int, Wants]
    supply: Mapping[int, int]  # a good that is not here has one unit
    is_packing: bool = True
    signed_goods: Collection[int] = ()  # those with a negative entry
    first_derived: int = sys.maxsize  # the programme's columns from this one on are not bids
    upper: Mapping[int, int] = {}  # of the columns that may be above one

    @classmethod
    def of(cls, programme: Programme, bids: int, watch: Watch = iter) -> "Subauction":
        rows = programme.inequalities()
        wants: dict[int, dict[int, int]] = {column: {} for column in range(len(programme.prices))}
        for good, row in watch(enumerate(rows)):
            for column, entry in row.terms.items():
                wants[column][good] = entry
        supply = {good: row.limit for good, row in enumerate(rows)}
        signed = {good for good, row in enumerate(rows) if min(row.terms.values(), default=0) < 0}
        return cls(
            dict(enumerate(programme.prices)), wants, supply, False, signed, bids, programme.upper
        )

    @classmethod
    def packing(
        cls, conflicts: Conflicts, prices: Sequence[int], watch: Watch = iter
    ) -> "Subauction":
        """Of the bids that pay something, and that fit."""
        paying = {bid: price for bid, price in enumerate(prices) if price > 0}
        wants = {bid: dict(conflicts.bundles.wants(bid)) for bid in watch(paying)}
        supply = {good: units for good, units in enumerate(conflicts.supply or ()) if units != 1}
        whole = cls(paying, wants, supply)
        bundles, limits = conflicts.bundles, conflicts.supply or [1] * len(conflicts.names)
        all_fit = all(map(le, bundles.units or repeat(1), map(limits.__getitem__, bundles.goods)))
        return whole if all_fit else whole.after({})

    def worth(self, values: Values) -> int:
        return sum(self.prices[column] * value for column, value in values.items())

    def bids_in(self, columns: Iterable[int]) -> list[int]:
        return [column for column in columns if column < self.first_derived]

    def upper_of(self, column: int) -> int:
        return self.upper.get(column, 1)

    def has_quantities(self) -> bool:
        return any(column < self.first_derived for column in self.upper.keys() & self.prices.keys())

    def is_single(self, good: int) -> bool:
        """Whether no two bids for it can both win."""
        return self.supply.get(good, 1) == 1 and good not in self.signed_goods

    def allows(self, winners: Values) -> bool:
        return min(self.left_by(winners).values(), default=0) >= 0

    @cached_property
    def headroom(self) -> int:
        """By how much prices can be multiplied and stay exact, with a margin for added bids."""
        prices, wants = list(self.prices.values()), (self.wants[bid] for bid in self.prices)
        further = (self.prices.get(column, 0) * (most - 1) for column, most in self.upper.items())
        size = (
            revenue_ceiling(prices, wants, self.supply)
            if self.is_packing
            else signed_size(prices, further)
        )
        return max(1, 10**EXACT_DIGITS // (4 * (size + len(prices)) or 1))

    def among(self, bids: Iterable[int]) -> "Subauction":
        """What is left once the others have lost."""
        return replace(self, prices={bid: self.prices[bid] for bid in bids})

    def part(self, bids: Sequence[int]) -> "Subauction":
        """These share no good with the others."""
        goods = (good for bid in bids for good in self.wants[bid] if good in self.supply)
        return replace(self.among(bids), supply={good: self.supply[good] for good in goods})

    def after(self, winners: Values) -> "Subauction":
        """What is left once these have won just so many times, which may be none."""
        left = self.left_by(taken := winners)
        prices = {
            bid: price
            for bid, price in self.prices.items()
            if bid not in taken
            and all(
                n <= left.get(g, 1) or g in self.signed_goods for g, n in self.wants[bid].items()
            )
        }
        return replace(self, prices=prices, supply=left)

    def with_at_least(self, winners: Values) -> "Subauction":
        """What is left once these have won so many times, if they may win more often too."""
        return self.within({c: (times, self.upper_of(c)) for c, times in winners.items()})

    def within(self, ranges: Mapping[int, tuple[int, int]]) -> "Subauction":
        """What is left once each of these has won its least, and may win up to its most. If they do
        not fit, it has no allocation."""
        left = self.left_by({column: least for column, (least, _) in ranges.items()})
        widths = {column: most - least for column, (least, most) in ranges.items()}
        prices = {column: price for column, price in self.prices.items() if widths.get(column, 1)}
        upper = {**self.upper, **{column: width for column, width in widths.items() if width}}
        is_packing = self.is_packing and min(left.values(), default=0) >= 0
        return replace(self, prices=prices, supply=left, upper=upper, is_packing=is_packing)

    def favouring(self, bonuses: Mapping[int, int]) -> "Subauction":
        """One of these bids may add its bonus. Each gets an auxiliary twin that does."""
        prices, wants = dict(self.prices), {bid: self.wants[bid] for bid in self.prices}
        for bid, bonus in bonuses.items():
            if not any(map(self.is_single, wants[bid])):
                wants[bid] = {**wants[bid], private_good(bid): 1}  # or both twins could win
            twin = auxiliary_bid(bid)
            prices[twin], wants[twin] = prices[bid] + bonus, {**wants[bid], BONUS_GOOD: 1}
        return replace(self, prices=prices, wants=wants)

    def parts(self) -> list["Subauction"]:
        return [self.part(bids) for bids in linked(list(self.prices), self.wants.__getitem__)]

    def numbered(self) -> Numbered:
        """In a packing, the bids that pay nothing are left out."""
        columns = [c for c, price in self.prices.items() if price > 0 or not self.is_packing]
        wants = list(map(self.wants.__getitem__, columns))
        upper = {at: self.upper[c] for at, c in enumerate(columns) if c in self.upper}
        scale = self._scale(list(map(self.prices.__getitem__, columns)), wants, upper)
        numbers = Numbering(zip(() if self.is_packing else self.supply, count()))
        rows = list(map(numbers.__getitem__, chain.from_iterable(wants)))
        entries = list(chain.from_iterable(map(dict.values, wants)))
        limits = [self.supply.get(row, 1) for row in numbers]
        largest = max(max(entries, default=0), -min(entries, default=0))
        most_sum = largest * (len(columns) + sum(upper.values())) + sum(map(abs, limits))
        if most_sum >= MOST_SUM:  # some row may have to be made smaller
            model = _by_rows(scale.prices, wants, upper, numbers, limits)
            return Numbered(model, scale, columns, list(numbers))
        bundles = Bundles()
        bundles.starts = array("i", accumulate(map(len, wants), initial=0))
        bundles.goods, bundles.units = array("i", rows), array("q", entries)
        uppers = array("i", [upper.get(at, 1) for at in range(len(columns))]) if upper else None
        prices, origins = array("q", scale.prices), range(len(columns))
        model = Model(prices, bundles, len(limits), origins, None, limits, uppers)
        model.drop_ones()
        return Numbered(model, scale, columns, list(numbers))

    def _scale(self, prices: list[int], wants: list[Wants], upper: Mapping[int, int]) -> Scale:
        if self.is_packing:
            return packing_scale(prices, wants, self.supply, prices.__len__)
        if (scale := signed_scale(prices, upper)).tolerance and self.has_quantities():
            raise InputError(f"the totals of a solve need more than {EXACT_DIGITS + 3} digits")
        return scale

    def left_by(self, winners: Values) -> dict[int, int]:
        left = dict(self.supply)
        for bid, times in winners.items():
            for good, units in self.wants[bid].items():
                left[good] = left.get(good, 1) - units * times
        return left


def _by_rows(
    prices: list[int],
    wants: Sequence[Wants],
    upper: dict[int, int],
    numbers: Mapping[int, int],
    limits: Sequence[int],
) -> Model:
    rows = [Row({}, limit) for limit in limits]
    for column, own in enumerate(wants):
        for good, entry in own.items():
            rows[numbers[good]].terms[column] = entry
    return model_of_programme(Programme(prices, rows, upper), prices)


def linked(
    bids: Sequence[int], keys: Callable[[int], Iterable[object]], watch: Watch = iter
) -> list[list[int]]:
    return [[bids[at] for at in group] for group in connected([keys(bid) for bid in watch(bids)])]


def independent(
    bids: Sequence[int], subauction: Subauction, bidder_of: Mapping[int, int], watch: Watch = iter
) -> list[list[int]]:
    """Groups that share neither a good nor a bidder."""

    def keys(bid: int) -> tuple[int, ...]:
        goods = subauction.wants[bid]
        return (*goods, bidder_key(bidder_of[bid])) if bid in bidder_of else tuple(goods)

    return linked(bids, keys, watch)
