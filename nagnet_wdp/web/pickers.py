"""The pickers of the sentences that make rules. A choice's value is a part of the rule's JSON."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import msgspec

from nagnet import InputError
from nagnet_wdp.auction.attributes import INCUMBENT, Values
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.formats.fields import decimal_of
from nagnet_wdp.formats.given import GivenRule
from nagnet_wdp.formats.project import encoded
from nagnet_wdp.formats.rules import checked_rule, decode_rule

MOST_VALUES = 40  # of an attribute that is offered value by value
MOST_NAMES = 60  # that are shown to be ticked
LIMITS = {"max": "at most", "min": "at least", "exactly": "exactly"}


class Choice(NamedTuple):
    label: str
    fields: Mapping[str, object] = {}

    @property
    def value(self) -> str:
        return encoded(self.fields).decode()

    @property
    def ticks(self) -> str:
        """The list that it leaves for the user to fill."""
        return next((key for key in ("bidders", "items") if key in self.fields), "")


class Pickers:
    def __init__(self, bids: Bids) -> None:
        side, attributes, has_items = bids.side, bids.attributes, bool(bids.item_numbers)
        of_items = {key: own for key, own in attributes.of_items.items() if key != INCUMBENT}
        several = f"{side.bidder}s"
        groups = [
            *[Choice("the incumbents", {"incumbent": True})] * bool(attributes.incumbents),
            *[Choice("the newcomers", {"incumbent": False})] * bool(attributes.incumbents),
            *_by_value(several, attributes.of_bidders),
        ]
        self.who = [
            Choice(f"each {side.bidder}", {"each": True}),
            Choice("each of those that I tick", {"each": True, "bidders": []}),
            Choice("those that I tick, together", {"bidders": []}),
            *groups,
        ]
        self.among = [Choice(several), Choice("of those that I tick", {"bidders": []})]
        self.among += [Choice(f"of {label}", fields) for label, fields in groups]
        self.measures = [
            *[Choice(f"% of the {side.limit}", {"measure": "share"})] * has_items,
            *[Choice("units", {"measure": "units"})] * has_items,
            Choice(f"% of the {side.spend}", {"measure": "spend"}),
            Choice("in money", {"measure": "amount"}),
        ]
        self.items = [Choice("all items"), *_by_value("items", of_items)]
        self.items += [Choice("the items that I tick", {"items": []})] * has_items
        self.per = [
            Choice("taken together"),
            *[Choice("item by item", {"per": "item"})] * has_items,
        ]
        self.per += [
            Choice(f"for each {key}", {"per": key}) for key in (*of_items, *attributes.of_bidders)
        ]


def _by_value(things: str, attributes: Mapping[str, Values]) -> Iterable[Choice]:
    for name, values in attributes.items():
        if len(different := sorted(set(values.values()))) <= MOST_VALUES:
            for value in different:
                yield Choice(f"{things} whose {name} is {value}", {"where": {name: value}})


def matching(names: Iterable[str], wanted: str) -> tuple[list[str], int]:
    """The first that have all of those words, and how many more do."""
    words = wanted.casefold().split()
    found = [name for name in names if all(word in name.casefold() for word in words)]
    return found[:MOST_NAMES], max(0, len(found) - MOST_NAMES)


def rule_of(
    parts: Sequence[str], limit: str, number: str, ticked: Mapping[str, list[str]], bids: Bids
) -> GivenRule:
    """`parts` are the values of the choices."""
    if limit not in LIMITS or not number.strip():
        raise InputError("give a number")
    fields: dict[str, Any] = {"where": {}}
    try:
        for part in (msgspec.json.decode(part, type=dict[str, Any]) for part in parts):
            fields |= part | {"where": fields["where"] | part.get("where", {})}
        for key in ticked.keys() & fields.keys():
            if not ticked[key]:
                raise InputError(
                    f"tick at least one {'item' if key == 'items' else bids.side.bidder}"
                )
            fields[key] = ticked[key]
        amount: Decimal = decimal_of(number.strip(), "the number")
        fields |= dict.fromkeys(("min", "max") if limit == "exactly" else [limit], amount)
        rule = decode_rule(encoded(fields))
    except (msgspec.MsgspecError, TypeError, ArithmeticError) as error:
        raise InputError(f"this is no rule: {error}") from None
    checked_rule(rule, bids)
    return rule
