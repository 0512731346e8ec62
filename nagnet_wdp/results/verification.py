"""Checks a result against its bids. It uses the readers, and nothing of the search."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from hashlib import sha256
from itertools import combinations
from math import floor, isclose
from typing import get_args, get_type_hints

from msgspec import convert

from nagnet import Result
from nagnet_wdp.auction.award import Award, change_between
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.graph import ConflictGraph
from nagnet_wdp.auction.money import exact_sum, money_text
from nagnet_wdp.auction.terms import allows_no_winner, in_words, unmet
from nagnet_wdp.auction.words import counted, names_in_words
from nagnet_wdp.results.charges import charge_lines
from nagnet_wdp.results.claim import Claim, ClaimedSolution, ClaimedWinner
from nagnet_wdp.results.improvements import improvement
from nagnet_wdp.results.presentation import leftovers, winning_bid
from nagnet_wdp.results.restatements import misstatements

MOST_EXACT = 10**14  # the search rounds prices if a total could be larger, and says so


def faults(bids: Bids, claim: Claim, data: bytes) -> Iterator[str]:
    """`bids` are read from `data`, and must have the claim's what-ifs."""
    winners = award_in(bids, claim.solution) if claim.solution else {}
    yield from (differences := [*_other_terms(bids, claim), *_other_bids(bids, claim, data)])
    yield from () if differences else misstatements(bids, claim, winners)
    yield from _wrong_gap(claim)
    if claim.solution is None:
        if claim.status != "infeasible" or claim.objective is not None:
            yield "the result has no solution"
        elif allows_no_winner(bids):
            yield "the result says that nothing is feasible, but to award nothing is"
        return
    if claim.status == "infeasible":
        yield "the result says that nothing is feasible, and has winners"
    yield from (broken := list(_wrong_award(bids, winners, claim.solution, claim.objective)))
    yield from _wrong_bound(bids, winners, claim)
    yield from () if broken else _better_award(bids, winners, claim)
    yield from _wrong_revenue(bids, winners, claim)
    for payments in (claim.payments, claim.provisional_payments):
        yield from () if payments is None else _wrong_payments(bids, winners, payments, claim)
    yield from _wrong_runners_up(bids, claim)


def award_in(bids: Bids, solution: ClaimedSolution) -> dict[int, int]:
    """Of those winners that are bids."""
    positions = {bid_id: bid for bid, bid_id in enumerate(bids.ids)}
    award = {positions[i]: n for i, n in solution.quantities().items() if i in positions}
    # A quantity between two steps is then not shown as its row of the allocation has it.
    return {bid: int(Fraction(n) / Fraction(bids.steps.get(bid, 1))) for bid, n in award.items()}


def _other_bids(bids: Bids, claim: Claim, data: bytes) -> Iterator[str]:
    """With a record, the same bids may have been saved again in any way."""
    is_same_file = claim.input_sha256 == sha256(data).hexdigest()
    if claim.record and claim.record.auction_sha256 != bids.digest:
        if is_same_file:
            yield "the file is the one that was solved, but with other options or rules"
        else:
            yield "these are not the bids that were solved: the file has been changed"
    elif claim.input_sha256 and not (claim.record or is_same_file):
        yield "this is not the file that was solved: its SHA-256 has changed"


def _wrong_award(
    bids: Bids, winners: Award, solution: ClaimedSolution, objective: Decimal | None
) -> Iterator[str]:
    counts, known = Counter(solution.winners), {bids.ids[bid] for bid in winners}
    yield from (f"there is no bid {bid_id!r}" for bid_id in counts if bid_id not in known)
    yield from (f"bid {bid_id!r} wins {n} times" for bid_id, n in counts.items() if n > 1)
    yield from bids.wrong_quantities(winners)
    yield from _clashes(bids, winners)
    if bids.programme and not bids.programme.allows(winners):
        yield "the winners break a row of the programme"
    yield from (f"{in_words(bids, part)}, but {fact}" for part, fact in unmet(bids, winners))
    yield from _wrong_details(bids, winners, solution)
    if objective != (total := _total(bids, winners)):
        yield f"the objective is {objective}, but the winners come to {money_text(total)}"


def _total(bids: Bids, winners: Award) -> Decimal:
    offered = bids.total(winners) - bids.seller_bids * bids.reserves_in(winners)
    offered += sum(sum(charge.amounts(bids, winners).values()) for charge in bids.charges)
    return bids.money(offered + bids.fallback_cost(winners) + bids.constant)


def _is_better(bids: Bids, total: Decimal, other: Decimal) -> bool:
    return total < other if bids.tender else total > other


def _tolerance_of(bids: Bids) -> Fraction:
    """How far the bound of an optimal result may lie from its total."""
    fixed = sum(abs(own.fixed) for own in bids.quantities.values())
    size = sum(map(abs, bids.worths)) + fixed + bids.fallback_cost({})
    if size < MOST_EXACT or any(own.max > 1 for own in bids.quantities.values()):
        return Fraction(0)
    units = len(bids.ids) + sum(map(bids.demands.__getitem__, bids.fallback_costs))
    return Fraction(20 * units * size, MOST_EXACT * 10**bids.places)


def _wrong_bound(bids: Bids, winners: Award, claim: Claim) -> Iterator[str]:
    total, is_optimal = _total(bids, winners), claim.status == "optimal"
    if claim.bound is None:
        return
    if _is_better(bids, total, claim.bound):
        side = "above" if bids.tender else "below"
        yield f"the bound {claim.bound} is {side} the winners' {money_text(total)}"
    elif is_optimal and abs(Fraction(claim.bound) - Fraction(total)) > _tolerance_of(bids):
        yield f"the status is optimal, but the bound {claim.bound} is not the total"


def _wrong_gap(claim: Claim) -> Iterator[str]:
    if claim.gap is None:
        return
    if claim.bound is None or claim.objective is None:
        yield f"the gap is {claim.gap}, where there is no bound or no objective"
        return
    gap = abs(float(claim.bound - claim.objective) / (float(claim.objective) or 1))
    if not isclose(claim.gap, gap, rel_tol=1e-6, abs_tol=1e-9):
        yield f"the gap is {claim.gap}, but the bound and the objective give {gap:.6g}"


def _better_award(bids: Bids, winners: Award, claim: Claim) -> Iterator[str]:
    limit = claim.objective if claim.bound is None and claim.status == "optimal" else claim.bound
    if limit is None:
        return
    sign = bids.side.sign
    room = floor((Fraction(limit) - Fraction(_total(bids, winners))) * 10**bids.places * sign)
    if room >= 0 and (better := improvement(bids, winners, room)) is not None:
        moved = change_between(winners, better)
        added = [
            f"with bid {bids.ids[bid]!r}"
            + f" at a quantity of {bids.quantity(bid, n):,}" * (bid in bids.quantities)
            for bid, n in moved.items()
            if n
        ]
        gone = [repr(bids.ids[bid]) for bid, n in moved.items() if not n]
        change = " and ".join([*added, *[f"without {names_in_words(gone)}"] * bool(gone)])
        total = money_text(_total(bids, better))
        yield f"no award is said to beat {limit}, but {change} the total is {total}"


def _wrong_runners_up(bids: Bids, claim: Claim) -> Iterator[str]:
    ahead, seen = claim.objective, set()
    for place, award in enumerate(claim.solutions, 1):
        winners = award_in(bids, award.solution)
        found = list(_wrong_award(bids, winners, award.solution, award.objective))
        if ahead is not None and _is_better(bids, award.objective, ahead):
            found.append("it is better than the one before")
        found += ["it is listed twice"] * (frozenset(winners.items()) in seen)
        yield from (f"solution {place}: {fault}" for fault in found)
        ahead = award.objective
        seen.add(frozenset(winners.items()))


def _other_terms(bids: Bids, claim: Claim) -> Iterator[str]:
    if claim.status not in ("", *get_args(get_type_hints(Result)["status"])):
        yield f"there is no status {claim.status!r}"
    directions = {claim.direction, claim.solution and claim.solution.direction}
    for direction in directions - {None, bids.side.direction}:
        yield f"the result has direction={direction}, and the bids direction={bids.side.direction}"
    if claim.rules is not None and len(claim.rules) != len(bids.rules):
        solved, given = counted(len(claim.rules), "rule"), len(bids.rules)
        yield f"the result was solved under {solved}, not the {given} here; give its --rules"


def _clashes(bids: Bids, winners: Award) -> Iterator[str]:
    goods = bids.conflicts
    if isinstance(goods, ConflictGraph):
        for first, second in combinations(winners, 2):
            if goods.rivals[first] >> second & 1:
                yield f"bids {bids.ids[first]} and {bids.ids[second]} cannot both win"
        return
    for bid in filter(bids.is_under_reserve, winners):
        yield f"bid {bids.ids[bid]!r} is under its reserve"
    for good, taken in bids.takers_among(winners).items():
        sold, supply = sum(taken.values()), goods.supply[good] if goods.supply else 1
        if sold > supply and good not in bids.demands:
            which = ", ".join(repr(bids.ids[bid]) for bid in sorted(taken))
            if name := goods.names[good]:
                units, limit = bids.units(sold), bids.units(supply)
                yield f"{units} units of {name!r} go to bids {which}, and the supply is {limit}"
            else:
                yield f"only one of the bids {which} may win"


def _wrong_details(bids: Bids, winners: Award, solution: ClaimedSolution) -> Iterator[str]:
    true = [convert(winning_bid(bids, *winner), ClaimedWinner) for winner in winners.items()]
    if solution.allocation is not None:
        claimed = {row.bid: row for row in solution.allocation}
        if len(solution.allocation) != len(true):
            yield f"the allocation has {len(solution.allocation)} rows for {len(true)} winners"
        for row in true:
            if claimed.get(row.bid) != row:
                yield f"the allocation does not show bid {row.bid!r} as it was made"
    left = leftovers(bids, winners)
    for name in ("unsold", "fallback", "surplus", "unmet"):
        if getattr(solution, name) not in (None, left.get(name, {})):
            yield f"the {name} items are not those that the winners leave"
    if solution.charges not in (None, charge_lines(bids, winners)):
        yield "the discounts, fixed sums, bonuses and penalties are not those of the winners"
    if solution.true_total not in (None, total := bids.true_total(winners)):
        yield f"the true total is {solution.true_total}, but it comes to {money_text(total)}"


def _wrong_revenue(bids: Bids, winners: Award, claim: Claim) -> Iterator[str]:
    known = [amount for amount in (claim.payments or {}).values() if amount is not None]
    is_whole = claim.payments is not None and len(known) == len(claim.payments)
    paid = exact_sum([*known, bids.money(bids.fallback_cost(winners))]) if is_whole else None
    name, claimed = ("cost", claim.cost) if bids.tender else ("revenue", claim.revenue)
    if (claim.revenue if bids.tender else claim.cost) is not None:
        yield f"the result has both a cost and a revenue, where only the {name} has a meaning"
    if claimed != paid:
        yield f"the {name} is {claimed}, but the final payments come to {paid or 0}"
    if claim.payments is not None and claim.status not in ("optimal", ""):
        yield f"payments are given as final, but the status is {claim.status!r}"


def _wrong_payments(
    bids: Bids, winners: Award, payments: dict[str, Decimal | None], claim: Claim
) -> Iterator[str]:
    won, pays = bids.grouped_by_bidder(winners), bids.side.pays
    offers = bids.offers(winners)
    yield from (f"{name!r} {pays}, and wins nothing" for name in payments if name not in offers)
    for name in claim.indispensable:
        if name not in offers or payments.get(name) is not None:
            yield f"{name!r} is called indispensable, but is not a winner with no payment"
    for bidder, offer in offers.items():
        if (payment := payments.get(bidder)) is None:
            is_undefined = bidder in claim.indispensable and bidder in payments
            is_excused = is_undefined or payments is not claim.payments
            if bids.is_packing or claim.payment_rule == "bid" or not is_excused:
                yield f"{bidder!r} wins, and has no payment"
            continue
        as_bid, whole = claim.payment_rule == "bid", Fraction(payment) * 10**bids.places
        least = offer if as_bid or bids.tender else min(offer, bids.reserves_in(won[bidder]))
        low, high = (money_text(bids.money(amount)) for amount in (least, offer))
        if bids.tender and not as_bid:
            if whole < offer:
                yield f"{bidder!r} is paid {payment}, which is under its bid of {low}"
        elif not least <= whole <= offer:
            yield f"{bidder!r} {pays} {payment}, which is not from {low} to {high}"
