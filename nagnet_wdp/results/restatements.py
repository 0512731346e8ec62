"""Checks what a result repeats of its bids: the rules, the record, and who made which bid."""

import re
from collections.abc import Iterator

from nagnet_wdp.auction.award import Award
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.terms import in_words, name_of, requirements
from nagnet_wdp.auction.terms.demands import short_items
from nagnet_wdp.auction.terms.rules import rule_in_words
from nagnet_wdp.results.as_read import currency_of, participants, rates_of, reserves_of
from nagnet_wdp.results.claim import (
    Claim,
    ClaimedInfeasibility,
    ClaimedLoser,
    ClaimedRecord,
    ClaimedRequirement,
)

TRAILING_ZEROS = re.compile(r"(\d)\.0+\b|(\d\.\d*?[1-9])0+\b")


def misstatements(bids: Bids, claim: Claim, winners: Award) -> Iterator[str]:
    for at, (stated, rule) in enumerate(zip(claim.rules or (), bids.rules, strict=False), 1):
        if _plain(stated.text) != _plain(text := rule_in_words(bids, rule)):
            yield f"rule {at} is given as {stated.text!r}, but it is {text!r}"
    if claim.record:
        yield from _wrong_record(bids, claim.record, winners)
    if claim.infeasibility:
        yield from _wrong_infeasibility(bids, claim.infeasibility)
    if claim.losers is not None:
        yield from _wrong_losers(bids, claim.losers, winners)
    yield from _wrong_coalitions(bids, claim, winners)


def _plain(text: str) -> str:
    """A limit of 5.00 is one of 5, once a spreadsheet has saved it again."""
    return TRAILING_ZEROS.sub(r"\1\2", text)


def _wrong_record(bids: Bids, record: ClaimedRecord, winners: Award) -> Iterator[str]:
    """The same bids saved another way may lose their currency, and bidders with no bids."""
    if record.reserves is not None and record.reserves != (reserves := reserves_of(bids)):
        items = [*reserves, *record.reserves]
        item = next(item for item in items if reserves.get(item) != record.reserves.get(item))
        yield f"the record does not give the {bids.side.reserve} of {item!r} as the bids do"
    if record.currency and (currency := currency_of(bids)) and record.currency != currency:
        yield f"the record has the currency {record.currency}, and the bids {currency}"
    if record.rates != rates_of(bids):
        yield "the record does not give the rates of exchange as the bids do"
    if record.bidders is not None:
        wrong = set(record.bidders).symmetric_difference(participants(bids, winners))
        if names := [each.name for each in wrong if each.bids or each.won]:
            yield f"the record does not count the bids and wins of {min(names)!r} as they are"


def _wrong_infeasibility(bids: Bids, stated: ClaimedInfeasibility) -> Iterator[str]:
    short = {
        bids.conflicts.names[good]: bids.units(units) for good, units in short_items(bids).items()
    }
    if stated.short_items not in (None, short):
        yield "the items that are said to be short are not those that are"
    known = {
        ClaimedRequirement(part.kind, name_of(bids, part), _plain(in_words(bids, part)))
        for part in requirements(bids)
    }
    for part in stated.conflict:
        if ClaimedRequirement(part.kind, part.name, _plain(part.text)) not in known:
            yield f"the conflict has {part.text!r}, which is not asked of an award"


def _wrong_losers(bids: Bids, losers: list[ClaimedLoser], winners: Award) -> Iterator[str]:
    makers = {bid_id: bids.bidder_of(bid) for bid, bid_id in enumerate(bids.ids)}
    won = {bids.ids[bid]: bids.bidder_of(bid) for bid in winners}
    winning = set(won.values())
    for loser in losers:
        if loser.bidder in winning:
            yield f"{loser.bidder!r} is among the losers, and wins"
        elif loser.bid is not None and makers.get(loser.bid) != loser.bidder:
            yield f"bid {loser.bid!r} is not one of the loser {loser.bidder!r}"
        for taker in loser.taken_by:
            if won.get(taker.bid) != taker.bidder:
                yield f"bid {taker.bid!r} of {taker.bidder!r} takes items, and is no winner"


def _wrong_coalitions(bids: Bids, claim: Claim, winners: Award) -> Iterator[str]:
    members = [member for basis in claim.payment_basis.values() for member in basis.coalition]
    full = (bid for bid, quantity in winners.items() if quantity == bids.quantity_of(bid).max)
    losing = set(range(len(bids.ids))).difference(full) if members else ()
    makers = {bids.ids[bid]: bids.bidder_of(bid) for bid in losing}
    for member in members:
        if makers.get(member.bid) != member.bidder:
            yield f"bid {member.bid!r} of {member.bidder!r} is in a coalition, and is no losing bid"
