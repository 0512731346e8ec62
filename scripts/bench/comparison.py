"""nagnet on one searcher against its peers."""

import sys
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from math import isfinite
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from bench.runs import NAGNET_LIMIT, PEERS, Timing, can_take, median_if_short, run_nagnet, run_peer
from bench.suite import HARD_FAMILIES, group_of
from bench.tables import figure, table
from nagnet_wdp.formats import read_bids

OPEN_PEERS = ("HiGHS", "SCIP", "CP-SAT")
COMMERCIAL_PEERS = ("CPLEX", "Gurobi")

Results = dict[Path, dict[str, Timing]]


class Ratio(NamedTuple):
    value: float
    at_least: bool  # a peer hit its limit, which stands for its time

    def __str__(self) -> str:
        return "≥ " * self.at_least + figure(self.value)


def family_of(path: Path) -> str:
    return "Lau-Goh" if group_of(path) == "graphs" else path.name.split("-")[0]


def compare(files: Sequence[Path], peers: Sequence[str], limit: float) -> Results:
    results: Results = {}
    for path in files:
        own_limit = limit if group_of(path) == "large" else NAGNET_LIMIT
        ours = median_if_short(partial(run_nagnet, path, limit=own_limit))
        timings = results[path] = {"nagnet": ours}
        for peer in filter(lambda peer: can_take(peer, path), peers):
            run = partial(run_peer, peer, path, min(own_limit, max(limit, 2 * ours.seconds)))
            timings[peer] = median_if_short(run)
        times = ", ".join(f"{solver} {_seconds(timing)}" for solver, timing in timings.items())
        print(f"{path.name}: {times}", file=sys.stderr)
    return results


def disagreements(results: Results) -> list[str]:
    found = []
    for path, timings in results.items():
        ours, sign = timings["nagnet"].optimum, -1 if read_bids(path.read_bytes(), {}).tender else 1
        for solver, timing in timings.items():
            theirs = timing.optimum
            if (
                ours is not None
                and theirs is not None
                and not 0 <= ours - theirs <= timing.tolerance
            ):
                found.append(f"{path.name}: nagnet proved {ours}, and {solver} {theirs}")
            bound = timings["nagnet"].bound
            if (
                theirs is not None
                and isfinite(bound)
                and sign * (float(theirs) - bound) > 1e-12 * abs(bound)
            ):
                found.append(f"{path.name}: nagnet's bound rules out {solver}'s {theirs}")
    return found


def family_table(results: Results) -> str:
    families: dict[str, list[dict[str, Timing]]] = defaultdict(list)
    for path, timings in results.items():
        if group_of(path) == "cats":
            families[family_of(path)].append(timings)
    rows, hard = [], []
    for family in sorted(families, key=lambda name: (name not in HARD_FAMILIES, name)):
        runs = families[family]
        ratios = {peer: ratio for peer in OPEN_PEERS if (ratio := _ratio(runs, peer))}
        best = min(ratios, key=lambda peer: ratios[peer].value, default="")
        commercial = [_ratio(runs, peer) for peer in COMMERCIAL_PEERS]
        seconds = geometric_mean(run["nagnet"].seconds for run in runs)
        against_open = f"{ratios[best]} ({best})" if best else ""
        rows.append([family, figure(seconds), against_open, *(str(r or "") for r in commercial)])
        if family in HARD_FAMILIES:
            hard.append([ratios.get(best), *commercial])
    if hard:
        overall = (_mean(list(filter(None, column))) for column in zip(*hard, strict=True))
        rows.append(
            [f"**{', '.join(HARD_FAMILIES)} together**", "", *(str(r or "") for r in overall)]
        )
    header = ["family", "nagnet, s", "times the best open peer", "times CPLEX", "times Gurobi"]
    return table(header, rows) if rows else ""


def ratio_table(results: Results, group: str) -> str:
    """The best open peer is taken for each file apart."""
    rows, columns = [], []
    for path, timings in _in_group(results, group).items():
        against_open = min(
            filter(None, (_ratio([timings], peer) for peer in OPEN_PEERS)), default=None
        )
        columns.append([against_open, *(_ratio([timings], peer) for peer in COMMERCIAL_PEERS)])
        times = [_seconds(timings[s]) if s in timings else "" for s in ("nagnet", *OPEN_PEERS)]
        rows.append([path.name.split(".")[0], *times, *(str(ratio or "") for ratio in columns[-1])])
    if not rows:
        return ""
    means = [_mean(list(filter(None, column))) for column in zip(*columns, strict=True)]
    rows.append(["**geometric mean**", "", "", "", "", *(str(mean or "") for mean in means)])
    ratios = ["times the best of those", "times CPLEX", "times Gurobi"]
    header = ["seconds", "nagnet", *OPEN_PEERS, *ratios]
    filled = [at for at in range(len(header)) if any(row[at] for row in rows)]
    header, *rows = ([row[at] for at in filled] for row in (header, *rows))
    return table(header, rows)


def large_table(results: Results) -> str:
    def outcome(timing: Timing | None) -> str:
        if timing is None or timing.optimum is not None:
            return f"{figure(timing.seconds)} s" if timing else ""
        return f"{figure(100 * timing.gap)}%" if timing.gap < 10 else "over 1000%"

    solvers, large = ("nagnet", *OPEN_PEERS), _in_group(results, "large")
    rows = [
        [
            path.stem,
            *(outcome(timings.get(s)) for s in solvers),
            figure(timings["nagnet"].megabytes),
        ]
        for path, timings in large.items()
    ]
    return table(["to a proof, or the gap left", *solvers, "nagnet, MB"], rows) if rows else ""


def _in_group(results: Results, group: str) -> Results:
    return {path: timings for path, timings in results.items() if group_of(path) == group}


def graph_table(results: Results) -> str:
    rows = []
    for path, timings in results.items():
        if "cliquer" in timings:
            ours, theirs = timings["nagnet"], timings["cliquer"]
            whole = Ratio(theirs.wall / ours.wall, theirs.optimum is None)
            rows.append([path.stem, str(_ratio([timings], "cliquer")), str(whole)])
    return (
        table(["Lau-Goh auction", "times cliquer", "the same, for the whole commands"], rows)
        if rows
        else ""
    )


def file_table(results: Results) -> str:
    solvers = ("nagnet", *OPEN_PEERS, *COMMERCIAL_PEERS)
    rows = [
        [path.stem, *(_seconds(timings[s]) if s in timings else "" for s in solvers)]
        for path, timings in _in_group(results, "cats").items()
    ]
    return table(["seconds", *solvers], rows) if rows else ""


def draw_profile(results: Results, picture: Path) -> None:
    """For each solver, the share of its files that it proved within a factor of the fastest."""
    from matplotlib.figure import Figure

    drawing = Figure(figsize=(7, 4), layout="constrained")
    axes, widest = drawing.subplots(), 1000
    for solver in ("nagnet", *PEERS):
        runs = [timings for timings in results.values() if solver in timings]
        factors = sorted(
            run[solver].seconds / min(timing.seconds for timing in run.values())
            for run in runs
            if run[solver].optimum is not None
        )
        if runs:
            shares = [100 * count / len(runs) for count in range(len(factors) + 1)]
            label = f"{solver} ({len(runs)} files)"
            ends = [1, *factors, max([widest, *factors])]
            axes.step(ends, [*shares, shares[-1]], where="post", label=label)
    axes.set(xscale="log", xlim=(0.9, widest), ylim=(0, 102))
    axes.set(xlabel="time, as a multiple of the fastest solver's", ylabel="% of files proved")
    axes.grid(alpha=0.3)
    axes.legend(loc="center left")
    drawing.savefig(picture, dpi=110)


def _seconds(timing: Timing) -> str:
    return "> " * (timing.optimum is None) + figure(timing.seconds)


def _ratio(runs: Sequence[dict[str, Timing]], peer: str) -> Ratio | None:
    pairs = [(run["nagnet"], run[peer]) for run in runs if peer in run]
    return _mean([Ratio(b.seconds / a.seconds, b.optimum is None) for a, b in pairs])


def _mean(ratios: Sequence[Ratio]) -> Ratio | None:
    if not ratios:
        return None
    return Ratio(geometric_mean(r.value for r in ratios), any(r.at_least for r in ratios))
