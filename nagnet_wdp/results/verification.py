"""Checks a result against its bids. It shares the readers with the solver, and nothing else."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from itertools import combinations

from msgspec import Struct

from nagnet_wdp.auction.bids import BidId, Bids
from nagnet_wdp.auction.graph import ConflictGraph
from nagnet_wdp.auction.money import exact_sum, money_text
from nagnet_wdp.auction.requirements import in_words, unmet
from nagnet_wdp.auction.words import counted


class ClaimedWinner(Struct):
    bid: BidId
    bidder: str
    items: dict[str, int]
    price: Decimal


class ClaimedSolution(Struct):
    winners: list[BidId]
    allocation: list[ClaimedWinner] | None = None
    unsold: dict[str, int] | None = None
    fallback: dict[str, int] | None = None
    surplus: dict[str, int] | None = None
    direction: str | None = None


class Claim(Struct):
    """The fields of a JSON result that can be checked."""

    solution: ClaimedSolution | None
    objective: Decimal | None
    format: int = 1
    status: str = ""
    bound: Decimal | None = None
    payment_rule: str = ""
    payments: dict[str, Decimal | None] | None = None
    provisional_payments: dict[str, Decimal | None] | None = None
    revenue: Decimal | None = None
    cost: Decimal | None = None
    direction: str | None = None
    rules: list[object] | None = None
    without: list[str] = []
    forced: list[BidId] = []
    indispensable: list[str] = []

    def amounts(self) -> Iterator[Decimal]:
        figures = [self.objective, self.bound, self.revenue, self.cost]
        for payments in (self.payments, self.provisional_payments):
            figures += (payments or {}).values()
        yield from (figure for figure in figures if figure is not None)
        yield from (row.price for row in (self.solution and self.solution.allocation) or ())


def faults(bids: Bids, claim: Claim) -> Iterator[str]:
    """`bids` must have the claim's what-ifs."""
    yield from _other_terms(bids, claim)
    if claim.solution is None:
        if claim.status != "infeasible" or claim.objective is not None:
            yield "the result has no solution"
        elif not any(unmet(bids, [])) and (not bids.programme or bids.programme.allows([])):
            yield "the result says that nothing is feasible, but to award nothing is"
        return
    positions = {bid_id: bid for bid, bid_id in enumerate(bids.ids)}
    counts = Counter(claim.solution.winners)
    yield from (f"there is no bid {bid_id!r}" for bid_id in counts if bid_id not in positions)
    yield from (f"bid {bid_id!r} wins {n} times" for bid_id, n in counts.items() if n > 1)
    winners = [positions[bid_id] for bid_id in counts if bid_id in positions]
    yield from _clashes(bids, winners)
    if bids.programme and not bids.programme.allows(winners):
        yield "the winners break a row of the programme"
    yield from (f"{in_words(bids, part)}, but {fact}" for part, fact in unmet(bids, winners))
    yield from _wrong_details(bids, winners, claim.solution)
    yield from _wrong_totals(bids, winners, claim)
    for payments in (claim.payments, claim.provisional_payments):
        yield from () if payments is None else _wrong_payments(bids, winners, payments, claim)


def _other_terms(bids: Bids, claim: Claim) -> Iterator[str]:
    direction = claim.direction or (claim.solution and claim.solution.direction)
    if direction and direction != bids.direction:
        yield f"the result has direction={direction}, and the bids direction={bids.direction}"
    if claim.rules is not None and len(claim.rules) != len(bids.rules):
        solved, given = counted(len(claim.rules), "rule"), len(bids.rules)
        yield f"the result was solved under {solved}, not the {given} here; give its --rules"


def _clashes(bids: Bids, winners: list[int]) -> Iterator[str]:
    goods = bids.conflicts
    if isinstance(goods, ConflictGraph):
        for first, second in combinations(winners, 2):
            if goods.rivals[first] >> second & 1:
                yield f"bids {bids.ids[first]} and {bids.ids[second]} cannot both win"
        return
    takers: dict[int, dict[int, int]] = {}
    for bid in winners:
        for good, units in goods.bundles.wants(bid):
            takers.setdefault(good, {})[bid] = units
        if bids.is_under_reserve(bid):
            yield f"bid {bids.ids[bid]!r} is under its reserve"
    for good, taken in takers.items():
        sold, supply = sum(taken.values()), goods.supply[good] if goods.supply else 1
        if sold > supply and good not in bids.demands:
            which = ", ".join(repr(bids.ids[bid]) for bid in taken)
            if name := goods.names[good]:
                yield f"{sold} units of {name!r} go to bids {which}, and the supply is {supply}"
            else:
                yield f"only one of the bids {which} may win"


def _wrong_details(bids: Bids, winners: list[int], solution: ClaimedSolution) -> Iterator[str]:
    true = [
        ClaimedWinner(bids.ids[b], bids.bidder_of(b), bids.items_of(b), bids.money(bids.prices[b]))
        for b in winners
    ]
    if solution.allocation is not None:
        claimed = {row.bid: row for row in solution.allocation}
        if len(solution.allocation) != len(true):
            yield f"the allocation has {len(solution.allocation)} rows for {len(true)} winners"
        for row in true:
            if claimed.get(row.bid) != row:
                yield f"the allocation does not show bid {row.bid!r} as it was made"
    left = Counter({name: supply for name, supply, _ in bids.items()})
    for row in true:
        left.subtract(row.items)
    for name, units in (("unsold", +left), ("fallback", +left), ("surplus", -left)):
        if getattr(solution, name) not in (None, dict(units)):
            yield f"the {name} items are not those that the winners leave"


def _wrong_totals(bids: Bids, winners: list[int], claim: Claim) -> Iterator[str]:
    offered = sum(bids.prices[bid] - bids.seller_bids * bids.reserve_of(bid) for bid in winners)
    fallback = bids.fallback_cost(winners)
    total = bids.money(offered + fallback)
    if claim.objective != total:
        yield f"the objective is {claim.objective}, but the winners come to {money_text(total)}"
    if claim.bound is not None and (claim.bound > total if bids.tender else claim.bound < total):
        side = "above" if bids.tender else "below"
        yield f"the bound {claim.bound} is {side} the winners' {money_text(total)}"
    known = [amount for amount in (claim.payments or {}).values() if amount is not None]
    is_whole = claim.payments is not None and len(known) == len(claim.payments)
    paid = exact_sum([*known, bids.money(fallback)]) if is_whole else None
    name, claimed = ("cost", claim.cost) if bids.tender else ("revenue", claim.revenue)
    if claimed != paid:
        yield f"the {name} is {claimed}, but the final payments come to {paid or 0}"
    if claim.payments is not None and claim.status not in ("optimal", ""):
        yield f"payments are given as final, but the status is {claim.status!r}"


def _wrong_payments(
    bids: Bids, winners: list[int], payments: dict[str, Decimal | None], claim: Claim
) -> Iterator[str]:
    offers, reserves = Counter[str](), Counter[str]()
    for bid in winners:
        offers[bids.bidder_of(bid)] += bids.prices[bid]
        reserves[bids.bidder_of(bid)] += bids.reserve_of(bid)
    pays = "is paid" if bids.tender else "pays"
    yield from (f"{name!r} {pays}, and wins nothing" for name in payments if name not in offers)
    for bidder, offer in offers.items():
        if (payment := payments.get(bidder)) is None:
            is_excused = bidder in claim.indispensable or payments is not claim.payments
            if bids.is_packing or claim.payment_rule == "bid" or not is_excused:
                yield f"{bidder!r} wins, and has no payment"
            continue
        as_bid, whole = claim.payment_rule == "bid", Fraction(payment) * 10**bids.places
        least = offer if as_bid or bids.tender else min(offer, reserves[bidder])
        low, high = (money_text(bids.money(amount)) for amount in (least, offer))
        if bids.tender and not as_bid:
            if whole < offer:
                yield f"{bidder!r} is paid {payment}, which is under its bid of {low}"
        elif not least <= whole <= offer:
            yield f"{bidder!r} {pays} {payment}, which is not from {low} to {high}"
