"""What each business rule costs: how much better the best award would be without that one rule."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.formulation import completed, formulate
from nagnet_wdp.auction.requirements import Requirement
from nagnet_wdp.payments.subauction import Subauction, SubauctionSolver

FEW_RULES = 4  # more are first dropped together, since most of many cost nothing


class RuleCost(NamedTuple):
    amount: Decimal
    is_proved: bool  # otherwise the rule costs at least that much


def rule_costs(bids: Bids, winners: Sequence[int], solver: SubauctionSolver) -> list[RuleCost]:
    """`winners` are a best award."""
    solver.purpose = "working out what each rule costs"

    def costs_of(rules: range) -> list[RuleCost]:
        if len(rules) == 1 or len(rules) > FEW_RULES:
            gain = _gain_without(bids, rules, winners, solver)
            if len(rules) == 1 or not gain:
                return [RuleCost(bids.money(gain), not solver.doubt)] * len(rules)
        half = len(rules) // 2
        return costs_of(rules[:half]) + costs_of(rules[half:])

    return costs_of(range(len(bids.rules))) if bids.rules else []


def _gain_without(
    bids: Bids, rules: range, winners: Sequence[int], solver: SubauctionSolver
) -> int:
    if solver.stopped:
        return 0
    programme = formulate(bids, [Requirement("rule", at) for at in rules])
    start = completed(bids, programme, winners)
    found = solver.best_if_any(Subauction.of(programme, len(bids.ids)), start)
    if found is None:
        return 0
    better = [column for column in found if column < len(bids.ids)]
    return max(0, bids.worth(better) - bids.worth(winners))
