"""An allocation as its user sees it."""

from collections.abc import Sequence
from typing import Any

from nagnet import Description
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.money import exact_sum
from nagnet_wdp.results.terminal import after, aligned, grouped, listed, side_by_side, wrapped

MOST_ROWS = 40  # with more winners than this, a table would scroll the total off the screen


def describe_winners(bids: Bids, winners: Sequence[int]) -> Description:
    ids = [bids.ids[bid] for bid in winners]
    data: dict[str, Any] = {} if bids.is_packing else {"direction": bids.direction}
    data["winners"] = ids
    if bids.named_bidders:
        data["allocation"] = [winning_bid(bids, bid) for bid in winners]
    if len(winners) <= MOST_ROWS or bids.named_bidders:
        text = winners_table(bids, winners)
    else:
        text = f"{len(ids):,} winning bids:\n" + wrapped([str(bid_id) for bid_id in ids])
    if bids.seller_bids:
        total = grouped(exact_sum(bids.money(bids.prices[bid]) for bid in winners))
        text += f"\n\nThe figure above counts what is bid over the reserves.\nIn all it is {total}."
    for name, units in leftovers(bids, winners).items() if bids.tender else ():
        data[name] = units
        text += "\n\n" + after(f"{name.capitalize():10}", listed(units)) if units else ""
    return Description(data, text, bids.objective(winners))


def price_heading(bids: Bids) -> str:
    return "Cost" if bids.tender else "Price"


def leftovers(bids: Bids, winners: Sequence[int]) -> dict[str, dict[str, int]]:
    """A sale's unsold units; or a tender's that fall back, and those over its demand."""
    won, numbers = bids.units_won(winners) if bids.item_numbers else {}, bids.item_numbers
    left = {name: units - won.get(numbers[name], 0) for name, units, _ in bids.items()}
    short = {name: units for name, units in left.items() if units > 0}
    if not bids.tender:
        return {"unsold": short}
    return {"fallback": short, "surplus": {name: -n for name, n in left.items() if n < 0}}


def winning_bid(bids: Bids, bid: int) -> dict[str, Any]:
    return {
        "bid": bids.ids[bid],
        "bidder": bids.bidder_of(bid),
        "items": bids.items_of(bid),
        "price": bids.money(bids.prices[bid]),
    }


def winners_table(
    bids: Bids, winners: Sequence[int], payments: tuple[str, Sequence[str]] | None = None
) -> str:
    """`payments` is a further column, with its heading."""
    if not winners:
        return "No bid wins."
    named = bids.named_bidders is not None
    columns = [
        aligned("Winning bid", [str(bids.ids[bid]) for bid in winners]),
        aligned(price_heading(bids), [f"{bids.money(bids.prices[bid]):,f}" for bid in winners]),
    ]
    if named or payments:
        names = [bids.bidder_of(bid) for bid in winners]
        columns.insert(0, aligned(bids.bidder_noun.capitalize(), names, left=True))
    if payments:
        columns.append(aligned(*payments))
    items = [listed(bids.items_of(bid), commas=named) for bid in winners]
    return side_by_side(columns, [["Items" if named else "Goods"] if any(items) else [], *items])
