"""A digest of what was bid, in whatever file. Stored results hold it, so it must not change."""

from collections import defaultdict
from hashlib import sha256

import msgspec

from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.collector import collector_paused
from nagnet_wdp.auction.graph import ConflictGraph
from nagnet_wdp.auction.terms.rules import whole_limits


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
    quantities = [sorted(bids.quantities.items())] if bids.quantities else []
    return sha256(msgspec.json.encode([*parts, *constant, *quantities])).hexdigest()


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
