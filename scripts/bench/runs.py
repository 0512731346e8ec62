"""Runs one solver on one file, in a process of its own."""

import json
import subprocess
import sys
from decimal import Decimal
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from nagnet_wdp import problem

PEER_MODULES = {"HiGHS": "highspy", "SCIP": "pyscipopt", "CP-SAT": "ortools", "CPLEX": "cplex"}
FREE_CPLEX_SIZE = 1000


class Timing(NamedTuple):
    seconds: float
    optimum: Decimal | None  # None if it was not proved in the time allowed


def is_installed(peer: str) -> bool:
    return find_spec(PEER_MODULES[peer]) is not None


def can_take(peer: str, path: Path) -> bool:
    auction = problem.load(path.read_bytes(), {}).auction
    return peer != "CPLEX" or max(len(auction.ids), auction.conflicts.goods) <= FREE_CPLEX_SIZE


def nagnet_command(path: Path, *flags: str) -> list[str]:
    run = [sys.executable, "-m", "nagnet", "run", "nagnet_wdp:problem", str(path)]
    return [*run, "--json", "--quiet", "--listen", "127.0.0.1:0", *flags]


def run_nagnet(path: Path, limit: float, workers: int = 1) -> Timing:
    command = nagnet_command(path, "--workers", str(workers), "--time-limit", str(limit))
    result = json.loads(subprocess.check_output(command), parse_float=Decimal)
    proved = result["status"] == "optimal"
    return Timing(float(result["seconds"]), Decimal(result["objective"]) if proved else None)


def run_peer(peer: str, path: Path, limit: float) -> Timing:
    command = [sys.executable, "-m", "bench.peers", peer, str(path), str(limit)]
    result = json.loads(subprocess.check_output(command).splitlines()[-1])
    if result["optimum"] is None:
        return Timing(limit, None)
    return Timing(result["seconds"], Decimal(result["optimum"]))
