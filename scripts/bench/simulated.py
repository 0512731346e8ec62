"""Speed-ups in the simulator, and how near they are to real ones."""

import json
import random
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
from bench.tables import figure, table

SEEDS = range(3)
SEARCHERS = (1, 4, 16, 64, 256, 1024)
MOST_FOR_A_FILE = 64
LARGE_GOODS, LARGE_BIDS = 200, 1000


def _simulate(runs: Sequence[tuple[Path, int, int]]) -> list[Any]:
    """Each is a file, a number of searchers and a seed. Virtual time lets them share a machine."""

    def simulate(path: Path, searchers: int, seed: int) -> Any:
        command = nagnet_command(path, "--simulate", str(searchers), "--seed", str(seed))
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
    rows.append(["**geometric mean**", "", "", f"{geometric_mean(ratios):.2f}"])
    return table(["two searchers to one", "real", "simulated", "ratio"], rows)


def _write_large_auction(path: Path) -> Path:
    """Of the kind L3: three goods a bid, at any price."""
    rng, lines = random.Random(0), [f"goods {LARGE_GOODS}", f"bids {LARGE_BIDS}"]
    for bid in range(LARGE_BIDS):
        price, goods = rng.uniform(1, 1000), rng.sample(range(LARGE_GOODS), 3)
        lines.append(f"{bid} {price:.3f} {' '.join(map(str, goods))} #")
    path.write_text("\n".join(lines))
    return path


def curve_table(paths: Sequence[Path]) -> str:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        large = _write_large_auction(Path(folder, f"L3-{LARGE_GOODS}x{LARGE_BIDS}"))
        for path in (*paths, large):
            counts = [n for n in SEARCHERS if n <= MOST_FOR_A_FILE or path == large]
            results = _simulate([(path, count, 0) for count in counts[::-1]])[::-1]
            for count, result in zip(counts, results, strict=True):
                seconds, nodes = (result[key] / results[0][key] for key in ("seconds", "nodes"))
                figures = figure(result["seconds"]), figure(1 / seconds), f"{nodes:.2f}"
                rows.append([path.stem if count == 1 else "", f"{count:,}", *figures])
    return table(["simulated", "searchers", "seconds", "speed-up", "nodes, to one's"], rows)
