"""An auction as its file gives it. Bids, bidders and goods are known by their positions."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from itertools import repeat
from typing import Protocol

from msgspec import Struct

from nagnet_wdp.auction.bundles import Bundles, connected
from nagnet_wdp.auction.money import as_decimal
from nagnet_wdp.auction.programme import Programme
from nagnet_wdp.auction.reading import TableReading
from nagnet_wdp.auction.rules import BusinessRule

BidId = int | str


class Conflicts(Protocol):
    """Which bids cannot win together."""

    @property
    def bundles(self) -> Bundles: ...

    @property
    def names(self) -> Sequence[str | None]:
        """Of each good. None is a dummy, which only makes bids exclude each other."""

    @property
    def supply(self) -> Sequence[int] | None:
        """The units of each good, unless there is one of each."""

    def first_clash(self, winners: Sequence[int]) -> int | None:
        """A winner that does not fit beside the earlier ones."""


class SharedGoods(Struct):
    bundles: Bundles
    names: Sequence[str | None]
    supply: Sequence[int] | None = None

    def first_clash(self, winners: Sequence[int]) -> int | None:
        sold: dict[int, int] = {}
        for bid in winners:
            for good, units in self.bundles.wants(bid):
                sold[good] = total = sold.get(good, 0) + units
                if total > (self.supply[good] if self.supply else 1):
                    return bid
        return None


class Bidders(Struct):
    of_bid: Sequence[int]
    names: Sequence[str]


class Tender(Struct):
    """What makes an auction a purchase. The supply of each item is then the demand for it."""

    is_exact: bool  # there may be no surplus
    fallback_costs: Mapping[
        int, int
    ]  # of a unit that no bid supplies; other goods must be supplied
    evidence: str = ""  # what a table was taken for a tender by, if no option said so


class Bids(Struct, dict=True):
    ids: Sequence[BidId]  # what the file calls each bid
    prices: list[int]
    places: int  # the decimal places that `prices` and `reserves` stand for
    conflicts: Conflicts
    warnings: list[str]
    named_bidders: Bidders | None = None
    reserves: Sequence[int] = ()  # for a unit of each good, if there are any
    seller_bids: bool = False  # an unsold item is worth its reserve to the seller
    tender: Tender | None = None
    rules: Sequence[BusinessRule] = ()
    left_out: Sequence[int] = ()  # bidders
    forced: Sequence[int] = ()  # bids
    programme: Programme | None = None  # rows of any kind, in place of goods
    reading: TableReading | None = None  # of a table
    lines: Sequence[int] = ()  # where each bid of a table begins
    notes: Sequence[str] = ()  # on how another format was read
    is_read_anew: bool = False  # the first release may have read the file as another auction
    has_doubles: bool = False  # some long number was not taken as it is written
    constant: int = 0  # what a programme's objective adds to the winners' prices

    @property
    def is_packing(self) -> bool:
        """Whether nothing is asked of the winners but that they fit together."""
        return not (self.tender or self.rules or self.left_out or self.forced or self.programme)

    @property
    def direction(self) -> str:
        return "buy" if self.tender else "sell"

    @property
    def bidder_noun(self) -> str:
        return "supplier" if self.tender else "bidder"

    @cached_property
    def bidders(self) -> Bidders:
        """With no names, the bids that dummy goods link are one bidder's."""
        if self.named_bidders:
            return self.named_bidders
        of_bid, names = [0] * len(self.ids), []
        dummies = self.dummies()
        for number, members in enumerate(connected(dummies)):
            first = members[0]
            names.append(f"bid{'s from' if len(members) > 1 else ''} {self.ids[first]}")
            for bid in members:
                of_bid[bid] = number
        return Bidders(of_bid, names)

    @cached_property
    def bidder_numbers(self) -> dict[str, int]:
        return {name: bidder for bidder, name in enumerate(self.bidders.names)}

    @cached_property
    def item_numbers(self) -> dict[str, int]:
        names = self.conflicts.names if isinstance(self.conflicts, SharedGoods) else ()
        return {name: good for good, name in enumerate(names) if name}

    @cached_property
    def by_bidder(self) -> list[list[int]]:
        found: list[list[int]] = [[] for _ in self.bidders.names]
        for bid, bidder in enumerate(self.bidders.of_bid):
            found[bidder].append(bid)
        return found

    @cached_property
    def demands(self) -> dict[int, int]:
        """The units of each good that a tender wants."""
        supply, goods = self.conflicts.supply, self.item_numbers.values() if self.tender else ()
        return {good: supply[good] if supply else 1 for good in goods}

    @cached_property
    def worths(self) -> list[int]:
        """What each bid adds to the total that is maximised. In a tender that is less its cost."""
        if self.tender:
            return [-price for price in self.prices]
        if not self.reserves:
            return self.prices
        pairs = zip(self.prices, map(self.reserve_of, range(len(self.ids))), strict=True)
        if self.seller_bids:
            return [price - reserve for price, reserve in pairs]
        return [price if price >= reserve or not reserve else 0 for price, reserve in pairs]

    @cached_property
    def digest(self) -> str:
        from nagnet_wdp.auction.digest import digest_of

        return digest_of(self)

    def dummies(self) -> list[list[int]]:
        """Those of each bid."""
        if not isinstance(self.conflicts, SharedGoods):
            return [[] for _ in self.ids]
        names = self.conflicts.names
        return [[g for g in bundle if names[g] is None] for bundle in self.conflicts.bundles]

    def bidder_of(self, bid: int) -> str:
        return self.bidders.names[self.bidders.of_bid[bid]]

    def grouped_by_bidder(self, bids: Iterable[int]) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for bid in sorted(bids):
            found.setdefault(self.bidder_of(bid), []).append(bid)
        return found

    def whereabouts(self, bid: int) -> str:
        """How its author would look for it."""
        if not (self.reading and self.lines):
            return f"bid {self.ids[bid]} of {self.bidder_of(bid)}"
        sheet, line = self.reading.sheet, self.lines[bid]
        return f"that of {self.bidder_of(bid)} " + (
            f"in row {line} of {sheet!r}" if sheet else f"on line {line}"
        )

    def reserve_of(self, bid: int) -> int:
        if not self.reserves:
            return 0
        return sum(self.reserves[good] * units for good, units in self.conflicts.bundles.wants(bid))

    def is_under_reserve(self, bid: int) -> bool:
        return self.prices[bid] < (reserve := self.reserve_of(bid)) and reserve > 0

    def items_of(self, bid: int) -> dict[str, int]:
        if not isinstance(self.conflicts, SharedGoods):
            return {}
        names, wants = self.conflicts.names, self.conflicts.bundles.wants(bid)
        return {name: units for good, units in wants if (name := names[good])}

    def items(self) -> Iterator[tuple[str, int, int]]:
        """The name, the supply or demand, and the reserve in a sale, of each real good."""
        if isinstance(goods := self.conflicts, SharedGoods):
            columns = goods.names, goods.supply or repeat(1), self.reserves or repeat(0)
            yield from ((n, s, r) for n, s, r in zip(*columns, strict=False) if n)

    def money(self, whole: int) -> Decimal:
        return as_decimal(whole, self.places)

    def worth(self, winners: Sequence[int]) -> int:
        constant = -self.constant if self.tender else self.constant
        return sum(self.worths[bid] for bid in winners) - self.fallback_cost(winners) + constant

    def objective(self, winners: Sequence[int]) -> Decimal:
        """A tender's is its total cost."""
        return self.money(-self.worth(winners) if self.tender else self.worth(winners))

    def units_won(self, winners: Iterable[int]) -> Counter[int]:
        return self.conflicts.bundles.units_wanted(winners)

    def takers_among(self, winners: Iterable[int]) -> dict[int, dict[int, int]]:
        """The winners of each good, with their units. The cheapest to lose comes first."""
        found: dict[int, dict[int, int]] = {}
        for winner in sorted(winners, key=self.worths.__getitem__):
            for good, units in self.conflicts.bundles.wants(winner):
                found.setdefault(good, {})[winner] = units
        return found

    def shortfalls(self, winners: Iterable[int]) -> dict[int, int]:
        """The units of each good that are left to their fallback cost."""
        if not (self.tender and self.tender.fallback_costs):
            return {}
        won = self.units_won(winners)
        short = {good: self.demands[good] - won[good] for good in self.tender.fallback_costs}
        return {good: units for good, units in short.items() if units > 0}

    def fallback_cost(self, winners: Iterable[int]) -> int:
        costs = self.tender.fallback_costs if self.tender else {}
        return sum(costs[good] * units for good, units in self.shortfalls(winners).items())

    def check_allocation(self, winners: Sequence[int]) -> None:
        """Raises ValueError unless these bids fit together. requirements.py checks the rest."""
        if not all(type(bid) is int and 0 <= bid < len(self.ids) for bid in winners):
            raise ValueError("a winner is not one of the bids")
        if len(set(winners)) < len(winners):
            raise ValueError("a bid wins twice")
        if self.tender:
            won = self.units_won(winners)
            if any(units > 1 for good, units in won.items() if good not in self.demands):
                raise ValueError("two exclusive bids win")
        elif (bid := self.conflicts.first_clash(winners)) is not None:
            raise ValueError(f"bid {self.ids[bid]} conflicts with another winner")
        if self.reserves and any(map(self.is_under_reserve, winners)):
            raise ValueError("a winner is under its reserve")


def item_labels(items: Mapping[str, int]) -> list[str]:
    return [name if units == 1 else f"{name}:{units}" for name, units in items.items()]
