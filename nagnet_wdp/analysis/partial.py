"""A tender that cannot be met in full: how little of its demand can be left unmet."""

from typing import NamedTuple

from msgspec.structs import replace

from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.formulation import formulate
from nagnet_wdp.reoptimisation.reoptimiser import Allowance
from nagnet_wdp.reoptimisation.subauction_solver import SubauctionSolver

TIME_SHARE = 0.5  # the rest is for the cost


class LeastUnmet(NamedTuple):
    units: int
    is_proved: bool


def least_unmet(bids: Bids, solver: SubauctionSolver) -> LeastUnmet:
    """If the rules allow no award at all, it is all of the demand."""
    solver.purpose, demand = "finding how much of the demand can be met", sum(bids.demands.values())
    programme = formulate(replace(bids, most_unmet=demand))
    programme.prices = [0] * len(programme.prices)
    for column in programme.unmet_columns(bids.fallback_costs):
        programme.prices[column] = -1
    allowance = Allowance(TIME_SHARE * solver.time_left())
    best, is_finished = solver.best_within(programme, len(bids.ids), None, allowance)
    return LeastUnmet(demand if best.found is None else -programme.worth(best.found), is_finished)
