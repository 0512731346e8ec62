"""An auction, with all its terms, as a `Programme`.

A tender's costs are negated. A bid's column is how many times it wins. One that may win several
times gets an indicator if anything turns on whether it wins at all: a minimum, a fixed sum, or a
group.
"""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from nagnet_wdp.auction.award import Award
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.limits import MOST_UNITS
from nagnet_wdp.auction.programme import Programme, Row
from nagnet_wdp.auction.terms.counting import counting_of
from nagnet_wdp.auction.terms.demands import Demands, MostUnmet
from nagnet_wdp.auction.terms.rules import Rules
from nagnet_wdp.auction.terms.term import Draft, Requirement, link_name
from nagnet_wdp.auction.terms.tiers import add_price_breaks
from nagnet_wdp.auction.terms.what_ifs import ForcedBids, LeftOutBidders

BARRED = "barred"  # the row of a sale's bids that are under their reserves, or add nothing


class OpenPrice(NamedTuple):
    """This bid's total may be made better by up to so many ticks. The bid must be forced to win."""

    bid: int
    tick: int
    most_ticks: int


def formulate(
    bids: Bids, dropped: Collection[Requirement] = (), open_price: OpenPrice | None = None
) -> Programme:
    """Stored certificates hold a digest of it, so the order of its rows must not change."""
    draft, dropped = Draft(bids), set(dropped)
    rules = [at for at in range(len(bids.rules)) if ("rule", at) not in dropped]
    _add_quantities(draft)
    if open_price:
        _open_price(draft, open_price)
    _add_goods(draft, dropped)
    if bids.most_unmet is not None and ("unmet", 0) not in dropped:
        MostUnmet().add_rows(draft)
    for number, charge in enumerate(bids.charges, 1):
        charge.add_rows(draft, f"charge{number}")
    for bid in bids.forced:
        if ("force", bid) not in dropped:
            ForcedBids().add_rows(draft, bid)
    for bidder in bids.left_out:
        if ("without", bidder) not in dropped:
            LeftOutBidders().add_rows(draft, bidder)
    if bids.constant:
        draft.programme.constant = draft.add_column(bids.worth({}))
        draft.add_row("constant", {draft.programme.constant: 1}, 1, None)
    if not (bids.tender or bids.programme):
        _bar_hopeless_bids(draft, rules)
    Rules().add_rows(draft, rules)
    return draft.programme


def completed(bids: Bids, programme: Programme, award: Award) -> dict[int, int]:
    """The award, with the derived columns that are then above zero."""
    values, winners, short = dict(award), award.keys(), bids.lacking(award)
    values |= {at: 1 for at, own in programme.indicators.items() if not winners.isdisjoint(own)}
    for tiers in programme.tiers:
        values |= tiers.values(values)
    for good, left in short.items():
        columns = programme.fallbacks.get(good, {})
        for column in sorted(columns, key=columns.__getitem__, reverse=True):
            if times := min(programme.upper_of(column), left // columns[column]):
                values[column] = times
                left -= times * columns[column]
    return values if programme.constant is None else values | {programme.constant: 1}


def tight_links(programme: Programme) -> Iterator[Row]:
    """A row for each bid of an indicator, which is for other solvers. Ours finds those it needs."""
    equations = {row.name for row in programme.rows if row.is_equation}
    for column, own in programme.indicators.items():
        for bid in own if link_name(column) not in equations and len(own) > 1 else ():
            terms = {bid: 1, column: -programme.upper_of(bid)}
            yield Row(terms, 0, name=f"{link_name(column)}_{bid + 1}")
    for tier in (tier for tiers in programme.tiers for tier in tiers.tiers):
        for copy in tier.copies.values() if len(tier.copies) > 1 else ():
            terms = {copy: 1, tier.indicator: -programme.upper_of(copy)}
            yield Row(terms, 0, name=f"{link_name(tier.indicator)}_{copy + 1}")


def _add_quantities(draft: Draft) -> None:
    for bid, quantity in draft.bids.quantities.items():
        if bid in draft.bids.breaks:
            add_price_breaks(draft, bid)
        if quantity.fixed:
            terms, column = draft.prices_of(bid), draft.charge_once([bid], quantity.fixed)
            draft.programme.totals[bid] = terms | {column: terms.get(column, 0) + quantity.fixed}
        elif quantity.min > 1:
            draft.indicator([bid])


def _open_price(draft: Draft, price: OpenPrice) -> None:
    """Each term that counts the bid's total then counts the change too."""
    (bid, tick, most), bids, programme = price, draft.bids, draft.programme
    size, owner = 1, bids.bidders.of_bid[bid]
    while most >= size:  # a column holds only so much
        column = draft.add_column(0, min(MOST_UNITS - 1, most // size), owner)
        programme.price_ticks[column] = size
        size *= MOST_UNITS
    change = {
        column: bids.side.sign * tick * size for column, size in programme.price_ticks.items()
    }
    programme.totals[bid] = programme.totals_of([bid], bids.prices) | change
    draft.price_terms[bid] = draft.prices_of(bid) | change
    draft.charge(change)


def _add_goods(draft: Draft, dropped: Collection[Requirement]) -> None:
    bids, goods, several = draft.bids, draft.bids.conflicts, draft.programme.upper.keys()
    for good, terms in enumerate(goods.bundles.takers(len(goods.names))):
        if good in bids.demands:
            if ("demand", good) not in dropped:
                Demands().add_rows(draft, good, terms)
            continue
        if goods.names[good] is None and not several.isdisjoint(terms):  # each counts once
            terms = {draft.indicator([bid]): 1 for bid in terms} if len(terms) > 1 else {}
        if terms:
            draft.add_row(f"g{good + 1}", terms, None, goods.supply[good] if goods.supply else 1)


def _bar_hopeless_bids(draft: Draft, rules: Collection[int]) -> None:
    """In a sale, a bid that adds nothing may win only if that could help to meet a rule, or if a
    charge could make it worth more."""
    bids = draft.bids
    idle = set(bids.idle_bids())
    helpful = idle.copy() if bids.charges else set(bids.forced)
    for rule in (bids.rules[at] for at in rules if idle):
        for instance in counting_of(bids, rule).instances:
            counted = [bid for own in instance.counted.values() for bid in own]
            negative = [bid for bid in counted if rule.counts_money and _may_be_negative(bids, bid)]
            may_fall_short = rule.min is not None and (rule.min > 0 or negative)
            helpful.update(counted if may_fall_short else negative, instance.spend)
    draft.bar(BARRED, [b for b in sorted(idle) if b not in helpful or bids.is_under_reserve(b)])


def _may_be_negative(bids: Bids, bid: int) -> bool:
    if bid not in bids.quantities:
        return bids.prices[bid] < 0
    return any(bids.total_of(bid, times) < 0 for times in bids.turning_points(bid))
