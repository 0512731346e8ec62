"""An integer programme in the auction's own money: maximise the prices of its columns."""

from collections.abc import Collection, Container, Iterable, Mapping, Sequence
from typing import NamedTuple

from msgspec import Struct


class Row(NamedTuple):
    """The terms add up to at most the limit. Each is a column, with an entry that is not zero."""

    terms: dict[int, int]
    limit: int
    is_equation: bool = False  # they add up to just that
    name: str = ""


class Tier(NamedTuple):
    least: int  # of the measure
    indicator: int
    copies: dict[int, int]  # for each column that it bears on, the one that equals it in this tier


class Tiers(NamedTuple):
    """Of these, the highest that the measure reaches is the one that holds, if any."""

    measure: Mapping[int, int]
    tiers: list[Tier]

    def values(self, others: Mapping[int, int]) -> dict[int, int]:
        """Those of its columns that are above zero."""
        measure = sum(n * others.get(column, 0) for column, n in self.measure.items())
        for least, indicator, copies in reversed(self.tiers):
            if measure >= least:
                return {indicator: 1} | {copies[c]: others[c] for c in copies if c in others}
        return {}


class Programme(Struct):
    """Each column is a whole number from zero to its upper bound. The bids are its first columns,
    and the rest are derived from them."""

    prices: list[int]
    rows: list[Row]
    upper: dict[int, int] = {}  # of the columns that may be above one
    indicators: dict[int, Collection[int]] = {}  # a column that is one if any of these bids wins
    fallbacks: dict[int, dict[int, int]] = {}  # for a good, columns with the units each stands for
    constant: int | None = None  # a column that is always one
    tiers: list[Tiers] = []  # each may rest on the columns of earlier ones
    totals: dict[
        int, dict[int, int]
    ] = {}  # as terms, of each bid whose total is not just its price
    owners: dict[int, int] = {}  # the bidder of each derived column that may have a price
    price_ticks: dict[int, int] = {}  # the columns of an `OpenPrice`, with the ticks of each unit

    def upper_of(self, column: int) -> int:
        return self.upper.get(column, 1)

    def totals_of(self, bids: Iterable[int], prices: Sequence[int]) -> dict[int, int]:
        """The terms that add up to these bids' totals. `prices` are the auction's."""
        terms: dict[int, int] = {}
        for bid in bids:
            terms |= self.totals[bid] if bid in self.totals else {bid: prices[bid]}
        return terms

    def unmet_columns(self, falling_back: Container[int]) -> list[int]:
        """For the units that no bid supplies, of the goods other than these."""
        return [c for good, own in self.fallbacks.items() if good not in falling_back for c in own]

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
