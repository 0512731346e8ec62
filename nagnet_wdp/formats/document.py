"""The JSON format, which can hold every rule. docs/formats.md describes it."""

import json
import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import partial
from itertools import repeat
from typing import Literal, TypeVar

import msgspec
from msgspec import Raw, Struct

from nagnet import InputError
from nagnet_wdp.auction.bids import BidId, Bids
from nagnet_wdp.auction.limits import MOST_BIDS, MOST_ITEMS, check_count
from nagnet_wdp.auction.rules import BusinessRule
from nagnet_wdp.formats.builder import Builder, Conventions
from nagnet_wdp.formats.fields import price_of, quoted
from nagnet_wdp.formats.rules import GivenRule, checked_rule

FORMAT = "nagnet-auction"
SALE_VERSION, TENDER_VERSION, VERSION = 1, 2, 3  # the second adds rules too, the third quantities

Part = TypeVar("Part")


class Item(Struct, forbid_unknown_fields=True, omit_defaults=True):
    name: str | int
    supply: int | None = None
    demand: int | None = None
    reserve: Decimal | None = None


class Bid(Struct, forbid_unknown_fields=True, omit_defaults=True, kw_only=True):
    id: BidId | None = None
    bidder: str | int
    items: list[str | int] | dict[str, int]
    price: Decimal
    groups: list[str | int] = msgspec.field(default_factory=list)
    min: Decimal | None = None  # read as decimals, so that a fraction gets an error of our own
    max: Decimal | None = None
    fixed: Decimal | None = None


class _Heading(Struct):
    format: str | int = ""
    version: int | None = None


class _Document(_Heading, forbid_unknown_fields=True, kw_only=True):
    direction: Literal["sell", "buy"] | None = None
    cover: Literal["at-least", "exactly"] | None = None
    combine: bool = False
    reserve: Literal["minimum", "seller"] = "minimum"
    items: list[Raw] = msgspec.field(default_factory=list)
    bids: list[Raw]
    rules: list[Raw] | None = None


def read_document(text: str, options: Mapping[str, str]) -> Bids:
    document = _checked_document(text)
    stated = Conventions(
        document.direction or "sell",
        document.cover or "at-least",
        "yes" if document.combine else "no",
        document.reserve,
    )
    conventions = stated.under(options)
    builder = Builder(conventions)
    if document.direction and stated.direction != conventions.direction:
        builder.warnings.append(
            f"the file's direction is {stated.direction}, and -o direction={conventions.direction} "
            f"overrides it; each item's units are taken for its {builder.quantity_word}"
        )
    directions = {stated.direction, conventions.direction}
    each_part(text, "items", document.items, partial(_add_item, builder, directions))
    each_part(text, "bids", document.bids, partial(_add_bid, builder, document.version))
    bids = builder.finish()
    bids.rules = _rules(text, document.rules or [], bids)
    return bids


def read_rule_list(text: str, bids: Bids) -> list[BusinessRule]:
    """A list of rules, alone or as the one field of an object."""
    if text.lstrip().startswith("["):
        return _rules(text, decoded(text, list[Raw], "a list of rules"), bids)
    return _rules(text, decoded(text, _RuleList, "a list of rules").rules, bids)


class _RuleList(Struct, forbid_unknown_fields=True):
    rules: list[Raw]


def _checked_document(text: str) -> _Document:
    label = decoded(text, _Heading)
    if label.format != FORMAT:
        raise InputError(f'this JSON is not an auction: it lacks "format": "{FORMAT}"')
    if label.version not in (SALE_VERSION, TENDER_VERSION, VERSION):
        later = "; a later nagnet wrote this file" if (label.version or 0) > VERSION else ""
        raise InputError(f'"version" must be from {SALE_VERSION} to {VERSION}{later}')
    document = decoded(text, _Document)
    for key in ("direction", "cover", "rules") if label.version == SALE_VERSION else ():
        if getattr(document, key) is not None:
            cause = f'"{key}" needs "version": {TENDER_VERSION}'
            raise InputError(cause, _line_of(text, key, [], -1))
    check_count(len(document.bids), MOST_BIDS, "bids")
    check_count(len(document.items), MOST_ITEMS, "items")
    return document


def each_part(text: str, key: str, parts: list[Raw], read: Callable[[Raw], object]) -> None:
    for at, raw in enumerate(parts):
        try:
            read(raw)
        except (InputError, msgspec.MsgspecError, ArithmeticError, RecursionError) as error:
            raise InputError(f"{key}[{at}]: {error}", _line_of(text, key, parts, at)) from None


_read_item = msgspec.json.Decoder(Item).decode
_read_bid = msgspec.json.Decoder(Bid).decode
_read_rule = msgspec.json.Decoder(GivenRule).decode


def _rules(text: str, parts: list[Raw], bids: Bids) -> list[BusinessRule]:
    rules: list[BusinessRule] = []
    each_part(text, "rules", parts, lambda raw: rules.append(checked_rule(_read_rule(raw), bids)))
    return rules


def _add_item(builder: Builder, directions: set[str], raw: Raw) -> None:
    """`directions` are the file's and the options'."""
    item = _read_item(raw)
    if item.demand is not None and ("buy" not in directions or item.supply is not None):
        raise InputError('"demand" is for a tender, which has "direction": "buy" and no "supply"')
    if item.supply is not None and "sell" not in directions:
        raise InputError('an item of a tender has a "demand", and no "supply"')
    units = item.supply if item.demand is None else item.demand
    builder.set_supply(str(item.name), 1 if units is None else units)
    if item.reserve or (item.reserve is not None and builder.quantity_word == "demand"):
        builder.set_reserve(str(item.name), price_of(str(item.reserve), None))


def _add_bid(builder: Builder, version: int | None, raw: Raw) -> None:
    bid = _read_bid(raw)
    named = bid.items
    items = named.items() if isinstance(named, dict) else zip(map(str, named), repeat(1))
    price, groups = price_of(str(bid.price), None), list(map(str, bid.groups))
    builder.add_bid(str(bid.bidder), items, price, groups, bid.id)
    if (bid.min, bid.max, bid.fixed) != (None, None, None):
        if version != VERSION:
            raise InputError(f'"min", "max" and "fixed" need "version": {VERSION}')
        builder.set_quantity(
            *(None if n is None else str(n) for n in (bid.min, bid.max, bid.fixed))
        )


def decoded(text: str, kind: type[Part], what: str = "an auction") -> Part:
    try:
        return msgspec.json.decode(text, type=kind)
    except msgspec.ValidationError as error:
        key = re.search(r"unknown field `([^`]*)`|at `\$\.(\w+)", str(error))
        at = text.find(f'"{key[1] or key[2]}"') if key else -1
        line = text.count("\n", 0, at) + 1 if at >= 0 else None
        raise InputError(f"this JSON is not {what}: {quoted(str(error), 200)}", line) from None
    except (msgspec.DecodeError, RecursionError) as error:
        raise syntax_error(text, error) from None


def syntax_error(text: str, error: Exception) -> InputError:
    try:
        json.loads(text, object_pairs_hook=lambda pairs: None)  # which knows the line
    except json.JSONDecodeError as located:
        return InputError(f"bad JSON: {located.msg}", located.lineno)
    except (ValueError, RecursionError):
        pass
    byte = re.search(r"\(byte (\d+)\)", str(error))
    return InputError(str(error), text.encode().count(b"\n", 0, int(byte[1])) + 1 if byte else None)


def _line_of(text: str, key: str, parts: list[Raw], at: int) -> int:
    offset = found = max(0, text.find(f'"{key}"'))
    for raw in parts[: at + 1]:
        found = text.find(part := bytes(raw).decode(), offset)
        offset = found + len(part)
    return text.count("\n", 0, max(0, found)) + 1
