"""What discounts, fixed costs, bonuses and penalties come to in an award."""

from decimal import Decimal
from typing import Any

from msgspec import Struct

from nagnet_wdp.auction.award import Award
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.results.terminal import aligned, grouped, side_by_side, words_in


class ChargeLine(Struct):
    bidder: str
    text: str  # it names no other bidder if it is paid
    amount: Decimal  # added to the bidder's total
    paid: bool


def charge_lines(bids: Bids, award: Award) -> list[ChargeLine]:
    """By bidder. A charge that comes to nothing has none."""
    lines = [
        ChargeLine(
            bids.bidders.names[n], charge.label(bids, award), bids.money(amount), charge.is_paid
        )
        for charge in bids.charges
        for n, amount in charge.amounts(bids, award).items()
        if amount
    ]
    return sorted(lines, key=lambda line: bids.bidder_numbers[line.bidder])


def charge_fields(bids: Bids, award: Award) -> dict[str, Any]:
    """For the JSON of a solution."""
    fields: dict[str, Any] = {}
    if bids.charges:
        lines = charge_lines(bids, award)
        fields["charges"] = [{key: getattr(n, key) for key in n.__struct_fields__} for n in lines]
    return fields | ({"true_total": bids.true_total(award)} if bids.has_adjustments else {})


def charges_table(bids: Bids, award: Award) -> str:
    if not (lines := charge_lines(bids, award)):
        return ""
    columns = [
        aligned(bids.side.bidder.capitalize(), [line.bidder for line in lines], left=True),
        aligned("Adds", [grouped(line.amount) for line in lines]),
    ]
    return side_by_side(columns, [["For"], *(words_in(line_in_words(line)) for line in lines)])


def line_in_words(line: ChargeLine) -> str:
    return line.text + " (not paid)" * (not line.paid)
