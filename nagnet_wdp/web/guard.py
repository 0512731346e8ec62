"""What is refused before any screen sees it, and the headers that every response has."""

import secrets
import socket
from collections.abc import Callable
from ipaddress import ip_address
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse, RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from nagnet_wdp.auction.limits import MOST_FILE_BYTES

MOST_FORM_BYTES = 1 << 20  # with no file in it
TOO_LARGE = f"This is over the limit of {MOST_FILE_BYTES >> 30} GiB, so nothing was saved."

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",  # the address holds the token
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}


def own_names(listening: str, is_private: bool) -> Callable[[str], bool]:
    """Whether a request names this machine. Another's name may have been pointed at it, so that a
    page from there could read ours; a numeric address cannot be."""
    names = {"localhost", listening.lower()}
    names |= set() if is_private else {socket.gethostname().lower()}

    def is_own(host: str) -> bool:
        try:
            return ip_address(host).is_loopback or not is_private
        except ValueError:
            return host in names

    return is_own


class Guard:
    """The token is the first part of every path. A cookie would go to every port of this host."""

    def __init__(self, app: ASGIApp, token: str, is_own: Callable[[str], bool]) -> None:
        self._app, self._token, self._is_own = app, token.encode(), is_own
        self._tickets: dict[str, str] = {}

    def ticket_to(self, path: str) -> str:
        """A path that leads there once. Other users can read the command that starts a browser."""
        self._tickets[ticket := f"/{secrets.token_hex(20)}"] = path
        return ticket

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
        elif path := self._tickets.pop(scope["path"], None):
            await RedirectResponse(path, 303)(scope, receive, send_guarded)
        elif refusal := self._refusal(scope):
            status, text = refusal
            await PlainTextResponse(text, status)(scope, receive, send_guarded)
        else:
            await self._app(scope, receive, send_guarded)

    def _refusal(self, scope: Scope) -> tuple[int, str] | None:
        headers = Headers(scope=scope)
        if not self._is_own(_name_in(host := headers.get("host", ""))):
            return 403, "This page answers only to the address that `nagnet-wdp serve` printed."
        given = scope["path"].removeprefix("/").partition("/")[0]
        if not secrets.compare_digest(given.encode(errors="replace"), self._token):
            return 403, (
                "Open the whole address that `nagnet-wdp serve` printed. It is new each time that "
                "the page is started. Your work is saved, and you will find it there."
            )
        is_own_origin = headers.get("origin") in (None, f"http://{host}")
        if not is_own_origin or headers.get("sec-fetch-site") not in (None, "none", "same-origin"):
            return 403, (
                "This request came from another site, and is refused. If it was yours, paste the "
                "address into the address bar."
            )
        if "transfer-encoding" in headers:
            return 411, "A request has to state its length."
        size = int(headers.get("content-length", 0))
        if headers.get("content-type", "").startswith("multipart/form-data"):
            return (413, TOO_LARGE) if size > MOST_FILE_BYTES else None
        return (413, "This form is too large.") if size > MOST_FORM_BYTES else None


def _name_in(host: str) -> str:
    try:
        return "" if "@" in host else urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""
