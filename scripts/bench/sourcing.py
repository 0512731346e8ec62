"""Tenders with split awards, to a gap. `python -m bench.sourcing PEER MODEL SECONDS FILE` is one
run of a peer."""

import json
import sys
from collections.abc import Sequence
from math import inf, isfinite
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from bench.peers import SOLVERS
from bench.runs import SHORT_SECONDS, measured, nagnet_command
from bench.tables import figure, table
from nagnet_wdp import problem

GAP, LIMIT, PEER_LIMIT = 1e-4, 60.0, 20.0
PEERS = ("HiGHS", "SCIP")
MODELS = ("compact", "tight")  # both with continuous quantities, which is far quicker for a peer


class Run(NamedTuple):
    seconds: float
    cost: float
    bound: float
    megabytes: float = 0.0

    @property
    def gap(self) -> float:
        return 1 - self.bound / self.cost if isfinite(self.cost) else inf

    @property
    def is_finished(self) -> bool:
        return self.gap <= 1.01 * GAP

    def __str__(self) -> str:
        if self.is_finished:
            return figure(self.seconds)
        return f"{figure(100 * self.gap)}% left" if self.gap < inf else "no award"


def _run_nagnet(path: Path) -> Run:
    flags = ("--workers", "1", "--gap", str(GAP), "--time-limit", str(LIMIT))
    output, _, megabytes = measured(nagnet_command(path, *flags))
    result = json.loads(output)
    return Run(result["seconds"], result["objective"] or inf, result["bound"], megabytes)


def _run_peer(peer: str, model: str, limit: float, path: Path) -> Run:
    command = [sys.executable, "-m", "bench.sourcing", peer, model, str(limit), str(path)]
    return Run(*json.loads(measured(command)[0].splitlines()[-1]))


def _best_of_peer(peer: str, path: Path, limit: float) -> Run:
    """A further model gets only as long as the best so far took."""
    runs = []
    for model in MODELS:
        runs.append(run := _run_peer(peer, model, limit, path))
        limit = min(limit, run.seconds) if run.is_finished else limit
    return min(runs, key=lambda run: (0 if run.is_finished else run.gap, run.seconds))


def sourcing_table(paths: Sequence[Path]) -> str:
    rows, ratios = [], []
    for path in paths:
        if (ours := _run_nagnet(path)).seconds < SHORT_SECONDS:
            ours = sorted([ours, _run_nagnet(path), _run_nagnet(path)])[1]
        limit = min(LIMIT, max(PEER_LIMIT, 2 * ours.seconds))
        theirs = [_best_of_peer(peer, path, limit) for peer in PEERS]
        if any(run.bound > ours.cost * (1 + 1e-6) for run in theirs):
            sys.exit(f"{path}: a peer's bound rules out nagnet's award")
        own, *others = (run.seconds if run.is_finished else limit for run in (ours, *theirs))
        ratios.append(min(others) / own)
        rows.append([path.stem, *map(str, (ours, *theirs)), figure(ratios[-1])])
        rows[-1].append(f"{ours.megabytes:.0f}")
        print(*rows[-1], file=sys.stderr)
    rows.append(["**geometric mean**", "", "", "", figure(geometric_mean(ratios)), ""])
    return table(["seconds", "nagnet", *PEERS, "times the better of those", "nagnet, MB"], rows)


def main() -> None:
    peer, model, limit, path = sys.argv[1:]
    auction = problem.load(Path(path).read_bytes(), {}).bids
    answer = SOLVERS[peer](auction, float(limit), model == "tight", True, GAP)
    print(json.dumps([answer.seconds, -answer.total, -answer.bound]))


if __name__ == "__main__":
    main()
