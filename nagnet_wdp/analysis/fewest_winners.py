"""How few winners an award can do with."""

from decimal import Decimal

from msgspec.structs import replace

from nagnet_wdp.auction.award import Award
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.formulation import completed, formulate
from nagnet_wdp.auction.rules import BusinessRule
from nagnet_wdp.auction.terms.rules import row_name
from nagnet_wdp.reoptimisation.reoptimiser import Allowance
from nagnet_wdp.reoptimisation.subauction_solver import SubauctionSolver


def fewest_winners(bids: Bids, winners: Award, solver: SubauctionSolver) -> int:
    """As far as the solver's time shows. Some award has so many, and `winners` are one award."""
    solver.purpose = "finding how few winners would do"
    counting = BusinessRule("winners", max=Decimal(len(bids.bidders.names)))
    programme = formulate(replace(bids, rules=[*bids.rules, counting]))
    [indicators] = (row.terms for row in programme.rows if row.name == row_name(len(bids.rules)))
    programme.prices = [-indicators.get(column, 0) for column in range(len(programme.prices))]
    start = completed(bids, programme, winners)
    best, _ = solver.best_within(programme, len(bids.ids), start, Allowance())
    return -programme.worth(start if best.found is None else best.found)
