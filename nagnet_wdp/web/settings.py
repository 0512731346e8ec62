"""The options of reading that are about a whole file, in the words of the page."""

from collections.abc import Mapping
from typing import NamedTuple

from nagnet_wdp.auction.bids import Bids


class Setting(NamedTuple):
    label: str
    choices: Mapping[str, str] = {}  # with none, it takes any text
    example: str = ""


SETTINGS = {
    "direction": Setting("Buying or selling", {"buy": "I am buying", "sell": "I am selling"}),
    "combine": Setting("Each bidder may win", {"yes": "Several bids", "no": "One bid at most"}),
    "price-per": Setting(
        "A price is for", {"unit": "One unit", "bid": "The whole bid", "row": "Its own row"}
    ),
    "split": Setting("An item may go to", {"yes": "Several suppliers", "no": "One supplier"}),
    "cover": Setting("Buy", {"exactly": "Exactly the demand", "at-least": "At least the demand"}),
    "spellings": Setting("Items spelt alike are", {"same": "One item", "different": "Different"}),
    "decimal": Setting("Decimal mark", {"point": "A point: 1.5", "comma": "A comma: 1,5"}),
    "layout": Setting(
        "Layout",
        {
            "long": "A row for each item of a bid",
            "across": "A bid's items in several columns",
            "grid": "A column of quantities for each item",
            "matrix": "Prices, with bidders down the side",
            "transposed-matrix": "Prices, with items down the side",
        },
    ),
    "sheet": Setting("Sheet with the bids", example="its name, or: all"),
    "rates": Setting("Rates of exchange", example="EUR:1,USD:0.9"),
    "price": Setting("Price as a formula", example="[Rate] * [Miles]"),
    "no-bid": Setting("Words that mean no bid", example="tbc;pass"),
    "keep": Setting("Count only these rows", example="Status:final"),
    "drop": Setting("Leave out these rows", example="Status:late"),
    "places": Setting("Round prices to", {str(n): f"{n} decimal places" for n in (0, 2, 4, 6)}),
    "encoding": Setting("Encoding of the text", example="cp1250"),
}


def in_use(bids: Bids) -> dict[str, str]:
    """What the reader has taken some of them to be."""
    found = {"direction": bids.side.direction}
    if bids.tender:
        found["cover"] = "exactly" if bids.tender.is_exact else "at-least"
    if table := bids.reading:
        found |= {"combine": "yes" if table.combine else "no", "price-per": table.price_per}
    return found
