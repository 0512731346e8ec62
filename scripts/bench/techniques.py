"""What each technique gains: one searcher's time without it, to its time with everything."""

import sys
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import geometric_mean
from time import process_time
from typing import NamedTuple

import nagnet
from bench.sourcing import GAP
from bench.suite import SOURCING_KINDS, family_of, group_of
from bench.tables import table
from nagnet.search.messages import Order
from nagnet_wdp.plugin import WinnerDetermination
from nagnet_wdp.solver.engines import Tuning

PATIENCE = 4.0  # a run is stopped at so many times the usual one's counted work
LIMIT = 20.0
TITLES = {
    "cats": "hard CATS",
    "units": "several units",
    "tenders": "tenders",
    "sourcing": "split awards",
    "library": "MIPLIB 3",
}


class Omission(NamedTuple):
    names: Sequence[str] = ()
    tunables: Mapping[str, float] = {}
    order: Order = "auto"
    is_in_packings: bool = False  # or else it is only in the search on the dense and sparse LPs
    is_in_others: bool = True


OMISSIONS = {
    "the best bound first": Omission(order="depth", is_in_packings=True),
    "fixing by reduced costs": Omission(["fixing"], is_in_packings=True),
    "restarts, and reopening the root": Omission(["restarts"]),
    "reopening the root": Omission(tunables={"reopening_work": 1e18}),
    "strong branching": Omission(tunables={"reliable_branches": 0}),
    "probing": Omission(["probing"], is_in_packings=True, is_in_others=False),
    "cliques": Omission(["cliques"], is_in_packings=True),
    "implied bounds and flow covers": Omission(["implied-bounds"]),
    "covers": Omission(["covers"]),
    "rounded rows, zero-half and Gomory": Omission(["rounded-rows", "zero-half", "gomory"]),
    "cuts in the tree": Omission(tunables={"tree_cut_rounds": 0}),
    "tabu and local search": Omission(["tabu", "local-search"], is_in_packings=True),
    "diving": Omission(["diving"]),
    "neighbourhoods": Omission(
        ["related", "disputed", "displaced", "indicators"], is_in_packings=True
    ),
}


def _column_of(path: Path) -> str:
    return "sourcing" if family_of(path) in SOURCING_KINDS else group_of(path)


def _run(path: Path, omission: Omission, limit: float) -> tuple[nagnet.Result, float]:
    """The simulator repeats a search exactly. The seconds are real, and leave out the reading."""
    plugin, data = WinnerDetermination(), path.read_bytes()
    plugin.tuning = Tuning({"tunables": omission.tunables}, {"without": omission.names})
    gap = GAP if _column_of(path) == "sourcing" else 0
    plugin.load(data, {})  # the first time imports the reader
    began = process_time()
    plugin.load(data, {})
    loaded = process_time()
    result = nagnet.solve(plugin, data, simulate=1, order=omission.order, gap=gap, time_limit=limit)
    return result, process_time() - loaded - (loaded - began)


def techniques_table(paths: Sequence[Path]) -> str:
    ratios: dict[tuple[str, str], list[float]] = defaultdict(list)
    stopped = set()
    for path in paths:
        column = _column_of(path)
        usual, seconds = _run(path, Omission(), LIMIT)
        if usual.status == "time-limit":
            sys.exit(f"{path.name} takes over {LIMIT:g} counted seconds")
        print(f"{path.name}: {seconds:.2f} s", file=sys.stderr)
        for name, omission in OMISSIONS.items():
            if not (omission.is_in_packings if column == "cats" else omission.is_in_others):
                continue
            result, own_seconds = _run(path, omission, PATIENCE * usual.seconds)
            if result.status == usual.status == "optimal" and result.objective != usual.objective:
                sys.exit(f"{path.name} has another optimum without {name}")
            if result.status == "time-limit":
                stopped.add((name, column))
            ratios[name, column].append(own_seconds / seconds)

    def cell(name: str, column: str) -> str:
        own = ratios[name, column]
        return "≥ " * ((name, column) in stopped) + f"{geometric_mean(own):.2f}" if own else ""

    columns = list(dict.fromkeys(map(_column_of, paths)))
    rows = ([name, *(cell(name, column) for column in columns)] for name in OMISSIONS)
    return table(["time without", *(TITLES.get(column, column) for column in columns)], rows)
