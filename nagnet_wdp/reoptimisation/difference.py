"""What the bound of an earlier subauction proves of a later one.

Take an award of the later one, and keep only the columns that both have. Suppose that each earlier
row is implied by a later one. What is kept is then an earlier award, so it was worth no more than
the earlier bound. The later award can only be worth more by what its columns have gained in price:

    worth of x  <=  earlier bound  +  the sum of gain[j] * x[j]

So to beat the best award known, x must gain enough. If a loser's price has risen, that loser must
win. If it has fallen, no award can, and there is nothing to solve.

A column that takes less of a row than before, or may go higher, is *loose*. The argument holds for
the awards in which no loose column is above zero.

The columns and rows may be matched in any way: each implication is checked.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction
from math import floor, inf

from nagnet_wdp.reoptimisation.subauction import Subauction, Wants

Ranges = dict[int, tuple[int, int]]  # the least and the most of some columns


class Difference:
    """`columns` has the later number of each column that both have. `factor` turns an earlier
    price into the units of the later ones."""

    def __init__(
        self, earlier: Subauction, later: Subauction, columns: Mapping[int, int], factor: Fraction
    ) -> None:
        self._later, self._factor = later, factor
        self._before = {new: old for old, new in sorted(columns.items(), key=lambda pair: pair[1])}
        self._prices_before = {new: earlier.prices[old] for new, old in self._before.items()}
        self._loose = {
            new for new, old in self._before.items() if later.upper_of(new) > earlier.upper_of(old)
        }
        self._are_rows_implied = True
        self.rows: dict[int, int] = {}  # the later number of each that has a match
        self._match_rows(earlier)

    def ranges_to_beat(self, worth: float, earlier_bound: float) -> Ranges | None:
        """Any later award that is worth more lies within these. None if there is no such award."""
        if not self._are_rows_implied or earlier_bound == inf:
            return {}
        later, factor = self._later, self._factor
        gains = {
            column: gain
            for column, price in later.prices.items()
            if (
                gain := factor.denominator * price
                - factor.numerator * self._prices_before.get(column, 0)
            )
            and column not in self._loose
        }
        if earlier_bound == -inf:
            slack: float = -1
        elif worth == -inf:
            return {}
        else:
            most = sum(gain * later.upper_of(column) for column, gain in gains.items() if gain > 0)
            reach = floor(earlier_bound) * factor.numerator + most
            slack = reach - (floor(worth) + 1) * factor.denominator
        if slack < 0 and len(self._loose) <= 1:
            return {column: (1, later.upper_of(column)) for column in self._loose} or None
        if self._loose:
            return {}
        ranges = {}
        for column, gain in gains.items():
            if (play := int(slack) // abs(gain)) < (upper := later.upper_of(column)):
                ranges[column] = (upper - play, upper) if gain > 0 else (0, play)
        return ranges

    def _match_rows(self, earlier: Subauction) -> None:
        later = self._later
        old_rows = _by_rows((new, earlier.wants[old]) for new, old in self._before.items())
        new_rows = _by_rows((new, later.wants[new]) for new in self._before)
        tightest_last = sorted(new_rows, key=lambda row: -later.supply.get(row, 1))
        by_entries = {tuple(new_rows[row].items()): row for row in tightest_last}
        by_signs = {_signs(new_rows[row]): row for row in tightest_last}
        needed = set[int]()
        for row in old_rows.keys() | earlier.supply.keys():
            terms, limit = old_rows.get(row, {}), earlier.supply.get(row, 1)
            match = by_entries.get(tuple(terms.items()))
            if match is None:
                match = by_signs.get(_signs(terms))
            if match is not None:
                self.rows[row] = match
            if sum(n * later.upper_of(column) for column, n in terms.items() if n > 0) <= limit:
                continue
            if match is None or later.supply.get(match, 1) > limit:
                self._are_rows_implied = False
                continue
            needed.add(match)
            self._loose.update(column for column, n in new_rows[match].items() if n < terms[column])
        for column in later.prices.keys() - self._before.keys():
            if any(n < 0 and row in needed for row, n in later.wants[column].items()):
                self._loose.add(column)


def _by_rows(columns: Iterable[tuple[int, Wants]]) -> dict[int, dict[int, int]]:
    rows = defaultdict[int, dict[int, int]](dict)
    for column, wants in columns:
        for row, entry in wants.items():
            rows[row][column] = entry
    return rows


def _signs(terms: Mapping[int, int]) -> tuple[int, ...]:
    return tuple(column if entry > 0 else ~column for column, entry in terms.items())
