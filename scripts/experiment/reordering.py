"""Experiment 2: the spread of one searcher's times under reordering."""

from pathlib import Path

from bench.tables import table

from experiment.design import SOLVERS, Solver
from experiment.lab import Lab
from nagnet.study.plots import spread_plot
from nagnet.study.report import ratio

NAMES = ("scheduling", "matching")
SHORTEST_SECONDS = 0.05  # anything less is solved at the root, and its spread is the clock's


def spreads(lab: Lab) -> dict[str, str]:
    panels, rows = {}, []
    for solver in SOLVERS:
        files = [path for name in NAMES for path in _that_need_a_search(lab, solver, name)]
        found = lab.study(solver, files, reorderings=max(3, lab.size.reordered)).spreads()
        panels[f"{solver.name} solver"] = found
        for group, spread in found.items():
            figures = ratio(spread.slowest_to_fastest), ratio(spread.skewness)
            rows.append([solver.name, group, str(spread.files), str(spread.censored), *figures])
    lab.pictures["reordering"] = spread_plot(panels)
    header = ["solver", "distribution", "auctions", "censored runs", "slowest to fastest"]
    return {"reordering": table([*header, "skewness"], rows)}


def _that_need_a_search(lab: Lab, solver: Solver, name: str) -> list[Path]:
    """The first few that do, and that are solved within the limit; failing that, any."""
    times = lab.study(solver, lab.auctions(solver, range(lab.size.auctions), [name])).times
    unfit = {t: time.censored or time.seconds < SHORTEST_SECONDS for t, time in times.items()}
    chosen = sorted(times, key=unfit.__getitem__)[: lab.size.reordered]
    return [Path(trial.input.path) for trial in chosen]
