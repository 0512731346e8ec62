"""Tie-breaking. Go down the bids in the file's order, to the first that wins in only one of two
best allocations. The allocation that has that bid wins.

The solver can only maximise, so it is steered by a bonus, which at most one auxiliary bid can earn.
A first round finds the bids that win in every best allocation. Further solves then ask whether a
bid before the first remaining winner could win as well. Earlier bids get larger multiples of the
bonus, called grades, so that one solve can tell several apart.

The bonus is large enough for a single-precision LP to see, or the search would have to walk through
every tie. An answer that raises less than the best in real prices is not taken.
"""

from itertools import takewhile
from math import gcd

from msgspec.structs import replace

from nagnet_wdp.payments.quantity_ties import break_quantity_ties
from nagnet_wdp.reoptimisation.auxiliary import (
    BONUS_GOOD,
    auxiliary_bid,
    is_real,
    private_good,
    real_bid,
)
from nagnet_wdp.reoptimisation.subauction import Subauction, Values
from nagnet_wdp.reoptimisation.subauction_solver import SubauctionSolver

BONUSES_IN_TOP_PRICE = 4000
MOST_GRADES = 16


def break_ties(
    subauction: Subauction, winners: Values, solver: SubauctionSolver
) -> tuple[Values, Values]:
    """`winners` are one of the best allocations. Returns the one that wins, and another of the
    best; that is the same one if there is no tie."""
    if subauction.has_quantities():
        return break_quantity_ties(subauction, winners, solver)
    sure, rival = sure_winners(subauction, winners, solver)
    if solver.stopped:
        return winners, winners
    settled, waiting = dict(sure), [(subauction.after(sure), _without(winners, sure))]
    while waiting and not solver.must_stop():
        rest, held = waiting.pop()
        for part in rest.parts() if held or not rest.is_packing else ():
            own: Values = {column: held[column] for column in part.prices if column in held}
            if _may_tie(part, own):
                part, own = _drop_early_losers(part, own, solver)
            if not solver.stopped and (leading := _leading_winners(part, own)):
                settled |= leading
                waiting.append((part.after(leading), _without(own, leading)))
            else:
                settled |= own
    for _, held in waiting:
        settled |= held
    return settled, rival if settled == winners else winners


def _without(values: Values, others: Values) -> Values:
    return {column: value for column, value in values.items() if column not in others}


def _may_tie(subauction: Subauction, winners: Values) -> bool:
    """Not if the best is to take no bid at all, and any bid would lose by itself."""
    if subauction.is_packing:
        return bool(winners)
    prices = (price for bid, price in subauction.prices.items() if bid < subauction.first_derived)
    return subauction.worth(winners) != 0 or max(prices, default=-1) >= 0


def _leading_winners(subauction: Subauction, winners: Values) -> Values:
    """Those that come before every loser."""
    bids = takewhile(winners.__contains__, subauction.prices)
    return {bid: 1 for bid in bids if bid < subauction.first_derived}


def _first_winner(subauction: Subauction, winners: Values) -> int:
    """If no bid wins, a position after them all."""
    return min([*winners, subauction.first_derived])


def _bonus(subauction: Subauction) -> tuple[int, int]:
    """Its size, and how many grades of it are still small beside the prices."""
    step = gcd(*subauction.prices.values()) or 1
    steps = max(map(abs, subauction.prices.values())) // step // BONUSES_IN_TOP_PRICE
    return step * max(1, steps), MOST_GRADES if steps else 1


def sure_winners(
    subauction: Subauction, winners: Values, solver: SubauctionSolver
) -> tuple[Values, Values]:
    """Those in every best allocation, and a best one that lacks some of the rest. Each gets a rival
    that earns the bonus if it loses."""
    sure, other = {bid: 1 for bid in winners if bid < subauction.first_derived}, winners
    bonus, _ = _bonus(subauction)
    may_differ = len(winners) < len(subauction.prices) or not subauction.is_packing
    while sure and may_differ and not solver.must_stop():
        prices, wants = dict(subauction.prices), {b: subauction.wants[b] for b in subauction.prices}
        for bid in sorted(sure):
            wants[bid] = {**wants[bid], private_good(bid): 1}
            rival = auxiliary_bid(bid)
            prices[rival], wants[rival] = bonus, {private_good(bid): 1, BONUS_GOOD: 1}
        best = solver.best(replace(subauction, prices=prices, wants=wants), winners)
        found = {column: value for column, value in best.items() if is_real(column)}
        if sure.keys() <= found.keys() or subauction.worth(found) < subauction.worth(winners):
            break
        sure, other = {bid: 1 for bid in sure if bid in found}, found
    return sure, other


def _drop_early_losers(
    subauction: Subauction, winners: Values, solver: SubauctionSolver
) -> tuple[Subauction, Values]:
    """Until the first bid that is left is a winner."""
    (bonus, grades), best = _bonus(subauction), subauction.worth(winners)
    halving = False  # with one grade, each answer may be only a little earlier than the last
    while (early := _bids_before_winners(subauction, winners)) and not solver.must_stop():
        early = early[: (len(early) + 1) // 2] if halving else early
        grade_of = {bid: grades - at * grades // len(early) for at, bid in enumerate(early)}
        favouring = subauction.favouring({bid: bonus * grade for bid, grade in grade_of.items()})
        found = {real_bid(column): n for column, n in solver.best(favouring, winners).items()}
        if solver.stopped:
            break
        if subauction.worth(found) < best and len(set(grade_of.values())) > 1:
            grades = 1  # a higher grade outweighed a lower price, so that proved nothing
            continue
        winners = found if subauction.worth(found) >= best else winners
        reached = grade_of.get(_first_winner(subauction, winners), 0)
        halving |= grades == reached == 1
        subauction = subauction.among(
            bid for bid in subauction.prices if grade_of.get(bid, 0) <= reached
        )
    return subauction, winners


def _bids_before_winners(subauction: Subauction, winners: Values) -> list[int]:
    first_winner = _first_winner(subauction, winners)
    return list(takewhile(lambda bid: bid < first_winner, subauction.prices))
