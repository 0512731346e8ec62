"""The screen of downloads. None is given of a result that is stale."""

from collections.abc import Iterator
from hashlib import sha256

from msgspec.structs import replace
from starlette.responses import Response

from nagnet import InputError, read_input
from nagnet_wdp.formats.project import encoded
from nagnet_wdp.results import comparison_outputs, wording
from nagnet_wdp.results.conclusion import Conclusion
from nagnet_wdp.results.letters import letters_of
from nagnet_wdp.results.rendering import render
from nagnet_wdp.results.saved import SavedResult
from nagnet_wdp.web import commands
from nagnet_wdp.web.attachments import attachment, slug, zipped
from nagnet_wdp.web.screens.compare import chosen_or_best
from nagnet_wdp.web.solving import CERTIFICATE_NAME
from nagnet_wdp.web.states import ScenarioState, comparison_of
from nagnet_wdp.web.visit import Visit

_RESULTS = "award.xlsx", "report.html", "result.json"
_COMPARISONS = "comparison.xlsx", "comparison.html"


def first(visit: Visit) -> Response:
    return visit.go(visit.url("take-away", chosen_or_best(visit).id))


def show(visit: Visit) -> Response:
    state, reading, folder = visit.state, visit.reading, visit.folder
    end, saved = state.current.end if state.current else None, state.saved
    if not (end and saved):
        return visit.show_project("take_away.html", "take-away", state=state, end=None)
    return visit.show_project(
        "take_away.html",
        "take-away",
        state=state,
        end=end,
        stamp=_stamp(saved),
        rule_name=wording.RULE_NAMES[end.rule or "bid"],
        command=commands.solve_command(
            reading.path, reading.options, folder.rules_file(state.id), saved
        ),
        compared=len(comparison_of(reading, visit.states).scenarios),
        compare_command=commands.compare_command(folder.path, visit.project),
    )


def _stamp(saved: SavedResult) -> str:
    """It ties a link to the award that was on the screen."""
    payments = saved.payments.amounts if saved.payments else None
    facts = saved.bids_sha256, saved.terms, saved.status, saved.winners, payments
    return sha256(encoded(facts)).hexdigest()[:16]


def save_opening(visit: Visit) -> Response:
    with visit.folder.editing() as project:
        project.letter_opening = visit.field("opening").strip()
    return visit.go(visit.url("take-away", scenario=visit.field("scenario")))


def download(visit: Visit) -> Response:
    state, kind = visit.state, visit.path["kind"]
    if not (state.current and state.saved):
        raise InputError("this scenario has no result that still holds; solve it first")
    if visit.query.get("result") not in (None, _stamp(state.saved)):
        raise InputError(
            "the result has changed since that screen was shown; go back and reload it"
        )
    end, name = state.current.end, f"{slug(state.name)}-{kind}"
    end = replace(end, request=replace(end.request, scenario=state.name))
    if kind in _RESULTS:
        return attachment(name, render(end, "." + kind.partition(".")[2]))
    if kind == "letters.zip":
        return attachment(
            name, zipped(letters_of(_for_letters(visit, end), visit.project.letter_opening))
        )
    if kind == "certificate.zip" and end.certificate:
        return attachment(name, zipped(_for_auditor(state, end)))
    return visit.refuse("there is no such download", 404)


def _for_letters(visit: Visit, end: Conclusion) -> Conclusion:
    """To have looked at a shortfall or a payment is not yet to want it sent."""
    if "shortfalls" not in visit.query:
        end = replace(end, losers=None)
    return end if "payments" in visit.query else replace(end, amounts=None)


def _for_auditor(state: ScenarioState, end: Conclusion) -> Iterator[tuple[str, bytes]]:
    reading, saved = state.reading, state.saved
    assert saved
    bids, result, rules = f"bids{reading.path.suffix}", "result.json", "rules.json"
    command = commands.verify_command(bids, result, CERTIFICATE_NAME, rules, reading.options, saved)
    yield "README.txt", f"To check this result, run the following here.\n\n{command}\n".encode()
    yield bids, reading.data
    yield result, render(end, ".json")
    yield CERTIFICATE_NAME, read_input(str(reading.folder.certificate_file(state.id)))
    if saved.terms.rules:
        yield rules, encoded(saved.terms.rules)


def download_comparison(visit: Visit) -> Response:
    states, kind = visit.states, visit.path["kind"]
    if kind not in _COMPARISONS:
        return visit.refuse("there is no such download", 404)
    if not (comparison := comparison_of(visit.reading, states)).scenarios:
        raise InputError("no scenario has a result that still holds; solve them first")
    return attachment(kind, comparison_outputs.render(comparison, "." + kind.partition(".")[2]))
