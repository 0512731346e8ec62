"""The result on a terminal."""

import re
from itertools import islice

from nagnet_wdp.results import feedback, reasons, wording
from nagnet_wdp.results.conclusion import Conclusion
from nagnet_wdp.results.heading import heading_of
from nagnet_wdp.results.presentation import winners_table
from nagnet_wdp.results.terminal import (
    after,
    aligned,
    grouped,
    listed,
    shown,
    side_by_side,
    words_in,
    wrapped,
)

MOST_LEFTOVERS = MOST_FEEDBACK = 100


def as_text(end: Conclusion) -> str:
    head = [("Status", wording.status(end))]
    head += [(label, grouped(amount)) for label, amount in wording.totals(end)]
    leftovers = {name.capitalize(): units for name, units in end.leftovers().items() if units}
    width = max(map(len, [*dict(head), *leftovers])) + 2
    tail = []
    for label, units in leftovers.items():
        words = listed(dict(islice(units.items(), MOST_LEFTOVERS)), bool(end.bids.named_bidders))
        more = [f"and {len(units) - MOST_LEFTOVERS:,} more"] if len(units) > MOST_LEFTOVERS else []
        tail.append(after(label.ljust(width), words + more))
    if proof := end.certificate:
        tail.append(after("Proof".ljust(width), reasons.certificate(proof).split()))
    tail.append(after("Search".ljust(width), wording.effort(end).split()))
    top, bottom = "\n".join(label.ljust(width) + text for label, text in head), "\n".join(tail)
    blocks = (
        heading_of(end.bids),
        top,
        _award(end),
        _ties(end),
        _losers(end),
        _feedback(end),
        _rules(end),
    )
    return "\n\n".join(filter(None, [*blocks, *_runners_up(end), bottom]))


def _ties(end: Conclusion) -> str:
    if not end.ties:
        return ""
    more = f" The report has all {len(end.ties):,} ties." if len(end.ties) > 1 else ""
    names = map(end.bids.bidder_of, [*end.ties[0].winners, *end.ties[0].instead_of])
    return wrapped(words_in(f"A tie was broken. {reasons.tie(end, end.ties[0])}{more}", names))


def _losers(end: Conclusion) -> str:
    if not (losers := end.losers):
        return ""
    bids, closest = end.bids, [loser.shortfall.bid for loser in losers]
    names = [bids.bidders.names[loser.bidder] for loser in losers]
    columns = [
        aligned(f"Losing {bids.side.bidder}", names, left=True),
        aligned("Closest bid", ["" if bid is None else str(bids.ids[bid]) for bid in closest]),
        aligned("Shortfall", [reasons.shortfall(bids, loser.shortfall) for loser in losers]),
    ]
    causes = (words_in(reasons.loss(end, n), map(bids.bidder_of, n.taken_by)) for n in losers)
    table = side_by_side(columns, [["Why"], *causes])
    return f"{table}\n{wrapped(reasons.shortfall_meaning(bids).split())}"


def _feedback(end: Conclusion) -> str:
    if not (rows := feedback.table(end)):
        return ""
    if len(rows) > MOST_FEEDBACK:
        return f"For the feedback on {len(rows) - 1:,} bids, give --letters, --report or --output."
    texts = [list(map(shown, row)) for row in rows]
    names, ids, items, *figures = zip(*texts, strict=True)
    columns = [aligned(own[0], own[1:], left=own is names) for own in (names, ids, *figures)]
    table = side_by_side(columns, [re.split(r"(?<=,) ", text) for text in items])
    return f"{table}\n{wrapped(feedback.meaning(end).split())}"


def _runners_up(end: Conclusion) -> list[str]:
    return [
        f"Runner-up {place:,}: {grouped(end.bids.objective(winners))} in all\n"
        + winners_table(end.bids, winners)
        for place, winners in enumerate(end.allocations()[1:], 1)
    ]


def _award(end: Conclusion) -> str:
    if not end.has_award:
        lead, parts = wording.no_award(end)
        names = [n for n in (*end.bids.item_numbers, *end.bids.bidder_numbers) if " " in n]
        lines = (after("- ", words_in(part, (n for n in names if n in part))) for part in parts)
        why, hint = end.infeasibility, []
        if why and not end.request.is_partial and any(p.kind == "demand" for p in why.conflict):
            hint = ["With --partial, as much of the demand is awarded as can be."]
        return "\n".join([wrapped(lead.split()), *lines, *hint])
    rows, cells = end.rows(), []
    for bid, is_first in rows:
        bidder = end.bids.bidder_of(bid)
        paid = (end.amounts or {}).get(bidder)
        cells.append(is_first * (wording.no_payment(end, bidder) if paid is None else f"{paid:,f}"))
    payments = (wording.payment_heading(end), cells) if end.amounts else None
    return winners_table(end.bids, {bid: end.winners[bid] for bid, _ in rows}, payments)


def _rules(end: Conclusion) -> str:
    if not end.bids.rules or end.objective is None:
        return ""
    texts, costs = zip(*wording.rules(end, grouped), strict=True)
    columns = [aligned("Rule", [str(at) for at in range(1, len(texts) + 1)])]
    columns += [aligned("Costs", costs)] if end.rule_costs else []
    pairs = zip(texts, end.bids.rules, strict=True)
    return side_by_side(columns, [[], *(words_in(t, r.bidders + r.items) for t, r in pairs)])
