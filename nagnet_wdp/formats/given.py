"""The parts of an auction as JSON, Python or a workbook of rates gives them, not yet checked.

A number that must be whole is taken as a decimal, so that a fraction gets an error of our own.
"""

from decimal import Decimal
from typing import Any, Literal

from msgspec import Struct, field

from nagnet_wdp.auction.bids import BidId
from nagnet_wdp.auction.terms.adjustments import Per
from nagnet_wdp.auction.terms.discounts import DiscountTier

Name = str | int
Where = dict[str, Name | list[Name]]


class _Part(Struct, forbid_unknown_fields=True, omit_defaults=True):
    pass


class Item(_Part):
    name: Name
    supply: int | Decimal | None = None
    demand: int | Decimal | None = None
    reserve: Decimal | None = None
    baseline: Decimal | None = None
    incumbent: Name | None = None
    attributes: dict[str, Name] = {}


class PriceBreak(_Part):
    start: Decimal = field(name="from")
    price: Decimal


class Bid(_Part, kw_only=True):
    id: BidId | None = None
    bidder: Name
    items: list[Name] | dict[str, int | Decimal]
    price: Decimal
    groups: list[Name] = []
    min: Decimal | None = None
    max: Decimal | None = None
    fixed: Decimal | None = None
    step: Decimal | None = None
    breaks: list[PriceBreak] | None = None
    breaks_on: Literal["all", "further"] | None = None
    currency: str | None = None

    @property
    def has_quantity(self) -> bool:
        terms = self.min, self.max, self.fixed, self.step, self.breaks, self.breaks_on
        return terms.count(None) < len(terms)


class Bidder(_Part):
    name: Name
    fixed: Decimal | None = None
    attributes: dict[str, Name] = {}


class GivenRule(_Part):
    measure: str
    min: Any = None  # a number, or a text such as "30%"
    max: Any = None
    bidders: list[Name] | None = None
    items: list[Name] | None = None
    each: bool = False
    per: str | None = None
    where: Where = {}
    incumbent: bool | None = None


class GivenDiscount(_Part):
    bidder: Name
    measure: str
    tiers: list[DiscountTier]
    items: list[Name] | None = None
    where: Where = {}


class GivenAdjustment(_Part):
    kind: Literal["penalty", "bonus"]
    percent: Decimal | None = None
    amount: Decimal | None = None
    per: Per | None = None
    bidders: list[Name] | None = None
    items: list[Name] | None = None
    where: Where = {}
    incumbent: bool | None = None
