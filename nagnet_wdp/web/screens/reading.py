"""The screen on which the reading of a file is checked, and put right."""

from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

import msgspec
from starlette.responses import Response

from nagnet import InputError
from nagnet_wdp.formats.questions import Question
from nagnet_wdp.formats.table.folder import files_in
from nagnet_wdp.options import READING, checked
from nagnet_wdp.results import breakdown, tables
from nagnet_wdp.results.as_read import currency_of
from nagnet_wdp.results.heading import facts_of
from nagnet_wdp.web.listing import listing_of
from nagnet_wdp.web.readings import Reading
from nagnet_wdp.web.roles import role_groups, role_label, with_role
from nagnet_wdp.web.screens.home import uploaded
from nagnet_wdp.web.settings import SETTINGS, in_use
from nagnet_wdp.web.sheet_view import SheetView
from nagnet_wdp.web.visit import Visit
from nagnet_wdp.web.words import settings_named_in

_LISTS = {
    "items": breakdown.items_as_read,
    "bidders": breakdown.bidders_as_read,
    "terms": tables.terms,
}


def show(visit: Visit) -> Response:
    reading, bids = visit.reading, visit.reading.bids
    view = visit.query.get("view", "" if reading.tables else "bidders")
    listing = listing_of(_LISTS[view](bids), bids, visit.query) if bids and view in _LISTS else None
    side = reading.side
    return visit.show_project(
        "reading.html",
        "reading",
        reading=reading,
        questions=reading.error.all_open if isinstance(reading.error, Question) else [],
        summary=bids and _summary(reading),
        view=view if listing else "",
        listing=listing,
        sheet=SheetView(reading, visit.query) if reading.tables else None,
        side=side,
        role_groups=role_groups(side),
        role_label=role_label,
        settings=SETTINGS,
        in_use=in_use(bids) if bids else {},
        members=_members(reading),
    )


def _summary(reading: Reading) -> dict[str, object]:
    bids, may_combine = reading.common, _may_combine(reading)
    return {
        "units": bids.units(sum(units for _, units, _ in bids.items())),
        "currency": currency_of(bids),
        "facts": facts_of(bids),
        "unwanted": breakdown.items_with_bidders(bids, 0),
        "uncontested": breakdown.items_with_bidders(bids, 1) if bids.tender else [],
        "may_combine": may_combine,
        "warnings": [
            text
            for text in reading.warnings
            if not (may_combine and "combine" in settings_named_in(text))
        ],
    }


def _may_combine(reading: Reading) -> bool:
    """Whether only the default keeps some bidder from winning several bids."""
    bids, table = reading.common, reading.table
    if not table or table.combine or "combine" in reading.options:
        return False
    has_groups = any(role == "group" for _, role in table.columns)
    return len(bids.ids) > len(bids.by_bidder) and not has_groups


def _members(reading: Reading) -> list[str]:
    """The files, if each bidder has one."""
    try:
        return list(files_in(reading.data)) if reading.path.suffix == ".tar" else []
    except InputError:
        return []


def progress(visit: Visit) -> Response:
    reading = visit.site.readings.of(visit.folder, visit.project)
    if reading.is_done.is_set():
        return Response(status_code=204)
    return visit.show("reading_progress.html", seconds=monotonic() - reading.began)


def replace_bids(visit: Visit) -> Response:
    visit.folder.update_bids(uploaded(visit))
    return _with_other_bids(visit)


def remove_file(visit: Visit) -> Response:
    visit.folder.update_bids([], removed=visit.field("name"))
    return _with_other_bids(visit)


def return_to_file(visit: Visit) -> Response:
    visit.folder.return_to(visit.field("file"))
    return _with_other_bids(visit)


def _with_other_bids(visit: Visit) -> Response:
    visit.site.jobs.stop(visit.folder.path)
    return visit.go(visit.url("reading"))


@contextmanager
def _changing_options(visit: Visit) -> Iterator[dict[str, str]]:
    with visit.folder.editing() as project:
        yield (options := dict(project.options))
        if not "".join([*options, *options.values()]).isprintable():
            raise InputError("this has a character that cannot be typed")
        has_changed, project.options = options != project.options, checked(options, READING)
    if has_changed:
        visit.site.jobs.stop(visit.folder.path)


def _back(visit: Visit) -> Response:
    return visit.go(visit.url("reading", sheet=visit.field("sheet-shown")))


def answer(visit: Visit) -> Response:
    try:
        given = msgspec.json.decode(visit.field("options"), type=dict[str, str])
    except msgspec.MsgspecError:
        raise InputError("choose one of the answers") from None
    with _changing_options(visit) as options:
        options |= given
    return _back(visit)


def forget(visit: Visit) -> Response:
    with _changing_options(visit) as options:
        options.pop(visit.field("key"), None)
    return _back(visit)


def change_roles(visit: Visit) -> Response:
    """A picker that was left as it was has no value."""
    with _changing_options(visit) as options:
        for column, role in zip(visit.fields("column"), visit.fields("role"), strict=False):
            if role:
                changed = with_role(options, column, role)
                options.clear()
                options |= changed
    return _back(visit)


def change_settings(visit: Visit) -> Response:
    """Only what was changed in this tab is taken, so that another's answers stay."""
    with _changing_options(visit) as options:
        for key in SETTINGS:
            if (value := visit.field(key).strip()) != visit.field(f"was-{key}"):
                options.pop(key, None)
                options |= {key: value} if value else {}
    return _back(visit)
