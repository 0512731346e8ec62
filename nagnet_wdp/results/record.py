"""The JSON result: that of `nagnet run`, and what an auction adds."""

from decimal import Decimal
from math import inf
from typing import Any

import msgspec

from nagnet import __version__
from nagnet_wdp.analysis.losers import Loser
from nagnet_wdp.analysis.shortfall import as_money
from nagnet_wdp.auction.award import Award
from nagnet_wdp.auction.bids import BidId, Bids
from nagnet_wdp.auction.money import money_text
from nagnet_wdp.auction.terms import in_words, name_of
from nagnet_wdp.auction.terms.rules import rule_in_words
from nagnet_wdp.auction.terms.term import Requirement
from nagnet_wdp.payments.settlement import Tie
from nagnet_wdp.results.as_read import (
    currency_of,
    participants,
    rates_of,
    reading_in_words,
    reserves_of,
)
from nagnet_wdp.results.charges import charge_fields
from nagnet_wdp.results.conclusion import Conclusion
from nagnet_wdp.results.feedback import feedback_fields
from nagnet_wdp.results.heading import heading_of
from nagnet_wdp.results.presentation import leftovers, winning_bid
from nagnet_wdp.results.provenance import input_digest, printable


def as_json(end: Conclusion) -> str:
    bids = end.bids
    fields: dict[str, Any] = msgspec.json.decode(end.search.json, type=dict[str, msgspec.Raw])
    heading = " ".join(heading_of(bids).split())
    fields = {
        "format": fields["format"],
        "direction": bids.side.direction,
        "heading": heading,
        **fields,
    }
    fields["status"], fields["input_sha256"] = end.search.status, input_digest(end)
    if end.objective is not None:
        fields["objective"] = exact(end.objective)
        fields["solution"] = solution_fields(bids, end.winners)
    if "solutions" in fields:
        fields["solutions"] = [
            {
                "objective": exact(bids.objective(winners)),
                "solution": solution_fields(bids, winners),
            }
            for winners in end.allocations()
        ]
    fields["warnings"] = end.warnings
    if bids.rules:
        fields["rules"] = _rules(end)
    if bids.left_out or bids.forced:
        fields["without"] = [bids.bidders.names[bidder] for bidder in bids.left_out]
        fields["forced"] = [bids.ids[bid] for bid in bids.forced]
    if bids.most_unmet is not None:
        fields["most_unmet"] = exact_within(bids.units(bids.most_unmet))
    if why := end.infeasibility:
        short = {bids.conflicts.names[g]: bids.units(n) for g, n in why.short_items.items()}
        fields["infeasibility"] = {
            "conflict": [conflict_part(end, part) for part in why.conflict],
            "irreducible": why.is_irreducible,
            "short_items": exact_within(short),
        }
    fields |= _payments(end) if end.rule else {}
    fields["ties"] = None if end.ties is None else [_tie(bids, tie) for tie in end.ties]
    if end.request.ties:
        fields["tie_rule"] = end.request.ties
    if end.feedback is not None:
        fields["feedback"] = exact_within(feedback_fields(end))
    if end.losers is not None:
        losers = (loser_fields(bids, loser) for loser in end.losers)
        fields["losers"] = [own | {"shortfall": exact_within(own["shortfall"])} for own in losers]
    if end.certificate:
        fields["certificate"] = end.certificate._asdict() | {
            "path": printable(end.certificate.path)
        }
    return msgspec.json.encode(fields | {"record": _record(end)}).decode()


def _record(end: Conclusion) -> dict[str, Any]:
    bids = end.bids
    return {
        "date": end.date,
        "version": __version__,
        "auction_sha256": bids.digest,
        "options": {key: printable(value) for key, value in end.request.options.items()},
        "limits": {key: str(value) for key, value in end.request.limits.items()},
        "reading": reading_in_words(bids),
        "currency": currency_of(bids),
        **({"rates": exact_within(rates)} if (rates := rates_of(bids)) else {}),
        "reserves": {item: exact(amount) for item, amount in reserves_of(bids).items()},
        "bidders": participants(bids, end.winners),
    }


def _tie(bids: Bids, tie: Tie) -> dict[str, list[BidId]]:
    return {side: [bids.ids[bid] for bid in own] for side, own in tie._asdict().items()}


def loser_fields(bids: Bids, loser: Loser) -> dict[str, Any]:
    least, most, bid = loser.shortfall
    ends = [None if abs(n) == inf else as_money(bids, n) for n in (least, most)]
    return {
        "bidder": bids.bidders.names[loser.bidder],
        "bid": None if bid is None else bids.ids[bid],
        "shortfall": ends[0] if least == most else ends,
        "taken_by": [
            {"bid": bids.ids[winner], "bidder": bids.bidder_of(winner), "items": items}
            for winner, items in loser.taken_by.items()
        ],
        **({} if loser.has_all_takers else {"more_takers": True}),
    }


def solution_fields(bids: Bids, winners: Award) -> dict[str, Any]:
    solution = {
        **({} if bids.is_packing else {"direction": bids.side.direction}),
        "winners": [bids.ids[bid] for bid in winners],
        "allocation": [winning_bid(bids, *winner) for winner in winners.items()],
        **leftovers(bids, winners),
        **charge_fields(bids, winners),
    }
    return {key: own if key == "winners" else exact_within(own) for key, own in solution.items()}


def exact_within(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: exact_within(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return list(map(exact_within, value))
    return exact(value) if isinstance(value, Decimal) else value


def conflict_part(end: Conclusion, part: Requirement) -> dict[str, Any]:
    return {"kind": part.kind, "name": name_of(end.bids, part), "text": in_words(end.bids, part)}


def _rules(end: Conclusion) -> list[dict[str, Any]]:
    found = [{"text": rule_in_words(end.bids, rule), "cost": None} for rule in end.bids.rules]
    costs: list[dict[str, Any]] = [
        {"cost": exact(cost.least)}
        if cost.is_proved
        else {"least_cost": exact(cost.least), "most_cost": exact(cost.most)}
        for cost in end.rule_costs
    ]
    return [rule | cost for rule, cost in zip(found, costs, strict=True)] if costs else found


def _payments(end: Conclusion) -> dict[str, Any]:
    amounts = None if end.amounts is None else {b: exact(n) for b, n in end.amounts.items()}
    return {
        "payment_rule": end.rule,
        "payments": None if end.doubt else amounts,
        end.bids.side.total: None if end.doubt else exact(end.total),
        "provisional_payments": amounts if end.doubt else None,
        **({} if end.bids.is_packing else {"indispensable": end.indispensable}),
        **({} if end.rule == "bid" else {"payment_basis": _bases(end)}),
        **({"payment_weights": exact_within(weights)} if (weights := end.request.weights) else {}),
        "payment_solves": end.payment_effort.solves,
        "payment_seconds": round(end.payment_effort.seconds, 6),
    }


def _bases(end: Conclusion) -> dict[str, Any]:
    bids = end.bids
    return {
        name: {
            "vcg": exact(basis.vcg),
            "set_by": basis.kind,
            "payers": basis.payers,
            "coalition": [
                {"bid": bids.ids[b], "bidder": bids.bidder_of(b)} for b in basis.coalition
            ],
        }
        for name, basis in end.settlement.bases.items()
    }


def exact(amount: Decimal | None) -> msgspec.Raw | None:
    return None if amount is None else msgspec.Raw(money_text(amount).encode())
