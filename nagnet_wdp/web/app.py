"""Which screen has which address."""

import traceback
from collections.abc import Callable

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from nagnet import InputError, RunError, UsageError
from nagnet_wdp.web.screens import award, compare, home, reading, rules, take_away
from nagnet_wdp.web.visit import Detour, Site, Visit

Screen = Callable[[Visit], Response]

MOST_FILES, MOST_FIELDS = 2000, 10_000  # in one form
_PROJECT = "/projects/{project}"
_SCENARIO = "{scenario}"

_GET: dict[str, Screen] = {
    "/": home.show,
    "/look.css": home.shared_look,
    "/templates/{kind}": home.template,
    f"{_PROJECT}/": home.resume,
    f"{_PROJECT}/reading": reading.show,
    f"{_PROJECT}/reading/progress": reading.progress,
    f"{_PROJECT}/rules": rules.first,
    f"{_PROJECT}/rules/{_SCENARIO}": rules.show,
    f"{_PROJECT}/names/{{kind}}": rules.names,
    f"{_PROJECT}/compare": compare.show,
    f"{_PROJECT}/progress": compare.progress,
    f"{_PROJECT}/award": award.first,
    f"{_PROJECT}/award/{_SCENARIO}": award.show,
    f"{_PROJECT}/take-away": take_away.first,
    f"{_PROJECT}/take-away/{_SCENARIO}": take_away.show,
    f"{_PROJECT}/take-away/{_SCENARIO}/{{kind}}": take_away.download,
    f"{_PROJECT}/comparison/{{kind}}": take_away.download_comparison,
}
_POST: dict[str, Screen] = {
    "/projects": home.upload,
    "/examples/{kind}": home.example,
    f"{_PROJECT}/delete": home.delete,
    f"{_PROJECT}/bids": reading.replace_bids,
    f"{_PROJECT}/bids/remove": reading.remove_file,
    f"{_PROJECT}/bids/return": reading.return_to_file,
    f"{_PROJECT}/letter": take_away.save_opening,
    f"{_PROJECT}/answer": reading.answer,
    f"{_PROJECT}/forget": reading.forget,
    f"{_PROJECT}/roles": reading.change_roles,
    f"{_PROJECT}/settings": reading.change_settings,
    f"{_PROJECT}/scenarios": rules.create,
    f"{_PROJECT}/rules/{_SCENARIO}/copy": rules.copy,
    f"{_PROJECT}/rules/{_SCENARIO}/rename": rules.rename,
    f"{_PROJECT}/rules/{_SCENARIO}/delete": rules.delete,
    f"{_PROJECT}/rules/{_SCENARIO}/add": rules.add,
    f"{_PROJECT}/rules/{_SCENARIO}/remove": rules.remove,
    f"{_PROJECT}/solve": compare.solve,
    f"{_PROJECT}/usual": compare.add_usual,
    f"{_PROJECT}/stop": compare.stop,
    f"{_PROJECT}/award/{_SCENARIO}/work-out": award.work_out,
    f"{_PROJECT}/award/{_SCENARIO}/leave-out": award.leave_out,
}


def application(site: Site) -> Starlette:
    def route(path: str, screen: Screen, method: str) -> Route:
        async def endpoint(request: Request) -> Response:
            try:
                async with request.form(max_files=MOST_FILES, max_fields=MOST_FIELDS) as form:
                    return await run_in_threadpool(_answer, screen, Visit(site, request, form))
            except ClientDisconnect:
                return Response(status_code=400)

        return Route(path, endpoint, methods=[method])

    def refuse(request: Request, error: Exception) -> Response:
        assert isinstance(error, HTTPException)
        cause = "there is no such page" if error.status_code in (404, 405) else error.detail
        return Visit(site, request, FormData()).refuse(cause, error.status_code)

    routes = [route(*pair, "GET") for pair in _GET.items()]
    routes += [route(*pair, "POST") for pair in _POST.items()]
    static = Mount("/static", StaticFiles(packages=[(__package__, "static")]))
    whole = Mount(site.prefix, routes=[*routes, static])
    return Starlette(routes=[whole], exception_handlers={HTTPException: refuse})


def _answer(screen: Screen, visit: Visit) -> Response:
    try:
        return screen(visit)
    except Detour as detour:
        return detour.response
    except (InputError, UsageError) as error:
        return visit.refuse(str(error))
    except (RunError, OSError) as error:
        return visit.refuse(str(error), 500)
    except Exception as error:
        traceback.print_exc()
        return visit.refuse(f"the page has failed: {error!r}. Your work is saved", 500)
