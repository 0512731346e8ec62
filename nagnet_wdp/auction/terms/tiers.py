"""A choice among ranges of some measure, as price breaks and discounts make.

Each tier has an indicator, and a copy of each column that the choice bears on. A copy equals its
column in the tier that the measure is in, and is zero in the others. So a tier can have prices of
its own, and every column stays as small as a bid's quantity.
"""

from collections.abc import Collection, Mapping, Sequence

from nagnet_wdp.auction.programme import Tier, Tiers, negated
from nagnet_wdp.auction.terms.term import Draft


def add_price_breaks(draft: Draft, bid: int) -> None:
    """The bid's own column is then the sum of its copies, and has no price."""
    bids, programme, name = draft.bids, draft.programme, f"breaks{bid + 1}"
    bidder, tiers, prices = bids.bidders.of_bid[bid], list[Tier](), dict[int, int]()
    for number, (first, last, price, offset) in enumerate(bids.segments_of(bid), 1):
        indicator = draft.add_column(0, owner=bidder)
        copy = draft.add_column(0, last, owner=bidder)
        draft.add_row(f"{name}_{number}", {copy: 1, indicator: -last}, None, 0)
        draft.add_row(f"{name}_{number}_min", {copy: 1, indicator: -first}, 0, None)
        tiers.append(Tier(first, indicator, {bid: copy}))
        prices |= {copy: price} | ({indicator: offset} if offset else {})
    draft.add_row(name, {tier.copies[bid]: 1 for tier in tiers} | {bid: -1}, 0, 0)
    draft.add_indicator_over(bid, [tier.indicator for tier in tiers])
    programme.tiers.append(Tiers({bid: 1}, tiers))
    programme.totals[bid] = draft.price_terms[bid] = prices
    draft.charge(prices | {bid: -bids.prices[bid]})


def add_tiers(
    draft: Draft,
    name: str,
    bidder: int,
    measure: Mapping[int, int],
    copied: Collection[int],
    thresholds: Sequence[int],
) -> list[Tier]:
    """The thresholds are above zero, and do not fall. There is a tier for each, as far as the
    measure can reach. Below the first, all the indicators and copies are zero."""
    programme, columns = draft.programme, sorted({*measure, *copied})
    most = draft.most_of(measure)
    tops = [min(most, threshold - 1) for threshold in (*thresholds, most + 1)]
    tiers = []
    for number, (least, top) in enumerate(zip(thresholds, tops[1:], strict=True), 1):
        if least > most:
            break
        indicator = draft.add_column(0, owner=bidder)
        copies = {c: draft.add_column(0, programme.upper_of(c), owner=bidder) for c in columns}
        own = {copies[column]: weight for column, weight in measure.items()}
        draft.add_row(f"{name}_{number}_min", own | {indicator: -least}, 0, None)
        draft.add_row(f"{name}_{number}", own | {indicator: -top}, None, 0)
        if loose := {copies[column]: 1 for column in _not_held_down(measure, columns)}:
            limit = {indicator: -draft.most_of(loose)}
            draft.add_row(f"{name}_{number}_link", loose | limit, None, 0)
        tiers.append(Tier(least, indicator, copies))
    if tiers:
        _add_rest(draft, name, measure, columns, tiers, tops[0])
        programme.tiers.append(Tiers(measure, tiers))
    return tiers


def _not_held_down(measure: Mapping[int, int], columns: Sequence[int]) -> Sequence[int]:
    """Those that could be above zero while the measure is not."""
    if min(measure.values()) < 0:
        return columns
    return [column for column in columns if not measure.get(column)]


def _add_rest(
    draft: Draft,
    name: str,
    measure: Mapping[int, int],
    columns: Sequence[int],
    tiers: Sequence[Tier],
    top: int,
) -> None:
    """What no copy holds lies below the first threshold, and is nothing once a tier is reached."""
    indicators = dict.fromkeys((tier.indicator for tier in tiers), 1)

    def rest(weights: Mapping[int, int]) -> dict[int, int]:
        copies = {tier.copies[column]: n for column, n in weights.items() for tier in tiers}
        return {**weights, **negated(copies)}

    def add_limit(suffix: str, weights: Mapping[int, int], limit: int) -> None:
        draft.add_row(name + suffix, rest(weights) | dict.fromkeys(indicators, limit), None, limit)

    if len(tiers) > 1:
        draft.add_row(f"{name}_tiers", indicators, None, 1)
    for column in columns:
        draft.add_row(f"{name}_x{column + 1}", rest({column: 1}), 0, None)
    add_limit("_0", measure, top)
    if loose := dict.fromkeys(_not_held_down(measure, columns) if top else columns, 1):
        add_limit("_0_link", loose, draft.most_of(loose))
