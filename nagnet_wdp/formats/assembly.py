"""Puts together an auction from its given parts, wherever those stand.

Errors have no line, which the source of the parts adds.
"""

from collections.abc import Callable, Mapping
from decimal import Decimal
from itertools import repeat
from typing import Protocol, TypeVar

from nagnet import InputError
from nagnet_wdp.auction.attributes import INCUMBENT, Attributes
from nagnet_wdp.auction.bids import Bids, Charge
from nagnet_wdp.auction.exchange import Exchange
from nagnet_wdp.auction.rules import PER_ITEM, BusinessRule
from nagnet_wdp.auction.terms.fixed_costs import FixedCosts
from nagnet_wdp.formats.builder import Builder, checked_name, tidy
from nagnet_wdp.formats.charges import checked_adjustment, checked_discount
from nagnet_wdp.formats.fields import amount_of, decimal_of, quoted
from nagnet_wdp.formats.given import (
    Bid,
    Bidder,
    GivenAdjustment,
    GivenDiscount,
    GivenRule,
    Item,
    Name,
)
from nagnet_wdp.formats.names import known_name
from nagnet_wdp.formats.offers import offer_of
from nagnet_wdp.formats.rules import checked_rule

Part = TypeVar("Part")


class Parts(Protocol):
    def each(self, kind: type[Part], take: Callable[[Part], object]) -> None:
        """Gives each part of this kind in turn, and adds its place to any `InputError`."""


class Assembly:
    def __init__(self, builder: Builder, exchange: Exchange | None = None) -> None:
        self._builder, self._exchange = builder, exchange
        self._currencies: dict[int, str] = {}  # of the bids that name one
        self._of_items, self._of_bidders = _AttributeTable(), _AttributeTable()
        self._baselines: dict[int, Decimal] = {}
        self._fixed_costs: dict[str, Decimal] = {}
        self._listed_bidders = set[str]()

    def read(self, parts: Parts) -> Bids:
        parts.each(Item, self.add_item)
        parts.each(Bid, self.add_bid)
        bids, charges, rules = self.finish(), list[Charge](), list[BusinessRule]()
        parts.each(Bidder, lambda bidder: self._add_bidder(bids, bidder))
        bids.attributes = Attributes(
            self._of_items.values, self._of_bidders.values, self._baselines
        )
        charges += [FixedCosts(self._fixed_costs)] if self._fixed_costs else []
        parts.each(GivenDiscount, lambda given: charges.append(checked_discount(given, bids)))
        parts.each(GivenAdjustment, lambda given: charges.append(checked_adjustment(given, bids)))
        parts.each(GivenRule, lambda given: rules.append(checked_rule(given, bids)))
        bids.charges, bids.rules = charges, rules
        return bids

    def add_item(self, item: Item) -> None:
        builder, name = self._builder, str(item.name)
        units = item.supply if item.demand is None else item.demand
        builder.set_supply(name, 1 if units is None else units)
        if item.reserve or (item.reserve is not None and builder.quantity_word == "demand"):
            builder.set_reserve(name, amount_of(item.reserve, "the price"))
        if item.baseline is not None:
            self._baselines[builder.item(name)] = decimal_of(item.baseline, "the baseline")
        if item.attributes:
            self._of_items.add(builder.item(name), item.attributes)
        if item.incumbent is not None:
            self._of_items.set(builder.item(name), INCUMBENT, item.incumbent)

    def add_bid(self, bid: Bid) -> None:
        builder, named = self._builder, bid.items
        items = named.items() if isinstance(named, dict) else zip(map(str, named), repeat(1))
        price, groups = amount_of(bid.price, "the price"), list(map(str, bid.groups))
        number = builder.add_bid(str(bid.bidder), items, price, groups, bid.id)
        try:
            if bid.has_quantity:
                builder.set_offer(number, offer_of(bid))
            if bid.currency is not None:
                self._currencies[number] = self._currency(bid.currency)
        except InputError as error:
            raise InputError(f"{builder.name_of(number)}: {error.cause}") from None

    def finish(self) -> Bids:
        bids = self._builder.finish()
        if exchange := self._exchange:
            foreign = {
                bid: own for bid, own in self._currencies.items() if own != exchange.currency
            }
            bids.exchange = Exchange(exchange.currency, exchange.rates, foreign)
        elif self._currencies:
            if len(self._currencies) < len(bids.ids):
                raise InputError("only some bids name their currency; say what the others are in")
            bids.exchange = Exchange(self._currencies[0])
        return bids

    def _currency(self, text: str) -> str:
        code, exchange = currency_code(text), self._exchange
        own = exchange.currency if exchange else next(iter(self._currencies.values()), code)
        if code != own and not (exchange and code in exchange.rates):
            raise InputError(
                f"it is in {code}, and {'the totals are' if exchange else 'an earlier one is'} in "
                f"{own}; state a rate for {code}, or convert them all to one currency"
            )
        return code

    def _add_bidder(self, bids: Bids, bidder: Bidder) -> None:
        try:
            name = known_name(str(bidder.name), bids.bidder_numbers, bids.side.bidder)
        except InputError as error:
            raise InputError(f"among the bids, {error.cause}") from None
        if name in self._listed_bidders:
            raise InputError(f"{quoted(name)} is listed twice")
        self._listed_bidders.add(name)
        if bidder.fixed is not None and (fixed := decimal_of(bidder.fixed, "the fixed sum")):
            self._fixed_costs[name] = fixed
        for key in filter(self._of_items.has, bidder.attributes):
            raise InputError(f"items have the attribute {quoted(key)} too; rename one of the two")
        self._of_bidders.add(bids.bidder_numbers[name], bidder.attributes)


class _AttributeTable:
    """Names and values that differ only in case are one, and keep their first spelling."""

    def __init__(self) -> None:
        self.values: dict[str, dict[int, str]] = {}
        self._spellings: dict[tuple[str, str], str] = {}

    def has(self, key: str) -> bool:
        return ("", tidy(key).casefold()) in self._spellings

    def add(self, number: int, attributes: Mapping[str, Name]) -> None:
        for key, value in attributes.items():
            if (name := checked_name(key, "an attribute")).casefold() in (PER_ITEM, INCUMBENT):
                raise InputError(f"an attribute cannot be called {quoted(name)}")
            self.set(number, name, value)

    def set(self, number: int, key: str, value: Name) -> None:
        name = self._spellings.setdefault(("", key.casefold()), key)
        text = checked_name(str(value), f"the {name}")
        if name != INCUMBENT:
            text = self._spellings.setdefault((name, text.casefold()), text)
        if self.values.setdefault(name, {}).setdefault(number, text) != text:
            raise InputError(f"it already has another {name}")


def currency_code(text: str) -> str:
    return checked_name(text, "the currency").upper()


def checked_exchange(currency: str | None, rates: Mapping[str, Decimal]) -> Exchange | None:
    if currency is None:
        if rates:
            raise InputError("there are rates, and no currency that they convert to")
        return None
    checked: dict[str, Decimal] = {}
    exchange = Exchange(currency_code(currency), checked)
    for text, given in rates.items():
        code = currency_code(text)
        rate = decimal_of(given, f"the rate for {code} of")
        if rate <= 0 or (code == exchange.currency and rate != 1) or code in checked:
            raise InputError(
                f"{code} needs one rate above zero, which for {exchange.currency} is 1"
            )
        checked |= {code: rate} if code != exchange.currency else {}
    return exchange
