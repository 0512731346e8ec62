"""A bid's amounts as its bidder wrote them: for a quantity of one, and in its own currency."""

from decimal import Decimal
from fractions import Fraction

from nagnet_wdp.auction.bids import Bids


def unit_price(bids: Bids, bid: int, price: int) -> Decimal:
    """`price` is for one time. The answer is still in the auction's currency."""
    return bids.money(price / Fraction(bids.steps[bid]) if bid in bids.steps else price)


def price_as_bid(bids: Bids, bid: int, price: int) -> Decimal:
    if not (bids.steps or bids.exchange):
        return bids.money(price)
    return bids.money(price / (Fraction(bids.steps.get(bid, 1)) * Fraction(bids.rate_of(bid))))


def sum_as_bid(bids: Bids, bid: int, amount: int) -> Decimal:
    return bids.money(amount / Fraction(bids.rate_of(bid)))


def currency_of_bid(bids: Bids, bid: int) -> str | None:
    """None if it is the auction's own."""
    return bids.exchange.of_bid.get(bid) if bids.exchange else None
