"""Business rules as JSON or Python gives them, checked against their auction."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import get_args

import msgspec
from msgspec import Struct

from nagnet import InputError
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.money import as_decimal, parse_amount
from nagnet_wdp.auction.rules import BusinessRule, Measure
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.names import known_name
from nagnet_wdp.formats.table.cells import number_text

MEASURES: dict[str, Measure] = {measure: measure for measure in get_args(Measure)}


class GivenRule(Struct, forbid_unknown_fields=True):
    measure: str
    min: Decimal | None = None
    max: Decimal | None = None
    bidders: Sequence[str | int] | None = None
    items: Sequence[str | int] | None = None
    each: bool = False


def checked_rule(given: GivenRule, bids: Bids) -> BusinessRule:
    """Raises `InputError` with no line, which the reader adds."""
    if not (measure := MEASURES.get(given.measure)):
        raise InputError(f"the measure is winners, units or amount; not {quoted(given.measure)}")
    least, most = _limit(given.min, "min", measure), _limit(given.max, "max", measure)
    if least is None and most is None:
        raise InputError("the rule has neither a min nor a max")
    if least is not None and most is not None and least > most:
        raise InputError(f"the min {least:f} is above the max {most:f}")
    if measure == "winners" and given.each:
        raise InputError("`each` is for units and amount, since a bidder is one winner or none")
    if measure == "amount" and given.items is not None:
        raise InputError("an amount takes no items, since a price is for a whole bid")
    if measure == "units" and not bids.item_numbers:
        raise InputError("the auction has no items, so there are no units to count")
    bidders = _names(given.bidders, bids.bidder_numbers, bids.side.bidder)
    items = _names(given.items, bids.item_numbers, "item")
    return BusinessRule(measure, least, most, bidders, items, given.each)


def _limit(given: Decimal | None, field: str, measure: Measure) -> Decimal | None:
    if given is None:
        return None
    try:
        digits, places = parse_amount(str(given))
    except ValueError as error:
        raise InputError(f"the {field} {quoted(str(given))} {error}") from None
    if digits < 0:
        raise InputError(f"the {field} {given} is negative")
    if places and measure != "amount":
        raise InputError(f"the {field} {given} is not a whole number of {measure}")
    return as_decimal(digits, places)


def _names(
    given: Sequence[str | int] | None, known: Mapping[str, int], noun: str
) -> tuple[str, ...]:
    if given is not None and not given:
        raise InputError(f"the list of {noun}s is empty; leave it out to count them all")
    return tuple(dict.fromkeys(known_name(str(name), known, noun) for name in given or ()))


def rules_from_python(given: Iterable[Mapping[str, object]], bids: Bids) -> list[BusinessRule]:
    rules = []
    for number, fields in enumerate(given, 1):
        try:
            plain = msgspec.to_builtins(fields, enc_hook=_as_builtin)
            for key in plain.keys() & {"min", "max"} if isinstance(plain, dict) else ():
                plain[key] = (
                    number_text(plain[key]) if isinstance(plain[key], float) else plain[key]
                )
            rules.append(checked_rule(msgspec.convert(plain, GivenRule), bids))
        except (InputError, msgspec.MsgspecError, ArithmeticError) as error:
            raise InputError(f"rule {number}: {error}") from None
    return rules


def _as_builtin(value: object) -> object:
    """Such as NumPy's numbers and arrays, a range, or the keys of a mapping."""
    if hasattr(value, "tolist"):
        return value.tolist()
    return list(value) if isinstance(value, Iterable) else str(value)
