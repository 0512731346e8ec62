"""Puts together an auction whose bidders and items have names."""

import re
import unicodedata
from array import array
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from math import ceil, floor
from typing import Self

from msgspec import Struct

from nagnet import InputError
from nagnet_wdp.auction.bids import Bidders, BidId, Bids, SharedGoods, Tender, Units
from nagnet_wdp.auction.bundles import Bundles, Numbering
from nagnet_wdp.auction.limits import (
    MOST_BIDS,
    MOST_ITEMS,
    MOST_NAME_LENGTH,
    MOST_UNITS,
    MOST_UNITS_WON,
    check_count,
)
from nagnet_wdp.auction.money import Amount, in_common_places, places_of
from nagnet_wdp.auction.quantities import PriceBreaks, Quantity
from nagnet_wdp.formats.fields import decimal_of, quoted
from nagnet_wdp.formats.offers import Offer

_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
_UNWRITABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def tidy(text: str) -> str:
    """Two names that look the same are the same."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


def checked_name(text: str, what: str) -> str:
    name = tidy(text)
    if not name:
        raise InputError(f"{what} has no name")
    if len(name) > MOST_NAME_LENGTH:
        raise InputError(f"the name of {what} is over {MOST_NAME_LENGTH:,} characters long")
    if _UNWRITABLE.search(name):
        raise InputError(f"the name {quoted(name)} has a control character")
    return name


def checked_names(texts: list[str], what: str) -> list[str]:
    return texts if are_tidy(texts) else [checked_name(text, what) for text in texts]


def are_tidy(texts: Collection[str]) -> bool:
    """Whether `checked_name` would give each back as it is. They are looked at all together."""
    joined = "|".join(["", *texts, ""])
    return (
        joined.isprintable()
        and tidy(joined) == joined
        and not any(gap in joined for gap in ("||", "| ", " |"))
        and max(map(len, texts), default=0) <= MOST_NAME_LENGTH
    )


class Conventions(Struct, frozen=True):
    """How the bids are meant. Each field is as the option of its name."""

    direction: str = "sell"
    cover: str = "at-least"
    combine: str = "no"
    reserve: str = "minimum"

    def under(self, options: Mapping[str, str]) -> Self:
        """The options override what a file says."""
        fields = {name: options.get(name, getattr(self, name)) for name in self.__struct_fields__}
        chosen = type(self)(**fields)
        if chosen.is_tender and chosen.reserve == "seller":
            raise InputError(
                "reserve=seller is for sales; in a tender a reserve is a fallback cost"
            )
        if not chosen.is_tender and chosen.cover == "exactly":
            raise InputError("cover=exactly is for tenders; if this is one, give -o direction=buy")
        return chosen

    @property
    def is_tender(self) -> bool:
        return self.direction == "buy"


class Inventory:
    """The supplies, or in a tender the demands, and the reserves, by the names of their items."""

    def __init__(self, conventions: Conventions) -> None:
        self.quantity_word = "demand" if conventions.is_tender else "supply"
        self.supply: dict[str, int] = {}
        self.reserves: dict[str, Amount] = {}

    def set_supply(self, item: str, units: int) -> None:
        word = self.quantity_word
        if not 0 <= units <= MOST_UNITS:
            raise InputError(f"the {word} of {quoted(item)} is not from 0 to {MOST_UNITS:,}")
        if self.supply.setdefault(item, units) != units:
            raise InputError(f"{quoted(item)} already has another {word}")

    def set_reserve(self, item: str, amount: Amount) -> None:
        if amount[0] < 0:
            raise InputError(f"the reserve of {quoted(item)} is negative")
        if self.reserves.setdefault(item, amount) != amount:
            raise InputError(f"{quoted(item)} already has another reserve")


class Builder:
    """Raises `InputError` with no line, which the reader adds.

    A bidder wins at most one bid of each group. The bids with no group are one group too, unless
    they `combine`.
    """

    def __init__(self, conventions: Conventions) -> None:
        self._conventions = conventions
        self._combine = conventions.combine == "yes"
        self._inventory = Inventory(conventions)
        self.quantity_word = self._inventory.quantity_word
        self._ids: dict[BidId, None] = {}
        self._amounts: list[Amount] = []
        self._offers: dict[int, Offer] = {}
        # Until the smallest part of a unit is known, one unit stands for each of these.
        self._fractions: dict[tuple[int, int], Fraction] = {}  # by bid and good
        self._fractional_supply: dict[str, Fraction] = {}
        self._bundles = Bundles()
        self._goods: dict[Hashable, int] = {}  # by an item's name, or by a bidder and a group
        self._names: list[str | None] = []
        self._item_count = 0
        self._bidders = Numbering()
        self._bidder_of: list[int] = []
        self.warnings: list[str] = []

    @property
    def item_names(self) -> Collection[str]:
        return dict.fromkeys(filter(None, self._names))

    @property
    def bidder_names(self) -> Collection[str]:
        return self._bidders

    def item(self, text: str) -> int:
        good = self._goods.get(text)
        if (
            good is None
            and (good := self._goods.get(name := checked_name(text, "an item"))) is None
        ):
            self._item_count += 1
            check_count(self._item_count, MOST_ITEMS, "items")
            good = self._new_good(name, name)
        return good

    def set_supply(self, item: str, units: Units) -> None:
        """Or in a tender, the demand."""
        name, exact = str(self._names[self.item(item)]), _exact(units, f"the {self.quantity_word}")
        is_new = name not in self._inventory.supply
        self._inventory.set_supply(name, ceil(exact) if exact > 0 else floor(exact))
        if is_new and exact % 1:
            self._fractional_supply[name] = Fraction(exact)
        if self._fractional_supply.get(name, ceil(exact)) != exact:
            raise InputError(f"{quoted(name)} already has another {self.quantity_word}")

    def set_reserve(self, item: str, amount: Amount) -> None:
        self._inventory.set_reserve(str(self._names[self.item(item)]), amount)

    def add_bid(
        self,
        bidder: str,
        items: Iterable[tuple[str, Units]],
        price: Amount,
        groups: Sequence[str] = (),
        bid_id: BidId | None = None,
    ) -> int:
        """Returns its position. With no id, a bid is known by its number, from 1."""
        count = len(self._ids) + 1
        if count > MOST_BIDS:
            check_count(count, MOST_BIDS, "bids")
        if bid_id is None:
            bid_id = count
        elif isinstance(bid_id, str):
            bid_id = checked_name(bid_id, "the bid")
        elif abs(bid_id) >= 10**18:
            raise InputError("the bid's id has over 18 digits")
        if bid_id in self._ids:
            raise InputError(f"the id {bid_id!r} is already that of another bid")
        if bidder not in self._bidders:
            bidder = checked_name(bidder, "the bidder")
        number = self._bidders[bidder]
        wants: dict[int, int] = {}
        for item, given in items:
            good = self._goods.get(item) or self.item(item)
            units = given if isinstance(given, int) else _exact(given, "the quantity")
            total = wants.get(good, 0) + units
            if self._fractions and (earlier := self._fractions.pop((count - 1, good), None)):
                total = earlier + units
            if units < 0 or total > MOST_UNITS:
                what = f"the quantity {given} of {quoted(item)}"
                raise InputError(f"{what} is not from 0 to {MOST_UNITS:,}")
            if total:
                wants[good] = self._whole(count - 1, good, total)
        for group in groups or (() if self._combine else ("",)):
            key = number, group and tidy(group)
            wants[self._goods[key] if key in self._goods else self._new_good(key, None)] = 1
        self._ids[bid_id] = None
        self._amounts.append(price)
        self._bundles.append_units(wants)
        self._bidder_of.append(number)
        return count - 1

    def name_of(self, bid: int) -> str:
        return f"bid {list(self._ids)[bid]} of {list(self._bidders)[self._bidder_of[bid]]}"

    def set_offer(self, bid: int, offer: Offer) -> None:
        if offer.most > 1 or offer.fixed[0] or offer.starts or offer.step != 1:
            self._offers[bid] = offer
        for good, units in self._bundles.wants(bid) if offer.step != 1 else ():
            if self._names[good]:
                exact = self._fractions.get((bid, good), units) * Fraction(offer.step)
                self._fractions[bid, good] = exact
        largest = max((self._bundles.units or ())[self._bundles.starts[bid] :] or [1])
        if offer.most * offer.step * largest > MOST_UNITS_WON:
            raise InputError(f"at its max it would have over {MOST_UNITS_WON:,} of an item")

    def finish(self) -> Bids:
        unit_places = self._count_in_smallest_parts()
        further = (amount for own in self._offers.values() for amount in (own.fixed, *own.prices))
        amounts, places = in_common_places([*self._amounts, *further])
        bidders, ids = Bidders(self._bidder_of, list(self._bidders)), list(self._ids)
        terms = self._conventions, self._inventory
        bids = assembled(
            *terms, ids, amounts[: len(ids)], places, self._bundles, self._names, bidders
        )
        rest = (amount * 10 ** (bids.places - places) for amount in amounts[len(ids) :])
        quantities, breaks = {}, {}
        for bid, offer in self._offers.items():
            quantities[bid] = Quantity(offer.least, offer.most, next(rest))
            if offer.starts:
                prices = tuple(islice(rest, len(offer.starts)))
                breaks[bid] = PriceBreaks(offer.starts, prices, offer.are_for_further)
        bids.quantities, bids.breaks, bids.unit_places = quantities, breaks, unit_places
        bids.steps = {bid: Decimal(own.step) for bid, own in self._offers.items() if own.step != 1}
        if not self._combine:
            bids.usual_groups = array(
                "i", [self._goods.get((n, ""), -1) for n in self._bidders.values()]
            )
        bids.warnings[:0] = self.warnings
        return bids

    def _whole(self, bid: int, good: int, units: int | Fraction) -> int:
        if isinstance(units, int):
            return units
        self._fractions[bid, good] = units
        return 1

    def _count_in_smallest_parts(self) -> int:
        """Returns how many decimal places those have."""
        if not (exact := {*self._fractions.values(), *self._fractional_supply.values()}):
            return 0
        factor, supply = 10 ** (places := max(map(places_of, exact))), self._inventory.supply

        def in_parts(name: str, units: int | Fraction) -> int:
            if units * factor > MOST_UNITS:
                raise InputError(
                    f"to {places} decimal places, a quantity of {quoted(name)} has over "
                    f"{MOST_UNITS:,} parts; give fewer places, or count in a larger unit"
                )
            return int(units * factor)

        for item in self.item_names:
            supply[item] = in_parts(item, self._fractional_supply.get(item, supply.get(item, 1)))
        counts = [
            in_parts(name, self._fractions.get((bid, good), units))
            if (name := self._names[good])
            else 1
            for bid, good, units in self._bundles.entries()
        ]
        self._bundles.units = array("q", counts) or None
        return places

    def _new_good(self, key: Hashable, name: str | None) -> int:
        self._goods[key] = good = len(self._names)
        self._names.append(name)
        return good


def _exact(units: Units, what: str) -> int | Fraction:
    if isinstance(units, int):
        return units
    exact = Fraction(decimal_of(units, what))
    return exact if exact % 1 else int(exact)


def assembled(
    conventions: Conventions,
    inventory: Inventory,
    ids: Sequence[BidId],
    prices: list[int],
    places: int,
    bundles: Bundles,
    names: Sequence[str | None],
    bidders: Bidders,
) -> Bids:
    (factor, *amounts), common = in_common_places([(1, places), *inventory.reserves.values()])
    by_name = dict(zip(inventory.reserves, amounts, strict=True))
    reserves = {good: by_name[n] for good, n in enumerate(names) if n in by_name} if by_name else {}
    has_reserves = any(reserves.values()) and not conventions.is_tender
    several = bundles.units or any(units != 1 for units in inventory.supply.values())
    supply = [inventory.supply.get(name or "", 1) for name in names] if several else None
    return Bids(
        ids=ids,
        prices=prices if factor == 1 else [price * factor for price in prices],
        places=common,
        conflicts=SharedGoods(bundles, names, supply),
        warnings=_twins(list(filter(None, names)), "items") + _twins(bidders.names, "bidders"),
        named_bidders=bidders,
        reserves=[reserves.get(good, 0) for good in range(len(names))] if has_reserves else (),
        seller_bids=has_reserves and conventions.reserve == "seller",
        tender=Tender(conventions.cover == "exactly", reserves) if conventions.is_tender else None,
    )


def _twins(names: Sequence[str], what: str) -> list[str]:
    text = "\n".join([*names, ""])
    if (
        text.isascii()
        and not re.search("[.,;:]\n", text)
        and len(set(text.lower().split("\n"))) > len(names)
    ):
        return []
    first: dict[str, str] = {}
    for name in names:
        key = unicodedata.normalize("NFKC", name).casefold().rstrip(".,;:")
        if (other := first.setdefault(key, name)) != name:
            return [f"{quoted(other)} and {quoted(name)} look alike, and count as two {what}"]
    return []
