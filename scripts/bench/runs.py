"""Runs one solver on one file, in a process of its own."""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cache
from importlib.util import find_spec
from math import inf
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

from bench.peers import columns_of, rows_of
from nagnet_wdp.formats import read_bids
from nagnet_wdp.options import PLUGIN

PEER_MODULES = {
    "HiGHS": "highspy",
    "SCIP": "pyscipopt",
    "CP-SAT": "ortools",
    "CPLEX": "cplex",
    "Gurobi": "gurobipy",
}
PEERS = (*PEER_MODULES, "cliquer")
FREE_SIZES = {"CPLEX": 1000, "Gurobi": 2000}  # the rows or columns that a free edition takes
CLIQUER_DIVISOR = 1000  # its sums overflow on the Lau-Goh prices as they are
NAGNET_LIMIT = 600.0
SHORT_SECONDS = 1.0

# A child's peak memory starts at its parent's, so a small process stands between.
_MEASURE = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)
print(f"\\n{time.perf_counter() - start} {usage.ru_maxrss}")
sys.exit(status != 0)
"""


class Timing(NamedTuple):
    seconds: float
    optimum: Decimal | None  # None if it was not proved in the time allowed
    wall: float = 0.0  # the whole command
    megabytes: float = 0.0  # of its largest process
    tolerance: Decimal = Decimal(0)  # by which `optimum` may fall short
    gap: float = 0.0  # of the bound over the best allocation; infinite if there is none
    bound: float = inf


def is_installed(peer: str) -> bool:
    return bool(shutil.which(peer) if peer == "cliquer" else find_spec(PEER_MODULES[peer]))


def can_take(peer: str, path: Path) -> bool:
    if (peer == "cliquer") != (path.suffix == ".grf"):
        return False
    return peer == "cliquer" or bool(models_for(peer, path))


@cache
def models_for(peer: str, path: Path) -> list[str]:
    """Those that differ, and that its free edition takes."""
    auction = read_bids(path.read_bytes(), {})
    sizes = {len(rows_of(auction, model == "tight")): model for model in ("tight", "compact")}
    columns, most = len(columns_of(auction)), FREE_SIZES.get(peer, inf)
    return [model for rows, model in sizes.items() if max(rows, columns) <= most]


def median_if_short(run: Callable[[], Timing]) -> Timing:
    first = run()
    if first.seconds > SHORT_SECONDS:
        return first
    return sorted([first, run(), run()], key=lambda timing: timing.seconds)[1]


def nagnet_command(
    path: Path, *flags: str, python: str = sys.executable, plugin: str = PLUGIN
) -> list[str]:
    run = [python, "-P", "-m", "nagnet", "run", plugin, str(path)]
    return [*run, "--json", "--quiet", "--listen", "127.0.0.1:0", *flags]


def measured(command: list[str]) -> tuple[bytes, float, float]:
    """Its output, its seconds, and the megabytes of its largest process."""
    run = subprocess.run([sys.executable, "-S", "-c", _MEASURE, *command], stdout=subprocess.PIPE)
    if run.returncode:
        sys.exit(f"failed: {' '.join(command)}")
    output, _, costs = run.stdout.rstrip().rpartition(b"\n")
    seconds, peak = map(float, costs.split())
    return output.strip(), seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e6


def run_nagnet(
    path: Path,
    workers: int = 1,
    limit: float = NAGNET_LIMIT,
    bound: str = "auto",
    python: str = sys.executable,
) -> Timing:
    flags = ("--workers", str(workers), "--time-limit", str(limit), "-o", f"bound={bound}")
    output, wall, megabytes = measured(nagnet_command(path, *flags, python=python))
    result = json.loads(output, parse_float=Decimal)
    optimum = Decimal(result["objective"]) if result["status"] == "optimal" else None
    most = inf if result["bound"] is None else float(result["bound"])
    gap = abs(most / float(result["objective"]) - 1) if result["objective"] else inf
    return Timing(float(result["seconds"]), optimum, wall, megabytes, gap=gap, bound=most)


def run_peer(peer: str, path: Path, limit: float) -> Timing:
    if peer == "cliquer":
        return _run_cliquer(path, limit)
    timings = []
    for model in models_for(peer, path):  # a further one gets only as long as the best so far took
        timings += run_peer_on_each(peer, [path], limit, model)
        limit = min(limit, max(SHORT_SECONDS, timings[-1].seconds))
    return min(timings, key=lambda timing: (timing.optimum is None, timing.gap, timing.seconds))


def run_peer_on_each(
    peer: str, paths: Sequence[Path], limit: float, model: str = "compact"
) -> list[Timing]:
    command = [sys.executable, "-m", "bench.peers", peer, *map(str, [limit, model, *paths])]
    output, _, _ = measured(command)
    return [
        Timing(limit, None, gap=gap) if optimum is None else Timing(seconds, Decimal(optimum))
        for seconds, optimum, gap in json.loads(output.splitlines()[-1])
    ]


def _run_cliquer(path: Path, limit: float) -> Timing:
    def divided(price: re.Match[str]) -> str:
        return f"{price[1]} {int(price[2]) // CLIQUER_DIVISOR}"

    with tempfile.NamedTemporaryFile("w") as graph:
        graph.write(re.sub(r"(?m)^(n \d+) (\d+)", divided, path.read_text()))
        graph.flush()
        command, start = ["cliquer", "-q", "-q", graph.name], perf_counter()
        try:
            output = subprocess.check_output(command, text=True, timeout=limit)
        except subprocess.TimeoutExpired:
            return Timing(limit, None, limit)
        wall = perf_counter() - start
        # Asked for any clique at all, it does little but read the file.
        _, reading, _ = measured([*command[:3], "--unweighted", "--min", "1", graph.name])
    winners = {int(vertex) - 1: 1 for vertex in output.partition(":")[2].split()}
    auction = read_bids(path.read_bytes(), {})
    auction.check_allocation(winners)
    tolerance = Decimal(CLIQUER_DIVISOR * 2 * len(winners))
    return Timing(wall - reading, auction.objective(winners), wall, tolerance=tolerance)
