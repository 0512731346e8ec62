"""Tie-breaking for live auctions: the award that was complete first stands.

The bids are taken to have come in the order of the file. Go up from the last, to the first that
wins more often in one of two best awards. That award loses. So a bid that only ties never displaces
an award that was there before it.
"""

from nagnet_wdp.payments.quantity_ties import at_their_bounds, best_tie, replaced
from nagnet_wdp.payments.ties import sure_winners
from nagnet_wdp.reoptimisation.subauction import Subauction, Values
from nagnet_wdp.reoptimisation.subauction_solver import SubauctionSolver


def first_complete(
    subauction: Subauction, values: Values, solver: SubauctionSolver
) -> tuple[Values, Values]:
    """As `break_ties`."""
    find_sure = sure_winners if subauction.is_packing else at_their_bounds
    settled, rival = find_sure(subauction, values, solver)
    best, waiting = values, subauction.after(settled).parts()
    while waiting and not solver.must_stop():
        part = waiting.pop()
        held = {column: best[column] for column in part.prices if column in best}
        if not part.bids_in(held):
            continue
        found = _with_earliest_end(part, held, solver)
        last = max(part.bids_in(found), default=-1)
        part = _before(part, last + 1)
        if found.get(last, 0) > 1:
            found = best_tie(part, found, {last: -1}, solver)
        if found != held:
            rival, best = best, replaced(best, held, found)
        elif rival == best and found[last] < part.upper_of(last):
            rival = replaced(best, held, best_tie(part, held, {last: 1}, solver))
        waiting += part.after({last: found[last]}).parts() if last in found else []
    return best, rival if best == values else values


def _before(subauction: Subauction, end: int) -> Subauction:
    """Without the bids from this position on."""
    return subauction.among(c for c in subauction.prices if not end <= c < subauction.first_derived)


def _with_earliest_end(subauction: Subauction, values: Values, solver: SubauctionSolver) -> Values:
    """A best award whose last bid is as early as can be. Most often it is this one, which one solve
    shows. Otherwise the search is by halves."""
    bids, worth = sorted(subauction.bids_in(subauction.prices)), subauction.worth(values)
    too_few, is_first_try = -1, True  # no best award lies within so many of the first bids
    while not solver.must_stop():
        enough = bids.index(max(won)) + 1 if (won := subauction.bids_in(values)) else 0
        if enough <= too_few + 1:
            break
        count = enough - 1 if is_first_try else (too_few + enough) // 2
        found = solver.best_if_any(_before(subauction, bids[count]), values)
        if found is not None and subauction.worth(found) >= worth:
            values = found
        else:
            too_few = count
        is_first_try = False
    return values
