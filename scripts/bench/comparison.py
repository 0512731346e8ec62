"""nagnet on one searcher against its peers."""

import sys
from collections.abc import Sequence
from functools import partial
from math import isfinite
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from bench.runs import NAGNET_LIMIT, Timing, can_take, median_if_short, run_nagnet, run_peer
from bench.suite import group_of, name_of
from bench.tables import MEAN, figure, table
from nagnet_wdp.formats import read_bids

OPEN_PEERS = ("HiGHS", "SCIP", "CP-SAT")
COMMERCIAL_PEERS = ("CPLEX", "Gurobi")
AGAINST_OPEN = "times the best open peer"
LARGE_LIMIT = 20.0  # at which the gaps of all the solvers are compared
LEAST_LIMIT = 0.1

Results = dict[Path, dict[str, Timing]]


class Ratio(NamedTuple):
    value: float
    at_least: bool  # a peer hit its limit, which stands for its time

    def __str__(self) -> str:
        return "≥ " * self.at_least + figure(self.value)


def compare(files: Sequence[Path], peers: Sequence[str], limit: float) -> Results:
    """Only the best open peer counts, so each gets no longer than the best before it took."""
    results: Results = {}
    order = list(peers)
    for path in files:
        is_large = group_of(path) == "large"
        ours = median_if_short(
            partial(run_nagnet, path, limit=LARGE_LIMIT if is_large else NAGNET_LIMIT)
        )
        if ours.optimum is None and not is_large:
            sys.exit(f"{path.name}: nagnet proved nothing in {NAGNET_LIMIT:g} seconds")
        timings = results[path] = {"nagnet": ours}
        allowed = to_beat = LARGE_LIMIT if is_large else max(limit, 2 * ours.seconds)
        for peer in filter(lambda peer: can_take(peer, path), order):
            seconds = max(LEAST_LIMIT, to_beat) if peer in OPEN_PEERS else allowed
            timings[peer] = median_if_short(partial(run_peer, peer, path, seconds))
            if peer in OPEN_PEERS:
                to_beat = min(to_beat, timings[peer].seconds)
        best = _best_open_peer(timings)
        order.sort(key=lambda peer: peer != best)  # it is likely to win the next file too
        times = ", ".join(f"{solver} {_seconds(timing)}" for solver, timing in timings.items())
        print(f"{path.name}: {times}", file=sys.stderr)
        _check_agreement(path, timings)
    return results


def _check_agreement(path: Path, timings: dict[str, Timing]) -> None:
    ours, bound = timings["nagnet"].optimum, timings["nagnet"].bound
    sign = -1 if read_bids(path.read_bytes(), {}).tender else 1
    for solver, timing in timings.items():
        if (theirs := timing.optimum) is None:
            continue
        if ours is not None and not 0 <= ours - theirs <= timing.tolerance:
            sys.exit(f"{path.name}: nagnet proved {ours}, and {solver} {theirs}")
        if isfinite(bound) and sign * (float(theirs) - bound) > 1e-12 * abs(bound):
            sys.exit(f"{path.name}: nagnet's bound rules out {solver}'s {theirs}")


def ratio_table(results: Results) -> str:
    """A column that no file fills is left out."""
    rows, columns = [], []
    for path, timings in results.items():
        best = _best_open_peer(timings)
        columns.append([_ratio(timings, peer) for peer in (best, *COMMERCIAL_PEERS)])
        against_open, *commercial = (str(ratio or "") for ratio in columns[-1])
        theirs = ""
        if best:
            is_proved = timings[best].optimum is not None
            theirs = _seconds(timings[best]) + f" ({best})" * is_proved
        rows.append([name_of(path), _seconds(timings["nagnet"]), theirs, against_open, *commercial])
    rows.append([MEAN, "", "", *map(mean_of, zip(*columns, strict=True))])
    header = ["file", "nagnet, s", "best open peer, s", AGAINST_OPEN]
    header += [f"times {peer}" for peer in COMMERCIAL_PEERS]
    filled = [at for at in range(len(header)) if any(row[at] for row in rows)]
    header, *rows = ([row[at] for at in filled] for row in (header, *rows))
    return table(header, rows)


def large_table(results: Results) -> str:
    def outcome(timing: Timing | None) -> str:
        if timing is None:
            return ""
        if timing.optimum is not None or timing.seconds < 0.9 * LARGE_LIMIT:
            return f"{_seconds(timing)} s"
        return f"{figure(100 * timing.gap)}%" if timing.gap < 10 else "over 1000%"

    solvers = ("nagnet", *OPEN_PEERS)
    rows = (
        [
            path.stem,
            *(outcome(timings.get(s)) for s in solvers),
            figure(timings["nagnet"].megabytes),
        ]
        for path, timings in results.items()
    )
    return table(["to a proof, or the gap left", *solvers, "nagnet, MB"], rows)


def graph_table(results: Results) -> str:
    rows = []
    for path, timings in results.items():
        if "cliquer" in timings:
            ours, theirs = timings["nagnet"], timings["cliquer"]
            whole = Ratio(theirs.wall / ours.wall, theirs.optimum is None)
            rows.append([path.stem, _seconds(ours), str(_ratio(timings, "cliquer")), str(whole)])
    return table(["file", "nagnet, s", "times cliquer", "the same, for the whole commands"], rows)


def _best_open_peer(timings: dict[str, Timing]) -> str:
    ran = [peer for peer in OPEN_PEERS if peer in timings]
    return min(ran, key=lambda p: (timings[p].optimum is None, timings[p].seconds), default="")


def _seconds(timing: Timing) -> str:
    return "> " * (timing.optimum is None) + figure(timing.seconds)


def _ratio(timings: dict[str, Timing], peer: str) -> Ratio | None:
    if peer not in timings:
        return None
    return Ratio(timings[peer].seconds / timings["nagnet"].seconds, timings[peer].optimum is None)


def mean_of(column: Sequence[Ratio | None]) -> str:
    if not (ratios := list(filter(None, column))):
        return ""
    return str(Ratio(geometric_mean(r.value for r in ratios), any(r.at_least for r in ratios)))
