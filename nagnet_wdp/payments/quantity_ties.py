"""Tie-breaking among bids that may win several times. Go down the bids in the file's order, to the
first that wins more often in one of two best awards. That award wins.

A bonus for one bid at a time would make the LP weak, so here the solver is steered by a small price
on each unit. A first round finds the bids that stay at a bound in every best award. That leaves
few, and each of those is then raised in turn as far as it will go.
"""

from collections.abc import Mapping

from msgspec.structs import replace

from nagnet_wdp.reoptimisation.auxiliary import BONUS_GOOD
from nagnet_wdp.reoptimisation.subauction import Subauction, Values
from nagnet_wdp.reoptimisation.subauction_solver import SubauctionSolver

MOST_MAGNIFICATION = 10_000  # of the prices, beside a weight of one


def break_quantity_ties(
    subauction: Subauction, values: Values, solver: SubauctionSolver
) -> tuple[Values, Values]:
    """As `break_ties`."""
    settled, rival = at_their_bounds(subauction, values, solver)
    best, waiting = values, subauction.after(settled).parts()
    while waiting and not solver.must_stop():
        part = waiting.pop()
        if (bid := min(part.prices)) >= part.first_derived:
            continue
        held: Values = {column: best[column] for column in part.prices if column in best}
        if len(part.prices) > 1 or not part.prices[bid]:
            if held.get(bid, 0) < part.upper_of(bid):
                found = best_tie(part, held, {bid: 1}, solver)
                if found.get(bid, 0) > held.get(bid, 0):
                    rival, best, held = best, replaced(best, held, found), found
            if rival == best and bid in held:
                found = best_tie(part, held, {bid: -1}, solver)
                rival = replaced(best, held, found) if found.get(bid, 0) < held[bid] else rival
        waiting += part.after({bid: held.get(bid, 0)}).parts()
    return best, rival if best == values else values


def replaced(whole: Values, part: Values, other: Values) -> dict[int, int]:
    return {column: n for column, n in whole.items() if column not in part} | dict(other)


def at_their_bounds(
    subauction: Subauction, values: Values, solver: SubauctionSolver
) -> tuple[dict[int, int], Values]:
    """The bids that keep to one bound in every best award; and such an award that differs."""
    sure = {
        bid: values.get(bid, 0)
        for bid in subauction.prices
        if bid < subauction.first_derived and values.get(bid, 0) in (0, subauction.upper_of(bid))
    }
    other = values
    while sure and not solver.must_stop():
        inwards = {bid: -1 if quantity else 1 for bid, quantity in sure.items()}
        found = best_tie(subauction, values, inwards, solver)
        still = {bid: quantity for bid, quantity in sure.items() if found.get(bid, 0) == quantity}
        if len(still) == len(sure):
            break
        sure, other = still, found
    return sure, other


def best_tie(
    subauction: Subauction, values: Values, weights: Mapping[int, int], solver: SubauctionSolver
) -> Values:
    """Of the awards that are as good as this best one, that with the highest sum of weights."""
    worth, factor = subauction.worth(values), min(MOST_MAGNIFICATION, subauction.headroom)
    prices = {c: price * factor + weights.get(c, 0) for c, price in subauction.prices.items()}
    found = solver.best(replace(subauction, prices=prices), values)
    if subauction.worth(found) < worth:  # the weights outweighed a price, so a row must keep it
        wants = {
            column: {**subauction.wants[column], **({BONUS_GOOD: -price} if price else {})}
            for column, price in subauction.prices.items()
        }
        prices = {column: weights.get(column, 0) for column in prices}
        supply = {**subauction.supply, BONUS_GOOD: -worth}
        found = solver.best(replace(subauction, prices=prices, wants=wants, supply=supply), values)
    return found if subauction.worth(found) >= worth else values
