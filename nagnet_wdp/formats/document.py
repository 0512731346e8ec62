"""The JSON format, which can hold every rule. docs/formats.md describes it."""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from typing import Literal, TypeVar

import msgspec
from msgspec import Raw, Struct

from nagnet import InputError
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.limits import MOST_BIDS, MOST_ITEMS, check_count
from nagnet_wdp.auction.rules import BusinessRule
from nagnet_wdp.formats.assembly import Assembly, checked_exchange
from nagnet_wdp.formats.builder import Builder, Conventions
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.given import Bid, Bidder, GivenAdjustment, GivenDiscount, GivenRule, Item
from nagnet_wdp.formats.rules import checked_rule, decode_rule

FORMAT = "nagnet-auction"
SALE_VERSION, TENDER_VERSION, VERSION = 1, 2, 3  # the second adds rules too, the third quantities

Part = TypeVar("Part")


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
    bidders: list[Raw] | None = None
    discounts: list[Raw] | None = None
    adjustments: list[Raw] | None = None
    currency: str | None = None
    rates: dict[str, Decimal] | None = None


_KEYS: dict[type, str] = {
    Item: "items",
    Bid: "bids",
    Bidder: "bidders",
    GivenDiscount: "discounts",
    GivenAdjustment: "adjustments",
    GivenRule: "rules",
}
_FIRST_VERSIONS = {
    **dict.fromkeys(("direction", "cover", "rules"), TENDER_VERSION),
    **dict.fromkeys(("bidders", "discounts", "adjustments", "currency", "rates"), VERSION),
}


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
    try:
        exchange = checked_exchange(document.currency, document.rates or {})
    except InputError as error:
        raise InputError(error.cause, _line_of(text, "rates", [], -1)) from None
    parts = _DocumentParts(text, document, {stated.direction, conventions.direction})
    return Assembly(builder, exchange).read(parts)


class _DocumentParts:
    """`directions` are the file's and the options'."""

    def __init__(self, text: str, document: _Document, directions: set[str]) -> None:
        self._text, self._document, self._directions = text, document, directions

    def each(self, kind: type[Part], take: Callable[[Part], object]) -> None:
        decode = msgspec.json.Decoder(kind, float_hook=Decimal).decode

        def read(raw: Raw) -> None:
            part = decode(raw)
            if self._document.version != VERSION and (new := new_in_version_3(part)):
                raise InputError(f'{new} needs "version": {VERSION}')
            if isinstance(part, Item):
                self._check_direction(part)
            take(part)

        each_part(self._text, _KEYS[kind], getattr(self._document, _KEYS[kind]) or [], read)

    def _check_direction(self, item: Item) -> None:
        if item.demand is not None and ("buy" not in self._directions or item.supply is not None):
            raise InputError(
                '"demand" is for a tender, which has "direction": "buy" and no "supply"'
            )
        if item.supply is not None and "sell" not in self._directions:
            raise InputError('an item of a tender has a "demand", and no "supply"')


def new_in_version_3(part: object) -> str:
    """Something that it has, in words; or nothing."""
    units: Iterable[object] = ()
    if isinstance(part, Bid):
        if part.has_quantity or part.currency is not None:
            return "a bid's quantity, fixed sum or currency"
        units = part.items.values() if isinstance(part.items, dict) else ()
    elif isinstance(part, Item):
        if part.attributes or (part.baseline, part.incumbent) != (None, None):
            return "an item's baseline, incumbent or attribute"
        units = part.supply, part.demand
    elif isinstance(part, GivenRule | BusinessRule):
        is_scoped = part.per or part.where or part.incumbent is not None
        is_percent = part.measure in ("share", "spend") or "%" in f"{part.min}{part.max}"
        if is_scoped or is_percent or (part.measure == "amount" and part.items):
            return "such a rule"
    return "a number of units with decimals" * (Decimal in map(type, units))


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
    for key, first in _FIRST_VERSIONS.items():
        if getattr(document, key) is not None and (label.version or 0) < first:
            raise InputError(f'"{key}" needs "version": {first}', _line_of(text, key, [], -1))
    check_count(len(document.bids), MOST_BIDS, "bids")
    check_count(len(document.items), MOST_ITEMS, "items")
    return document


def each_part(text: str, key: str, parts: list[Raw], read: Callable[[Raw], object]) -> None:
    for at, raw in enumerate(parts):
        try:
            read(raw)
        except (InputError, msgspec.MsgspecError, ArithmeticError, RecursionError) as error:
            raise InputError(f"{key}[{at}]: {error}", _line_of(text, key, parts, at)) from None


def _rules(text: str, parts: list[Raw], bids: Bids) -> list[BusinessRule]:
    rules: list[BusinessRule] = []
    each_part(text, "rules", parts, lambda raw: rules.append(checked_rule(decode_rule(raw), bids)))
    return rules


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
