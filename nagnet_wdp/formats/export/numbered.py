"""The formats in which goods have numbers and bidders have no names."""

from collections import Counter
from collections.abc import Iterable, Sequence

from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.bundles import connected
from nagnet_wdp.auction.graph import ConflictGraph
from nagnet_wdp.auction.limits import MOST_GRAPH_BIDS, MOST_LINES
from nagnet_wdp.formats.export.losses import Losses


def as_cats(bids: Bids, losses: Losses) -> bytes:
    losses.of_more_than_bundles(bids)
    is_graph = isinstance(bids.conflicts, ConflictGraph)
    if len(connected(bids.dummies())) != len(bids.bidders.names):
        losses.of_payments("a bidder whose bids can win together")
    losses.of_names(bids, ids_kept := all(isinstance(bid_id, int) for bid_id in bids.ids))
    numbers, items = _good_numbers(bids)
    goods = len(numbers) if is_graph else items
    lines = [f"goods {goods}", f"bids {len(bids.ids)}", f"dummy {len(numbers) - goods}", ""]
    for bid, bundle in enumerate(bids.conflicts.bundles):
        fields = [bids.ids[bid] if ids_kept else bid + 1, _price(bids, bid)]
        lines.append("\t".join(map(str, [*fields, *(numbers[good] for good in bundle), "#"])))
    return as_lines(lines)


def as_plain(bids: Bids, losses: Losses, counted: bool) -> bytes:
    """Dummies become goods, and a bid for nothing gets a good of its own."""
    _check_anonymous(bids, losses)
    numbers, _ = _good_numbers(bids)
    goods, lines = len(numbers), []
    for bid, bundle in enumerate(bids.conflicts.bundles):
        own = [numbers[good] for good in bundle] or [goods]
        goods += not bundle
        fields = [len(own), *own] if counted else [good + 1 for good in own]
        lines.append(" ".join(map(str, [_price(bids, bid), *fields])))
    return as_lines([str(goods) + ("\n" if counted else " ") + str(len(lines)), *lines])


def as_dimacs(bids: Bids, losses: Losses) -> bytes:
    _check_anonymous(bids, losses)
    if (count := len(bids.ids)) > MOST_GRAPH_BIDS:
        raise losses.refuse(f"over {MOST_GRAPH_BIDS:,} bids")
    blocks, edges = [], 0
    for bid, rivals in enumerate(_rivals(bids)):
        later = f"{rivals:0{count}b}"[::-1][bid + 1 :]
        partners = [f"e {bid + 1} {at}" for at, bit in enumerate(later, bid + 2) if bit == "0"]
        blocks += ["\n".join(partners)] if partners else []
        if (edges := edges + len(partners)) + count >= MOST_LINES:
            raise losses.refuse(f"over {MOST_LINES:,} pairs of bids that can both win")
    prices = (f"n {bid + 1} {_price(bids, bid)}" for bid in range(count))
    return as_lines([f"p edge {count} {edges}", *prices, *blocks])


def as_lines(lines: Iterable[str]) -> bytes:
    return "".join(line + "\n" for line in lines).encode()


def _check_anonymous(bids: Bids, losses: Losses) -> None:
    losses.of_more_than_bundles(bids)
    if max(Counter(bids.bidders.of_bid).values(), default=0) > 1:
        losses.of_payments("which bids are one bidder's")
    losses.of_names(bids, ids_kept=False)


def _price(bids: Bids, bid: int) -> str:
    return f"{bids.money(bids.worths[bid]):f}"


def _good_numbers(bids: Bids) -> tuple[dict[int, int], int]:
    """Items come first, and keep the order of their numbers if they have any. And their count."""
    names = bids.conflicts.names
    items = [good for good, name in enumerate(names) if name]
    if all((names[good] or "").isdecimal() for good in items):
        items.sort(key=lambda good: int(names[good] or 0))
    order = items + [good for good, name in enumerate(names) if not name]
    return {good: number for number, good in enumerate(order)}, len(items)


def _rivals(bids: Bids) -> Sequence[int]:
    if isinstance(bids.conflicts, ConflictGraph):
        return bids.conflicts.rivals
    wanting, rivals = [0] * len(bids.conflicts.names), [0] * len(bids.ids)
    for bid, bundle in enumerate(bids.conflicts.bundles):
        for good in bundle:
            wanting[good] |= 1 << bid
    for bid, bundle in enumerate(bids.conflicts.bundles):
        for good in bundle:
            rivals[bid] |= wanting[good]
    return rivals
