"""The result on a terminal."""

from itertools import islice

from nagnet_wdp.auction.money import money_text
from nagnet_wdp.results import wording
from nagnet_wdp.results.conclusion import Conclusion
from nagnet_wdp.results.presentation import (
    LINE_WIDTH,
    heading_of,
    listed,
    winners_table,
    wrapped,
)

MOST_LEFTOVERS = 100


def as_text(end: Conclusion) -> str:
    head = [("Status", wording.status(end))]
    head += [(label, money_text(amount)) for label, amount in wording.totals(end)]
    leftovers = {name.capitalize(): units for name, units in end.leftovers().items() if units}
    width = max(map(len, [*dict(head), *leftovers])) + 2
    tail = []
    for label, units in leftovers.items():
        words = listed(dict(islice(units.items(), MOST_LEFTOVERS)), bool(end.bids.named_bidders))
        more = [f"and {len(units) - MOST_LEFTOVERS:,} more"] if len(units) > MOST_LEFTOVERS else []
        tail.append((label, wrapped(words + more, width)))
    tail.append(("Search", wording.effort(end)))
    top, bottom = ("\n".join(f"{a:{width}}{b}" for a, b in pairs) for pairs in (head, tail))
    return "\n\n".join(filter(None, (heading_of(end.bids), top, _award(end), _rules(end), bottom)))


def _award(end: Conclusion) -> str:
    if end.objective is None and not end.bids.is_packing:
        lead, parts = wording.no_award(end)
        return "\n".join([wrapped(lead.split(), 0), *(f"- {wrapped(p.split(), 2)}" for p in parts)])
    rows, cells = end.rows(), []
    for bid, is_first in rows:
        bidder = end.bids.bidder_of(bid)
        paid = (end.amounts or {}).get(bidder)
        cells.append(is_first * (wording.no_payment(end, bidder) if paid is None else f"{paid:f}"))
    payments = (wording.payment_heading(end), cells) if end.amounts else None
    return winners_table(end.bids, [bid for bid, _ in rows], payments)


def _rules(end: Conclusion) -> str:
    if not end.bids.rules or end.objective is None:
        return ""
    rows = [("Rule", "Costs" if end.rule_costs else "", "")]
    rows += [(str(at), cost, words) for at, (words, cost) in enumerate(wording.rules(end), 1)]
    first, second = (max(len(row[column]) for row in rows) for column in (0, 1))
    starts = [f"{number:>{first}}  {cost:>{second}}  " for number, cost, _ in rows]
    return "\n".join(
        (start + wrapped(row[2].split(), min(len(start), LINE_WIDTH))).rstrip()
        for start, row in zip(starts, rows, strict=True)
    )
