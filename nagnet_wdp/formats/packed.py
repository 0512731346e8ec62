"""How the further solves of an auction reach the searchers. It is never stored.

It is a programme by its columns, as JSON, whose integers have no limit.
"""

from collections.abc import Mapping, Sequence
from itertools import chain

import msgspec
from msgspec import Struct

from nagnet import InputError
from nagnet_wdp.auction.bids import Bids, SharedGoods
from nagnet_wdp.auction.bundles import Bundles, Numbering
from nagnet_wdp.auction.limits import MOST_UNITS
from nagnet_wdp.auction.programme import Programme, Row
from nagnet_wdp.auction.quantities import Quantity

MAGIC = b"\0nagnet-wdp 1\0"


class Packed(Struct, array_like=True):
    prices: Sequence[int]
    entries: Sequence[Mapping[int, int]]  # of each column, by any numbers for the rows
    limits: Mapping[int, int]  # a row that is not here has a limit of one
    upper: Mapping[int, int] = {}
    is_packing: bool = False  # a sale in which the winners need only fit together


def pack(packed: Packed) -> bytes:
    return MAGIC + msgspec.json.encode(packed)


def pack_programme(programme: Programme) -> bytes:
    entries: list[dict[int, int]] = [{} for _ in programme.prices]
    rows = programme.inequalities()
    for number, row in enumerate(rows):
        for column, entry in row.terms.items():
            entries[column][number] = entry
    limits = {number: row.limit for number, row in enumerate(rows)}
    return pack(Packed(programme.prices, entries, limits, programme.upper))


def read_packed(data: bytes) -> Bids:
    try:
        packed = msgspec.json.decode(data[len(MAGIC) :], type=Packed)
        _check(packed)
    except (ValueError, msgspec.MsgspecError):
        raise InputError("this is a binary file, not text") from None
    prices = list(packed.prices)
    if packed.is_packing:
        return Bids(range(len(prices)), prices, 0, _goods_of(packed), [])
    terms: dict[int, dict[int, int]] = {row: {} for row in packed.limits}
    for column, own in enumerate(packed.entries):
        for row, entry in own.items():
            terms.setdefault(row, {})[column] = entry
    rows = [Row(own, packed.limits.get(row, 1)) for row, own in terms.items()]
    bids = Bids(range(len(prices)), prices, 0, SharedGoods(Bundles.empty(len(prices)), []), [])
    bids.programme = Programme(prices, rows)
    bids.quantities = {column: Quantity(max=most) for column, most in packed.upper.items()}
    return bids


def _check(packed: Packed) -> None:
    entries = list(chain.from_iterable(own.values() for own in packed.entries))
    sizes = [*packed.upper.values(), *((*entries, *packed.limits.values()) * packed.is_packing)]
    if (
        len(packed.prices) != len(packed.entries)
        or not (all(entries) and all(packed.upper.values()))
        or not 0 <= min(sizes, default=0) <= max(sizes, default=0) <= MOST_UNITS
        or not all(0 <= column < len(packed.prices) for column in packed.upper)
    ):
        raise ValueError


def _goods_of(packed: Packed) -> SharedGoods:
    numbers, bundles = Numbering(), Bundles()
    for own in packed.entries:
        bundles.append_units({numbers[row]: units for row, units in own.items()})
    supply = [packed.limits.get(row, 1) for row in numbers]
    several = bundles.units or any(units != 1 for units in supply)
    return SharedGoods(bundles, [None] * len(supply), supply if several else None)
