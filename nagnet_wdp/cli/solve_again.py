"""`nagnet-wdp verify --solve`. This is the only part of `verify` that uses the solver."""

import argparse
from collections.abc import Iterator
from decimal import Decimal

from nagnet_wdp.api import Auction, Outcome
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.money import money_text
from nagnet_wdp.formats import implied_options
from nagnet_wdp.formats.rule_file import read_rule_file
from nagnet_wdp.options import PAYMENT_RULES
from nagnet_wdp.results.claim import Claim
from nagnet_wdp.results.coverage import Evidence


def by_solving(bids: Bids, data: bytes, arguments: argparse.Namespace, claim: Claim) -> Evidence:
    """`bids` are those of the file alone."""
    options = implied_options(arguments.file) | dict(arguments.options)
    rules = read_rule_file(arguments.rules, bids, options) if arguments.rules else []
    rule = next((rule for rule in PAYMENT_RULES if rule == claim.payment_rule), None)
    if claim.payments is not None and not rule:
        return Evidence([f"there is no rule {claim.payment_rule!r} for payments"], [])
    again = Auction(bids, data, options, None, rules).solve(
        rule if claim.payments is not None else None,
        without=claim.without,
        force=claim.forced,
        rule_costs=False,
        ties=claim.tie_rule if claim.payments is not None else None,
        weights=claim.payment_weights if rule == "core" and claim.payments is not None else None,
        partial=claim.most_unmet is not None,
    )
    left = sum(again.unmet.values())
    if again.objective is not None and left < (claim.most_unmet or 0):
        fact = f"only {left:,} units are left unmet"
        if claim.is_proved:
            return Evidence([f"solved again, {fact}"], [])
        return Evidence([], [f"Solving again gives a better award: {fact}."])
    if (again.objective is None) != (claim.solution is None):
        return Evidence([f"solved again, the status is {again.status}"], [])
    found = [] if again.objective is None else list(_other_award(claim, again, again.objective))
    if again.objective is not None and again.objective != claim.objective:
        better = money_text(again.objective)
        return Evidence(found, [f"Solving again gives a better total: {better}."])
    payments = " and the payments" * (claim.payments is not None)
    sentence = f"Solving again bears out the outcome{payments}."
    return Evidence(found, [sentence], settles_optimum=True, settles_payments=True)


def _other_award(claim: Claim, again: Outcome, best: Decimal) -> Iterator[str]:
    is_beaten = claim.bound is not None and (
        best < claim.bound if again.direction == "buy" else best > claim.bound
    )
    if is_beaten or (claim.is_proved and best != claim.objective):
        yield f"solved again, the best total is {money_text(best)}"
    elif claim.payments is None or claim.solution is None:
        return
    elif {winner.bid: winner.quantity for winner in again.winners} != claim.solution.quantities():
        yield "solved again, other bids win the tie"
    elif again.payments is None:
        yield "solved again, the payments are not final"
    else:
        for name, amount in again.payments.items():
            if amount != claim.payments.get(name):
                figure = "undefined" if amount is None else money_text(amount)
                yield f"solved again, the payment of {name!r} is {figure}"
