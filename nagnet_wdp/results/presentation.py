"""An allocation as its user sees it."""

from collections.abc import Sequence
from typing import Any

from nagnet import Description
from nagnet_wdp.auction.award import Award
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.results.amounts import AmountColumns
from nagnet_wdp.results.terminal import after, aligned, grouped, listed, side_by_side, wrapped

MOST_ROWS = 40  # with more winners than this, a table would scroll the total off the screen


def describe_winners(bids: Bids, winners: Award) -> Description:
    ids = [bids.ids[bid] for bid in winners]
    data: dict[str, Any] = {} if bids.is_packing else {"direction": bids.side.direction}
    data["winners"] = ids
    if in_full := bids.named_bidders or bids.quantities:
        data["allocation"] = [winning_bid(bids, *winner) for winner in winners.items()]
    if len(winners) <= MOST_ROWS or in_full:
        text = winners_table(bids, winners)
    else:
        text = f"{len(ids):,} winning bids:\n" + wrapped([str(bid_id) for bid_id in ids])
    if bids.seller_bids:
        total = grouped(bids.money(bids.total(winners)))
        text += f"\n\nThe figure above counts what is bid over the reserves.\nIn all it is {total}."
    for name, units in leftovers(bids, winners).items() if bids.tender else ():
        data[name] = units
        text += "\n\n" + after(f"{name.capitalize():10}", listed(units)) if units else ""
    return Description(data, text, bids.objective(winners))


def leftovers(bids: Bids, winners: Award) -> dict[str, dict[str, int]]:
    """A sale's unsold units; or a tender's that fall back, and those over its demand."""
    won, numbers = bids.units_won(winners) if bids.item_numbers else {}, bids.item_numbers
    left = {name: units - won.get(numbers[name], 0) for name, units, _ in bids.items()}
    short = {name: units for name, units in left.items() if units > 0}
    if not bids.tender:
        return {"unsold": short}
    return {"fallback": short, "surplus": {name: -n for name, n in left.items() if n < 0}}


def winning_bid(bids: Bids, bid: int, quantity: int) -> dict[str, Any]:
    return {
        "bid": bids.ids[bid],
        "bidder": bids.bidder_of(bid),
        "items": bids.items_of(bid),
        "price": bids.money(bids.prices[bid]),
        "quantity": quantity,
        **({"total": bids.money(bids.total({bid: quantity}))} if bids.quantities else {}),
    }


def winners_table(
    bids: Bids, winners: Award, payments: tuple[str, Sequence[str]] | None = None
) -> str:
    """`payments` is a further column, with its heading."""
    if not winners:
        return "No bid wins."
    named, amounts = bids.named_bidders is not None, AmountColumns(bids)
    figures = zip(*(amounts.award(*winner) for winner in winners.items()), strict=True)
    columns = [aligned("Winning bid", [str(bids.ids[bid]) for bid in winners])]
    for heading, own in zip(amounts.award_headings(), figures, strict=True):
        columns.append(aligned(heading, [f"{figure:,f}" for figure in own]))
    if named or payments:
        names = [bids.bidder_of(bid) for bid in winners]
        columns.insert(0, aligned(bids.side.bidder.capitalize(), names, left=True))
    if payments:
        columns.append(aligned(*payments))
    items = [listed(bids.items_of(bid), commas=named) for bid in winners]
    return side_by_side(columns, [["Items" if named else "Goods"] if any(items) else [], *items])
