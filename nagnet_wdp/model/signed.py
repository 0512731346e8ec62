"""Presolve for a programme with entries of either sign: that of a tender, or of rules.

    rule          what it does
    propagation   fixes a column whose other value would break a row
    slack rows    drops a row that cannot be broken
    dual fixing   fixes a column whose other value pays no more, and helps no row
    twins         of columns with the same entries, keeps the best if one is all that is of use
    components    splits the columns into groups that share no row

What is left may be a plain packing, and then goes through that presolve and its engines.
"""

from array import array
from collections.abc import Collection, Iterator, Sequence
from itertools import chain
from math import gcd

from nagnet import InputError
from nagnet_wdp.auction.bids import SharedGoods
from nagnet_wdp.auction.bundles import Bundles, Numbering
from nagnet_wdp.auction.limits import MOST_UNITS
from nagnet_wdp.auction.programme import Row
from nagnet_wdp.kernels.statistics import Statistics
from nagnet_wdp.model.model import MOST_SUM, Model
from nagnet_wdp.model.presolve import presolve
from nagnet_wdp.model.reduction import Reduction
from nagnet_wdp.model.scale import EXACT_DIGITS, revenue_ceiling

MOST_ROUNDS = 20  # of the rules that are not needed for a sound model


def presolve_signed(
    prices: Sequence[int],
    rows: Sequence[Row],
    rules: Collection[str],
    statistics: Statistics,
    wins: bytearray | None = None,
) -> Reduction:
    """`rows` are inequalities. `rules` and `wins` are as for `presolve`."""
    problem = _Shrinking(prices, rows, wins)
    problem.propagate()
    for _ in range(MOST_ROUNDS if rules else 0):
        if problem.is_infeasible or not (problem.fix_by_sign() + problem.drop_twins()):
            break
        problem.propagate()
    if problem.is_infeasible:
        return _impossible(len(prices))
    problem.fix_by_sign(only_in_no_row=True)
    problem.divide_rows()
    if problem.is_packing():
        reduction = presolve(*problem.as_packing(), rules, statistics, wins)
    else:
        no_bundles = Bundles(() for _ in prices)
        reduction = Reduction(problem.models("components" in rules), 0, (), no_bundles)
    reduction.revenue += sum(prices[column] for column in problem.ones)
    reduction.fallbacks = [*reduction.fallbacks, *problem.ones]  # they are left with no goods
    return reduction


def _impossible(columns: int) -> Reduction:
    """One column, in a row that no value of it meets."""
    model = Model(array("q", [0]), Bundles([[0]]), 1, [0], supply=[-1])
    return Reduction([model], 0, (), Bundles(() for _ in range(columns)))


class _Shrinking:
    """Holds the open columns and the rows that could still be broken, each with the other."""

    def __init__(self, prices: Sequence[int], rows: Sequence[Row], wins: bytearray | None) -> None:
        self._prices, self._wins = prices, wins
        self._rows = {at: dict(row.terms) for at, row in enumerate(rows)}
        self._limits = [row.limit for row in rows]
        columns: list[dict[int, int]] = [{} for _ in prices]
        for row, terms in self._rows.items():
            for column, entry in terms.items():
                columns[column][row] = entry
        self._columns = dict(enumerate(columns))
        self._changed = set(self._rows)
        self.ones: list[int] = []
        self.is_infeasible = False

    def _fix(self, column: int, value: bool) -> None:
        entries, rows = self._columns.pop(column), self._rows
        self._changed.update(entries)
        for row in entries:
            del rows[row][column]
        if value:
            for row, entry in entries.items():
                self._limits[row] -= entry
            self.ones.append(column)

    def propagate(self) -> None:
        while self._changed and not self.is_infeasible:
            rows, self._changed = sorted(self._changed & self._rows.keys()), set()
            for row in rows:
                self._examine(row)

    def _examine(self, row: int) -> None:
        terms, limit = self._rows[row], self._limits[row]
        least, most = _activities(terms)
        if least > limit:
            self.is_infeasible = True
        elif most <= limit:
            for column in self._rows.pop(row):
                del self._columns[column][row]
        elif max(map(abs, terms.values())) > limit - least:
            for column, entry in list(terms.items()):
                if abs(entry) > limit - least:
                    self._fix(column, entry < 0)

    def fix_by_sign(self, only_in_no_row: bool = False) -> int:
        before = len(self._columns)
        for column, entries in list(self._columns.items()):
            if entries and only_in_no_row:
                continue
            if self._prices[column] <= 0 and min(entries.values(), default=0) >= 0:
                value = False
            elif self._prices[column] >= 0 and max(entries.values(), default=0) <= 0:
                value = True
            else:
                continue
            self._fix(column, value)
            if self._wins:
                self._wins[column] = value
        return before - len(self._columns)

    def drop_twins(self) -> int:
        before, best = len(self._columns), dict[tuple[int, ...], int]()
        twins = []
        for column in sorted(self._columns, key=self._prices.__getitem__, reverse=True):
            own = self._columns[column]
            if (twin := best.setdefault((*own, *own.values()), column)) != column:
                twins.append((column, twin))
        rows = set().union(*(self._columns[column] for column, _ in twins))
        reach, limits = {row: _activities(self._rows[row]) for row in rows}, self._limits
        for column, twin in twins:
            entries = self._columns[column].items()
            is_needless = any(2 * n + reach[r][0] > limits[r] for r, n in entries if n > 0) or (
                self._prices[column] <= 0  # and one of them is enough
                and all(reach[r][1] + n <= limits[r] for r, n in entries if n < 0)
            )
            if is_needless:
                self._fix(column, False)
                if self._wins and self._wins[column]:
                    self._wins[column], self._wins[twin] = False, True
        return before - len(self._columns)

    def divide_rows(self) -> None:
        """By their common factors. An amount's row may be too large for the engines otherwise."""
        for row, terms in self._rows.items():
            if (factor := gcd(*terms.values())) > 1:
                self._limits[row] //= factor
                for column in terms:
                    terms[column] = self._columns[column][row] = terms[column] // factor
            if sum(map(abs, terms.values())) >= MOST_SUM:
                raise InputError(
                    "the prices that a rule on amounts adds up need more than 17 digits; "
                    "-o places=N rounds them as they are read"
                )

    def is_packing(self) -> bool:
        """And small enough in its numbers for the engines that take only those."""
        prices, limits = [self._prices[column] for column in self._columns], self._limits
        return (
            min(prices, default=1) > 0
            and all(min(t.values()) > 0 and limits[r] <= MOST_UNITS for r, t in self._rows.items())
            and revenue_ceiling(prices, self._columns.values(), dict(enumerate(limits)))
            < 10**EXACT_DIGITS
        )

    def as_packing(self) -> tuple[list[int], SharedGoods]:
        numbers, bundles, prices = Numbering(), Bundles(), []
        for column, price in enumerate(self._prices):
            entries = self._columns.get(column, {})
            bundles.append_units({numbers[row]: entry for row, entry in entries.items()})
            prices.append(price if entries else 0)
        supply = [self._limits[row] for row in numbers]
        several = supply if max(supply, default=1) > 1 else None
        return prices, SharedGoods(bundles, [None] * len(supply), several)

    def models(self, apart: bool) -> list[Model]:
        """The largest is last."""
        groups = self._components() if apart else [list(self._columns)]
        return list(map(self._model, sorted(groups, key=len)))

    def _components(self) -> Iterator[list[int]]:
        """Groups and their members are in order."""
        placed, seen_rows = set[int](), set[int]()
        for first in self._columns:
            members, reached = list[int](), {first}
            while reached := reached - placed:
                members += reached
                placed |= reached
                rows = set().union(*map(self._columns.__getitem__, reached)) - seen_rows
                seen_rows |= rows
                reached = set().union(*map(self._rows.__getitem__, rows))
            if members:
                yield sorted(members)

    def _model(self, members: list[int]) -> Model:
        numbers, columns = Numbering(), [self._columns[column] for column in members]
        bundles = Bundles.from_lists(columns)
        bundles.goods = array("i", list(map(numbers.__getitem__, bundles.goods)))
        bundles.units = array("q", list(chain.from_iterable(map(dict.values, columns))))
        prices = array("q", [self._prices[column] for column in members])
        limits = [self._limits[row] for row in numbers]
        return Model(prices, bundles, len(limits), members, supply=limits)


def _activities(terms: dict[int, int]) -> tuple[int, int]:
    """The least and the most that they could add up to."""
    total, size = sum(terms.values()), sum(map(abs, terms.values()))
    return (total - size) // 2, (total + size) // 2
