"""Speed-ups in the simulator, and how near they are to real ones."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from os import cpu_count
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

from bench.runs import nagnet_command, run_nagnet
from bench.tables import MEAN, figure, table
from bench.team import SHOWN, traced_run
from nagnet import Simulation
from nagnet_wdp.options import PLUGIN

SEEDS = range(3)
LONG_SECONDS = 100
PLAIN_SEARCHERS = (1, 256, 1024)
PLAIN_NODES, NODE_SECONDS = 400_000, 0.001
PLAIN_TREE = "bench.plain_tree:problem"


def _simulate(
    runs: Sequence[tuple[Path, int, int]],
    plugin: str = PLUGIN,
    node_seconds: float = Simulation(1).node_cost,
) -> list[Any]:
    """Each is a file, a number of searchers and a seed. Virtual time lets them share a machine."""

    def simulate(path: Path, searchers: int, seed: int) -> Any:
        flags = f"--simulate={searchers}", f"--seed={seed}", f"--node-cost={node_seconds}"
        command = nagnet_command(path, *flags, plugin=plugin)
        result = json.loads(subprocess.check_output(command))
        print(f"{path.stem} on {searchers}: {result['seconds']} s", file=sys.stderr)
        return result

    with ThreadPoolExecutor(cpu_count()) as pool:
        results = list(pool.map(simulate, *zip(*runs, strict=True)))
    if len({(result["status"], result["objective"]) for result in results}) > 1:
        sys.exit(f"the simulated runs of {runs[0][0]} disagree")
    return results


def fidelity_table(paths: Sequence[Path]) -> str:
    rows, ratios = [], []
    for path in paths:
        real = median(run_nagnet(path).seconds / run_nagnet(path, 2).seconds for _ in SEEDS)
        one, *two = _simulate([(path, 1, 0), *((path, 2, seed) for seed in SEEDS)])
        simulated = median(one["seconds"] / result["seconds"] for result in two)
        ratios.append(simulated / real)
        rows.append([path.stem, *(f"{value:.2f}" for value in (real, simulated, ratios[-1]))])
    rows.append([MEAN, "", "", f"{geometric_mean(ratios):.2f}"])
    return table(["two searchers to one", "real", "simulated", "ratio"], rows)


def curve_table(paths: Sequence[Path]) -> str:
    """A file of some seconds gets 64 searchers, and one of some minutes 1,024."""
    rows = []
    for path in paths:
        one = traced_run(path, 1)
        rows.append([path.stem, "1", figure(one.seconds), "1.00", "1.0", *[""] * len(SHOWN)])
        count = 1024 if one.seconds > LONG_SECONDS else 64
        team = traced_run(path, count)
        ratios = figure(one.seconds / team.seconds), f"{team.busy / one.busy:.1f}"
        rows.append(["", f"{count:,}", figure(team.seconds), *ratios, *team.shares()])
    return table(
        ["simulated", "searchers", "seconds", "speed-up", "busy time, to one's", *SHOWN], rows
    )


def plain_table() -> str:
    with tempfile.TemporaryDirectory() as folder:
        (tree := Path(folder, "a plain tree")).write_text(str(PLAIN_NODES))
        results = _simulate([(tree, n, 0) for n in PLAIN_SEARCHERS], PLAIN_TREE, NODE_SECONDS)
    rows = (
        [f"{count:,}", figure(run["seconds"]), figure(results[0]["seconds"] / run["seconds"])]
        for count, run in zip(PLAIN_SEARCHERS, results, strict=True)
    )
    return table(["simulated searchers", "seconds", "speed-up"], rows)
