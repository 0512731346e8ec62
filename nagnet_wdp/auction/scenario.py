"""An auction under further terms, to be compared with others."""

from typing import NamedTuple

from nagnet_wdp.auction.bids import Bids


class Scenario(NamedTuple):
    name: str
    bids: Bids
