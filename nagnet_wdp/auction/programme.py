"""An integer programme in the auction's own money: maximise the prices of its columns."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from msgspec import Struct


class Row(NamedTuple):
    """The terms add up to at most the limit. Each is a column, with an entry that is not zero."""

    terms: dict[int, int]
    limit: int
    is_equation: bool = False  # they add up to just that
    name: str = ""


class Programme(Struct):
    """Each column is a whole number from zero to its upper bound. The bids are its first columns,
    and the rest are derived from them."""

    prices: list[int]
    rows: list[Row]
    upper: dict[int, int] = {}  # of the columns that may be above one
    indicators: dict[int, Collection[int]] = {}  # a column that is one if any of these bids wins
    fallbacks: dict[int, dict[int, int]] = {}  # for a good, columns with the units each stands for
    constant: int | None = None  # a column that is always one

    def upper_of(self, column: int) -> int:
        return self.upper.get(column, 1)

    def own_indicators(self) -> dict[int, int]:
        """The bids that have an indicator to themselves, each with that column."""
        return {min(own): column for column, own in self.indicators.items() if len(own) == 1}

    def inequalities(self) -> list[Row]:
        found = []
        for terms, limit, is_equation, name in self.rows:
            found.append(Row(terms, limit, name=name))
            if is_equation:
                found.append(Row(negated(terms), -limit, name=name))
        return found

    def worth(self, values: Mapping[int, int]) -> int:
        return sum(self.prices[column] * value for column, value in values.items())

    def allows(self, values: Mapping[int, int]) -> bool:
        """The columns that are not given are zero."""
        for terms, limit, is_equation, _ in self.rows:
            total = sum(terms[column] * values[column] for column in terms.keys() & values.keys())
            if total > limit or (is_equation and total < limit):
                return False
        return True


def negated(terms: Mapping[int, int]) -> dict[int, int]:
    return {column: -entry for column, entry in terms.items()}
