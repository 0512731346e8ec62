"""The result for a spreadsheet."""

from collections.abc import Iterator, Sequence

from nagnet_wdp.auction.bids import item_labels
from nagnet_wdp.formats.table.writing import Cell, as_delimited, as_workbook
from nagnet_wdp.results import wording
from nagnet_wdp.results.conclusion import Conclusion
from nagnet_wdp.results.heading import heading_of
from nagnet_wdp.results.presentation import price_heading


def as_sheets(end: Conclusion, ending: str) -> bytes:
    award = list(_award(end))
    if ending != ".xlsx":
        return as_delimited(award, "," if ending == ".csv" else "\t")
    sheets: dict[str, Sequence[Sequence[Cell]]] = {"Award" if end.bids.tender else "Winners": award}
    for name, units in end.leftovers().items():
        sheets[name.capitalize()] = [("Item", "Units"), *units.items()]
    if end.bids.rules:
        sheets["Rule costs"] = [("Rule", "Says", "Costs"), *_rules(end)]
    return as_workbook(sheets | {"Summary": list(_summary(end))})


def _award(end: Conclusion) -> Iterator[list[Cell]]:
    """Every row has the status, since rows get copied away from any summary."""
    bids, paying = end.bids, end.amounts is not None
    status = [wording.status(end), *(["lowest total"] if bids.tender else [])]
    header = [bids.bidder_noun.capitalize(), "Bid", "Items", price_heading(bids)]
    header += [wording.payment_heading(end)] * paying
    yield [*header, "Status", *(["Awarded by"] if bids.tender else [])]
    for bid, is_first in end.rows():
        bidder, items = bids.bidder_of(bid), ", ".join(item_labels(bids.items_of(bid)))
        paid: Cell = (end.amounts or {}).get(bidder) if is_first else None
        paid = wording.no_payment(end, bidder) if is_first and paid is None else paid
        yield [
            bidder,
            bids.ids[bid],
            items,
            bids.money(bids.prices[bid]),
            *[paid] * paying,
            *status,
        ]
    if end.objective is None and not bids.is_packing:
        yield [*[None] * len(header), *status]
    elif bids.tender:  # so that each column adds up to its total
        for good, units in bids.shortfalls(end.winners).items():
            label = item_labels({str(bids.conflicts.names[good]): units})[0]
            cost = bids.money(units * bids.tender.fallback_costs[good])
            yield ["(fallback)", None, label, cost, *[cost] * paying, *status]


def _rules(end: Conclusion) -> Iterator[tuple[Cell, ...]]:
    for at, (words, cost) in enumerate(wording.rules(end)):
        is_exact = end.rule_costs and end.rule_costs[at].is_proved
        yield at + 1, words, end.rule_costs[at].amount if is_exact else cost or None


def _summary(end: Conclusion) -> Iterator[tuple[Cell, Cell]]:
    yield "Status", wording.status(end)
    yield from wording.totals(end)
    yield "Auction", " ".join(heading_of(end.bids).split())
    if end.objective is None and not end.bids.is_packing:
        lead, parts = wording.no_award(end)
        yield "No award", lead
        yield from ((None, part) for part in parts)
    yield from (("Warning", warning) for warning in end.warnings)
