"""Business rules. One that turns on whether a bidder wins gets an indicator for that bidder."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction

from nagnet_wdp.auction.award import Award
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.money import money_text
from nagnet_wdp.auction.programme import negated
from nagnet_wdp.auction.rules import PER_ITEM, BusinessRule
from nagnet_wdp.auction.scope import conditions_in_words
from nagnet_wdp.auction.terms.counting import Instance, counting_of
from nagnet_wdp.auction.terms.term import Draft
from nagnet_wdp.auction.words import names_in_words


class Rules:
    def positions(self, bids: Bids) -> Iterable[int]:
        return range(len(bids.rules))

    def add_rows(self, draft: Draft, kept: Iterable[int]) -> None:
        rules = draft.bids.rules
        # The others first, so that a limit for each bidder finds the indicators that they need.
        for at in sorted(kept, key=lambda at: rules[at].each):
            rule = rules[at]
            add = (
                _add_spend if rule.measure == "spend" else _add_for_each if rule.each else _add_sum
            )
            for number, instance in enumerate(counting_of(draft.bids, rule).instances, 1):
                add(draft, row_name(at) + f"_of{number}" * bool(rule.per), rule, instance)

    def breaches(self, bids: Bids, award: Award) -> Iterator[tuple[int, str]]:
        for at, rule in enumerate(bids.rules):
            counting = counting_of(bids, rule)
            measures = counting.measures(award)
            for number, instance in enumerate(counting.instances):
                for fact in _breaches(bids, rule, instance, measures.get(number, {}), award):
                    yield at, fact + f" in {instance.label}" * bool(instance.label)

    def name(self, bids: Bids, at: int) -> int:
        return at + 1

    def in_words(self, bids: Bids, at: int) -> str:
        return f"rule {at + 1}: {rule_in_words(bids, bids.rules[at])}"


def row_name(rule: int) -> str:
    return f"rule{rule + 1}"


def _breaches(
    bids: Bids, rule: BusinessRule, instance: Instance, measures: Mapping[int, int], award: Award
) -> Iterator[str]:
    least, most, whole = instance.least, instance.most, 1
    if rule.measure == "spend":
        whole = bids.total({bid: award[bid] for bid in instance.spend.intersection(award)})
    totals = measures.items() if rule.each else [(None, sum(measures.values()))]
    for bidder, total in totals:
        if (least is not None and total < least * whole) or (
            most is not None and total > most * whole
        ):
            who = "the award" if bidder is None else bids.bidders.names[bidder]
            yield f"{who} has {_figure(bids, rule, total, whole)}"


def _figure(bids: Bids, rule: BusinessRule, total: int, spend: int) -> str:
    if rule.measure == "spend":
        return f"{money_text(bids.money(total))} of {money_text(bids.money(spend))}"
    if rule.measure == "amount":
        return money_text(bids.money(total))
    units = total if rule.measure == "winners" else bids.units(total)
    return money_text(Decimal(units)) + " units" * (rule.measure == "share")


def _terms(draft: Draft, rule: BusinessRule, own: dict[int, int]) -> dict[int, int]:
    return draft.programme.totals_of(own, draft.bids.prices) if rule.counts_money else own


def _whole_limits(instance: Instance) -> tuple[int | None, int | None]:
    least, most = (None if n is None else int(n) for n in (instance.least, instance.most))
    return least, most


def _add_sum(draft: Draft, name: str, rule: BusinessRule, instance: Instance) -> None:
    terms, (least, most) = dict[int, int](), _whole_limits(instance)
    if (
        rule.per
        and rule.measure == "winners"
        and not least
        and len(instance.counted) <= (most or 0)
    ):
        return
    for own in instance.counted.values():
        terms |= (
            {draft.indicator(own): 1} if rule.measure == "winners" else _terms(draft, rule, own)
        )
    draft.add_row(name, terms, least, most)


def _add_for_each(draft: Draft, name: str, rule: BusinessRule, instance: Instance) -> None:
    least, most = _whole_limits(instance)
    for bidder, own in instance.counted.items():
        own_name, terms = f"{name}_{bidder + 1}", _terms(draft, rule, own)
        too_small = [column for column, n in terms.items() if least is not None and n < least]
        if draft.is_at_most_one(own) and terms.keys() == own.keys():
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


def _add_spend(draft: Draft, name: str, rule: BusinessRule, instance: Instance) -> None:
    spend = draft.programme.totals_of(sorted(instance.spend), draft.bids.prices)
    groups = {f"{name}_{bidder + 1}": list(own) for bidder, own in instance.counted.items()}
    if not rule.each:
        groups = {name: [bid for own in groups.values() for bid in own]}
    for own_name, own in groups.items():
        part = draft.programme.totals_of(own, draft.bids.prices)
        for limit, suffix in ((instance.most, ""), (instance.least, "_min")):
            if limit is None:
                continue
            terms = _over_its_share(part, spend, Fraction(limit))
            terms = negated(terms) if suffix else terms
            room = draft.most_of({c: n for c, n in terms.items() if c not in part}) * rule.each
            if room:  # it must not bind a bidder that wins nothing
                indicator = draft.indicator(own)
                terms[indicator] = terms.get(indicator, 0) + room
            draft.add_row(own_name + suffix, terms, None, room)


def _over_its_share(
    part: Mapping[int, int], spend: Mapping[int, int], share: Fraction
) -> dict[int, int]:
    terms = Counter({column: n * share.denominator for column, n in part.items()})
    terms.subtract({column: n * share.numerator for column, n in spend.items()})
    return dict(terms)


def rule_in_words(bids: Bids, rule: BusinessRule) -> str:
    text = _limit_in_words(bids, rule)
    if rule.per:
        text += ", on each item" if rule.per == PER_ITEM else f", for each {rule.per}"
    return text + conditions_in_words(bids, rule)


def _limit_in_words(bids: Bids, rule: BusinessRule) -> str:
    sign = "%" * (rule.measure in ("share", "spend"))
    low, high = (None if n is None else money_text(n) + sign for n in (rule.min, rule.max))
    limits = f"at most {high}" if low is None else f"at least {low}"
    if low is not None and high is not None:
        limits = f"exactly {low}" if rule.min == rule.max else f"from {low} to {high}"
    plural = "" if (high or low) == "1" else "s"
    items, bidders = names_in_words(rule.items), names_in_words(rule.bidders)
    if rule.measure == "winners":
        text = f"{limits} winner{plural}" + (f" among {bidders}" if bidders else "")
        return text + (f" for {items}" if items else "")
    text, joint = {
        "amount": (f"an amount of {limits}", "on"),
        "units": (f"{limits} unit{plural}", "of"),
        "share": (f"{limits} of the {bids.side.limit}", "of"),
        "spend": (f"{limits} of the {bids.side.spend}", "on"),
    }[rule.measure]
    text += f" {joint} {items}" if items else ""
    if len(rule.bidders) == 1:
        return f"{text} for {bidders}" + (", if it wins any" if rule.each and rule.min else "")
    if not rule.each:
        return text + (f" for {bidders} together" if bidders else " in all")
    who = f"of {bidders}" if bidders else bids.side.bidder
    return f"{text} for each {who}" + (" that wins any" if rule.min else "")
