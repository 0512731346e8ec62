"""The tables that the report and the workbook share. The first row of each is its header."""

from decimal import Decimal

from nagnet_wdp.analysis.shortfall import as_money
from nagnet_wdp.auction.bids import Bids, item_labels
from nagnet_wdp.formats.table.writing import Cell
from nagnet_wdp.results import reasons, wording
from nagnet_wdp.results.amounts import AmountColumns
from nagnet_wdp.results.as_read import reserves_of
from nagnet_wdp.results.charges import charge_lines, line_in_words
from nagnet_wdp.results.conclusion import Conclusion

Table = list[list[Cell]]


def _under(header: list[Cell], rows: Table) -> Table:
    return [header, *rows] if rows else []


def bid_cells(bids: Bids, bid: int) -> list[Cell]:
    return [bids.ids[bid], ", ".join(item_labels(bids.items_of(bid)))]


def payments(end: Conclusion) -> Table:
    """VCG, beside the core if that is the rule, and what set each."""
    bids, rows, is_core = end.bids, Table(), end.rule == "core"
    offers = bids.offers(end.winners) if end.amounts and end.rule != "bid" else {}
    for name, offer in offers.items():
        basis, lack = end.settlement.bases.get(name), wording.no_payment(end, name)
        figures = [basis and basis.vcg, *[(end.amounts or {})[name]] * is_core]
        cells = (lack if figure is None else figure for figure in figures)
        rows.append([name, bids.money(offer), *cells, reasons.payment(end, name)])
    noun = bids.side.bidder.capitalize()
    return _under([noun, bids.side.price, "VCG", *["Core"] * is_core, "Set by"], rows)


def losers(end: Conclusion) -> Table:
    """Each with its closest bid, if that was asked for; or else its best price."""
    bids, rows, amounts = end.bids, Table(), AmountColumns(end.bids)
    offered = ["Items", *amounts.offer_headings()]
    noun, winning = bids.side.bidder.capitalize(), bids.grouped_by_bidder(end.winners)
    if end.losers is None:
        for name, own in zip(bids.bidders.names, bids.by_bidder, strict=True):
            if name not in winning:
                best = max(own, key=lambda bid: bids.side.sign * bids.prices[bid])
                rows.append([name, len(own), *bid_cells(bids, best), *amounts.offer(best)])
        which = "Cheapest bid" if bids.tender else "Highest bid"
        return _under([noun, "Bids", which, *offered], rows)
    for loser in end.losers:
        least, most, bid = loser.shortfall
        is_exact = least == most and bid is not None
        amount = as_money(bids, most) if is_exact else reasons.shortfall(bids, loser.shortfall)
        closest: list[Cell] = [None] * (1 + len(offered))
        if bid is not None:
            closest = [*bid_cells(bids, bid), *amounts.offer(bid)]
        rows.append([bids.bidders.names[loser.bidder], *closest, amount, reasons.loss(end, loser)])
    return _under([noun, "Closest bid", *offered, "Shortfall", "Why"], rows)


def ties(end: Conclusion) -> Table:
    broken = enumerate(end.ties or (), 1)
    return _under(["Tie", "How it was broken"], [[n, reasons.tie(end, tie)] for n, tie in broken])


def rules(end: Conclusion) -> Table:
    rows = Table()
    for at, (words, cost) in enumerate(wording.rules(end)):
        is_exact = end.rule_costs and end.rule_costs[at].is_proved
        rows.append([at + 1, words, end.rule_costs[at].least if is_exact else cost or None])
    return _under(["Rule", "Says", "Costs"], rows)


def charges(end: Conclusion) -> Table:
    lines = charge_lines(end.bids, end.winners)
    rows: Table = [[line.bidder, line.amount, line_in_words(line)] for line in lines]
    return _under([end.bids.side.bidder.capitalize(), "Adds", "For"], rows)


def terms(bids: Bids) -> Table:
    """The discounts, fixed costs, bonuses and penalties, whether or not they came to anything."""
    return _under(["Term"], [[charge.in_words(bids)] for charge in bids.charges])


def by_bidder(end: Conclusion) -> Table:
    """Where a bidder has many lines, or charges, its sum is not plain to see."""
    bids = end.bids
    if not (bids.quantities or bids.charges):
        return []
    won, offers, rows = bids.grouped_by_bidder(end.winners), bids.offers(end.winners), Table()
    for name, own in won.items():
        units = sum(n for good, n in bids.units_won(own).items() if bids.conflicts.names[good])
        gross = [bids.money(bids.total(own))] * bool(bids.charges)
        rows.append(
            [name, Decimal(len(own)), Decimal(bids.units(units)), *gross, bids.money(offers[name])]
        )
    gross_heading = ["Before its terms"] * bool(bids.charges)
    return _under(
        [bids.side.bidder.capitalize(), "Bids won", "Units", *gross_heading, "Total"], rows
    )


def reserves(end: Conclusion) -> Table:
    amounts: dict[str, Decimal] = reserves_of(end.bids)
    heading = "Fallback cost of a unit" if end.bids.tender else "Reserve for a unit"
    return _under(["Item", heading], [[item, amount] for item, amount in amounts.items()])


def runners_up(end: Conclusion) -> Table:
    bids, rows, amounts = end.bids, Table(), AmountColumns(end.bids)
    header = [bids.side.bidder.capitalize(), "Bid", "Items", *amounts.award_headings()]
    for place, winners in enumerate(end.allocations()[1:], 1):
        cells: Table = [
            [bids.bidder_of(bid), *bid_cells(bids, bid), *amounts.award(bid, quantity)]
            for bid, quantity in winners.items()
        ]
        rows += ([place, bids.objective(winners), *own] for own in cells or [[None] * len(header)])
    total = "Total of the award" if amounts.has_quantities else "Total"
    return _under(["Runner-up", total, *header], rows)
