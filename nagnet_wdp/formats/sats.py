"""The JSON of the Spectrum Auction Test Suite: a list of bidders, or one bidder's list of bids.

[{"bidder": 0, "bids": [{"licenses": [0, 1], "value": "30.5"}]}]
"""

from collections.abc import Mapping
from decimal import Decimal
from functools import partial

import msgspec
from msgspec import Raw, Struct

from nagnet import InputError
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.formats.builder import Builder, Conventions
from nagnet_wdp.formats.document import decoded, each_part
from nagnet_wdp.formats.fields import price_of


class _Bid(Struct, forbid_unknown_fields=True):
    value: Decimal | None = None
    licenses: list[int | str] | None = None
    quantities: Raw = Raw()


class _Entry(_Bid):
    bidder: int | str = 0
    bids: list[_Bid] | None = None


def read_sats(text: str, options: Mapping[str, str]) -> Bids:
    builder = Builder(Conventions().under(options))
    if not (entries := decoded(text, list[Raw])):
        raise InputError("this JSON is not an auction: it is an empty list")
    each_part(text, "", entries, partial(_add_entry, builder))
    return builder.finish()


def _add_entry(builder: Builder, raw: Raw) -> None:
    entry = msgspec.json.decode(raw, type=_Entry)
    for bid in [entry] if entry.bids is None else entry.bids:
        if bid.quantities:
            raise InputError(
                "SATS's XOR-Q bids do not say how many units there are; export XOR bids"
            )
        if bid.licenses is None or bid.value is None:
            raise InputError(
                'this JSON is not an auction: a bid of SATS has "licenses" and a "value"'
            )
        wants = [(str(name), 1) for name in bid.licenses]
        builder.add_bid(str(entry.bidder), wants, price_of(str(bid.value), None))
