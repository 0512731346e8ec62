"""Speed-ups in the simulator."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from os import cpu_count
from pathlib import Path
from typing import Any

from bench.runs import nagnet_command
from bench.tables import figure, table
from bench.team import SHOWN, traced_run
from nagnet import Simulation
from nagnet_wdp.options import PLUGIN

LONG_SECONDS = 100
PLAIN_SEARCHERS = (1, 256, 1024)
PLAIN_NODES, NODE_SECONDS = 400_000, 0.001
PLAIN_TREE = "bench.plain_tree:problem"


def _simulate(
    path: Path,
    counts: Sequence[int],
    plugin: str = PLUGIN,
    node_seconds: float = Simulation(1).node_cost,
) -> list[Any]:
    """A run for each number of searchers. Virtual time lets them share a machine."""

    def simulate(searchers: int) -> Any:
        flags = f"--simulate={searchers}", f"--node-cost={node_seconds}"
        command = nagnet_command(path, *flags, plugin=plugin)
        result = json.loads(subprocess.check_output(command))
        print(f"{path.stem} on {searchers}: {result['seconds']} s", file=sys.stderr)
        return result

    with ThreadPoolExecutor(cpu_count()) as pool:
        results = list(pool.map(simulate, counts))
    if len({(result["status"], result["objective"]) for result in results}) > 1:
        sys.exit(f"the simulated runs of {path} disagree")
    return results


def simulated_gains(paths: Sequence[Path]) -> list[float]:
    """Of a second searcher."""
    pairs = (_simulate(path, (1, 2)) for path in paths)
    return [one["seconds"] / two["seconds"] for one, two in pairs]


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
        results = _simulate(tree, PLAIN_SEARCHERS, PLAIN_TREE, NODE_SECONDS)
    rows = (
        [f"{count:,}", figure(run["seconds"]), figure(results[0]["seconds"] / run["seconds"])]
        for count, run in zip(PLAIN_SEARCHERS, results, strict=True)
    )
    return table(["simulated searchers", "seconds", "speed-up"], rows)
