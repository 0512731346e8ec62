"""An allocation as its user sees it."""

import re
from collections.abc import Sequence
from typing import Any

from nagnet import Description
from nagnet_wdp.auction.as_bid import currency_of_bid, price_as_bid, sum_as_bid, unit_price
from nagnet_wdp.auction.award import Award
from nagnet_wdp.auction.bids import Bids, Units
from nagnet_wdp.results.amounts import AmountColumns, figure_text, last_price
from nagnet_wdp.results.charges import charge_fields, charges_table
from nagnet_wdp.results.plausibility import doubts_about_award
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
    data |= charge_fields(bids, winners)
    if bids.has_adjustments:
        text += f"\n\nWithout bonuses and penalties it is {grouped(bids.true_total(winners))}."
    if bids.seller_bids:
        total = grouped(bids.money(sum(bids.offers(winners).values())))
        text += f"\n\nThe figure above counts what is bid over the reserves.\nIn all it is {total}."
    for name, units in leftovers(bids, winners).items() if bids.tender else ():
        data[name] = units
        text += "\n\n" + after(f"{name.capitalize():10}", listed(units)) if units else ""
    return Description(data, text, bids.objective(winners), doubts_about_award(bids, winners))


def leftovers(bids: Bids, winners: Award) -> dict[str, dict[str, Units]]:
    """A sale's unsold units; or a tender's that fall back, are over its demand, or are unmet."""
    won, numbers = bids.units_won(winners) if bids.item_numbers else {}, bids.item_numbers
    left = {name: units - won.get(numbers[name], 0) for name, units, _ in bids.items()}
    short = {name: bids.units(units) for name, units in left.items() if units > 0}
    if not bids.tender:
        return {"unsold": short}
    surplus = {name: bids.units(-units) for name, units in left.items() if units < 0}
    if bids.most_unmet is None:
        return {"fallback": short, "surplus": surplus}
    unmet = {
        name: short.pop(name) for name in list(short) if numbers[name] not in bids.fallback_costs
    }
    return {"fallback": short, "surplus": surplus, "unmet": unmet}


def winning_bid(bids: Bids, bid: int, times: int) -> dict[str, Any]:
    price = last_price(bids, bid, times)
    fields: dict[str, Any] = {
        "bid": bids.ids[bid],
        "bidder": bids.bidder_of(bid),
        "items": bids.items_of(bid),
        "price": unit_price(bids, bid, price),
        "quantity": bids.quantity(bid, times),
    }
    if bids.quantities:
        fields["total"] = bids.money(bids.total_of(bid, times))
    if currency := currency_of_bid(bids, bid):
        amounts = price_as_bid(bids, bid, price), sum_as_bid(bids, bid, bids.total_of(bid, times))
        fields["as_bid"] = {"currency": currency, "price": amounts[0], "total": amounts[1]}
    return fields


def winners_table(
    bids: Bids, winners: Award, payments: tuple[str, Sequence[str]] | None = None
) -> str:
    """`payments` is a further column, with its heading."""
    if not winners:
        return "No bid wins."
    named, amounts = bids.named_bidders is not None, AmountColumns(bids)
    rows = [list(map(figure_text, amounts.award(*winner))) for winner in winners.items()]
    headings = amounts.award_headings()
    figures = len(headings) - amounts.remarks
    columns = [aligned("Winning bid", [str(bids.ids[bid]) for bid in winners])]
    columns += [aligned(headings[at], [row[at] for row in rows]) for at in range(figures)]
    if named or payments:
        names = [bids.bidder_of(bid) for bid in winners]
        columns.insert(0, aligned(bids.side.bidder.capitalize(), names, left=True))
    if payments:
        columns.append(aligned(*payments))
    items = [listed(bids.items_of(bid), commas=named) for bid in winners]
    for words, row in zip(items, rows, strict=True):  # as columns, these would not fit
        if remarks := "; ".join(filter(None, row[figures:])):
            words += re.split(r"(?<=[,;]) ", f"({remarks})")
    table = side_by_side(columns, [["Items" if named else "Goods"] if any(items) else [], *items])
    return "\n\n".join(filter(None, [table, charges_table(bids, winners)]))
