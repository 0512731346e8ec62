"""The result as one page, which is a record of the run and prints whole."""

from collections.abc import Mapping
from decimal import Decimal
from html import escape
from itertools import islice

from nagnet_wdp.auction.bids import Units, item_labels
from nagnet_wdp.auction.words import counted
from nagnet_wdp.results import feedback, page, provenance, reasons, tables, wording
from nagnet_wdp.results.amounts import AmountColumns, figure_text
from nagnet_wdp.results.chart import as_svg
from nagnet_wdp.results.comparison import savings_of
from nagnet_wdp.results.conclusion import Conclusion
from nagnet_wdp.results.heading import heading_of
from nagnet_wdp.results.terminal import grouped

MOST_LABELLED_TILES = 120
MOST_TILES = 20_000
HUE_STEP = 137.5  # the golden angle keeps neighbours apart, however many there are

_VERDICTS = {"optimal": "Proved optimal", "infeasible": "Proved infeasible"}


def as_html(end: Conclusion) -> str:
    bids, won = end.bids, dict[str, dict[str, Units]]()
    for bidder, own in bids.grouped_by_bidder(end.winners).items():
        units = bids.units_won(own).items() if bids.item_numbers else ()
        won[bidder] = {name: bids.units(n) for g, n in units if (name := bids.conflicts.names[g])}
    hues = {bidder: round(210 + at * HUE_STEP) % 360 for at, bidder in enumerate(won)}
    left, unawarded = end.leftovers(), "fallback" if bids.tender else "unsold"
    name = provenance.file_name(end)
    title = f"{bids.side.title} result" + (f": {name}" if name else "")
    title += f", {end.request.scenario}" if end.request.scenario else ""
    award = ("Award" if bids.tender else "Winners") + (" and payments" if end.amounts else "")
    cost_note = "A rule costs what the best award would gain without it alone."
    sections = {
        "Unmet demand": _items(left.get("unmet", {})),
        f"By {bids.side.bidder}": page.table(tables.by_bidder(end)),
        award: _winners(end, hues) if left else _no_award(end),
        "Discounts, fixed sums, bonuses and penalties": page.table(tables.charges(end)),
        "Ties": page.table(tables.ties(end), reasons.tie_rule(end)),
        "What set each payment": page.table(tables.payments(end)),
        f"Losing {bids.side.bidder}s" if left else f"{bids.side.bidder.capitalize()}s": page.table(
            tables.losers(end), reasons.shortfall_meaning(bids) if end.losers else ""
        ),
        "Feedback": page.table(feedback.table(end), feedback.meaning(end)),
        "Rules": page.table(tables.rules(end), cost_note if end.rule_costs else ""),
        "Other terms": page.table(tables.terms(bids)),
        "Allocation": _picture(won, unawarded, left.get(unawarded, {}), hues),
        "Unsold items": _items(left["unsold"]) or "<p>None: everything is sold.</p>"
        if "unsold" in left and bids.item_numbers
        else "",
        "Left to their fallback costs": _items(left.get("fallback", {})),
        "Supplied beyond the demand": _items(left.get("surplus", {})),
        "Runners-up": page.table(tables.runners_up(end)),
        f"{bids.side.reserve.capitalize()}s": page.table(tables.reserves(end)),
        "Record": page.facts([*provenance.record_rows(end), ("Search", wording.effort(end))]),
        "Search": _search(end),
    }
    return page.page(title, page.paragraph(heading_of(bids)) + _summary(end, len(won)), sections)


def _summary(end: Conclusion, winning_bidders: int) -> str:
    status, noun = end.search.status, end.bids.side.bidder
    verdict = _VERDICTS.get(status, f"Not proved optimal ({status})")
    if status not in _VERDICTS and end.search.gap:
        verdict += f": within {wording.gap_in_percent(end.search.gap)} of the best"
    size = f"{counted(len(end.bids.ids), 'bid')} from {counted(len(end.bids.bidders.names), noun)}"
    figures = [(label, grouped(amount)) for label, amount in wording.totals(end) + savings_of(end)]
    figures.append((f"Winning {noun}s", f"{winning_bidders:,}"))
    notes = "".join(page.paragraph(f"Warning: {note}", "warning") for note in end.warnings)
    badge = f'<span class="{"proved" if status == "optimal" else "unproved"}">{verdict}</span>'
    size = "" if end.bids.reading else size  # the heading has it then
    return f'<p class="quiet">{badge} {size}</p>{page.cards(figures)}{notes}'


def _no_award(end: Conclusion) -> str:
    lead, parts = wording.no_award(end)
    return f"<p>{lead}</p><ul>{''.join(f'<li>{escape(part)}</li>' for part in parts)}</ul>"


def _winners(end: Conclusion, hues: Mapping[str, int]) -> str:
    if not end.winners:
        return "<p>No bid wins.</p>"
    bids, rows, payments, amounts = end.bids, [], _payment_cells(end), AmountColumns(end.bids)
    for bid, is_first in end.rows():
        bidder, items = bids.bidder_of(bid), ", ".join(item_labels(bids.items_of(bid)))
        cells = f"<th>{escape(bidder)}</th><td>{escape(str(bids.ids[bid]))}</td>"
        cells += f"<td>{escape(items)}</td>"
        for figure in amounts.award(bid, end.winners[bid]):
            cells += f'<td class="n">{escape(figure_text(figure))}</td>'
        if payments:
            cells += (
                payments[bidder] if is_first else '<td class="n quiet">with above</td><td></td>'
            )
        rows.append(f'<tr style="--hue:{hues[bidder]}">{cells}</tr>\n')
    head = f"<th>{bids.side.bidder.capitalize()}</th><th>Bid</th><th>Items</th>"
    head += "".join(f'<th class="n">{heading}</th>' for heading in amounts.award_headings())
    rule = ""
    if end.amounts and end.rule:
        bar = "Cost, of the payment" if bids.tender else "Paid, of the price"
        head += f'<th class="n">{wording.payment_heading(end)}</th><th>{bar}</th>'
        rule = page.paragraph(wording.payment_meaning(end), "quiet")
    return f"{rule}<table><thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table>"


def _payment_cells(end: Conclusion) -> dict[str, str]:
    """For each bidder. A bar shows the lesser of its price and its payment within the greater."""
    offers, amounts, cells = end.bids.offers(end.winners), end.amounts or {}, {}
    sizes = {
        bidder: sorted(max(0.0, float(n)) for n in (end.bids.money(offers[bidder]), paid))
        for bidder, paid in amounts.items()
        if paid is not None
    }
    most = max((greater for _, greater in sizes.values()), default=0) or 1
    for bidder, paid in amounts.items():
        if paid is None:
            cells[bidder] = f'<td class="n quiet">{wording.no_payment(end, bidder)}</td><td></td>'
            continue
        lesser, greater = sizes[bidder]
        share = f'<b style="width:{lesser / (greater or 1):.1%}"></b>'
        bar = f'<span class="bar" style="width:{greater / most:.1%}">{share}</span>'
        cells[bidder] = f'<td class="n paid">{_money(paid)}</td><td class="wide">{bar}</td>'
    return cells


def _picture(
    won: Mapping[str, Mapping[str, Units]],
    fate: str,
    left: Mapping[str, Units],
    hues: Mapping[str, int],
) -> str:
    """A tile for each item, in its winner's box. `fate` is that of the items that are `left`."""
    boxes = [(f'style="--hue:{hues[name]}"', name, items) for name, items in won.items() if items]
    boxes += [('class="unsold"', fate.capitalize(), left)] if left else []
    count = sum(len(items) for _, _, items in boxes)
    labelled, room, drawn = count <= MOST_LABELLED_TILES, MOST_TILES, []
    for look, name, items in boxes:
        labels = [escape(label) for label in item_labels(dict(islice(items.items(), room)))]
        room -= len(labels)
        if labelled:
            tiles = f"<b>{escape(name)}</b>" + "".join(f"<i>{label}</i>" for label in labels)
        else:
            tiles = "".join(f'<i title="{escape(name)}: {label}"></i>' for label in labels)
        drawn += [f"<div {look}>{tiles}</div>"] if labels else []
    caption = (
        f"Each square is an item, and each box a winner. Grey is {fate}. Point at one for names."
    )
    caption += f" The first {MOST_TILES:,} of {count:,} are drawn." if count > MOST_TILES else ""
    picture = f'<div class="picture{" dense" if not labelled else ""}">{"".join(drawn)}</div>'
    if not count:
        return ""
    return picture if labelled else f'<p class="quiet">{caption}</p>{picture}'


def _items(units: Mapping[str, Units]) -> str:
    return page.paragraph(", ".join(item_labels(units))) if units else ""


def _search(end: Conclusion) -> str:
    chart, side = as_svg(end.history), "Lower" if end.bids.tender else "Upper"
    legend = f'<b class="objective">Best allocation</b> <b class="bound">{side} bound</b>'
    return f'<p class="quiet">{legend}</p>{chart}' if chart else ""


def _money(amount: Decimal) -> str:
    return f"{amount:,f}"
