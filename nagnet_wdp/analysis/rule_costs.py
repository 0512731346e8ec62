"""What each business rule costs: how much better the best award would be without that one rule."""

from decimal import Decimal
from typing import NamedTuple

from nagnet_wdp.auction.award import Award
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.formulation import completed, formulate
from nagnet_wdp.auction.terms.term import Requirement
from nagnet_wdp.payments.subauction import SubauctionSolver

FEW_RULES = 4  # more are first dropped together, since most of many cost nothing


class RuleCost(NamedTuple):
    amount: Decimal
    is_proved: bool  # otherwise the rule costs at least that much


def rule_costs(bids: Bids, winners: Award, solver: SubauctionSolver) -> list[RuleCost]:
    """`winners` are a best award."""
    solver.purpose = "working out what each rule costs"
    costs: dict[int, RuleCost] = {}

    def cost_of(rules: range) -> RuleCost:
        return RuleCost(bids.money(_gain_without(bids, rules, winners, solver)), not solver.doubt)

    groups = _worth_solving(range(len(bids.rules)))
    while groups:
        found, groups = solver.side_by_side(cost_of, groups), []
        for rules, cost in found.items():
            if len(rules) == 1 or not cost.amount:
                costs |= dict.fromkeys(rules, cost)
            else:
                half = len(rules) // 2
                groups += _worth_solving(rules[:half]) + _worth_solving(rules[half:])
    unknown = RuleCost(bids.money(0), is_proved=False)
    return [costs.get(rule, unknown) for rule in range(len(bids.rules))]


def _worth_solving(rules: range) -> list[range]:
    return [rules] if len(rules) > FEW_RULES else [range(rule, rule + 1) for rule in rules]


def _gain_without(bids: Bids, rules: range, winners: Award, solver: SubauctionSolver) -> int:
    programme = formulate(bids, [Requirement("rule", at) for at in rules])
    start = completed(bids, programme, winners)
    found, _ = solver.best_in(programme, start if programme.allows(start) else None)
    if found is None:
        return 0
    return max(0, bids.worth(bids.award_among(found)) - bids.worth(winners))
