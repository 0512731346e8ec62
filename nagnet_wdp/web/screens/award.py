"""The screen that looks into one scenario's award."""

from functools import partial
from typing import get_args

from msgspec.structs import replace
from starlette.responses import Response

from nagnet import InputError
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.formats.project import ScenarioTerms
from nagnet_wdp.options import Rule
from nagnet_wdp.results import breakdown, reasons, tables, wording
from nagnet_wdp.results.comparison import Comparison, SolvedScenario
from nagnet_wdp.results.comparison_tables import percent
from nagnet_wdp.results.conclusion import Request
from nagnet_wdp.results.saved import Step
from nagnet_wdp.results.tables import Table
from nagnet_wdp.web import editing
from nagnet_wdp.web.listing import listing_of
from nagnet_wdp.web.screens.compare import chosen_or_best, solving_of, start, start_search
from nagnet_wdp.web.visit import Visit

RULES: dict[str, Rule] = {rule: rule for rule in get_args(Rule)}
MOST_SHORT_ITEMS = 200
STEPS: dict[str, Step] = {step: step for step in get_args(Step)}
_TITLES: dict[Step, str] = {
    "losers": "Working out why each one lost",
    "rules": "Working out what each rule costs",
    "payments": "Working out the payments",
    "ties": "Checking for ties",
    "cause": "Narrowing down the cause",
    "certificate": "Making the certificate",
}


def first(visit: Visit) -> Response:
    return visit.go(visit.url("award", chosen_or_best(visit).id))


def show(visit: Visit) -> Response:
    state, solved = visit.state, visit.state.solved
    if not (solved and solved.end.has_award):
        no_award = wording.no_award(solved.end, MOST_SHORT_ITEMS) if solved else None
        return visit.show_project("no_award.html", "award", state=state, no_award=no_award)
    end, comparison = solved.end, Comparison(state.reading.common, [solved])
    views = _views(end.bids)
    view = asked if (asked := visit.query.get("view")) in views else "bidders"
    subject, table = _offers(visit, solved) or ("", _table(view, solved))
    return visit.show_project(
        "award.html",
        "award",
        state=state,
        solved=solved,
        end=end,
        totals=wording.totals(end, with_bound=False),
        savings=(savings := comparison.savings(solved)),
        savings_percent=percent(savings, comparison.baseline),
        views=views,
        view=view,
        subject=subject,
        listing=listing_of(table, end.bids, visit.query),
        ties=reasons.ties_in_brief(end),
        shortfall_meaning=reasons.shortfall_meaning(end.bids),
        payment_meanings={
            rule: wording.meaning_of_payments(end.bids, rule) for rule in RULES.values()
        },
    )


def _views(bids: Bids) -> dict[str, str]:
    views = {"bidders": f"By {bids.side.bidder}"}
    views |= {"items": "By item"} if bids.item_numbers else {}
    views |= {"bids": "Winning bids"}
    views |= {"charges": "Discounts and charges"} if bids.charges else {}
    views |= {} if bids.programme else {"losers": "Who lost, and why"}
    views |= {"rules": "What each rule costs"}
    return views | ({} if bids.programme else {"payments": "Payments"})


def _table(view: str, solved: SolvedScenario) -> Table:
    if view in ("bidders", "items"):
        return (breakdown.by_item if view == "items" else breakdown.by_bidder)(solved)
    makers = {
        "bids": breakdown.winning_bids,
        "charges": tables.charges,
        "losers": tables.losers,
        "rules": tables.rules,
        "payments": breakdown.payments,
    }
    return makers[view](solved.end)


def _offers(visit: Visit, solved: SolvedScenario) -> tuple[str, Table] | None:
    """All the bids of the bidder, or for the item, that the query names."""
    bids = solved.end.bids
    if (name := visit.query.get("bidder", "")) in bids.bidder_numbers:
        among = bids.by_bidder[bids.bidder_numbers[name]]
        return f"All the bids of {name}", breakdown.offers(solved.end, among)
    if (name := visit.query.get("item", "")) in bids.item_numbers:
        among = list(visit.reading.common.by_good[bids.item_numbers[name]])
        return f"All the bids for {name}", breakdown.offers(solved.end, among)
    return None


def work_out(visit: Visit) -> Response:
    state, what = visit.state, STEPS.get(visit.field("what"))
    if not state.current:
        raise InputError("this result is stale; solve the scenario again first")
    if not what:
        raise InputError("there is no such thing to work out")
    work = partial(solving_of(visit).conclude, state.id, what, _request(visit, what, state.current))
    start(visit, _TITLES[what], work)
    if what == "certificate" or visit.field("back") == "take-away":
        return visit.go(visit.url("take-away", state.id))
    return visit.go(visit.url("award", state.id, view=what))


def _request(visit: Visit, what: Step, solved: SolvedScenario) -> Request:
    request = visit.reading.request()
    if what in ("losers", "rules"):
        return replace(request, with_losers=what == "losers", with_rule_costs=what == "rules")
    rule = RULES.get(visit.field("rule")) if what == "payments" else solved.end.rule
    certificate = visit.folder.certificate_file(visit.state.id)
    path = str(certificate) if what == "certificate" else None
    return replace(request, with_ties=True, rule=rule, certificate=path)


def leave_out(visit: Visit) -> Response:
    """In a scenario of its own, so that the two can be compared."""
    state, more = visit.state, ScenarioTerms(without=[name := visit.field("bidder")])
    state.reading.under(more)  # which refuses an unknown name
    editing.extend(terms := state.scenario.terms, more)
    is_plain = state.scenario.terms == ScenarioTerms()
    title = f"Without {name}" if is_plain else f"{state.name}, without {name}"
    with visit.folder.editing() as project:
        new = editing.with_terms(project, title, terms)
    return start_search(visit, [new.id])
