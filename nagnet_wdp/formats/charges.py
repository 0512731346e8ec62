"""Discounts, bonuses and penalties as they are given, checked against their auction."""

from decimal import Decimal
from itertools import pairwise

from nagnet import InputError
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.terms.adjustments import Adjustment
from nagnet_wdp.auction.terms.discounts import Discount, DiscountTier
from nagnet_wdp.formats.fields import decimal_of, quoted
from nagnet_wdp.formats.given import GivenAdjustment, GivenDiscount
from nagnet_wdp.formats.names import known_name
from nagnet_wdp.formats.scopes import checked_names, checked_scope, checked_where


def checked_discount(given: GivenDiscount, bids: Bids) -> Discount:
    bidder = known_name(str(given.bidder), bids.bidder_numbers, bids.side.bidder)
    if given.measure not in ("amount", "units"):
        raise InputError(f"the measure is amount or units; not {quoted(given.measure)}")
    if not (tiers := tuple(map(_checked_tier, given.tiers))):
        raise InputError(f"the discount of {bidder} has no tiers")
    for lower, higher in pairwise(tiers):
        which = f"the tier of {bidder} from {higher.least:,f}"
        if higher.least <= lower.least:
            raise InputError(f"{which} does not lie above the one before, from {lower.least:,f}")
        if higher.percent < lower.percent or higher.lump_sum < lower.lump_sum:
            raise InputError(f"{which} takes less off than the one before; only the highest counts")
    items, where = (
        checked_names(given.items, bids.item_numbers, "item"),
        checked_where(given.where, bids),
    )
    return Discount(bidder, "units" if given.measure == "units" else "amount", tiers, items, where)


def _checked_tier(tier: DiscountTier) -> DiscountTier:
    percent = _size(tier.percent, "percent")
    if percent > 100:
        raise InputError(f"the percent {percent:f} is over 100")
    return DiscountTier(_size(tier.least, "from"), percent, _size(tier.lump_sum, "lump sum"))


def checked_adjustment(given: GivenAdjustment, bids: Bids) -> Adjustment:
    percent = None if given.percent is None else _size(given.percent, "percent")
    amount = None if given.amount is None else _size(given.amount, "amount")
    if (percent is None) == (amount is None):
        raise InputError(f"a {given.kind} has either a percent or an amount")
    if (amount is None) != (given.per is None):
        raise InputError("an amount is `per` unit, item or bidder, and a percent takes no `per`")
    if given.kind == "bonus" and bids.tender and (percent or 0) > 100:
        raise InputError(f"the percent {percent:f} is over 100")
    return Adjustment(given.kind, percent, amount, given.per, **checked_scope(given, bids))


def _size(given: Decimal, field: str) -> Decimal:
    if (size := decimal_of(given, f"the {field}")) < 0:
        raise InputError(f"the {field} {size:f} is negative")
    return size
