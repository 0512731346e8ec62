"""A digest of what was bid, in whatever file. Stored results hold it, so it must not change."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from hashlib import sha256

import msgspec

from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.collector import collector_paused
from nagnet_wdp.auction.graph import ConflictGraph
from nagnet_wdp.auction.rules import BusinessRule
from nagnet_wdp.auction.terms.counting import whole_limits


@collector_paused()
def digest_of(bids: Bids) -> str:
    """It covers the rules, but not the what-ifs."""
    costs = bids.fallback_costs
    wanted, exclusions = _items_and_exclusions(bids)
    makers = map(bids.bidders.names.__getitem__, bids.bidders.of_bid)
    offers = list(zip(map(str, bids.ids), makers, bids.prices, wanted, strict=True))
    items = sorted((*item, costs.get(bids.item_numbers[item[0]])) for item in bids.items())
    rules = [
        (
            rule.measure,
            whole_limits(bids, rule),
            sorted(rule.bidders),
            sorted(rule.items),
            rule.each,
            *_further_fields(rule),
        )
        for rule in bids.rules
    ]
    terms = (
        bids.side.direction,
        bids.places,
        bids.seller_bids,
        bids.allows_no_surplus,
    )
    rows = [row[:3] for row in bids.programme.rows] if bids.programme else []
    parts = terms, offers, items, exclusions, rules, rows
    constant = [bids.constant] if bids.constant else []
    return sha256(msgspec.json.encode([*parts, *constant, *further_terms(bids)])).hexdigest()


def further_terms(bids: Bids) -> list[object]:
    """What the first two releases did not have. It is empty for any auction of theirs."""
    names, bidders, attributes = bids.conflicts.names, bids.bidders.names, bids.attributes
    terms = {
        "quantities": sorted(bids.quantities.items()),
        "breaks": sorted(bids.breaks.items()),
        "steps": sorted(bids.steps.items()),
        "unit_places": bids.unit_places,
        "charges": bids.charges,
        "items": _by_names({**attributes.of_items, "": attributes.baselines}, names),
        "bidders": _by_names(attributes.of_bidders, bidders),
        "exchange": bids.exchange and [sorted(bids.exchange.of_bid.items()), bids.exchange.rates],
    }
    given = {key: value for key, value in terms.items() if value}
    return [msgspec.Raw(msgspec.json.encode(given, order="sorted"))] if given else []


def _by_names(
    attributes: Mapping[str, Mapping[int, object]], names: Sequence[str | None]
) -> list[tuple[str, str | None, str]]:
    return sorted((key, names[n], str(own[n])) for key, own in attributes.items() for n in own)


def _further_fields(rule: BusinessRule) -> list[object]:
    percents = [rule.min, rule.max] if rule.measure in ("share", "spend") else []
    where = sorted((name, sorted(values)) for name, values in rule.where.items())
    is_plain = not (percents or rule.per or where) and rule.incumbent is None
    return [] if is_plain else [percents, rule.per, where, rule.incumbent]


def _items_and_exclusions(bids: Bids) -> tuple[list[list[tuple[str, int]]], object]:
    wanted: list[list[tuple[str, int]]] = [[] for _ in bids.ids]
    if isinstance(bids.conflicts, ConflictGraph):
        return wanted, [f"{rivals:x}" for rivals in bids.conflicts.rivals]
    names, members = bids.conflicts.names, defaultdict(list)
    for bid, good, units in bids.conflicts.bundles.entries():
        if (name := names[good]) is None:
            members[good].append(bid)
        elif name:
            wanted[bid].append((name, units))
    for items in wanted:
        items.sort()
    return wanted, sorted(group for group in members.values() if len(group) > 1)
