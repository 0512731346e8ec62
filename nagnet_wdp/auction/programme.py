"""A 0/1 programme in the auction's own money: maximise the prices of the columns at one."""

from collections.abc import Collection
from typing import NamedTuple

from msgspec import Struct


class Row(NamedTuple):
    """The terms add up to at most the limit. Each is a column, with an entry that is not zero."""

    terms: dict[int, int]
    limit: int
    is_equation: bool = False  # they add up to just that
    name: str = ""


class Programme(Struct):
    """The bids are its first columns. The rest are derived from the bids."""

    prices: list[int]
    rows: list[Row]
    indicators: dict[int, Collection[int]] = {}  # a column that is one if any of these bids wins
    fallbacks: dict[int, dict[int, int]] = {}  # for a good, columns with the units each stands for
    constant: int | None = None  # a column that is always one

    def inequalities(self) -> list[Row]:
        found = []
        for terms, limit, is_equation, name in self.rows:
            found.append(Row(terms, limit, name=name))
            if is_equation:
                found.append(Row(negated(terms), -limit, name=name))
        return found

    def allows(self, columns: Collection[int]) -> bool:
        ones = set(columns)
        for terms, limit, is_equation, _ in self.rows:
            total = sum(terms[column] for column in terms.keys() & ones)
            if total > limit or (is_equation and total < limit):
                return False
        return True


def negated(terms: dict[int, int]) -> dict[int, int]:
    return {column: -entry for column, entry in terms.items()}
