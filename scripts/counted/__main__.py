"""Counts the work of seeded runs, and fails if any is worse than its baseline by over a margin."""

import argparse
import platform
import sys
from collections.abc import Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor

from counted.baselines import Baselines, Comparison, Figures, seconds_in
from counted.workloads import LARGE_TENDERS, WORKLOADS, Run, Workload, run
from nagnet_wdp.kernels import NO_KERNEL, kernel

GIVE_UP = 3  # times its baseline's seconds, at which a run is stopped


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/check-work", description=__doc__)
    if not kernel:
        parser.error(NO_KERNEL)
    add = parser.add_argument
    add("names", nargs="*", metavar="WORKLOAD", help=f"of {', '.join(WORKLOADS)} (default: all)")
    add("--record", action="store_true", help="make the figures the new baselines")
    add("--loops", choices=kernel.instruction_sets(), default="portable", help="to see the noise")
    arguments = parser.parse_args()
    names, baselines = arguments.names or list(WORKLOADS), Baselines.read()
    if unknown := set(names) - set(WORKLOADS):
        parser.error(f"there is no workload {min(unknown)}")
    if arguments.record:
        if arguments.loops != "portable" or (arguments.names and baselines.is_foreign):
            parser.error("all baselines must come from the portable loops of one processor")
        record(baselines, measure(names, arguments.loops, {}))
        return 0
    if missing := set(names) - set(baselines.workloads):
        parser.error(f"{min(missing)} has no baseline; make one with --record")
    limits = {name: GIVE_UP * seconds for name, seconds in seconds_in(baselines.workloads).items()}
    return judge(baselines, measure(names, arguments.loops, limits))


def measure(names: Sequence[str], loops: str, limits: Mapping[str, float]) -> dict[str, Figures]:
    with ProcessPoolExecutor() as pool:
        started = {
            (name, searchers): [
                pool.submit(run, WORKLOADS[name], seed, searchers, loops, limits.get(name))
                for seed in WORKLOADS[name].seeds
            ]
            for name in names
            for searchers in dict.fromkeys((WORKLOADS[name].searchers, 1))
        }
        totals = {key: _total([one.result() for one in runs]) for key, runs in started.items()}
    return {
        name: _figures(WORKLOADS[name], totals[name, 1], totals[name, WORKLOADS[name].searchers])
        for name in names
    }


def _total(runs: Sequence[Run]) -> Run:
    return Run(*map(sum, zip(*runs, strict=True)))


def _figures(workload: Workload, alone: Run, together: Run) -> Figures:
    figures = {"seconds": alone.seconds}
    if workload.stopped_at:
        figures = {"cost" if workload.source in LARGE_TENDERS.values() else "revenue": alone.total}
    if together is not alone:
        figures |= {"speed-up": alone.seconds / together.seconds, "nodes": together.nodes}
    return {name: float(f"{value:.5g}") for name, value in figures.items()}


def record(old: Baselines, measured: dict[str, Figures]) -> None:
    show(list(old.compare({name: measured[name] for name in measured if name in old.workloads})))
    known = old.workloads | measured
    Baselines(
        platform.machine(), {name: known[name] for name in WORKLOADS if name in known}
    ).write()
    print(f"Recorded {len(measured)} baselines.")


def judge(baselines: Baselines, measured: dict[str, Figures]) -> int:
    show(comparisons := list(baselines.compare(measured)))
    if baselines.is_foreign:
        print(f"The baselines are from {baselines.processor}, so the margins are wider here.")
    if any(comparison.is_better for comparison in comparisons):
        print("To hold on to what is better, run scripts/check-work --record.")
    worse = [f"the {c.figure} of {c.workload}" for c in comparisons if c.is_worse]
    print(f"Worse than recorded: {', '.join(worse)}." if worse else "None is past its margin.")
    return bool(worse)


def show(comparisons: Sequence[Comparison]) -> None:
    print(f"{'':28}{'recorded':>12}{'now':>12}{'ratio':>7}")
    for c in comparisons:
        verdict = "  WORSE" if c.is_worse else "  better" if c.is_better else ""
        figures = f"{c.recorded:12.5g}{c.measured:12.5g}{c.measured / c.recorded:7.3f}"
        print(f"{c.workload:19}{c.figure:9}{figures}{verdict}")


if __name__ == "__main__":
    sys.exit(main())
