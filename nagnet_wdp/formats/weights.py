"""The weights of the bidders in core payments, as Python or a stored result gives them."""

from decimal import Decimal
from typing import Literal

from nagnet import InputError, UsageError
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.formats.fields import decimal_of, quoted
from nagnet_wdp.formats.names import known_name
from nagnet_wdp.formats.table.cells import number_text


def checked_weights(given: object, bids: Bids) -> dict[str, Decimal] | Literal["reserves"] | None:
    if given is None:
        return None
    if isinstance(given, str) and given == "reserves":
        for bid in (bid for bid in range(len(bids.ids)) if not bids.reserve_of(bid)):
            raise InputError(
                f"the weights are to be reserves, and {bids.whereabouts(bid)} has none"
            )
        return "reserves"
    if not hasattr(given, "items"):
        raise UsageError(f"weights are a number for each bidder, or 'reserves'; not {given!r}")
    weights = {}
    for name, weight in given.items():
        known = known_name(str(name), bids.bidder_numbers, bids.side.bidder)
        weights[known] = decimal_of(number_text(weight), f"the weight for {quoted(known)} of")
        if weights[known] <= 0:
            raise InputError(f"the weight of {quoted(known)} is not above zero")
    return weights
