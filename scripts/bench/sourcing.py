"""Tenders with split awards, to a gap. `python -m bench.sourcing PEER MODEL SECONDS FILE` is one
run of a peer."""

import json
import sys
from collections.abc import Sequence
from math import inf, isfinite
from pathlib import Path
from typing import NamedTuple

from bench.comparison import AGAINST_OPEN, OPEN_PEERS, Ratio, mean_of
from bench.peers import SOLVERS
from bench.runs import SHORT_SECONDS, can_take, measured, models_for, nagnet_command
from bench.tables import MEAN, figure, table
from nagnet_wdp import problem

GAP, LIMIT = 1e-4, 60.0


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
    for model in models_for(peer, path):
        runs.append(run := _run_peer(peer, model, limit, path))
        limit = min(limit, run.seconds) if run.is_finished else limit
    return min(runs, key=lambda run: (0 if run.is_finished else run.gap, run.seconds))


def _ratio(ours: Run, theirs: Sequence[Run]) -> Ratio | None:
    best = min(theirs, key=lambda run: (not run.is_finished, run.seconds), default=None)
    return Ratio(best.seconds / ours.seconds, not best.is_finished) if best else None


def sourcing_table(paths: Sequence[Path], peers: Sequence[str]) -> str:
    rows, ratios = [], []
    for path in paths:
        if (ours := _run_nagnet(path)).seconds < SHORT_SECONDS:
            ours = sorted([ours, _run_nagnet(path), _run_nagnet(path)])[1]
        if not ours.is_finished:
            sys.exit(f"{path}: nagnet has {ours} after {LIMIT:g} seconds")
        theirs = {peer: _best_of_peer(peer, path, LIMIT) for peer in peers if can_take(peer, path)}
        if any(run.bound > ours.cost * (1 + 1e-6) for run in theirs.values()):
            sys.exit(f"{path}: a peer's bound rules out nagnet's award")
        groups = ([theirs[p] for p in group if p in theirs] for group in (OPEN_PEERS, ["Gurobi"]))
        ratios.append([_ratio(ours, runs) for runs in groups])
        cells = ours, theirs.get("HiGHS"), theirs.get("SCIP"), *ratios[-1], round(ours.megabytes)
        rows.append([path.stem, *(str(cell or "") for cell in cells)])
        print(*rows[-1], file=sys.stderr)
    rows.append([MEAN, "", "", "", *map(mean_of, zip(*ratios, strict=True)), ""])
    header = ["file", "nagnet, s", "HiGHS, s", "SCIP, s", AGAINST_OPEN, "times Gurobi"]
    return table([*header, "nagnet, MB"], rows)


def main() -> None:
    peer, model, limit, path = sys.argv[1:]
    auction = problem.load(Path(path).read_bytes(), {}).bids
    # Its quantities may be fractions, which is far quicker.
    answer = SOLVERS[peer](auction, float(limit), model == "tight", True, GAP)
    print(json.dumps([answer.seconds, -answer.total, -answer.bound]))


if __name__ == "__main__":
    main()
