"""A bid that is not in the file, as `quote` asks about."""

import re
from collections.abc import Iterable
from fractions import Fraction

from msgspec.structs import replace

from nagnet import InputError
from nagnet_wdp.auction.bids import Bidders, Bids, SharedGoods, Units
from nagnet_wdp.auction.limits import MOST_UNITS
from nagnet_wdp.formats.builder import checked_name, tidy
from nagnet_wdp.formats.fields import decimal_of, quoted
from nagnet_wdp.formats.scopes import in_any_case
from nagnet_wdp.formats.table.term_cells import names_in

_WITH_UNITS = re.compile(r"(.+?)\s*:\s*(\d+(?:\.\d+)?)")


def items_in(text: str, bids: Bids) -> list[tuple[str, Units]]:
    """As in `North, National:2`."""
    known, found = bids.item_numbers, list[tuple[str, Units]]()
    counted = [
        f"{name}:{units}"
        for name in known
        if name in text
        for units in re.findall(rf"{re.escape(name)}:([\d.]+)", text)
    ]
    for name in map(str, names_in(text, {*known, *counted}, may_be_all=False) or ()):
        if name not in known and (parts := _WITH_UNITS.fullmatch(name)):
            found.append((parts[1], decimal_of(parts[2], "the number of units")))
        elif name:
            found.append((name, 1))
    return found


def with_new_bid(bids: Bids, bidder: str, items: Iterable[tuple[str, Units]]) -> Bids:
    """It comes last, has no group, and has a price of zero. Its bidder may be new too, which is
    then the last of the warnings."""
    goods = bids.conflicts
    if not (isinstance(goods, SharedGoods) and bids.item_numbers):
        raise InputError("this auction has no items to bid for")
    wants, (of_bid, names) = _wants(bids, items), (bids.bidders.of_bid, list(bids.bidders.names))
    name, warnings = checked_name(bidder, "the bidder"), list(bids.warnings)
    try:
        number = bids.bidder_numbers[in_any_case(name, bids.bidder_numbers, bids.side.bidder)]
        wants |= dict.fromkeys(_exclusions(bids, number), 1)
    except InputError as error:
        warnings.append(f"the quote is for a newcomer, since {error.cause}")
        number, names = len(names), [*names, name]
    bundles = goods.bundles.copy()
    bundles.append_units(wants)
    supply = goods.supply or ([1] * len(goods.names) if bundles.units else None)
    return replace(
        bids,
        ids=[*bids.ids, "new"],
        prices=[*bids.prices, 0],
        conflicts=SharedGoods(bundles, goods.names, supply),
        named_bidders=Bidders([*of_bid, number], names),
        warnings=warnings,
        lines=(),
    )


def _wants(bids: Bids, items: Iterable[tuple[str, Units]]) -> dict[int, int]:
    wants: dict[int, int] = {}
    for item, units in items:
        good = bids.item_numbers[in_any_case(item, bids.item_numbers, "item")]
        parts = Fraction(units) * 10**bids.unit_places
        wants[good] = wants.get(good, 0) + int(parts)
        if parts % 1 or not 0 < parts <= wants[good] <= MOST_UNITS:
            raise InputError(f"a bid cannot be for {units} of {quoted(tidy(item))}")
    if not wants:
        raise InputError("name one item at least")
    return wants


def _exclusions(bids: Bids, bidder: int) -> set[int]:
    """The dummies that a further bid of this bidder wants."""
    if bids.named_bidders:
        return set(bids.usual_groups[bidder : bidder + 1]) - {-1}
    dummies = bids.dummies()
    first, *others = (dummies[bid] for bid in bids.by_bidder[bidder])
    return set(first).intersection(*others)
