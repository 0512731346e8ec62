"""Business rules as JSON or Python gives them, checked against their auction."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import get_args

import msgspec

from nagnet import InputError
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.money import places_of
from nagnet_wdp.auction.rules import PER_ITEM, BusinessRule, Measure
from nagnet_wdp.formats.fields import decimal_of, quoted
from nagnet_wdp.formats.given import GivenRule
from nagnet_wdp.formats.python_values import as_json
from nagnet_wdp.formats.scopes import checked_scope, known_attribute

MEASURES: dict[str, Measure] = {measure: measure for measure in get_args(Measure)}
_IN_PERCENT: dict[Measure, Measure] = {
    "units": "share",
    "share": "share",
    "amount": "spend",
    "spend": "spend",
}


def checked_rule(given: GivenRule, bids: Bids) -> BusinessRule:
    """Raises `InputError` with no line, which the reader adds."""
    measure = _measure(given)
    least, most = _limit(given.min, "min", measure, bids), _limit(given.max, "max", measure, bids)
    if least is None and most is None:
        raise InputError("the rule has neither a min nor a max")
    if least is not None and most is not None and least > most:
        raise InputError(f"the min {least:f} is above the max {most:f}")
    if measure == "winners" and given.each:
        raise InputError("`each` is for units and amount, since a bidder is one winner or none")
    if (measure in ("units", "share") or given.per == PER_ITEM) and not bids.item_numbers:
        raise InputError("the auction has no items, so there are no units to count")
    per = given.per if given.per in (None, PER_ITEM) else known_attribute(given.per, bids)
    return BusinessRule(
        measure, least, most, each=given.each, per=per, **checked_scope(given, bids)
    )


def _measure(given: GivenRule) -> Measure:
    """Units in percent are a share, and an amount in percent is a part of the spend."""
    if not (measure := MEASURES.get(given.measure)):
        raise InputError(
            f"the measure is one of {', '.join(MEASURES)}; not {quoted(given.measure)}"
        )
    are_percents = [str(n).rstrip().endswith("%") for n in (given.min, given.max) if n is not None]
    if not any(are_percents) or measure == _IN_PERCENT.get(measure):
        return measure
    if measure not in _IN_PERCENT:
        raise InputError("a number of winners cannot be a percent")
    if not all(are_percents):
        raise InputError("one limit is a percent and the other is not; make them two rules")
    return _IN_PERCENT[measure]


def _limit(given: object, field: str, measure: Measure, bids: Bids) -> Decimal | None:
    if given is None:
        return None
    limit = decimal_of(str(given).strip().removesuffix("%").strip(), f"the {field}")
    if limit < 0:
        raise InputError(f"the {field} {given} is negative")
    if places_of(limit) and (measure == "winners" or (measure == "units" and not bids.unit_places)):
        raise InputError(f"the {field} {given} is not a whole number of {measure}")
    if limit > 100 and (measure == "spend" or (measure == "share" and field == "min")):
        raise InputError(f"the {field} {given} is over 100 percent")
    return limit


def rules_from_python(given: Iterable[Mapping[str, object]], bids: Bids) -> list[BusinessRule]:
    rules = []
    for number, fields in enumerate(given, 1):
        try:
            rules.append(checked_rule(decode_rule(as_json(fields)), bids))
        except (InputError, msgspec.MsgspecError, ArithmeticError) as error:
            raise InputError(f"rule {number}: {error}") from None
    return rules


decode_rule = msgspec.json.Decoder(GivenRule, float_hook=Decimal).decode
