"""A digest of what was bid, in whatever file. Stored results hold it, so it must not change."""

from collections import defaultdict
from hashlib import sha256

import msgspec

from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.graph import ConflictGraph
from nagnet_wdp.auction.requirements import whole_limits


def digest_of(bids: Bids) -> str:
    """It covers the rules, but not the what-ifs."""
    costs = bids.tender.fallback_costs if bids.tender else {}
    offers = [
        (str(bids.ids[bid]), bids.bidder_of(bid), price, sorted(bids.items_of(bid).items()))
        for bid, price in enumerate(bids.prices)
    ]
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
        bids.direction,
        bids.places,
        bids.seller_bids,
        bool(bids.tender and bids.tender.is_exact),
    )
    rows = [row[:3] for row in bids.programme.rows] if bids.programme else []
    parts = terms, offers, items, _exclusions(bids), rules, rows
    constant = [bids.constant] if bids.constant else []
    return sha256(msgspec.json.encode([*parts, *constant])).hexdigest()


def _exclusions(bids: Bids) -> list[str] | list[list[int]]:
    if isinstance(bids.conflicts, ConflictGraph):
        return [f"{rivals:x}" for rivals in bids.conflicts.rivals]
    members = defaultdict(list)
    for bid, dummies in enumerate(bids.dummies()):
        for dummy in dummies:
            members[dummy].append(bid)
    return sorted(group for group in members.values() if len(group) > 1)
