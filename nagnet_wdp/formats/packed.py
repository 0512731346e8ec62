"""How the further solves of an auction reach the searchers. It is never stored."""

from collections.abc import Mapping, Sequence
from typing import Annotated

import msgspec
from msgspec import Meta

from nagnet import InputError
from nagnet_wdp.auction.bids import Bids, SharedGoods
from nagnet_wdp.auction.bundles import Bundles, Numbering
from nagnet_wdp.auction.limits import MOST_UNITS
from nagnet_wdp.auction.programme import Programme, Row

MAGIC = b"\0nagnet-wdp 1\0"
_SIGNED = MAGIC + b"signed\0"

_Wants = dict[int, Annotated[int, Meta(ge=1, le=MOST_UNITS)]]
_Supply = dict[int, Annotated[int, Meta(ge=0, le=MOST_UNITS)]]


def pack(
    prices: Sequence[int], wants: Sequence[Mapping[int, int]], supply: Mapping[int, int]
) -> bytes:
    """A good that `supply` leaves out has one unit. Prices go as text, which has no limit."""
    return MAGIC + msgspec.msgpack.encode((" ".join(map(str, prices)), wants, supply))


def pack_signed(prices: Sequence[int], rows: Sequence[Row]) -> bytes:
    """As JSON, whose integers have no limit."""
    return _SIGNED + msgspec.json.encode((prices, rows))


def _read_signed(data: bytes) -> Bids:
    prices, rows = msgspec.json.decode(data[len(_SIGNED) :], type=tuple[list[int], list[Row]])
    if not all(n and 0 <= column < len(prices) for row in rows for column, n in row.terms.items()):
        raise ValueError
    no_goods = SharedGoods(Bundles(() for _ in prices), [])
    return Bids(range(len(prices)), prices, 0, no_goods, [], programme=Programme(prices, rows))


def read_packed(data: bytes) -> Bids:
    try:
        if data.startswith(_SIGNED):
            return _read_signed(data)
        kind = tuple[str, list[_Wants], _Supply]
        text, wants, supply = msgspec.msgpack.decode(data[len(MAGIC) :], type=kind)
        prices = list(map(int, text.split()))
        if len(prices) != len(wants):
            raise ValueError
    except (ValueError, msgspec.MsgspecError):
        raise InputError("this is a binary file, not text") from None
    numbers, bundles = Numbering(), Bundles()
    for bundle in wants:
        bundles.append_units({numbers[good]: units for good, units in bundle.items()})
    units_of = [supply.get(good, 1) for good in numbers]
    several = bundles.units or any(units != 1 for units in units_of)
    conflicts = SharedGoods(bundles, [None] * len(units_of), units_of if several else None)
    return Bids(range(len(prices)), prices, 0, conflicts, [])
