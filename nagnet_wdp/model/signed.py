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
from collections.abc import Collection, Sequence
from math import gcd

from nagnet import InputError
from nagnet_wdp.auction.bids import SharedGoods
from nagnet_wdp.auction.bundles import Bundles, Numbering, connected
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
        self._columns: dict[int, dict[int, int]] = {column: {} for column in range(len(prices))}
        for row, terms in self._rows.items():
            for column, entry in terms.items():
                self._columns[column][row] = entry
        self._changed = set(self._rows)
        self.ones: list[int] = []
        self.is_infeasible = False

    def _fix(self, column: int, value: bool) -> None:
        for row, entry in self._columns.pop(column).items():
            del self._rows[row][column]
            self._limits[row] -= entry * value
            self._changed.add(row)
        if value:
            self.ones.append(column)

    def propagate(self) -> None:
        while self._changed and not self.is_infeasible:
            rows, self._changed = sorted(self._changed & self._rows.keys()), set()
            for row in rows:
                self._examine(row)

    def _examine(self, row: int) -> None:
        terms, limit = self._rows[row], self._limits[row]
        least = sum(entry for entry in terms.values() if entry < 0)
        if least > limit:
            self.is_infeasible = True
        elif sum(terms.values()) - least <= limit:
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
        before, best = len(self._columns), dict[tuple[tuple[int, int], ...], int]()
        helped: dict[int, int] = {}  # the most that each row's negative entries could free
        spent: dict[int, int] = {}  # the most that its positive ones could take
        for row, terms in self._rows.items():
            helped[row] = -sum(entry for entry in terms.values() if entry < 0)
            spent[row] = sum(terms.values()) + helped[row]
        for column in sorted(self._columns, key=self._prices.__getitem__, reverse=True):
            entries = tuple(self._columns[column].items())
            if (twin := best.setdefault(entries, column)) == column:
                continue
            clash = any(2 * n - helped[row] > self._limits[row] for row, n in entries if n > 0)
            one_is_enough = all(spent[row] + n <= self._limits[row] for row, n in entries if n < 0)
            if clash or (one_is_enough and self._prices[column] <= 0):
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
        columns = list(self._columns)
        groups = connected(list(self._columns.values())) if apart else [range(len(columns))]
        return [self._model([columns[at] for at in group]) for group in sorted(groups, key=len)]

    def _model(self, members: list[int]) -> Model:
        numbers, bundles = Numbering(), Bundles()
        bundles.units = array("q")
        for column in members:
            bundles.append_units({numbers[row]: n for row, n in self._columns[column].items()})
        prices = array("q", [self._prices[column] for column in members])
        limits = [self._limits[row] for row in numbers]
        return Model(prices, bundles, len(limits), members, supply=limits)
