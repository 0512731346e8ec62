"""An auction as its file gives it. Bids, bidders and goods are known by their positions."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from itertools import repeat
from typing import NamedTuple, Protocol

from msgspec import Struct

from nagnet_wdp.auction.award import Award
from nagnet_wdp.auction.bundles import Bundles, connected
from nagnet_wdp.auction.money import as_decimal
from nagnet_wdp.auction.programme import Programme
from nagnet_wdp.auction.reading import TableReading
from nagnet_wdp.auction.rules import BusinessRule
from nagnet_wdp.auction.sides import PURCHASE, SALE, Side
from nagnet_wdp.auction.words import counted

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

    def first_clash(self, award: Award, /) -> int | None:
        """A winner that does not fit beside the earlier ones."""


class SharedGoods(Struct):
    bundles: Bundles
    names: Sequence[str | None]
    supply: Sequence[int] | None = None

    def first_clash(self, award: Award) -> int | None:
        sold: dict[int, int] = {}
        for bid, quantity in award.items():
            for good, units in self.bundles.wants(bid):
                times = quantity if self.names[good] else 1  # in a group it counts once
                sold[good] = total = sold.get(good, 0) + units * times
                if total > (self.supply[good] if self.supply else 1):
                    return bid
        return None


class Bidders(Struct):
    of_bid: Sequence[int]
    names: Sequence[str]


class Quantity(NamedTuple):
    """A bid wins any whole number of times from `min` to `max`, or not at all."""

    min: int = 1
    max: int = 1
    fixed: int = 0  # added once if it wins


ONCE = Quantity()


class Tender(Struct):
    """What makes an auction a purchase. The supply of each item is then the demand for it."""

    is_exact: bool  # there may be no surplus
    fallback_costs: Mapping[int, int]  # of a unit that no bid supplies; others must be supplied
    evidence: str = ""  # what a table was taken for a tender by, if no option said so


class Bids(Struct, dict=True):
    ids: Sequence[BidId]  # what the file calls each bid
    prices: list[int]  # for one time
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
    quantities: Mapping[int, Quantity] = {}  # of the bids that are not `ONCE`

    @property
    def is_packing(self) -> bool:
        """Whether nothing is asked of the winners but that they fit together."""
        has_terms = self.rules or self.left_out or self.forced or self.quantities
        return not (self.tender or self.programme or has_terms)

    @property
    def side(self) -> Side:
        return PURCHASE if self.tender else SALE

    @property
    def fallback_costs(self) -> Mapping[int, int]:
        return self.tender.fallback_costs if self.tender else {}

    @property
    def allows_no_surplus(self) -> bool:
        return bool(self.tender and self.tender.is_exact)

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
    def by_good(self) -> list[dict[int, int]]:
        """The bids for each good, with their units."""
        return self.conflicts.bundles.takers(len(self.conflicts.names))

    @cached_property
    def demands(self) -> dict[int, int]:
        """The units of each good that a tender wants."""
        supply, goods = self.conflicts.supply, self.item_numbers.values() if self.tender else ()
        return {good: supply[good] if supply else 1 for good in goods}

    @cached_property
    def worths(self) -> list[int]:
        """What each time that a bid wins adds to what is maximised. A tender's are negative."""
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

    def quantity_of(self, bid: int) -> Quantity:
        return self.quantities.get(bid, ONCE)

    def award_among(self, values: Mapping[int, int]) -> dict[int, int]:
        """`values` are of a programme's columns, of which the bids are the first."""
        return {column: values[column] for column in sorted(values) if column < len(self.ids)}

    def grouped_by_bidder(self, award: Award) -> dict[str, dict[int, int]]:
        found: dict[str, dict[int, int]] = {}
        for bid in sorted(award):
            found.setdefault(self.bidder_of(bid), {})[bid] = award[bid]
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

    def total(self, award: Award) -> int:
        """What was bid for these quantities."""
        total = sum(self.prices[bid] * quantity for bid, quantity in award.items())
        return total + self._fixed(award)

    def reserves_in(self, award: Award) -> int:
        return sum(self.reserve_of(bid) * n for bid, n in award.items()) if self.reserves else 0

    def worth_of_bids(self, award: Award) -> int:
        worth = sum(self.worths[bid] * quantity for bid, quantity in award.items())
        return worth + self.side.sign * self._fixed(award)

    def _fixed(self, award: Award) -> int:
        return sum(self.quantities[bid].fixed for bid in award if bid in self.quantities)

    def worth(self, award: Award) -> int:
        """What is maximised."""
        return (
            self.worth_of_bids(award) - self.fallback_cost(award) + self.side.sign * self.constant
        )

    def objective(self, award: Award) -> Decimal:
        """A tender's is its total cost."""
        return self.money(self.side.sign * self.worth(award))

    def is_idle(self, bid: int) -> bool:
        """Whether it adds nothing at any quantity, or is under its reserves."""
        least, most, _ = self.quantity_of(bid)
        best = max(self.worth_of_bids({bid: least}), self.worth_of_bids({bid: most}))
        return best <= 0 or self.is_under_reserve(bid)

    def idle_bids(self) -> list[int]:
        idle = {bid for bid, worth in enumerate(self.worths) if worth <= 0} - self.quantities.keys()
        return sorted(idle.union(filter(self.is_idle, self.quantities)))

    def units_won(self, award: Award) -> Counter[int]:
        return self.conflicts.bundles.units_won(award)

    def units_offered(self) -> Counter[int]:
        """Of each good, if every bid wins as often as it may."""
        further = {bid: own.max - 1 for bid, own in self.quantities.items() if own.max > 1}
        return self.conflicts.bundles.units_wanted() + self.units_won(further)

    def takers_among(self, award: Award) -> dict[int, dict[int, int]]:
        """The winners of each good, with their units. The cheapest to lose comes first."""
        found: dict[int, dict[int, int]] = {}
        for winner in sorted(award, key=self.worths.__getitem__):
            for good, units in self.conflicts.bundles.wants(winner):
                times = award[winner] if self.conflicts.names[good] else 1
                found.setdefault(good, {})[winner] = units * times
        return found

    def shortfalls(self, award: Award) -> dict[int, int]:
        """The units of each good that are left to their fallback cost."""
        won = self.units_won(award if self.fallback_costs else {})
        short = {good: self.demands[good] - won[good] for good in self.fallback_costs}
        return {good: units for good, units in short.items() if units > 0}

    def fallback_cost(self, award: Award) -> int:
        costs = self.fallback_costs
        return sum(costs[good] * units for good, units in self.shortfalls(award).items())

    def wrong_quantities(self, award: Award) -> Iterator[str]:
        for bid, quantity in award.items():
            least, most, _ = self.quantity_of(bid)
            if not least <= quantity <= most:
                allowed = f"from {least:,} to {most:,}" if most > least else f"just {most:,}"
                yield f"bid {self.ids[bid]} wins {counted(quantity, 'time')}, and may win {allowed}"

    def check_allocation(self, award: Award) -> None:
        """Raises ValueError unless these bids fit together. `terms.check_award` does the rest."""
        if award and not 0 <= min(award) <= max(award) < len(self.ids):
            raise ValueError("a winner is not one of the bids")
        for fault in self.wrong_quantities(award):
            raise ValueError(fault)
        if self.tender:
            won = self.units_won(dict.fromkeys(award, 1))
            if any(units > 1 for good, units in won.items() if good not in self.demands):
                raise ValueError("two exclusive bids win")
        elif (bid := self.conflicts.first_clash(award)) is not None:
            raise ValueError(f"bid {self.ids[bid]} conflicts with another winner")
        if self.reserves and any(map(self.is_under_reserve, award)):
            raise ValueError("a winner is under its reserve")


def item_labels(items: Mapping[str, int]) -> list[str]:
    return [name if units == 1 else f"{name}:{units}" for name, units in items.items()]
