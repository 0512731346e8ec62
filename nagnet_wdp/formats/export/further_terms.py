"""What version 3 of the JSON format adds, as it would be given."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from nagnet_wdp.auction.as_bid import currency_of_bid, price_as_bid, sum_as_bid
from nagnet_wdp.auction.attributes import INCUMBENT, Values
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.terms.adjustments import Adjustment
from nagnet_wdp.auction.terms.discounts import Discount
from nagnet_wdp.auction.terms.fixed_costs import FixedCosts
from nagnet_wdp.formats.given import Bid, Bidder, Item, Name, PriceBreak


def add_to(bids: Bids, items: list[Item], offers: list[Bid]) -> dict[str, Sequence[object]]:
    """Fills in the items and the offers, and returns the further lists that are not empty."""
    for bid in bids.quantities:
        _add_quantity(bids, bid, offers[bid])
    for bid in bids.exchange.of_bid if bids.exchange else ():
        offers[bid].currency = currency_of_bid(bids, bid)
    for item in items if bids.attributes else ():
        good = bids.item_numbers[str(item.name)]
        item.attributes = _attributes_of(good, bids.attributes.of_items)
        item.incumbent = item.attributes.pop(INCUMBENT, None)
        item.baseline = bids.attributes.baselines.get(good)
    lists: dict[str, Sequence[object]] = {
        "bidders": _bidders(bids),
        "discounts": [charge for charge in bids.charges if isinstance(charge, Discount)],
        "adjustments": [charge for charge in bids.charges if isinstance(charge, Adjustment)],
    }
    return {key: parts for key, parts in lists.items() if parts}


def _add_quantity(bids: Bids, bid: int, offer: Bid) -> None:
    least, most, fixed = bids.quantity_of(bid)
    offer.step = bids.steps.get(bid)
    offer.min = Decimal(bids.quantity(bid, least)) if least > 1 else None
    offer.max = Decimal(bids.quantity(bid, most))
    offer.fixed = sum_as_bid(bids, bid, fixed) if fixed else None
    if breaks := bids.breaks.get(bid):
        offer.breaks_on = "further" if breaks.are_for_further else None
        offer.breaks = [
            PriceBreak(Decimal(bids.quantity(bid, start)), price_as_bid(bids, bid, price))
            for start, price in zip(breaks.starts, breaks.prices, strict=True)
        ]


def _attributes_of(number: int, attributes: Mapping[str, Values]) -> dict[str, Name]:
    return {name: values[number] for name, values in attributes.items() if number in values}


def _bidders(bids: Bids) -> list[Bidder]:
    fixed = next((c.of_bidder for c in bids.charges if isinstance(c, FixedCosts)), {})
    if not (fixed or bids.attributes.of_bidders):
        return []
    return [
        Bidder(name, fixed.get(name), attributes)
        for number, name in enumerate(bids.bidders.names)
        if (attributes := _attributes_of(number, bids.attributes.of_bidders)) or name in fixed
    ]
