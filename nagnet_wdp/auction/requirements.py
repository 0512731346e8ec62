"""What an award must meet, beyond fitting together: demands, rules and what-ifs."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from math import ceil, floor
from typing import Literal, NamedTuple

from nagnet_wdp.auction.bids import BidId, Bids
from nagnet_wdp.auction.money import money_text
from nagnet_wdp.auction.rules import BusinessRule
from nagnet_wdp.auction.words import counted, names_in_words

Counted = dict[int, dict[int, int]]
"""For each bidder, the bids that a rule counts, with what each adds to its measure."""


class Requirement(NamedTuple):
    kind: Literal["rule", "force", "without", "demand"]
    at: int  # the position of the rule, the bid, the bidder or the good


def requirements(bids: Bids) -> list[Requirement]:
    found = [Requirement("rule", at) for at in range(len(bids.rules))]
    found += (Requirement("force", bid) for bid in bids.forced)
    found += (Requirement("without", bidder) for bidder in bids.left_out)
    return found + [Requirement("demand", good) for good in bids.demands]


def counted_bids(bids: Bids, rule: BusinessRule, among: Iterable[int]) -> Counted:
    bidders = {bids.bidder_numbers[name] for name in rule.bidders}
    items, names, of_bid = set(rule.items), bids.conflicts.names, bids.bidders.of_bid
    found: Counted = {}
    for bid in among:
        if bidders and of_bid[bid] not in bidders:
            continue
        weight = bids.prices[bid] if rule.measure == "amount" else 1
        if items or rule.measure == "units":
            wants = bids.conflicts.bundles.wants(bid)
            weight = sum(n for g, n in wants if (names[g] in items if items else names[g]))
            if not weight:
                continue
        found.setdefault(of_bid[bid], {})[bid] = weight
    return found


def whole_limits(bids: Bids, rule: BusinessRule) -> tuple[int | None, int | None]:
    """In the units of `counted_bids`."""
    factor = 10**bids.places if rule.measure == "amount" else 1
    least = None if rule.min is None else ceil(Fraction(rule.min) * factor)
    return least, None if rule.max is None else floor(Fraction(rule.max) * factor)


def unmet(bids: Bids, winners: Sequence[int]) -> Iterator[tuple[Requirement, str]]:
    """Each requirement that these winners break, with what they have instead."""
    for at, rule in enumerate(bids.rules):
        yield from ((Requirement("rule", at), fact) for fact in _breaches(bids, rule, winners))
    for bid in set(bids.forced).difference(winners):
        yield Requirement("force", bid), "it does not"
    for bid in winners if bids.left_out else ():
        if (bidder := bids.bidders.of_bid[bid]) in bids.left_out:
            yield Requirement("without", bidder), f"its bid {bids.ids[bid]} wins"
    if tender := bids.tender:
        supplied = bids.units_won(winners)
        for good, demand in bids.demands.items():
            is_short = supplied[good] < demand and good not in tender.fallback_costs
            if is_short or (tender.is_exact and supplied[good] > demand):
                yield Requirement("demand", good), f"the winners supply {supplied[good]:,}"


def _breaches(bids: Bids, rule: BusinessRule, winners: Sequence[int]) -> Iterator[str]:
    least, most = whole_limits(bids, rule)
    won = counted_bids(bids, rule, winners)
    sums = {bids.bidders.names[bidder]: sum(own.values()) for bidder, own in won.items()}
    if not rule.each:
        sums = {"the award": len(won) if rule.measure == "winners" else sum(sums.values())}
    for who, total in sums.items():
        if (least is not None and total < least) or (most is not None and total > most):
            figure = bids.money(total) if rule.measure == "amount" else Decimal(total)
            yield f"{who} has {money_text(figure)}"


def name_of(bids: Bids, requirement: Requirement) -> BidId | None:
    """The number of a rule, or the bid, bidder or item that the requirement is about."""
    kind, at = requirement
    if kind == "rule":
        return at + 1
    names = {"force": bids.ids, "without": bids.bidders.names, "demand": bids.conflicts.names}
    return names[kind][at]


def in_words(bids: Bids, requirement: Requirement) -> str:
    kind, at = requirement
    if kind == "rule":
        return f"rule {at + 1}: {rule_in_words(bids, bids.rules[at])}"
    if kind == "force":
        return f"bid {bids.ids[at]} of {bids.bidder_of(at)} must win"
    if kind == "without":
        return f"{bids.bidders.names[at]} is left out"
    assert bids.tender
    limit = "exactly " if bids.tender.is_exact else ""
    limit = "at most " if limit and at in bids.tender.fallback_costs else limit
    return (
        f"the demand for {limit}{counted(bids.demands[at], 'unit')} of {bids.conflicts.names[at]}"
    )


def rule_in_words(bids: Bids, rule: BusinessRule) -> str:
    low, high = (None if n is None else money_text(n) for n in (rule.min, rule.max))
    limits = f"at most {high}" if low is None else f"at least {low}"
    if low is not None and high is not None:
        limits = f"exactly {low}" if rule.min == rule.max else f"from {low} to {high}"
    plural = "" if (high or low) == "1" else "s"
    items, bidders = names_in_words(rule.items), names_in_words(rule.bidders)
    if rule.measure == "winners":
        text = f"{limits} winner{plural}" + (f" among {bidders}" if bidders else "")
        return text + (f" for {items}" if items else "")
    text = f"an amount of {limits}" if rule.measure == "amount" else f"{limits} unit{plural}"
    text += f" of {items}" if items else ""
    if len(rule.bidders) == 1:
        return f"{text} for {bidders}" + (", if it wins any" if rule.each and rule.min else "")
    if not rule.each:
        return text + (f" for {bidders} together" if bidders else " in all")
    who = f"of {bidders}" if bidders else bids.bidder_noun
    return f"{text} for each {who}" + (" that wins any" if rule.min else "")


def short_items(bids: Bids) -> dict[int, int]:
    """The goods that too little is offered of, even if every bid wins; with the units offered."""
    if not bids.tender or len(bids.tender.fallback_costs) == len(bids.demands):
        return {}
    offered = bids.conflicts.bundles.units_wanted()
    return {
        good: offered[good]
        for good, demand in bids.demands.items()
        if offered[good] < demand and good not in bids.tender.fallback_costs
    }


def allows_no_winner(bids: Bids) -> bool:
    return not any(unmet(bids, ())) and (not bids.programme or bids.programme.allows(()))
