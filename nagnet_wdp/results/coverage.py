"""Which fields of a result `verify` has not checked. One that is checked in part is among them."""

from collections import defaultdict
from collections.abc import Iterator
from hashlib import sha256
from typing import Any, NamedTuple

import msgspec

from nagnet import text_lines
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.results.as_read import currency_of, participants, reading_in_words
from nagnet_wdp.results.claim import Claim
from nagnet_wdp.results.verification import award_in

_SOLUTION = (
    *("winners", "unsold", "fallback", "surplus", "direction"),
    *("allocation.bid", "allocation.bidder", "allocation.items", "allocation.price"),
    *("allocation.quantity", "allocation.total", "allocation.as_bid"),
    *("unmet", "charges", "true_total"),
)
_ALWAYS = (
    *("format", "direction", "objective", "without", "forced"),
    *("record.auction_sha256", "record.rates", "infeasibility.short_items"),
    *(f"solution.{field}" for field in _SOLUTION),
)
_OPTIMUM = ("status", "bound", "gap", "most_unmet")
_PAYMENTS = ("payment_rule", "payments", "revenue", "cost", "indispensable")


class Evidence(NamedTuple):
    """What a certificate or a second solve shows of a result."""

    faults: list[str]
    sentences: list[str]
    settles_optimum: bool = False  # the best total, or that there is no award
    settles_payments: bool = False


def unchecked_fields(
    bids: Bids, claim: Claim, data: bytes, result: bytes, evidence: list[Evidence]
) -> list[str]:
    """`result` is what the claim was read from, and must have no faults."""
    checked = {*_ALWAYS, *_found_equal(bids, claim, data)}
    if claim.is_proved and any(each.settles_optimum for each in evidence):
        checked.update(_OPTIMUM)
    if claim.payments is not None and any(each.settles_payments for each in evidence):
        checked.update(_PAYMENTS)
    document = msgspec.json.Decoder(float_hook=str).decode("\n".join(text_lines(result)))
    return list(_others([document], "", checked))


def _found_equal(bids: Bids, claim: Claim, data: bytes) -> Iterator[str]:
    """These may be null, or differ if the bids were saved again or read by a later release."""
    if claim.input_sha256 == sha256(data).hexdigest():
        yield "input_sha256"
    if claim.rules is not None:
        yield "rules.text"
    if not (record := claim.record):
        return
    if record.reserves is not None:
        yield "record.reserves"
    if record.currency == currency_of(bids):
        yield "record.currency"
    if record.reading == reading_in_words(bids):
        yield "record.reading"
    winners = award_in(bids, claim.solution) if claim.solution else {}
    if record.bidders == participants(bids, winners):
        yield from ("record.bidders.name", "record.bidders.bids", "record.bidders.won")


def _others(values: list[Any], path: str, checked: set[str]) -> Iterator[str]:
    """`values` are all that stand at this path, which goes through lists."""
    if path in checked:
        return
    if path and not any(field.startswith(f"{path}.") for field in checked):
        yield path
        return
    fields = defaultdict(list)
    for value in values:
        for member in value if isinstance(value, list) else [value or {}]:
            for name, inner in member.items():
                fields[name].append(inner)
    for name, inners in fields.items():
        yield from _others(inners, f"{path}.{name}" if path else name, checked)
