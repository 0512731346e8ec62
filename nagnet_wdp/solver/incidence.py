"""A model in NumPy arrays: conflicts, greedy completion, and bounds proven in integers."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from math import gcd

import numpy as np
from numpy.typing import NDArray

from nagnet_wdp.model.model import Model

Flags = NDArray[np.bool_]  # one for each bid
Supply = NDArray[np.int64]  # what is left of the limit of each row


class Incidence:
    def __init__(self, model: Model) -> None:
        self.bids, self.goods = len(model.prices), model.goods
        self.bundles = model.bundles
        self.prices = np.array(model.prices, np.int64)
        self.goods_wanted = np.array(model.bundles.goods, np.intp)
        self._starts = np.array(model.bundles.starts, np.intp)
        self.sizes = np.diff(self._starts)
        self._wanter = np.repeat(np.arange(self.bids), self.sizes)
        self.units = np.array(model.bundles.units or np.ones(len(self._wanter)), np.int64)
        self.supply = np.array(model.supply or np.ones(self.goods), np.int64)
        self._volumes = np.bincount(self._wanter, np.abs(self.units), self.bids).clip(1)
        # With no negative entry or limit, whatever part of an allocation is left is one too.
        self.is_packing = bool(self.units.min(initial=0) >= 0 <= self.supply.min(initial=0))
        self._single = not model.supply
        by_good = np.argsort(self.goods_wanted, kind="stable")
        ends = np.cumsum(np.bincount(self.goods_wanted, minlength=self.goods))[:-1]
        self._wanting = np.split(self._wanter[by_good], ends)
        self._units_wanted = np.split(self.units[by_good], ends)

    @cached_property
    def _digits(self) -> list[list[tuple[int, int]]]:
        """Groups of columns that are multiples of one, largest first, each with its multiple."""
        groups = defaultdict(list)
        for bid in range(0 if self.is_packing else self.bids):
            wants, price = sorted(self.bundles.wants(bid)), int(self.prices[bid])
            size = gcd(*(units for _, units in wants)) or 1
            groups[Fraction(price, size), *((g, n // size) for g, n in wants)].append((size, bid))
        return [sorted(group, reverse=True) for group in groups.values() if len(group) > 1]

    def gathered(self, levels: NDArray[np.float64], open_bids: Flags) -> NDArray[np.float64]:
        """An equal point of the LP. Among multiples of one column it is as whole as it can be."""
        for group in self._digits:
            members = [(size, bid) for size, bid in group if open_bids[bid]]
            total = sum(size * levels[bid] for size, bid in members)
            for size, bid in members:
                levels[bid] = float(size <= total + 1e-3)
                total -= size * levels[bid]
            for size, bid in [member for member in members if not levels[member[1]]][-1:]:
                levels[bid] = max(0.0, total / size)
        return levels

    def checked(self, bid: int) -> int:
        """A bid that came in a decision, perhaps over the network."""
        if not 0 <= bid < self.bids:
            raise ValueError(f"a decision names bid {bid}, which is not in the auction")
        return bid

    def can_hold(self, open_bids: Flags, left: Supply) -> bool:
        """Whether each row, taken alone, can still be met."""
        if self.is_packing:
            return bool(left.min(initial=0) >= 0)
        return bool(self.slacks(open_bids, left).min() >= 0)

    def slacks(self, open_bids: Flags, left: Supply) -> Supply:
        """The most that each row can have to spare."""
        slack = left.copy()
        np.subtract.at(slack, self.goods_wanted, self.units.clip(max=0) * open_bids[self._wanter])
        return slack

    def in_violated_rows(self, levels: NDArray[np.float64], left: Supply) -> Flags:
        """The columns of the rows that these whole levels of the open columns do not meet."""
        used = np.bincount(self.goods_wanted, self.units * levels[self._wanter], self.goods)
        columns = np.zeros(self.bids, bool)
        columns[self._wanter[(used > left)[self.goods_wanted]]] = True
        return columns

    def least_revenue(self, open_bids: Flags) -> int:
        """A bound under this proves that there is no allocation."""
        return int(self.prices[open_bids].clip(max=0).sum())

    def take(self, open_bids: Flags, left: Supply, bid: int) -> None:
        """Closes a bid and takes its units. In a packing it closes those that no longer fit."""
        open_bids[bid] = False
        for good, units in self.bundles.wants(bid):
            left[good] -= units
            if self._single:
                open_bids[self._wanting[good]] = False
            elif self.is_packing:
                open_bids[self._wanting[good][self._units_wanted[good] > left[good]]] = False

    def complete(self, open_bids: Flags, left: Supply, order: Iterable[int]) -> list[int] | None:
        """The open bids that win if they are taken in this order; None if a row is left unmet."""
        open_bids, left, winners = open_bids.copy(), left.copy(), []
        for bid in order:
            if open_bids[bid] and self._is_worth_taking(bid, left):
                winners.append(bid)
                self.take(open_bids, left, bid)
        return winners if left.min(initial=0) >= 0 else None

    def _is_worth_taking(self, bid: int, left: Supply) -> bool:
        if self.is_packing and self.prices[bid] > 0:
            return self._single or all(n <= left[good] for good, n in self.bundles.wants(bid))
        wants = list(self.bundles.wants(bid))
        is_needed = any(units < 0 and left[good] < 0 for good, units in wants)
        fits = all(units <= max(0, left[good]) for good, units in wants)
        return fits and (is_needed or bool(self.prices[bid] > 0))

    def greedy_rates(self, bids: NDArray[np.intp]) -> NDArray[np.float64]:
        return np.asarray(self.prices[bids] / np.sqrt(self._volumes[bids]), np.float64)

    def rate_duals(self) -> NDArray[np.float64]:
        """Duals that need no LP: the best rate offered for each good."""
        duals = np.zeros(self.goods)
        if self.is_packing:
            np.maximum.at(duals, self.goods_wanted, (self.prices / self._volumes)[self._wanter])
        return duals

    def certify(
        self, open_bids: Flags, left: Supply, duals: NDArray[np.float64]
    ) -> tuple[int, NDArray[np.int64]]:
        """The most that the open bids can raise, and the most if each of them must win.

        For any duals y >= 0 that is at most y.left + sum(max(0, price - y.units)). The duals are
        rounded to integers, so the sums have no error, whatever the simplex did.
        """
        whole, shift = self.whole_duals(open_bids, left, duals)
        if shift < 0:
            return 1 << 60, np.full(self.bids, 1 << 60)
        # The running sum may wrap around, but no one bid's part of it does.
        charges = whole[self.goods_wanted] * self.units * open_bids[self._wanter]
        running = np.concatenate(([0], np.cumsum(charges)))
        profits = (self.prices << shift) - np.diff(running[self._starts])
        total = int((whole * left).sum() + np.maximum(profits, 0)[open_bids].sum())
        return total >> shift, (total + np.minimum(profits, 0)) >> shift

    def whole_duals(
        self, open_bids: Flags, left: Supply, duals: NDArray[np.float64]
    ) -> tuple[NDArray[np.int64], int]:
        """They count in units of 2^-shift. A shift below zero means that they are of no use."""
        units = self.units * open_bids[self._wanter]
        live = np.zeros(self.goods, bool)
        live[self.goods_wanted[units != 0]] = True
        top = float(np.abs(self.prices).max(initial=1))
        most_dual = top if self.is_packing else 2.0**60
        duals = np.where(live & (duals > 0), np.minimum(duals, most_dual), 0.0)  # a NaN becomes 0
        # As many bits for fractions as leave room for the sums.
        charges = np.bincount(self._wanter, duals[self.goods_wanted] * units, self.bids)
        widest = np.bincount(
            self._wanter, duals[self.goods_wanted] * np.abs(units), self.bids
        ).max()
        surplus = np.maximum(self.prices - charges, 0)[open_bids].sum()
        shift = 60 - int((duals * np.abs(left)).sum() + surplus + widest + 2 * top).bit_length()
        return np.ldexp(duals * (shift >= 0), shift).astype(np.int64), shift
