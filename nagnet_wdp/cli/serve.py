"""`nagnet-wdp serve`."""

import argparse
import os
import sys
from importlib.util import find_spec
from pathlib import Path
from threading import Thread
from typing import TYPE_CHECKING

from nagnet import UsageError, read_input

if TYPE_CHECKING:
    from nagnet_wdp.web.folders import Store

DEFAULT_FOLDER = "~/nagnet-projects"
_EXTRA = "starlette", "uvicorn", "jinja2", "python_multipart"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE", help="bids or a project, to begin with")
    parser.add_argument(
        "--listen",
        default="127.0.0.1:0",
        metavar="HOST:PORT",
        help="where the page is served (default: a free port, for this machine alone)",
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    parser.add_argument(
        "--folder", metavar="FOLDER", help=f"where work is saved (default: {DEFAULT_FOLDER})"
    )
    parser.add_argument(
        "--workers", type=int, metavar="N", help="searchers on this machine (default: its cores)"
    )
    parser.add_argument(
        "--listen-workers", metavar="HOST:PORT", help="where workers can join (default: nowhere)"
    )


def execute(arguments: argparse.Namespace) -> int:
    if not all(map(find_spec, _EXTRA)):
        raise UsageError(
            "the page needs the extra `web`. In a clone of nagnet, run `pip install '.[web]'`; "
            "for a wheel, add `[web]` after its name"
        )
    from nagnet_wdp.web.server import Server

    store, first = _opened(arguments.file, arguments.folder)
    with Server(store, arguments.listen, arguments.workers, arguments.listen_workers) as server:
        print(f"Open {server.address_of(first)}", flush=True)
        print(f"Your work is saved in {store.root}. Ctrl-C ends the page.", flush=True)
        if not server.is_private:
            print(
                "warning: other machines can reach this page, and its traffic is not encrypted",
                file=sys.stderr,
            )
        if not arguments.no_browser:
            address = server.address_of(first, is_for_once=True)
            Thread(target=_open_browser, args=[address], daemon=True).start()
        server.run()
    return 0


def _opened(file: str | None, folder: str | None) -> "tuple[Store, str | None]":
    """Also gives the project of that file."""
    from nagnet_wdp.formats.project import project_at, read_project
    from nagnet_wdp.web.folders import Store

    if file and (found := project_at(file)):
        read_project(found)
        own = Path(found).resolve().parent
        if folder and Path(folder).resolve() != own.parent:
            raise UsageError(f"{file} is a project already, so it does not go with --folder")
        return Store(own.parent), own.name
    data = read_input(file) if file else b""
    store = Store(Path(os.path.expanduser(folder or DEFAULT_FOLDER)).resolve())
    return store, store.opened(os.path.abspath(file), data).name if file else None


def _open_browser(address: str) -> None:
    import webbrowser

    # With no screen it would start a text browser, in the terminal that shows the address.
    has_screen = os.environ.keys() & {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"}
    if sys.platform == "darwin" or has_screen:
        webbrowser.open(address)
