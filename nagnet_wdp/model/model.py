"""A programme in the arrays that the engines read.

It maximises the prices of its columns, each a whole number from zero to its upper bound, with no
row past its limit. A bid is a column, and a good is a row. Prices, entries and limits are integers
of either sign: a row that asks for at least so much has them negated. All zeros need not be
feasible.

With no `supply`, it is weighted set packing: every entry, limit and upper bound is one.
"""

from array import array
from collections.abc import Mapping, Sequence
from itertools import chain
from math import gcd

from msgspec import Struct

from nagnet import InputError
from nagnet_wdp import kernels
from nagnet_wdp.auction.bids import Conflicts
from nagnet_wdp.auction.bundles import Bundles, Numbering
from nagnet_wdp.auction.programme import Programme, Row
from nagnet_wdp.model.hints import Hints

MOST_SUM = 1 << 59
MOST_QUANTITY = 1 << 30


class Model(Struct):
    """No row's entries, and no award's prices, add up to MOST_SUM.

    An engine needs one that is presolved. Each row then has a column, each column has a row unless
    there are `rivals`, and in a set packing every price is positive.
    """

    prices: "array[int]"
    bundles: Bundles
    goods: int
    origins: Sequence[int]  # each column's position in what this was taken from
    rivals: Sequence[int] | None = None  # stands for the bundles, for the clique bound alone
    supply: Sequence[int] | None = None  # the limit of each row
    upper: "array[int] | None" = None  # of each column, unless all are one
    debug_solution: Mapping[int, int] | None = None  # see solver/debug_solution.py
    row_origins: Sequence[int] = ()  # as `origins`, once it is presolved
    hints: Hints | None = None

    def revenue(self, award: Mapping[int, int]) -> int:
        return sum(self.prices[column] * quantity for column, quantity in award.items())

    def allows(self, award: Mapping[int, int]) -> bool:
        for column, quantity in award.items():
            if not 0 <= column < len(self.prices):
                return False
            if not 0 < quantity <= (self.upper[column] if self.upper else 1):
                return False
        used, limits = self.bundles.units_won(award), self.supply or [1] * self.goods
        return all(used[row] <= limit for row, limit in enumerate(limits))

    def most_revenue(self) -> int:
        spans = zip(self.prices, self.upper or [1] * len(self.prices), strict=True)
        return sum(price * upper for price, upper in spans if price > 0)

    def part(self, columns: Sequence[int]) -> tuple["Model", list[int]]:
        """Of these columns, with the old numbers of its rows."""
        numbers, whole = Numbering(), self.bundles
        bundles = Bundles(map(numbers.__getitem__, whole[column]) for column in columns)
        if whole.units:
            spans = (whole.units[whole.starts[c] : whole.starts[c + 1]] for c in columns)
            bundles.units = array("q", chain.from_iterable(spans))
        part = Model(
            array("q", map(self.prices.__getitem__, columns)),
            bundles,
            len(numbers),
            [self.origins[column] for column in columns],
            supply=self.supply and [self.supply[row] for row in numbers],
            upper=self.upper and array("i", map(self.upper.__getitem__, columns)),
        )
        if (known := self.debug_solution) is not None:
            part.debug_solution = {at: known[c] for at, c in enumerate(columns) if c in known}
        part.drop_ones()
        return part, list(numbers)

    def drop_ones(self) -> None:
        """Leaves out the arrays that have nothing else, which may show it to be a set packing."""
        units, supply = self.bundles.units, self.supply
        if self.upper is not None and self.upper.count(1) == len(self.upper):
            self.upper = None
        if units is not None and units.count(1) == len(units):
            self.bundles.units = None
        is_packing = not (self.upper or self.bundles.units) and min(self.prices, default=1) > 0
        if is_packing and (not supply or supply.count(1) == len(supply)):
            self.supply = None
        elif not supply:
            self.supply = [1] * self.goods


def paying_prices(prices: Sequence[int]) -> "array[int]":
    """With zero for each bid that pays nothing. A checkpoint holds a digest of these."""
    return array("q", [price if price > 0 else 0 for price in prices])


def model_of_goods(prices: Sequence[int], goods: Conflicts) -> Model:
    """Of a sale in which the winners need only fit together."""
    bids = range(len(prices))
    return Model(paying_prices(prices), goods.bundles, len(goods.names), bids, supply=goods.supply)


def model_of_programme(programme: Programme, prices: Sequence[int]) -> Model:
    """`prices` stand for the programme's own. Its rows are the inequalities, in their order."""
    columns, upper = len(prices), programme.upper
    rows = [_within_range(row, upper) for row in programme.inequalities()]
    terms = [row.terms for row in rows]
    by_row = Bundles.from_lists(terms, chain.from_iterable(map(dict.values, terms)))
    bundles = Bundles()
    if kernels.kernel:
        kernels.kernel.transpose(by_row, columns, bundles)
    else:
        wants = by_row.takers(columns)
        bundles = Bundles.from_lists(wants, chain.from_iterable(map(dict.values, wants)))
    uppers = array("i", [upper.get(column, 1) for column in range(columns)]) if upper else None
    limits = [row.limit for row in rows]
    return Model(array("q", prices), bundles, len(rows), range(columns), None, limits, uppers)


def _within_range(row: Row, upper: Mapping[int, int]) -> Row:
    """One with the same solutions. An amount's row may be too large for the engines otherwise."""
    terms, limit = row.terms, row.limit
    size = sum(map(abs, terms.values()))
    if upper:
        size += sum(abs(terms[column]) * (upper[column] - 1) for column in terms if column in upper)
    if size + abs(limit) < MOST_SUM:
        return row
    spans = [entry * upper.get(column, 1) for column, entry in terms.items()]
    least, most = sum(min(0, span) for span in spans), sum(max(0, span) for span in spans)
    if not least <= limit < most:
        return Row({}, -(limit < least))
    factor = gcd(*terms.values())
    too_large = (limit - least) // factor + 1
    terms = {column: min(entry // factor, too_large) for column, entry in terms.items()}
    if sum(abs(entry) * upper.get(column, 1) for column, entry in terms.items()) >= MOST_SUM:
        raise InputError(
            "the prices that a rule on amounts adds up need more than 17 digits; "
            "-o places=N rounds them as they are read"
        )
    return Row(terms, limit // factor)
