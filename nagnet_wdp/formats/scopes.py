"""The names that a term gives, checked against their auction."""

from collections.abc import Collection, Mapping, Sequence
from typing import TypedDict

from nagnet import InputError
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.formats.builder import tidy
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.given import GivenAdjustment, GivenRule, Name, Where
from nagnet_wdp.formats.names import known_name


class CheckedScope(TypedDict):
    bidders: tuple[str, ...]
    items: tuple[str, ...]
    where: dict[str, tuple[str, ...]]
    incumbent: bool | None


def checked_scope(given: GivenRule | GivenAdjustment, bids: Bids) -> CheckedScope:
    if given.incumbent is not None and not bids.attributes.incumbents:
        raise InputError("it is about incumbents, and no item has one")
    return CheckedScope(
        bidders=checked_names(given.bidders, bids.bidder_numbers, bids.side.bidder),
        items=checked_names(given.items, bids.item_numbers, "item"),
        where=checked_where(given.where, bids),
        incumbent=given.incumbent,
    )


def checked_names(
    given: Sequence[Name] | None, known: Mapping[str, int], noun: str
) -> tuple[str, ...]:
    if given is not None and not given:
        raise InputError(f"the list of {noun}s is empty; leave it out to count them all")
    return tuple(dict.fromkeys(known_name(str(name), known, noun) for name in given or ()))


def checked_where(given: Where, bids: Bids) -> dict[str, tuple[str, ...]]:
    attributes, found = {**bids.attributes.of_items, **bids.attributes.of_bidders}, {}
    for text, wanted in given.items():
        if (name := known_attribute(text, bids)) in found or wanted == []:
            raise InputError(f"give the attribute {quoted(name)} once, with one value or several")
        known = dict.fromkeys(attributes[name].values())
        values = wanted if isinstance(wanted, list) else [wanted]
        found[name] = tuple(dict.fromkeys(in_any_case(str(v), known, name) for v in values))
    return found


def known_attribute(text: str, bids: Bids) -> str:
    if not (names := [*bids.attributes.of_items, *bids.attributes.of_bidders]):
        raise InputError(f"no item or {bids.side.bidder} has an attribute, such as {quoted(text)}")
    return in_any_case(text, names, "attribute")


def in_any_case(text: str, known: Collection[str], noun: str) -> str:
    if tidy(text) in known:
        return tidy(text)
    folded = {name.casefold(): name for name in known}
    return folded.get(tidy(text).casefold()) or known_name(text, known, noun)
