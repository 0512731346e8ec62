"""Business rules. One that turns on whether a bidder wins gets an indicator for that bidder."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from math import ceil, floor

from nagnet_wdp.auction.award import Award
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.money import money_text
from nagnet_wdp.auction.rules import BusinessRule
from nagnet_wdp.auction.terms.term import Draft
from nagnet_wdp.auction.words import names_in_words

FEW_WINNERS = 20  # are quicker to go through than the bids that a rule names

Counted = dict[int, dict[int, int]]
"""For each bidder, the bids that a rule counts, with what each time that one wins adds."""


class Rules:
    def positions(self, bids: Bids) -> Iterable[int]:
        return range(len(bids.rules))

    def add_rows(self, draft: Draft, counts: Mapping[int, Counted]) -> None:
        """`counts` are of the rules that are to hold."""
        rules, indicators = draft.bids.rules, draft.programme.own_indicators()
        # The others first, so that a limit for each bidder finds the indicators that they need.
        for at in sorted(counts, key=lambda at: rules[at].each):
            add = _add_for_each if rules[at].each else _add_total
            add(draft, f"rule{at + 1}", rules[at], counts[at], indicators)

    def breaches(self, bids: Bids, award: Award) -> Iterator[tuple[int, str]]:
        for at, rule in enumerate(bids.rules):
            least, most = whole_limits(bids, rule)
            for who, total in _totals(bids, rule, award).items():
                if (least is not None and total < least) or (most is not None and total > most):
                    figure = bids.money(total) if rule.measure == "amount" else Decimal(total)
                    yield at, f"{who} has {money_text(figure)}"

    def name(self, bids: Bids, at: int) -> int:
        return at + 1

    def in_words(self, bids: Bids, at: int) -> str:
        return f"rule {at + 1}: {rule_in_words(bids, bids.rules[at])}"


def _candidates(bids: Bids, rule: BusinessRule) -> Sequence[int]:
    """The rule counts no other bids."""
    if rule.bidders:
        return [bid for name in rule.bidders for bid in bids.by_bidder[bids.bidder_numbers[name]]]
    if rule.items:
        return sorted({bid for item in rule.items for bid in bids.by_good[bids.item_numbers[item]]})
    return range(len(bids.ids))


def counted_bids(bids: Bids, rule: BusinessRule, among: Iterable[int] | None = None) -> Counted:
    bidders, items = {bids.bidder_numbers[name] for name in rule.bidders}, set(rule.items)
    names, of_bid = bids.conflicts.names, bids.bidders.of_bid
    found: Counted = {}
    for bid in _candidates(bids, rule) if among is None else among:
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


def with_fixed_sums(
    bids: Bids, rule: BusinessRule, own: dict[int, int], indicators: Mapping[int, int]
) -> dict[int, int]:
    """An amount has a bid's fixed sum too. `indicators` are the programme's `own_indicators`."""
    if rule.measure != "amount" or not bids.quantities:
        return own
    terms = dict(own)
    for bid in own:
        if fixed := bids.quantity_of(bid).fixed:
            column = indicators.get(bid, bid)
            terms[column] = terms.get(column, 0) + fixed
    return terms


def whole_limits(bids: Bids, rule: BusinessRule) -> tuple[int | None, int | None]:
    """In the units of `counted_bids`."""
    factor = 10**bids.places if rule.measure == "amount" else 1
    least = None if rule.min is None else ceil(Fraction(rule.min) * factor)
    return least, None if rule.max is None else floor(Fraction(rule.max) * factor)


def measured(bids: Bids, rule: BusinessRule, award: Award) -> dict[int, int]:
    """What each bidder that wins anything that the rule counts has of its measure."""

    def measure(own: dict[int, int]) -> int:
        if rule.measure == "amount":
            return bids.total({bid: award[bid] for bid in own})
        return sum(n * award[bid] for bid, n in own.items()) if rule.measure == "units" else 1

    among: Iterable[int] = award
    if (rule.bidders or rule.items) and len(award) > FEW_WINNERS:
        among = filter(award.__contains__, _candidates(bids, rule))
    return {bidder: measure(own) for bidder, own in counted_bids(bids, rule, among).items()}


def _totals(bids: Bids, rule: BusinessRule, award: Award) -> dict[str, int]:
    sums = measured(bids, rule, award)
    if rule.each:
        return {bids.bidders.names[bidder]: total for bidder, total in sums.items()}
    return {"the award": sum(sums.values())}


def _add_total(
    draft: Draft, name: str, rule: BusinessRule, counts: Counted, indicators: Mapping[int, int]
) -> None:
    terms: dict[int, int] = {}
    for own in counts.values():
        if rule.measure == "winners":
            terms[draft.indicator(own)] = 1
        else:
            terms |= with_fixed_sums(draft.bids, rule, own, indicators)
    draft.add_row(name, terms, *whole_limits(draft.bids, rule))


def _add_for_each(
    draft: Draft, name: str, rule: BusinessRule, counts: Counted, indicators: Mapping[int, int]
) -> None:
    least, most = whole_limits(draft.bids, rule)
    for bidder, own in counts.items():
        own_name, terms = f"{name}_{bidder + 1}", with_fixed_sums(draft.bids, rule, own, indicators)
        too_small = [column for column, n in terms.items() if least is not None and n < least]
        if draft.is_at_most_one(own):
            too_large = [bid for bid, n in terms.items() if most is not None and n > most]
            draft.bar(own_name, too_small + too_large)
            continue
        if least is not None and too_small:
            _add_if_winning(draft, f"{own_name}_min", own, terms, least, is_least=True)
        if most is None or most >= draft.most_of(terms):
            continue
        if len(own) > 1 and draft.has_indicator(own):
            _add_if_winning(draft, own_name, own, terms, most, is_least=False)
        else:
            draft.add_row(own_name, terms, None, most)


def _add_if_winning(
    draft: Draft, name: str, own: dict[int, int], terms: dict[int, int], limit: int, is_least: bool
) -> None:
    indicator = draft.indicator(own)
    terms = terms | {indicator: terms.get(indicator, 0) - limit}
    draft.add_row(name, terms, *((0, None) if is_least else (None, 0)))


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
    who = f"of {bidders}" if bidders else bids.side.bidder
    return f"{text} for each {who}" + (" that wins any" if rule.min else "")
