"""The result for a spreadsheet."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from nagnet_wdp.auction.bids import item_labels
from nagnet_wdp.formats.table.writing import (
    Cell,
    as_delimited,
    as_workbook,
    with_long_cells_continued,
)
from nagnet_wdp.results import feedback, tables, wording
from nagnet_wdp.results.amounts import AmountColumns
from nagnet_wdp.results.charges import charge_lines
from nagnet_wdp.results.comparison import savings_of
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
        f"By {end.bids.side.bidder}": tables.by_bidder(end),
        "Charges": tables.charges(end),
        "Terms": tables.terms(end.bids),
        "Rule costs": tables.rules(end),
        "Payments": tables.payments(end),
        "Losers": tables.losers(end),
        "Feedback": feedback.table(end),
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
    for line in filter(lambda line: line.paid, charge_lines(bids, end.winners)):
        yield [
            line.bidder,
            None,
            f"({line.text})",
            *amounts.line(line.amount),
            *[None] * paying,
            *status,
        ]
    for good, units in bids.falling_back(end.winners).items():  # so that each column adds up
        name, cost = str(bids.conflicts.names[good]), bids.fallback_costs[good]
        (label,) = item_labels({name: 1 if bids.quantities else bids.units(units)})
        total = bids.money(units * cost)
        figures = amounts.line(total, Decimal(bids.units(units)), bids.unit_money(cost))
        yield ["(fallback)", None, label, *figures, *[total] * paying, *status]
    for name, left in end.leftovers().get("unmet", {}).items():
        (label,) = item_labels({name: 1 if bids.quantities else left})
        yield [
            "(unmet)",
            None,
            label,
            *amounts.line(Decimal(0), Decimal(left)),
            *[None] * paying,
            *status,
        ]


def _summary(end: Conclusion) -> Iterator[tuple[Cell, Cell]]:
    yield "Status", wording.status(end)
    yield from wording.totals(end)
    yield from savings_of(end)
    yield "Auction", " ".join(heading_of(end.bids).split())
    if not end.has_award:
        lead, parts = wording.no_award(end)
        yield "No award", lead
        yield from ((None, part) for part in parts)
    yield from (("Warning", warning) for warning in end.warnings)
