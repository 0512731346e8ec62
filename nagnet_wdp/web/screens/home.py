"""The first screen: open a file, an example or earlier work."""

from datetime import datetime
from importlib.resources import files
from typing import NamedTuple

from starlette.datastructures import UploadFile
from starlette.responses import Response

from nagnet import InputError
from nagnet_wdp.formats.table.template import STARTERS, starter_workbook
from nagnet_wdp.results.page import shared_style
from nagnet_wdp.web.attachments import attachment
from nagnet_wdp.web.folders import NewBids, ProjectFolder
from nagnet_wdp.web.listing import Page
from nagnet_wdp.web.visit import Visit

EXAMPLES = {
    "sale": ("Example sale.csv", "bids.csv"),
    "tender": ("Example tender.csv", "haulage.csv"),
}
PROJECTS_ON_PAGE = 15
ENDING_SECONDS = 5.0  # for a job to stop, before its project is deleted


class Entry(NamedTuple):
    folder: str
    name: str
    scenarios: int
    changed: str
    fault: str = ""


def show(visit: Visit) -> Response:
    folders = visit.site.store.folders()
    page = Page.asked(visit.query.get("page"), len(folders), size=PROJECTS_ON_PAGE)
    return visit.show(
        "home.html", entries=[_entry(folders[at]) for at in page.positions], page=page
    )


def _entry(folder: ProjectFolder) -> Entry:
    try:
        project, changed = folder.read(), datetime.fromtimestamp(folder.file.stat().st_mtime)
    except (InputError, OSError) as error:
        return Entry(folder.name, folder.name, 0, "", str(error))
    return Entry(
        folder.name, project.bids.name, len(project.scenarios), f"{changed:%-d %b %Y, %H:%M}"
    )


def shared_look(visit: Visit) -> Response:
    return Response(shared_style(), media_type="text/css")


def template(visit: Visit) -> Response:
    if (kind := visit.path["kind"]) not in STARTERS:
        return visit.refuse("there is no such template", 404)
    return attachment(f"{kind}-template.xlsx", starter_workbook(kind))


def uploaded(visit: Visit) -> list[NewBids]:
    given = [own for own in visit.form.getlist("files") if isinstance(own, UploadFile)]
    found = [NewBids(own.filename, own.file.read()) for own in given if own.filename]
    if not found:
        raise InputError("choose a file first")
    return found


def upload(visit: Visit) -> Response:
    return _begin(visit, NewBids.of(uploaded(visit)))


def example(visit: Visit) -> Response:
    if visit.path["kind"] not in EXAMPLES:
        return visit.refuse("there is no such example", 404)
    name, own = EXAMPLES[visit.path["kind"]]
    return _begin(visit, NewBids(name, files("nagnet_wdp").joinpath(f"data/{own}").read_bytes()))


def _begin(visit: Visit, new: NewBids) -> Response:
    return visit.go(visit.home("projects", visit.site.store.create(new).name, "reading"))


def resume(visit: Visit) -> Response:
    has_results = any(visit.folder.result_file(own.id).exists() for own in visit.project.scenarios)
    return visit.go(visit.url("compare" if has_results else "reading"))


def delete(visit: Visit) -> Response:
    for job in visit.site.jobs.stop(visit.folder.path):
        job.is_done.wait(ENDING_SECONDS)
    visit.site.readings.forget(visit.folder)
    visit.site.jobs.failures.pop(visit.folder.path, None)
    visit.folder.delete()
    return visit.go(visit.home())
