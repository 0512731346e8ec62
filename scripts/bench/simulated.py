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
from nagnet import Simulation
from nagnet_wdp.options import PLUGIN

SEEDS = range(3)
SEARCHERS = (1, 16, 64, 256)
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
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        (tree := Path(folder, "a plain tree")).write_text(str(PLAIN_NODES))
        for path in (*paths, tree):
            counts = PLAIN_SEARCHERS if path == tree else SEARCHERS
            runs = [(path, count, 0) for count in counts]
            results = _simulate(runs, PLAIN_TREE, NODE_SECONDS) if path == tree else _simulate(runs)
            for count, result in zip(counts, results, strict=True):
                seconds, nodes = (result[key] / results[0][key] for key in ("seconds", "nodes"))
                figures = figure(result["seconds"]), figure(1 / seconds), f"{nodes:.2f}"
                rows.append([path.stem * (count == 1), f"{count:,}", *figures])
    return table(["simulated", "searchers", "seconds", "speed-up", "nodes, to one's"], rows)
