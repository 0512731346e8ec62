"""Feedback for a next round, as the buyer and each bidder see it. Only the chosen kind is shown."""

from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from math import ceil, floor
from typing import Any

from nagnet_wdp.analysis.feedback import BAND_PERCENTS, Feedback
from nagnet_wdp.auction.as_bid import price_as_bid
from nagnet_wdp.auction.bids import Bids, item_labels
from nagnet_wdp.auction.money import as_decimal
from nagnet_wdp.formats.table.writing import Cell
from nagnet_wdp.results.conclusion import Conclusion

HEADINGS = {"rank": "Rank", "band": "Distance from the best price", "price": "Price to reach"}
_BANDS = (
    "the best",
    *(f"{low} to {high}%" if low else f"up to {high}%" for low, high in pairwise(BAND_PERCENTS)),
    f"over {BAND_PERCENTS[-1]}%",
)
_LEAST_PLACES = 2  # of a price that is converted back


def meaning(end: Conclusion) -> str:
    if end.request.feedback == "price":
        return (
            "At its price to reach, a losing bid would tie with the award, if all other bids "
            f"stayed the same. A {end.bids.side.better} price would win."
        )
    return (
        f"Each bid is held against every other {end.bids.side.bidder}'s best price for the same "
        "items, before any discount or fixed sum. The award turns on all the items together, so "
        "the best price need not win."
    )


def cell(end: Conclusion, bid: int) -> Cell:
    if not (own := (end.feedback or {}).get(bid)):
        return None
    if end.request.feedback == "price" and bid not in end.winners and own.price is None:
        return "no price would do" if own.is_known else "not worked out"
    figure = _figure(end, bid, own)
    return Decimal(figure) if isinstance(figure, int) else figure


def table(end: Conclusion) -> list[list[Cell]]:
    """For the buyer, by bidder."""
    if not (end.feedback and end.request.feedback):
        return []
    bids = end.bids
    rows: list[list[Cell]] = [
        [bids.side.bidder.capitalize(), "Bid", "Items", bids.side.price, "Won"]
    ]
    rows[0].append(HEADINGS[end.request.feedback])
    for bid in sorted(end.feedback, key=bids.bidders.of_bid.__getitem__):
        items, price = (
            ", ".join(item_labels(bids.items_of(bid))),
            price_as_bid(bids, bid, bids.prices[bid]),
        )
        won = "yes" if bid in end.winners else "no"
        rows.append([bids.bidder_of(bid), bids.ids[bid], items, price, won, cell(end, bid)])
    return rows


def feedback_fields(end: Conclusion) -> list[dict[str, Any]]:
    bids = end.bids
    return [
        {
            "bid": bids.ids[bid],
            "bidder": bids.bidder_of(bid),
            "items": bids.items_of(bid),
            "won": bid in end.winners,
            **({str(end.request.feedback): _figure(end, bid, own)} if own.is_known else {}),
        }
        for bid, own in (end.feedback or {}).items()
    ]


def _figure(end: Conclusion, bid: int, own: Feedback) -> int | str | Decimal | None:
    if end.request.feedback == "price":
        return None if own.price is None else _as_bid(end.bids, bid, own.price)
    return own.rank if end.request.feedback == "rank" else _BANDS[own.band or 0]


def _as_bid(bids: Bids, bid: int, price: int) -> Decimal:
    """For a quantity of one, in the bid's currency, and rounded so that it still ties or wins."""
    divisor = Fraction(bids.steps.get(bid, 1)) * Fraction(bids.rate_of(bid))
    if divisor == 1:
        return bids.money(price)
    places = max(_LEAST_PLACES, -int(price_as_bid(bids, bid, bids.prices[bid]).as_tuple().exponent))
    exact = price / divisor * Fraction(10) ** (places - bids.places)
    return as_decimal(floor(exact) if bids.tender else ceil(exact), places)
