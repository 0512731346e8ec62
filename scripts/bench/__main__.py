"""Times nagnet and its peers on auctions, one run at a time, and checks that they agree."""

import argparse
import sys
from collections import defaultdict
from pathlib import Path
from statistics import geometric_mean

from bench.runs import PEER_MODULES, Timing, can_take, is_installed, run_nagnet, run_peer


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, help="auctions, named FAMILY-anything")
    parser.add_argument("--peer", action="append", choices=PEER_MODULES, help="default: all")
    parser.add_argument("--limit", type=float, default=30.0, help="seconds for each run")
    arguments = parser.parse_args()

    ratios: dict[tuple[str, str], list[tuple[float, bool]]] = defaultdict(list)
    for path in arguments.files:
        timings: dict[str, Timing] = {"nagnet": run_nagnet(path, arguments.limit)}
        for peer in arguments.peer or PEER_MODULES:
            if is_installed(peer) and can_take(peer, path):
                timing = timings[peer] = run_peer(peer, path, arguments.limit)
                ratio = timing.seconds / timings["nagnet"].seconds
                ratios[path.name.split("-")[0], peer].append((ratio, timing.optimum is None))
            else:
                print(f"skipping {peer} on {path.name}", file=sys.stderr)
        print(path.name, *(f"{name} {t.seconds:.2f}" for name, t in timings.items()), flush=True)
        optima = {timing.optimum for timing in timings.values()} - {None}
        if len(optima) > 1 or timings["nagnet"].optimum is None:
            print(f"{path.name}: no agreed optimum: {timings}", file=sys.stderr)
            return 1
    for (family, peer), runs in ratios.items():
        least = "at least " if any(censored for _, censored in runs) else ""
        print(f"{family}: {least}{geometric_mean(ratio for ratio, _ in runs):.1f} times {peer}")
    return 0


sys.exit(main())
