"""Experiment 2: the spread of one searcher's times under reordering."""

from pathlib import Path

from bench.tables import table

from experiment.design import SOLVERS, Solver
from experiment.lab import Lab
from nagnet.study.plots import spread_plot
from nagnet.study.report import ratio

NAMES = ("scheduling", "matching")
SHORTEST_SECONDS = 0.05  # the spread of anything shorter is mostly the machine's


def spreads(lab: Lab) -> dict[str, str]:
    panels, rows = {}, []
    for solver in SOLVERS:
        files = [path for name in NAMES for path in _chosen(lab, solver, name)]
        found = lab.study(solver, files, reorderings=max(3, lab.size.reordered)).spreads()
        panels[f"{solver.name} solver"] = found
        for group, spread in found.items():
            figures = ratio(spread.slowest_to_fastest), ratio(spread.skewness)
            rows.append([solver.name, group, str(spread.files), str(spread.censored), *figures])
    lab.pictures["reordering"] = spread_plot(panels)
    header = ["solver", "distribution", "auctions", "censored runs", "slowest to fastest"]
    return {"reordering": table([*header, "skewness"], rows)}


def _chosen(lab: Lab, solver: Solver, name: str) -> list[Path]:
    """The first few that are neither too short nor censored; failing that, any."""
    times = lab.study(solver, lab.auctions(solver, lab.size.auctions, [name])).times
    unfit = {t: time.censored or time.seconds < SHORTEST_SECONDS for t, time in times.items()}
    chosen = sorted(times, key=unfit.__getitem__)[: lab.size.reordered]
    return [Path(trial.input.path) for trial in chosen]
