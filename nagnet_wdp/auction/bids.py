"""An auction as its file gives it. Bids, bidders and goods are known by their positions."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import repeat
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, TypeVar

from msgspec import Struct, field
from msgspec.structs import replace

from nagnet_wdp.auction.attributes import Attributes
from nagnet_wdp.auction.award import Award
from nagnet_wdp.auction.bundles import Bundles, connected
from nagnet_wdp.auction.exchange import Exchange
from nagnet_wdp.auction.money import as_decimal, exact_decimal
from nagnet_wdp.auction.programme import Programme
from nagnet_wdp.auction.quantities import ONCE, PriceBreaks, Quantity, Segment
from nagnet_wdp.auction.reading import TableReading
from nagnet_wdp.auction.rules import BusinessRule
from nagnet_wdp.auction.sides import PURCHASE, SALE, Side
from nagnet_wdp.auction.words import counted

if TYPE_CHECKING:
    from nagnet_wdp.auction.terms.term import Draft

BidId = int | str
Units = int | Decimal  # as the user counts them
Derived = TypeVar("Derived")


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


class Charge(Protocol):
    """A term that adds to some bidders' totals, or takes from them."""

    is_paid: ClassVar[bool]  # otherwise it only counts where awards are compared

    def amounts(self, bids: "Bids", award: Award) -> Mapping[int, int]:
        """What it adds, by bidder."""

    def add_rows(self, draft: "Draft", name: str) -> None: ...

    def in_words(self, bids: "Bids") -> str: ...

    def label(self, bids: "Bids", award: Award) -> str:
        """For its amounts in this award. If it is paid, this names no bidder."""

    def places(self, of_prices: int, of_units: int) -> int:
        """The decimal places that its amounts need, given those of the prices and the units."""

    def split_bids(self, bids: "Bids") -> list[int]:
        """Those that it leaves out, since it is about only some of their items."""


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
    quantities: Mapping[
        int, Quantity
    ] = {}  # of the bids that are not `ONCE`, or have a step or breaks
    breaks: Mapping[int, PriceBreaks] = {}
    steps: Mapping[int, Decimal] = {}  # the quantity that one time stands for, if that is not one
    unit_places: int = 0  # the decimal places that supplies and units stand for
    finer_places: int = 0  # of `places`, those that no price was written with
    charges: Sequence[Charge] = ()
    attributes: Attributes = field(default_factory=Attributes)
    exchange: Exchange | None = None
    most_unmet: int | None = None  # in a partial award: the units that may be left, in all
    usual_groups: Sequence[int] = ()  # by bidder: the dummy of its bids with no group, or -1

    @property
    def is_packing(self) -> bool:
        """Whether nothing is asked of the winners but that they fit together."""
        has_terms = self.rules or self.left_out or self.forced or self.quantities or self.charges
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

    @cached_property
    def _derived(self) -> dict[int, tuple[object, Any]]:
        return {}

    def remembered(self, term: object, work_out: Callable[[], Derived]) -> Derived:
        """Whatever one of its terms works out from the bids, which is done only once."""
        if id(term) not in self._derived:
            self._derived[id(term)] = term, work_out()
        derived: Derived = self._derived[id(term)][1]
        return derived

    def with_price(self, bid: int, price: int) -> "Bids":
        """Its price breaks change by as much."""
        prices, breaks = self.prices.copy(), dict(self.breaks)
        if own := breaks.get(bid):
            breaks[bid] = own._replace(prices=tuple(n + price - prices[bid] for n in own.prices))
        prices[bid] = price
        return replace(self, prices=prices, breaks=breaks)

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

    def rate_of(self, bid: int) -> Decimal | int:
        return self.exchange.rate_of(bid) if self.exchange else 1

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

    def items_of(self, bid: int) -> dict[str, Units]:
        """For a quantity of one, as they were given."""
        if not isinstance(self.conflicts, SharedGoods):
            return {}
        names, wants = self.conflicts.names, self.conflicts.bundles.wants(bid)
        if step := self.steps.get(bid):
            return {name: self.units(n / Fraction(step)) for g, n in wants if (name := names[g])}
        return {name: self.units(n) for good, n in wants if (name := names[good])}

    def items(self) -> Iterator[tuple[str, int, int]]:
        """The name, the supply or demand, and the reserve in a sale, of each real good."""
        if isinstance(goods := self.conflicts, SharedGoods):
            columns = goods.names, goods.supply or repeat(1), self.reserves or repeat(0)
            yield from ((n, s, r) for n, s, r in zip(*columns, strict=False) if n)

    def money(self, whole: int | Fraction) -> Decimal:
        if isinstance(whole, int) and not self.finer_places:
            return as_decimal(whole, self.places)
        return exact_decimal(Fraction(whole, 10**self.places), self.places - self.finer_places)

    def whole(self, amount: Decimal) -> int:
        """The inverse of `money`."""
        return int(Fraction(amount) * 10**self.places)

    def unit_money(self, whole: int) -> Decimal:
        """Of a reserve or a fallback cost, for a unit as the user counts them."""
        return self.money(whole * 10**self.unit_places)

    def units(self, count: int | Fraction) -> Units:
        if isinstance(count, int) and not self.unit_places:
            return count
        return _plain(Fraction(count, 10**self.unit_places))

    def quantity(self, bid: int, times: int) -> Units:
        """What so many times come to, as the user counts them."""
        return _plain(times * Fraction(self.steps[bid])) if bid in self.steps else times

    def segments_of(self, bid: int) -> Iterator[Segment]:
        least, most, _ = self.quantity_of(bid)
        return self.breaks.get(bid, PriceBreaks((), ())).segments(self.prices[bid], least, most)

    def segment_at(self, bid: int, times: int) -> Segment:
        return next(self.breaks[bid].segments(self.prices[bid], times, times))

    def prices_of(self, bid: int, times: int) -> int:
        if bid not in self.breaks or times < 1:
            return self.prices[bid] * times
        _, _, price, offset = self.segment_at(bid, times)
        return price * times + offset

    def total_of(self, bid: int, times: int) -> int:
        """Its prices and its fixed sum, if it wins so many times."""
        return self.prices_of(bid, times) + self.quantity_of(bid).fixed

    def total(self, award: Award) -> int:
        """What was bid for these quantities, before any charge."""
        total = sum(self.prices[bid] * times for bid, times in award.items())
        return total + self._beyond_prices(award)

    def charged(self, award: Award, is_paid: bool) -> Counter[int]:
        """By bidder: what the charges add that are paid, or else those that are not."""
        found = Counter[int]()
        for charge in self.charges:
            found.update(charge.amounts(self, award) if charge.is_paid == is_paid else ())
        return found

    def offers(self, award: Award) -> dict[str, int]:
        """What each winner has bid for all that it wins, with its discounts and fixed costs."""
        charged, won = self.charged(award, is_paid=True), self.grouped_by_bidder(award)
        numbers = self.bidder_numbers if charged else {}
        return {name: self.total(own) + charged[numbers.get(name, -1)] for name, own in won.items()}

    def reserves_in(self, award: Award) -> int:
        return sum(self.reserve_of(bid) * n for bid, n in award.items()) if self.reserves else 0

    def worth_of_bids(self, award: Award) -> int:
        worth = sum(self.worths[bid] * quantity for bid, quantity in award.items())
        return worth + self.side.sign * self._beyond_prices(award)

    def _beyond_prices(self, award: Award) -> int:
        """Fixed sums, and what price breaks change."""
        several = award.keys() & self.quantities.keys()
        return sum(self.total_of(b, award[b]) - self.prices[b] * award[b] for b in several)

    def worth(self, award: Award) -> int:
        """What is maximised."""
        charged = sum(sum(charge.amounts(self, award).values()) for charge in self.charges)
        worth = self.worth_of_bids(award) - self.fallback_cost(award)
        return worth + self.side.sign * (charged + self.constant)

    def objective(self, award: Award) -> Decimal:
        """A tender's is its total cost. It has any bonuses and penalties."""
        return self.money(self.side.sign * self.worth(award))

    @property
    def has_adjustments(self) -> bool:
        return not all(charge.is_paid for charge in self.charges)

    def true_total(self, award: Award) -> Decimal:
        """The objective, without the bonuses and penalties."""
        unpaid = self.charged(award, is_paid=False).total()
        return self.money(self.side.sign * self.worth(award) - unpaid)

    def turning_points(self, bid: int) -> list[int]:
        """Its total is at its least and at its most for some of these numbers of times."""
        return [times for segment in self.segments_of(bid) for times in segment[:2]]

    def is_idle(self, bid: int) -> bool:
        """Whether it adds nothing at any quantity, or is under its reserves."""
        best = max(self.worth_of_bids({bid: times}) for times in self.turning_points(bid))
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

    def may_be_short(self, good: int) -> bool:
        return self.most_unmet is not None or good in self.fallback_costs

    def lacking(self, award: Award) -> dict[int, int]:
        """The units of each good that no bid supplies, where that is allowed."""
        goods = self.fallback_costs if self.most_unmet is None else self.demands
        won = self.units_won(award if goods else {})
        return {good: units for good in goods if (units := self.demands[good] - won[good]) > 0}

    def falling_back(self, award: Award) -> dict[int, int]:
        return {good: n for good, n in self.lacking(award).items() if good in self.fallback_costs}

    def unmet(self, award: Award) -> dict[int, int]:
        return {g: n for g, n in self.lacking(award).items() if g not in self.fallback_costs}

    def fallback_cost(self, award: Award) -> int:
        costs = self.fallback_costs
        return sum(costs[good] * units for good, units in self.falling_back(award).items())

    def wrong_quantities(self, award: Award) -> Iterator[str]:
        for bid, quantity in award.items():
            least, most, _ = self.quantity_of(bid)
            if not least <= quantity <= most:
                low, high, won = (self.quantity(bid, n) for n in (least, most, quantity))
                allowed = f"from {low:,} to {high:,}" if most > least else f"just {high:,}"
                yield f"bid {self.ids[bid]} wins {counted(won, 'time')}, and may win {allowed}"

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


def _plain(number: Fraction) -> Units:
    return int(number) if number.denominator == 1 else exact_decimal(number)


def item_labels(items: Mapping[str, Units]) -> list[str]:
    return [name if units == 1 else f"{name}:{units}" for name, units in items.items()]
