"""Whether a supplier's quotes in a tender may win together, where no option says."""

from collections import defaultdict
from collections.abc import Mapping

from nagnet_wdp.formats.table.bid_rows import BidRows
from nagnet_wdp.formats.table.item_lists import ItemLists
from nagnet_wdp.formats.table.lots import Lots
from nagnet_wdp.formats.table.tender import Tender

MOST_MATCHED = 300  # items; each step of the matching may go through all of them


def quotes_combine(
    tender: Tender, bids: BidRows, lists: ItemLists, kinds: Mapping[int, str], lots: Lots | None
) -> bool:
    """Those on single items do, if they have unit prices or rounds, or must to meet the demand."""
    table = tender.table
    if tender.is_quotes:
        return True
    are_single = len(lists.cells) == len(table.sheet) and all(
        len(own) == 1 for own in lists.meanings
    )
    if "items" not in table.roles or "group" in table.roles or bids.later or not are_single:
        return False
    if tender.is_by_unit or "round" in table.roles:
        return True
    items = [lists.meanings[piece][0][0] for piece in lists.pieces.tolist()]
    optional = {items[at] for at, kind in kinds.items() if kind in ("reserve", "fallback")}
    optional |= {name for name, lot in (lots.items if lots else {}).items() if lot.reserve}
    bidders_for = defaultdict[str, set[int]](set)
    for at, bidder in zip(bids.firsts, bids.bidders.of_bid, strict=True):
        if items[at] not in optional and not table.cell(at, "reserve"):
            bidders_for[items[at]].add(bidder)
    return not _each_has_its_own(bidders_for, len(bids.bidders.names))


def _each_has_its_own(bidders_for: Mapping[str, set[int]], bidders: int) -> bool:
    if len(bidders_for) > min(bidders, MOST_MATCHED):
        return len(bidders_for) <= bidders
    item_of: dict[int, str] = {}

    def find_for(item: str, tried: set[int]) -> bool:
        for bidder in sorted(bidders_for[item] - tried, key=item_of.__contains__):
            if bidder not in tried:
                tried.add(bidder)
                if bidder not in item_of or find_for(item_of[bidder], tried):
                    item_of[bidder] = item
                    return True
        return False

    return all(find_for(item, set()) for item in bidders_for)
