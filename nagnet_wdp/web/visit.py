"""One request, with the project that it is about, and the ways to answer it."""

from functools import cache, cached_property
from typing import NamedTuple
from urllib.parse import quote, urlencode

import jinja2
from starlette.datastructures import FormData
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, RedirectResponse, Response

from nagnet import InputError
from nagnet_wdp.auction.limits import MOST_FILE_BYTES
from nagnet_wdp.auction.words import counted
from nagnet_wdp.formats.project import Project
from nagnet_wdp.web import editing, words
from nagnet_wdp.web.folders import ProjectFolder, Store
from nagnet_wdp.web.guard import TOO_LARGE
from nagnet_wdp.web.jobs import Jobs
from nagnet_wdp.web.listing import whole_number_in
from nagnet_wdp.web.readings import Reading, Readings
from nagnet_wdp.web.states import ScenarioState, states_of

PATIENCE = 0.4  # seconds that a request waits for other work, before it shows that as under way


class Site(NamedTuple):
    prefix: str  # of every path
    store: Store
    readings: Readings
    jobs: Jobs
    team: int | None  # the searchers, if their number is known


class Detour(Exception):
    """The visit gets this in place of what it asked for."""

    def __init__(self, response: Response) -> None:
        self.response = response


@cache
def _templates() -> jinja2.Environment:
    found = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    found.filters |= {"counted": counted, **words.FILTERS}
    found.globals |= {"upload_limit": MOST_FILE_BYTES, "too_large": TOO_LARGE}
    return found


class Visit:
    def __init__(self, site: Site, request: Request, form: FormData) -> None:
        self.site, self.form, self.query = site, form, request.query_params
        self.path = request.path_params
        self._is_script = request.headers.get("accept") == "application/json"

    def field(self, name: str) -> str:
        return value if isinstance(value := self.form.get(name), str) else ""

    def fields(self, name: str) -> list[str]:
        return [value for value in self.form.getlist(name) if isinstance(value, str)]

    @cached_property
    def folder(self) -> ProjectFolder:
        if not (found := self.site.store.find(self.path["project"])):
            raise Detour(self.refuse("there is no such project; it may have been deleted", 404))
        return found

    @cached_property
    def project(self) -> Project:
        return self.folder.read()

    @cached_property
    def reading(self) -> Reading:
        """It is over, but may have failed."""
        reading = self.site.readings.of(self.folder, self.project)
        if not reading.is_done.wait(PATIENCE):
            if self._is_script:
                raise InputError("the file is being read again; try once more in a moment")
            raise Detour(self.show("busy.html", step="reading"))
        self.project = self.folder.read()  # which may have gained the file's scenarios
        return reading

    @cached_property
    def states(self) -> list[ScenarioState]:
        """There are none to see until the bids can be read."""
        if not self.reading.bids:
            raise Detour(self.go(self.url("reading")))
        return states_of(self.reading, self.project)

    @cached_property
    def state(self) -> ScenarioState:
        states, scenario = self.states, editing.find(self.project, self.scenario_id)
        return next(state for state in states if state.id == scenario.id)

    @property
    def scenario_id(self) -> int:
        return -1 if (number := whole_number_in(self.path["scenario"])) is None else number

    def home(self, *parts: object) -> str:
        quoted = (quote(str(part), safe="", errors="replace") for part in parts)
        return f"{self.site.prefix}/{'/'.join(quoted)}"

    def url(self, *parts: object, **query: object) -> str:
        """Within the project."""
        given = {key: value for key, value in query.items() if value not in (None, "")}
        path = self.home("projects", self.path["project"], *parts)
        return f"{path}?{urlencode(given)}" if given else path

    def changed(self, **query: object) -> str:
        """This same screen, with these in its query."""
        merged = {**self.query, **query}
        return "?" + urlencode({key: n for key, n in merged.items() if n not in (None, "")})

    def show(self, template: str, status: int = 200, **values: object) -> Response:
        text = _templates().get_template(template).render({"visit": self, "step": "", **values})
        return HTMLResponse(text.encode(errors="replace"), status)

    def show_project(self, template: str, step: str, **values: object) -> Response:
        path, jobs, bids = self.folder.path, self.site.jobs, self.reading.bids
        known = {"job": jobs.of(path), "failure": jobs.failures.get(path), "bids": bids}
        return self.show(template, 200, step=step, **known | values)

    def go(self, url: str) -> Response:
        """The page's script sends forms itself, so that an error leaves what was typed."""
        return JSONResponse({"next": url}) if self._is_script else RedirectResponse(url, 303)

    def refuse(self, cause: str, status: int = 400) -> Response:
        if self._is_script:
            return JSONResponse(
                {"error": words.sentence(cause).encode(errors="replace").decode()}, status
            )
        return self.show("error.html", status, cause=cause)
