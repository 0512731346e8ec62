"""The screen on which the scenarios are solved, and stand side by side."""

from collections.abc import Callable, Collection
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from markupsafe import Markup
from starlette.responses import Response

from nagnet import InputError, Pool
from nagnet_wdp.auction.words import names_in_words
from nagnet_wdp.results import comparison_tables as tables
from nagnet_wdp.results.comparison import Comparison
from nagnet_wdp.results.comparison_outputs import chart_of, chart_title
from nagnet_wdp.results.heading import measure_of
from nagnet_wdp.web.jobs import Job
from nagnet_wdp.web.listing import Page, listing_of
from nagnet_wdp.web.solving import Solving
from nagnet_wdp.web.states import ScenarioState, comparison_of
from nagnet_wdp.web.visit import PATIENCE, Visit
from nagnet_wdp.web.words import as_shown

TIME_LIMITS = {10.0: "10 seconds", 60.0: "1 minute", 300.0: "5 minutes", 3600.0: "1 hour"}
GAPS = {0.0001: "0.01%", 0.001: "0.1%", 0.01: "1%"}
SCENARIOS_ACROSS = 6


class Summary(NamedTuple):
    state: ScenarioState
    savings: Decimal | None = None
    savings_percent: Decimal | None = None
    behind: Decimal | None = None  # the best of them
    winners: int | None = None
    changing_percent: Decimal | None = None


def best_of(states: list[ScenarioState]) -> ScenarioState | None:
    """Of those that have an award which holds."""
    totals = [(own, own.saved.objective) for own in states if own.current and own.saved]
    sign = states[0].reading.common.side.sign
    worths = {own: sign * total for own, total in totals if total is not None}
    return max(worths, key=worths.__getitem__, default=None)


def chosen_or_best(visit: Visit) -> ScenarioState:
    chosen = (own for own in visit.states if str(own.id) == visit.query.get("scenario"))
    return next(chosen, None) or best_of(visit.states) or visit.states[0]


def _cause(state: ScenarioState) -> str:
    """In brief, of a scenario with no award."""
    own = [s.text for s in (*state.sentences, *state.common_sentences) if s.is_at_fault]
    why = state.current and state.current.end.infeasibility
    if not (why and why.is_irreducible):
        return "the cause has yet to be narrowed down"
    if why.short_items:
        return f"too little is offered of {names_in_words(state.items_at_fault)}"
    demands = f"the demand for {names_in_words(state.items_at_fault, 4)}"
    if not own:
        return f"the bids cannot meet {demands}"
    return f"at fault: {'; '.join(own)}" + f", with {demands}" * bool(state.items_at_fault)


def show(visit: Visit) -> Response:
    states, reading = visit.states, visit.reading
    values = {"time_limits": TIME_LIMITS, "gaps": GAPS, "measure": measure_of(reading.common)}
    if visit.site.jobs.of(visit.folder.path):
        return visit.show_project("solving.html", "compare", **values)
    comparison, best = comparison_of(reading, states), best_of(states)
    awarded = [own for own in comparison.scenarios if own.end.has_award]
    across = Page.asked(visit.query.get("columns"), len(awarded), size=SCENARIOS_ACROSS)
    beside = Comparison(reading.common, [awarded[at] for at in across.positions])
    view = "items" if visit.query.get("view") == "items" else "bidders"
    table = (tables.by_item if view == "items" else tables.by_bidder)(beside) if awarded else []
    return visit.show_project(
        "compare.html",
        "compare",
        comparison=comparison,
        summaries=[_summary(state, comparison, best) for state in states],
        best=best,
        waiting=[state for state in states if state.needs_solving(visit.project.gap)],
        why_no_award=_cause,
        chart=Markup(chart_of(comparison)) if awarded[1:] else None,  # it escapes the names
        chart_title=chart_title(comparison),
        view=view,
        across=across,
        listing=listing_of(table, reading.common, visit.query) if awarded else None,
        **values,
    )


def _summary(state: ScenarioState, comparison: Comparison, best: ScenarioState | None) -> Summary:
    own, bids = state.current, comparison.bids
    total = own.end.objective if own else None
    best_total = best.saved.objective if best and best.saved else None
    if own is None or total is None or best_total is None:
        return Summary(state)
    savings = comparison.savings(own)
    return Summary(
        state,
        savings,
        tables.percent(savings, comparison.baseline),
        abs(as_shown(total, bids) - as_shown(best_total, bids)),
        own.winners,
        tables.percent(own.changing_hands, comparison.incumbent_volume),
    )


def progress(visit: Visit) -> Response:
    if not (job := visit.site.jobs.of(visit.folder.path)):
        return Response(status_code=204)
    bids = visit.site.readings.of(visit.folder, visit.project).bids
    return visit.show("progress.html", job=job, bids=bids)


def start(
    visit: Visit, title: str, work: Callable[[Job, Pool], None], seconds: float | None = None
) -> None:
    """A short job is over before the next screen is shown."""
    job = Job(visit.folder.path, title, work, seconds)
    visit.site.jobs.submit(job)
    job.is_done.wait(PATIENCE)


def solving_of(visit: Visit) -> Solving:
    return Solving(visit.states[0].reading, visit.site.team)


def start_search(visit: Visit, chosen: Collection[int] | None) -> Response:
    work, seconds = partial(solving_of(visit).search, chosen), visit.folder.read().time_limit
    start(visit, "Finding the best award", work, seconds)
    return visit.go(visit.url("compare"))


def solve(visit: Visit) -> Response:
    if "gap" in visit.form:
        with visit.folder.editing() as project:
            project.time_limit = _limit(visit.field("time-limit")) or None
            project.gap = _limit(visit.field("gap"))
    chosen = {own.id for own in visit.states if str(own.id) in visit.fields("scenario")}
    return start_search(visit, chosen or None)


def _limit(text: str) -> float:
    try:
        if 0 <= (limit := float(text or 0)) < 1e9:
            return limit
    except ValueError:
        pass
    raise InputError("a limit is a number of zero or more")


def add_usual(visit: Visit) -> Response:
    start(
        visit, "Solving the usual scenarios", solving_of(visit).add_usual, visit.project.time_limit
    )
    return visit.go(visit.url("compare"))


def stop(visit: Visit) -> Response:
    for job in visit.site.jobs.stop(visit.folder.path):
        job.is_done.wait(PATIENCE)
    back = visit.field("back")
    return visit.go(back if back.startswith(visit.url("")) else visit.url("compare"))
