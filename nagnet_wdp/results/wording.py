"""The words that every form of the result shares."""

from collections.abc import Callable
from decimal import Decimal
from itertools import islice
from math import ceil

from nagnet_wdp.analysis.rule_costs import RuleCost
from nagnet_wdp.auction.bids import Bids, item_labels
from nagnet_wdp.auction.money import money_text
from nagnet_wdp.auction.terms import in_words
from nagnet_wdp.auction.terms.rules import rule_in_words
from nagnet_wdp.auction.words import counted
from nagnet_wdp.options import Rule
from nagnet_wdp.results.conclusion import Conclusion
from nagnet_wdp.results.heading import measure_of

MOST_DEMAND_LINES = 5
RULE_NAMES = {"bid": "pay-as-bid", "vcg": "VCG", "core": "core"}
_SALE_PAYMENTS = {
    "bid": "Each winner pays what it bid.",
    "vcg": "Each winner pays what its presence costs the other bidders (VCG).",
    "core": "The winners pay the least that no group of bidders would outbid, shared as near to "
    "VCG as it can be.",
}
_TENDER_PAYMENTS = {
    "bid": "Each supplier is paid what it bid.",
    "vcg": "Each supplier is paid its bid, and what its presence saves the buyer (VCG).",
    "core": "The suppliers are paid the most that no group of suppliers would undercut, shared as "
    "near to VCG as it can be.",
}


def status(end: Conclusion) -> str:
    is_proved = end.search.status in ("optimal", "infeasible")
    return end.search.status + ("" if is_proved else " (not proved optimal)")


def gap_in_percent(gap: float) -> str:
    """It is rounded up, so that it never claims too much."""
    return f"{max(0.01, ceil(gap * 1e4) / 100):,.2f}%"


def payment_heading(end: Conclusion) -> str:
    return "Provisional payment" if end.doubt else "Payment"


def payment_meaning(end: Conclusion) -> str:
    return meaning_of_payments(end.bids, end.rule or "bid")


def meaning_of_payments(bids: Bids, rule: Rule) -> str:
    return (_TENDER_PAYMENTS if bids.tender else _SALE_PAYMENTS)[rule]


def no_payment(end: Conclusion, bidder: str) -> str:
    return "undefined" if bidder in end.indispensable else "unknown"


def totals(end: Conclusion, with_bound: bool = True) -> list[tuple[str, Decimal]]:
    bids, found = end.bids, []
    if end.objective is not None:
        sale = "Total over reserves" if bids.seller_bids else "Total bid"
        found.append(("Total cost" if bids.tender else sale, bids.true_total(end.winners)))
        if fallback := bids.fallback_cost(end.winners):
            found.append(("Of which fallback", bids.money(fallback)))
        if bids.has_adjustments:
            found.append((measure_of(bids).capitalize(), end.objective))
    if with_bound and end.search.bound is not None and end.search.bound != end.objective:
        found.append(("Bound", Decimal(end.search.bound)))
    if end.rule and end.total is not None:
        label = "Provisional " * bool(end.doubt) + bids.side.total
        found.append((f"{label.capitalize()} ({RULE_NAMES[end.rule]})", end.total))
    return found


def rules(end: Conclusion, shown: Callable[[Decimal], str] = money_text) -> list[tuple[str, str]]:
    """Each rule, with what it costs; that is empty if it was not worked out."""
    costs = [_cost_in_words(cost, shown) for cost in end.rule_costs] or [""] * len(end.bids.rules)
    return [
        (rule_in_words(end.bids, r), cost) for r, cost in zip(end.bids.rules, costs, strict=True)
    ]


def _cost_in_words(cost: RuleCost, shown: Callable[[Decimal], str]) -> str:
    if cost.most is None:
        return f"at least {shown(cost.least)}" if cost.least else "unknown"
    return shown(cost.least) if cost.is_proved else f"{shown(cost.least)} to {shown(cost.most)}"


def no_award(end: Conclusion, most_items: int | None = None) -> tuple[str, list[str]]:
    """Why there are no winners to show: a sentence, and the list that it leads to."""
    bids, why = end.bids, end.infeasibility
    if not why:
        return "No award had been found when the search stopped.", []
    if not why.conflict:
        return "No choice of the bids meets all the rows of this programme.", []
    if why.short_items:
        return "All the bids together offer too little of these items:", [
            f"{bids.conflicts.names[good]}: {bids.units(offered):,} offered, "
            f"{bids.units(bids.demands[good]):,} wanted"
            for good, offered in islice(why.short_items.items(), most_items)
        ] + _more(len(why.short_items), most_items)
    lead = "No award meets all of these, though any one fewer can be met:"
    if len(why.conflict) == 1:
        lead = "No award meets this:"
    elif not why.is_irreducible:
        lead = "No award meets all of these. Fewer may be to blame, since the search was stopped:"
    demands = [part for part in why.conflict if part.kind == "demand"]
    if len(demands) <= MOST_DEMAND_LINES:
        return lead, [in_words(bids, part) for part in why.conflict]
    units = {str(bids.conflicts.names[good]): bids.units(bids.demands[good]) for _, good in demands}
    labels = item_labels(units)[:most_items] + _more(len(units), most_items)
    together = f"the demands for these {len(units):,} items: {', '.join(labels)}"
    return lead, [
        *(in_words(bids, part) for part in why.conflict if part.kind != "demand"),
        together,
    ]


def _more(count: int, most: int | None) -> list[str]:
    return [f"and {count - most:,} more"] if most and count > most else []


def effort(end: Conclusion) -> str:
    search, solves = end.search, end.payment_effort.solves + end.analysis_effort.solves
    seconds = end.payment_effort.seconds + end.analysis_effort.seconds
    text = f"{counted(search.nodes, 'node')} in {search.seconds:.2f} s"
    text += f" on {counted(search.workers, 'searcher')}"
    return text + (f", then {counted(solves, 'solve')} in {seconds:.2f} s" if solves else "")
