"""The screen on which scenarios are made, and given their rules."""

from starlette.responses import Response

from nagnet import InputError
from nagnet_wdp.formats.project import ScenarioTerms
from nagnet_wdp.formats.terms import Terms
from nagnet_wdp.web import editing
from nagnet_wdp.web.pickers import LIMITS, Pickers, matching, rule_of
from nagnet_wdp.web.visit import Visit


def first(visit: Visit) -> Response:
    return visit.go(visit.url("rules", visit.states[0].id))


def show(visit: Visit) -> Response:
    state, bids = visit.state, visit.state.reading.common
    return visit.show_project(
        "rules.html",
        "rules",
        state=state,
        pickers=Pickers(bids),
        limits=LIMITS,
        first_names={kind: _names(visit, kind, "") for kind in ("bidders", "items")},
    )


def _names(visit: Visit, kind: str, wanted: str) -> tuple[list[str], int]:
    bids = visit.states[0].reading.common
    return matching(bids.item_numbers if kind == "items" else bids.bidders.names, wanted)


def names(visit: Visit) -> Response:
    """Those to tick, as the user types."""
    kind = "items" if visit.path["kind"] == "items" else "bidders"
    return visit.show(
        "names.html", kind=kind, found=_names(visit, kind, visit.query.get("find", ""))
    )


def create(visit: Visit) -> Response:
    with visit.folder.editing() as project:
        new = editing.add(project, f"Scenario {len(project.scenarios) + 1}", ScenarioTerms())
    return visit.go(visit.url("rules", new.id))


def copy(visit: Visit) -> Response:
    with visit.folder.editing() as project:
        old = editing.find(project, visit.scenario_id)
        new = editing.add(project, f"Copy of {old.name}", old)
    return visit.go(visit.url("rules", new.id))


def rename(visit: Visit) -> Response:
    with visit.folder.editing() as project:
        editing.rename(project, visit.scenario_id, visit.field("name"))
    return _back(visit)


def delete(visit: Visit) -> Response:
    with visit.folder.editing() as project:
        editing.delete(project, visit.scenario_id)
    visit.folder.delete_result(visit.scenario_id)
    return visit.go(visit.url("rules"))


def add(visit: Visit) -> Response:
    bids = visit.state.reading.common
    more = ScenarioTerms.between(bids, _given_terms(visit).applied_to(bids))  # as they spell them
    with visit.folder.editing() as project:
        editing.extend(editing.find(project, visit.scenario_id), more)
    return _back(visit)


def _given_terms(visit: Visit) -> Terms:
    bids, sentence = visit.state.reading.common, visit.field("sentence")
    ticked = {
        key: list(dict.fromkeys(filter(None, visit.fields(key)))) for key in ("bidders", "items")
    }
    if sentence == "without":
        if not ticked["bidders"]:
            raise InputError(f"choose a {bids.side.bidder} to leave out")
        return Terms(without=ticked["bidders"])
    if sentence == "force":
        return Terms(force=[visit.field("bid").strip()])
    limit, number = visit.field("limit"), visit.field("number")
    return Terms([rule_of(visit.fields("part"), limit, number, ticked, bids)])


def remove(visit: Visit) -> Response:
    with visit.folder.editing() as project:
        editing.remove(editing.find(project, visit.scenario_id), visit.field("key"))
    return _back(visit)


def _back(visit: Visit) -> Response:
    return visit.go(visit.url("rules", visit.scenario_id) + "#rules")
