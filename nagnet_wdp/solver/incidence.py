"""A model in NumPy arrays: propagation, greedy completion, and bounds proven in integers.

It does in Python, for GLPK, what native/domain and native/lp/safe_bound.h do for the kernels.
"""

from collections.abc import Iterable
from operator import mul
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from nagnet_wdp.model.model import Model

Wholes = NDArray[np.int64]
Levels = NDArray[np.float64]

PROPAGATION_ROUNDS = 10


class Domain(NamedTuple):
    lower: Wholes
    upper: Wholes

    @property
    def width(self) -> Wholes:
        return self.upper - self.lower

    def changed(self, column: int, is_lower: bool, value: int) -> Self:
        lower, upper = self.lower.copy(), self.upper.copy()
        if is_lower:
            lower[column] = max(lower[column], value)
        else:
            upper[column] = min(upper[column], value)
        return type(self)(lower, upper)


class SafeBound(NamedTuple):
    """Amounts are in units of 2^-shift of a price unit."""

    duals: Wholes
    shift: int
    profits: Wholes
    total: int

    @property
    def most(self) -> int:
        return self.total >> self.shift

    def narrowed(self, domain: Domain, cutoff: int) -> Domain:
        """Without the values that would bring the bound down to the cutoff."""
        surplus, losses = self.total - ((cutoff + 1) << self.shift), np.abs(self.profits)
        lower, upper, width = domain.lower.copy(), domain.upper.copy(), domain.width
        for column in np.flatnonzero(losses * width.astype(float) > 0.999 * max(0, surplus)):
            distance = min(int(width[column]), max(0, surplus) // int(losses[column]))
            if self.profits[column] < 0:
                upper[column] = lower[column] + distance
            else:
                lower[column] = upper[column] - distance
        return Domain(lower, upper)


class Incidence:
    def __init__(self, model: Model) -> None:
        self.columns, self.rows = len(model.prices), model.goods
        self.wants = [list(model.bundles.wants(column)) for column in range(self.columns)]
        self.prices = np.array(model.prices, np.int64)
        self.upper = np.array(model.upper or np.ones(self.columns), np.int64)
        self.limits = np.array(model.supply or np.ones(self.rows), np.int64)
        self._starts = np.array(model.bundles.starts, np.intp)
        self._row_of = np.array(model.bundles.goods, np.intp)
        self._column_of = np.repeat(np.arange(self.columns), np.diff(self._starts))
        self.entries = np.array(model.bundles.units or np.ones(len(self._row_of)), np.int64)
        self._volumes = np.bincount(self._column_of, np.abs(self.entries), self.columns).clip(1)
        self._by_row = np.argsort(self._row_of, kind="stable")
        self._row_starts = np.searchsorted(self._row_of[self._by_row], np.arange(self.rows + 1))
        # With no negative entry or limit, whatever part of an award is left is one too.
        self.is_packing = bool(self.entries.min(initial=0) >= 0 <= self.limits.min(initial=0))

    def whole_domain(self) -> Domain:
        return Domain(np.zeros(self.columns, np.int64), self.upper)

    def checked(self, column: int) -> int:
        """One that came in a decision, perhaps over the network."""
        if not 0 <= column < self.columns:
            raise ValueError(f"a decision names bid {column}, which is not in the auction")
        return column

    def top_entries(self) -> Wholes:
        """For each row, the most that one column can add to it or take from it."""
        top = np.ones(self.rows, np.int64)
        np.maximum.at(top, self._row_of, np.abs(self.entries) * self.upper[self._column_of])
        return top

    def revenue(self, values: Wholes) -> int:
        return int(self.prices @ values)

    def left(self, values: Wholes) -> Wholes:
        """What each row has to spare at these values."""
        return self.limits - self._row_sums(self.entries * values[self._column_of])

    def slacks(self, domain: Domain) -> Wholes:
        """The most that each row can have to spare."""
        helpful = np.where(
            self.entries > 0, domain.lower[self._column_of], domain.upper[self._column_of]
        )
        return self.limits - self._row_sums(self.entries * helpful)

    def _row_sums(self, by_entry: Wholes) -> Wholes:
        return _sums(by_entry[self._by_row], self._row_starts)

    def propagated(self, domain: Domain) -> Domain | None:
        """None if it has no award."""
        for _ in range(PROPAGATION_ROUNDS):
            if (
                domain.width.min(initial=0) < 0
                or (slacks := self.slacks(domain)).min(initial=0) < 0
            ):
                return None
            reach = slacks[self._row_of] // np.abs(self.entries)
            if not (forcing := np.flatnonzero(reach < domain.width[self._column_of])).size:
                return domain
            lower, upper = domain.lower.copy(), domain.upper.copy()
            caps, floors = forcing[self.entries[forcing] > 0], forcing[self.entries[forcing] < 0]
            capped, floored = self._column_of[caps], self._column_of[floors]
            np.minimum.at(upper, capped, domain.lower[capped] + reach[caps])
            np.maximum.at(lower, floored, domain.upper[floored] - reach[floors])
            domain = Domain(lower, upper)
        is_empty = domain.width.min(initial=0) < 0 or self.slacks(domain).min(initial=0) < 0
        return None if is_empty else domain

    def in_violated_rows(self, values: Wholes) -> NDArray[np.bool_]:
        columns = np.zeros(self.columns, bool)
        columns[self._column_of[(self.left(values) < 0)[self._row_of]]] = True
        return columns

    def least_revenue(self, domain: Domain) -> int:
        """A bound under this proves that there is no award."""
        return self.revenue(np.where(self.prices < 0, domain.upper, domain.lower))

    def completed(self, start: Wholes, upper: Wholes, order: Iterable[int]) -> Wholes | None:
        """Raises the columns in turn, as far as pays or is needed. None if a row is left unmet."""
        values, left, room = start.copy(), self.left(start).tolist(), (upper - start).tolist()
        prices = self.prices.tolist()
        for column in order:
            more, needed = room[column], 0
            for row, entry in self.wants[column]:
                if entry < 0:
                    needed = max(needed, -(left[row] // -entry))
                elif (more := min(more, left[row] // entry)) <= 0:
                    break
            if (more := more if prices[column] > 0 else min(more, needed)) > 0:
                values[column] += more
                for row, entry in self.wants[column]:
                    left[row] -= more * entry
        return values if min(left, default=0) >= 0 else None

    def greedy_rates(self) -> Levels:
        return np.asarray(self.prices / np.sqrt(self._volumes), np.float64)

    def rate_duals(self) -> Levels:
        """Duals that need no LP: the best rate offered for each row's units."""
        duals = np.zeros(self.rows)
        if self.is_packing:
            np.maximum.at(duals, self._row_of, (self.prices / self._volumes)[self._column_of])
        return duals

    def safe_bound(self, domain: Domain, duals: Levels) -> SafeBound:
        """The duals are rounded to integers, so the sums have no error, whatever they are."""
        width = domain.width
        entries = self.entries * (width > 0)[self._column_of]
        is_live = np.bincount(self._row_of, entries != 0, self.rows) > 0
        duals = np.where(is_live & (duals > 0), np.minimum(duals, 2.0**60), 0.0)  # a NaN becomes 0
        # As many bits for fractions as leave room for any column's sum.
        charges = np.bincount(self._column_of, duals[self._row_of] * np.abs(entries), self.columns)
        top_charge = int(charges.max(initial=0))
        top_price = int(np.abs(self.prices).max(initial=1))
        if top_charge >> 60:
            duals, top_charge = np.zeros(self.rows), 0
        shift = min(56, 61 - (top_charge + top_price).bit_length())
        whole = np.ldexp(duals, shift).astype(np.int64)
        profits = (self.prices << shift) - _sums(whole[self._row_of] * entries, self._starts)
        gaining = (profits > 0) & (width > 0)
        total = (
            (self.revenue(domain.lower) << shift)
            + sum(map(mul, whole.tolist(), self.left(domain.lower).tolist()))
            + sum(map(mul, profits[gaining].tolist(), width[gaining].tolist()))
        )
        return SafeBound(whole, shift, profits, total)


def _sums(values: Wholes, starts: NDArray[np.intp]) -> Wholes:
    """Of each run. The running sum may wrap around, but no one run's part of it does."""
    return np.diff(np.concatenate(([0], np.cumsum(values)))[starts])
