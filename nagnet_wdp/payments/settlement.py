"""From one best allocation to the winners and their payments."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

from msgspec import Struct

from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.formulation import completed, formulate
from nagnet_wdp.auction.money import as_decimal
from nagnet_wdp.options import Rule
from nagnet_wdp.payments.core import Core
from nagnet_wdp.payments.subauction import Subauction, SubauctionSolver, independent
from nagnet_wdp.payments.ties import break_ties
from nagnet_wdp.payments.vcg import Award, vcg_payments

CENT_PLACES = 2  # core payments have at least these, if the digits allow


class Settlement(Struct):
    winners: list[int] = []
    payments: dict[str, Decimal | None] = {}  # None if no allocation is known without the bidder
    indispensable: list[str] = []  # the bidders without which it is proved that there is none
    subsidised: list[str] = []  # those whose VCG payments were below zero, and were raised


def settle(bids: Bids, best: Sequence[int], rule: Rule, solver: SubauctionSolver) -> Settlement:
    """Independent parts of the auction are settled apart, which changes no payment."""
    whole, held = _as_subauction(bids, best)
    bidder_of, awards = dict(enumerate(bids.bidders.of_bid)), []
    solver.purpose = "breaking ties"
    for members in independent(list(whole.prices), whole, bidder_of):
        part, own = whole.part(members), {b: bidder_of[b] for b in members if b in bidder_of}
        awards.append(Award(part, break_ties(part, held.intersection(members), solver), own))

    finer_places = max(0, CENT_PLACES - bids.places) if rule == "core" else 0
    while finer_places and any(award.subauction.headroom < 10**finer_places for award in awards):
        finer_places -= 1
    end = Settlement(sorted(bid for award in awards for bid in award.winners if bid in bidder_of))
    paid: dict[int, int] = {}
    for award in awards:
        paid |= _payments(bids, award, rule, 10**finer_places, solver, end)
    sign, places = -1 if bids.tender else 1, bids.places + finer_places
    for bidder in (bidder_of[bid] for bid in end.winners):
        amount = as_decimal(sign * paid[bidder], places) if bidder in paid else None
        end.payments[bids.bidders.names[bidder]] = amount
    return end


def _as_subauction(bids: Bids, winners: Sequence[int]) -> tuple[Subauction, set[int]]:
    if not bids.is_packing:
        programme = formulate(bids)
        return Subauction.of(programme, len(bids.ids)), completed(bids, programme, winners)
    return Subauction.packing(bids.conflicts, bids.worths), set(winners)


def _payments(
    bids: Bids, award: Award, rule: Rule, finer: int, solver: SubauctionSolver, end: Settlement
) -> dict[int, int]:
    """Also notes in `end` the bidders whose payments need a word."""
    reserves = Counter[int]()
    for bid in award.winners & award.bidder_of.keys():
        reserves[award.bidder_of[bid]] += bids.reserve_of(bid)
    floors, allocations = dict(award.offers), []
    solver.purpose = "working out VCG payments"
    for bidder, absence in vcg_payments(award, solver).items() if rule != "bid" else ():
        name = bids.bidders.names[bidder]
        if absence is None:
            del floors[bidder]
            end.indispensable += [] if solver.stopped else [name]
            continue
        least = min(floors[bidder], 0 if bids.seller_bids else reserves[bidder])
        floors[bidder] = absence.payment if bids.tender else max(absence.payment, least)
        end.subsidised += [name] if absence.payment < min(0, floors[bidder]) else []
        allocations.append(absence.allocation)
    payments = {bidder: floor * finer for bidder, floor in floors.items()}
    is_missing_some = solver.stopped and len(floors) < len(award.offers)
    if rule == "core" and len(floors) > 1 and not is_missing_some:
        solver.purpose = "working out core payments"
        payments = Core(award, floors, finer, solver).payments(allocations)
    if bids.seller_bids:  # all of the above was then counted from the reserves up
        return {bidder: paid + reserves[bidder] * finer for bidder, paid in payments.items()}
    return payments
