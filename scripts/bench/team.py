"""Many simulated searchers against one, and where their time goes."""

import json
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from os import cpu_count
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from bench.runs import nagnet_command
from bench.suite import group_of
from bench.tables import figure, table

SEARCHERS = 16
SHOWN = ("root", "heuristics", "race", "replay", "idle")


class Traced(NamedTuple):
    seconds: float
    objective: float
    spent: dict[str, float]  # seconds of all the searchers, by activity; the root's are one

    def shares(self) -> list[str]:
        return [f"{self.spent[name] / sum(self.spent.values()):.0%}" for name in SHOWN]

    @property
    def busy(self) -> float:
        return sum(self.spent.values()) - self.spent["idle"]


def traced_run(path: Path, searchers: int) -> Traced:
    with tempfile.TemporaryDirectory() as folder:
        trace = Path(folder, "trace.json")
        command = nagnet_command(path, f"--simulate={searchers}", f"--trace={trace}")
        result = json.loads(subprocess.check_output(command))
        spans = [e for e in json.loads(trace.read_bytes())["traceEvents"] if e["ph"] == "X"]
    # A run's seconds start once the input is loaded.
    began = max(span["ts"] + span["dur"] for span in spans) - 1e6 * result["seconds"]
    spent: dict[str, float] = defaultdict(float)
    for span in spans:
        counted = span["ts"] + span["dur"] - max(began, span["ts"])
        spent[span["name"].split()[0]] += max(0, counted) / 1e6
    print(f"{path.stem} on {searchers}: {result['seconds']} s", file=sys.stderr)
    return Traced(result["seconds"], result["objective"], spent)


def team_table(paths: Sequence[Path]) -> str:
    with ThreadPoolExecutor(cpu_count()) as pool:
        teams = pool.map(traced_run, paths, [SEARCHERS] * len(paths))
        ones = pool.map(traced_run, paths, [1] * len(paths))
    rows, groups = [], defaultdict(list)
    for path, one, team in zip(paths, ones, teams, strict=True):
        if one.objective != team.objective:
            sys.exit(f"the simulated runs of {path} disagree")
        ratios = one.seconds / team.seconds, team.busy / one.busy
        groups["hard CATS" if group_of(path) == "cats" else "markets and tenders"].append(ratios)
        rows.append([path.stem, figure(one.seconds), *(f"{r:.1f}" for r in ratios), *team.shares()])
    for group, members in groups.items():
        means = (f"{geometric_mean(column):.1f}" for column in zip(*members, strict=True))
        rows.append([f"**{group}**", "", *means, *[""] * len(SHOWN)])
    header = ["simulated", "one searcher, s", f"speed-up on {SEARCHERS}", "busy time, to one's"]
    return table([*header, *SHOWN], rows)
