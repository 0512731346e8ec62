"""From a plan to its auction, with all that was noted on the way."""

from collections.abc import Callable, Mapping

from nagnet import InputError
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.exchange import Exchange
from nagnet_wdp.compat.tables_1 import is_read_anew
from nagnet_wdp.formats.assembly import Parts, checked_exchange
from nagnet_wdp.formats.builder import Builder
from nagnet_wdp.formats.fields import decimal_of, quoted
from nagnet_wdp.formats.table.building import build_packages
from nagnet_wdp.formats.table.plan import Plan
from nagnet_wdp.formats.table.quotes import build_quotes
from nagnet_wdp.formats.table.slips import are_single_lots, slips_in


def build(plan: Plan, further: Callable[[Builder], Parts] | None = None) -> Bids:
    """`further` gives the terms that other sheets have."""
    exchange = _exchange_in(plan.table.options)
    if (exchange or further) and not plan.is_quotes:
        raise InputError(
            "rates of exchange, discounts and penalties are for a tender with a row for each quote"
        )
    bids = build_quotes(plan, exchange, further) if plan.is_quotes else build_packages(plan)
    if bids.tender:
        bids.tender.evidence = plan.evidence
    bids.reading, bids.is_read_anew = plan.reading, is_read_anew(plan)
    bids.warnings = [*plan.table.warnings, *bids.warnings, *slips_in(bids, plan)]
    is_plain = not (bids.rules or bids.quantities or bids.charges or bids.conflicts.supply)
    is_settled = (
        plan.reading.combine or "combine" in plan.table.options or "group" in plan.table.roles
    )
    plan.reading.may_combine = is_plain and not (is_settled or are_single_lots(bids, plan))
    return bids


def _exchange_in(options: Mapping[str, str]) -> Exchange | None:
    """The totals are in the first currency whose rate is 1."""
    if "rates" not in options:
        return None
    pairs = [part.partition(":") for part in options["rates"].split(",")]
    rates = {
        code: decimal_of(rate.strip(), f"the rate for {quoted(code)} of") for code, _, rate in pairs
    }
    if not (own := next((code for code, rate in rates.items() if rate == 1), None)):
        raise InputError("list the currency of the totals too, with a rate of 1")
    return checked_exchange(own, rates)
