"""How soon each screen of the page answers, for a workbook of 2,000 items and 76,000 bids."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from math import dist
from pathlib import Path
from random import Random
from time import monotonic, sleep
from urllib.parse import urlencode
from urllib.request import ProxyHandler, build_opener

from bench.tables import figure, table
from nagnet_wdp.formats.table.writing import Cell, as_workbook

LANES, CARRIERS, QUOTES_OF_LANE = 2000, 100, 38
SOLVING_SECONDS = 60

SCREENS = {
    "the sheet, at its last rows": "reading?sheet=0&page=9999",
    "the items as read, sorted": "reading?view=items&sort=1&down=1",
    "rules": "rules/2",
    "comparison, or progress": "compare",
    "comparison by item, searched": "compare?view=items&find=carrier+7",
    "award by supplier": "award/1",
    "award by item, sorted": "award/1?view=items&sort=2",
    "winning bids": "award/1?view=bids",
    "one supplier's bids": "award/1?bidder=Carrier+7",
    "one item's bids": "award/1?item=Lane+7",
    "losers": "award/2?view=losers",
    "downloads": "take-away/1",
}

_open = build_opener(ProxyHandler({})).open


def large_tender(seed: int = 1) -> bytes:
    """With three scenarios, one of which is too hard to prove in the time."""
    rng = Random(seed)
    homes = {f"Carrier {n}": (rng.random(), rng.random()) for n in range(1, CARRIERS + 1)}
    lanes: list[list[Cell]] = [["Lane", "Annual loads", "Region", "Incumbent", "Baseline"]]
    rates: list[list[Cell]] = [["Carrier", "Lane", "Rate per load", "Capacity"]]
    for lane in (f"Lane {n}" for n in range(1, LANES + 1)):
        place, loads, usual = (
            (rng.random(), rng.random()),
            12 * rng.randint(1, 30),
            rng.randint(400, 3000),
        )
        quoting = rng.sample(list(homes), QUOTES_OF_LANE)
        lanes.append([lane, loads, f"Region {int(8 * place[0]) + 1}", quoting[0], usual])
        for name in quoting:
            cents = round(
                100 * usual * (0.8 + 0.3 * dist(place, homes[name]) + 0.15 * rng.random())
            )
            rates.append([name, lane, Decimal(cents) / 100, rng.choice([loads, loads // 2])])
    scenarios: list[list[Cell]] = [
        ["Scenario", "Measure", "Max", "Each"],
        ["As bid", None, None, None],
        ["Thirty carriers", "winners", 30, None],
        ["Small shares", "share", "1.5%", "yes"],
    ]
    return as_workbook({"Rates": rates, "Lanes": lanes, "Scenarios": scenarios})


@contextmanager
def _served(book: Path) -> Iterator[str]:
    """Gives the project's address, once its file is read."""
    command = [sys.executable, "-m", "nagnet_wdp", "serve", str(book), "--no-browser"]
    command += ["--listen", "127.0.0.1:0", "--folder", str(book.parent / "projects")]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            address = server.stdout.readline().split()[-1]
            while _is_under_way(address + "reading/progress"):
                sleep(0.1)
            yield address
        finally:
            server.terminate()


def _is_under_way(progress: str) -> bool:
    with _open(progress) as response:
        return bool(response.status == 200)


def _times(address: str) -> list[float]:
    found = []
    for path in SCREENS.values():
        began = monotonic()
        with _open(address + path) as response:
            response.read()
        found.append(monotonic() - began)
    return found


def page_table() -> str:
    with tempfile.TemporaryDirectory() as folder:
        (book := Path(folder, "tender.xlsx")).write_bytes(large_tender())
        began = monotonic()
        with _served(book) as address:
            reading_seconds, during = monotonic() - began, [_times(address)]
            limits = urlencode({"gap": "", "time-limit": SOLVING_SECONDS}).encode()
            _open(address + "solve", limits).close()
            while _is_under_way(address + "progress"):
                during.append(_times(address))
                sleep(1)
            after = _times(address)
        with _served(book) as address:
            restarted = _times(address)
    slowest = [max(times) for times in zip(*during, strict=True)]
    header = ["seconds for", "after a solve", "after a restart", "the slowest during a solve"]
    rows = zip(SCREENS, after, restarted, slowest, strict=True)
    text = table(header, ([name, *(f"{n:.2f}" for n in times)] for name, *times in rows))
    return f"{text}\n\nStarting and reading the workbook took {figure(reading_seconds)} seconds."
