"""What each kind of term provides, and the programme that they write into."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Literal, NamedTuple, Protocol

from nagnet_wdp.auction.award import Award
from nagnet_wdp.auction.bids import BidId, Bids
from nagnet_wdp.auction.programme import Programme, Row, negated

Kind = Literal["rule", "force", "without", "demand", "unmet"]


class Requirement(NamedTuple):
    """One term, which an explanation may name or drop."""

    kind: Kind
    at: int  # the position of the rule, the bid, the bidder or the good


class TermKind(Protocol):
    def positions(self, bids: Bids) -> Iterable[int]: ...

    def breaches(self, bids: Bids, award: Award) -> Iterator[tuple[int, str]]:
        """Each one that the award breaks, with what it has instead."""

    def name(self, bids: Bids, at: int) -> BidId | None: ...

    def in_words(self, bids: Bids, at: int) -> str: ...


def link_name(indicator: int) -> str:
    return f"link{indicator + 1}"


class Draft:
    """A programme while its rows are being added."""

    def __init__(self, bids: Bids) -> None:
        self.bids = bids
        upper = {bid: own.max for bid, own in bids.quantities.items() if own.max > 1}
        rows = list(bids.programme.rows if bids.programme else ())
        self.programme = Programme(list(bids.worths), rows, upper)
        self.price_terms: dict[int, dict[int, int]] = {}  # of the bids with price breaks
        self._indicators: dict[tuple[int, ...], int] = {}

    def add_row(
        self, name: str, terms: dict[int, int], least: int | None, most: int | None
    ) -> None:
        rows = self.programme.rows
        if not all(terms.values()):
            terms = {column: n for column, n in terms.items() if n}
        if most is not None:
            rows.append(Row(terms, most, least == most, name))
        if least is not None and least != most:
            rows.append(Row(negated(terms), -least, name=name + "_min" * (most is not None)))

    def bar(self, name: str, losers: Sequence[int]) -> None:
        if losers:
            self.add_row(name, dict.fromkeys(losers, 1), None, 0)

    def add_column(self, price: int, upper: int = 1, owner: int | None = None) -> int:
        column = len(self.programme.prices)
        self.programme.prices.append(price)
        if upper > 1:
            self.programme.upper[column] = upper
        if owner is not None:
            self.programme.owners[column] = owner
        return column

    def prices_of(self, bid: int) -> dict[int, int]:
        """The terms that add up to its total, less its fixed sum."""
        return self.price_terms.get(bid) or {bid: self.bids.prices[bid]}

    def charge(self, amounts: Mapping[int, int]) -> None:
        """Adds so much to the total, for each unit of these columns."""
        for column, amount in amounts.items():
            self.programme.prices[column] += self.bids.side.sign * amount

    def charge_once(self, own: Collection[int], amount: int) -> int:
        """Adds so much to the total if any of these bids wins. They are one bidder's. Returns
        their indicator."""
        column = self.indicator(own)
        self.programme.owners[column] = self.bids.bidders.of_bid[min(own)]
        self.charge({column: amount})
        return column

    def most_of(self, terms: Mapping[int, int]) -> int:
        return sum(n * self.programme.upper_of(column) for column, n in terms.items() if n > 0)

    def is_at_most_one(self, own: Collection[int]) -> bool:
        """Whether these columns add up to one at most, in any award."""
        if not self.programme.upper.keys().isdisjoint(own):
            return False
        if len(own) == 1 or not self._dummies or max(own) >= len(self._dummies):
            return len(own) == 1
        first, *others = (self._dummies[bid] for bid in own)
        return bool(set(first).intersection(*others))

    def has_indicator(self, own: Collection[int]) -> bool:
        return tuple(own) in self._indicators

    def indicator(self, own: Collection[int]) -> int:
        """The column that says whether any of these bids wins."""
        if len(own) == 1 and self.is_at_most_one(own):
            return min(own)
        if not self.has_indicator(own):
            self._link(self._add_indicator(own), own)
        return self._indicators[tuple(own)]

    def add_indicator_over(self, bid: int, choices: Collection[int]) -> None:
        """The bid wins if one of these columns is one, and no two may be."""
        column = self._add_indicator([bid])
        self.add_row(link_name(column), dict.fromkeys(choices, 1) | {column: -1}, 0, 0)

    def _add_indicator(self, own: Collection[int]) -> int:
        self._indicators[tuple(own)] = column = self.add_column(0)
        self.programme.indicators[column] = tuple(own)
        return column

    def _link(self, column: int, own: Collection[int]) -> None:
        name, least = link_name(column), 1
        if len(own) == 1:
            ones, least = dict.fromkeys(own, 1), self.bids.quantity_of(min(own)).min
        else:  # a bid's own indicator makes a tighter row than its quantity does
            ones = {self._indicators.get((bid,), bid): 1 for bid in own}
        if self.is_at_most_one(ones):
            self.add_row(name, ones | {column: -1}, 0, 0)
        else:
            self.add_row(name, ones | {column: -self.most_of(ones)}, None, 0)
            self.add_row(f"{name}_min", ones | {column: -least}, 0, None)

    @cached_property
    def _dummies(self) -> list[list[int]]:
        return self.bids.dummies() if None in self.bids.conflicts.names else []
