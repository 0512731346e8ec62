"""The result for a spreadsheet."""

from collections.abc import Iterator, Sequence

from nagnet_wdp.auction.bids import item_labels
from nagnet_wdp.formats.table.writing import (
    Cell,
    as_delimited,
    as_workbook,
    with_long_cells_continued,
)
from nagnet_wdp.results import tables, wording
from nagnet_wdp.results.amounts import AmountColumns
from nagnet_wdp.results.conclusion import Conclusion
from nagnet_wdp.results.heading import heading_of
from nagnet_wdp.results.provenance import record_rows


def as_sheets(end: Conclusion, ending: str) -> bytes:
    award = list(_award(end))
    if ending != ".xlsx":
        return as_delimited(award, "," if ending == ".csv" else "\t")
    sheets: dict[str, Sequence[Sequence[Cell]]] = {"Award" if end.bids.tender else "Winners": award}
    for name, units in end.leftovers().items():
        sheets[name.capitalize()] = [("Item", "Units"), *units.items()]
    further = {
        "Rule costs": tables.rules(end),
        "Payments": tables.payments(end),
        "Losers": tables.losers(end),
        "Ties": tables.ties(end),
        "Runners-up": tables.runners_up(end),
        f"{end.bids.side.reserve.capitalize()}s": tables.reserves(end),
    }
    sheets |= {name: rows for name, rows in further.items() if rows}
    sheets |= {"Summary": list(_summary(end)), "Record": list(record_rows(end))}
    return as_workbook({name: with_long_cells_continued(rows) for name, rows in sheets.items()})


def _award(end: Conclusion) -> Iterator[list[Cell]]:
    """Every row has the status, since rows get copied away from any summary."""
    bids, paying, amounts = end.bids, end.amounts is not None, AmountColumns(end.bids)
    status = [wording.status(end), *(["lowest total"] if bids.tender else [])]
    header = [bids.side.bidder.capitalize(), "Bid", "Items", *amounts.award_headings()]
    header += [wording.payment_heading(end)] * paying
    yield [*header, "Status", *(["Awarded by"] if bids.tender else [])]
    for bid, is_first in end.rows():
        bidder, items = bids.bidder_of(bid), ", ".join(item_labels(bids.items_of(bid)))
        paid: Cell = (end.amounts or {}).get(bidder) if is_first else None
        paid = wording.no_payment(end, bidder) if is_first and paid is None else paid
        figures = amounts.award(bid, end.winners[bid])
        yield [bidder, bids.ids[bid], items, *figures, *[paid] * paying, *status]
    if not end.has_award:
        yield [*[None] * len(header), *status]
        return
    for good, units in bids.shortfalls(end.winners).items():  # so that each column adds up
        (label,) = item_labels({str(bids.conflicts.names[good]): 1 if bids.quantities else units})
        figures = amounts.line(units, bids.fallback_costs[good])
        yield ["(fallback)", None, label, *figures, *[figures[-1]] * paying, *status]


def _summary(end: Conclusion) -> Iterator[tuple[Cell, Cell]]:
    yield "Status", wording.status(end)
    yield from wording.totals(end)
    yield "Auction", " ".join(heading_of(end.bids).split())
    if not end.has_award:
        lead, parts = wording.no_award(end)
        yield "No award", lead
        yield from ((None, part) for part in parts)
    yield from (("Warning", warning) for warning in end.warnings)
