"""What differs between a sale and a purchase, other than their rows."""

from typing import NamedTuple


class Side(NamedTuple):
    direction: str
    sign: int  # the search maximises the total times this
    title: str
    total: str
    aim: str
    evaluated_aim: str  # with bonuses or penalties
    bidder: str
    price: str
    pays: str  # of one winner
    pay: str  # of several, or of the reader
    better: str  # of a price
    limit: str  # on the units of an item
    reserve: str
    spend: str  # all the winning bids' totals


SALE = Side(
    direction="sell",
    sign=1,
    title="Auction",
    total="revenue",
    aim="highest total",
    evaluated_aim="highest evaluated total",
    bidder="bidder",
    price="Price",
    pays="pays",
    pay="pay",
    better="higher",
    limit="supply",
    reserve="reserve",
    spend="revenue",
)
PURCHASE = Side(
    direction="buy",
    sign=-1,
    title="Tender",
    total="cost",
    aim="lowest total cost",
    evaluated_aim="lowest evaluated cost",
    bidder="supplier",
    price="Cost",
    pays="is paid",
    pay="are paid",
    better="lower",
    limit="demand",
    reserve="fallback cost",
    spend="spend",
)
