"""Solves random auctions in many ways, and holds the results against each other, and brute force
or HiGHS. A failure is shrunk and saved. With no flags it runs the slice that CI runs."""

import argparse
import os
import signal
import sys
from collections import Counter
from importlib import import_module
from itertools import count
from pathlib import Path
from time import monotonic

import msgspec

from differential.cases import KINDS, Case, Judging, Verdict, judge, random_case
from differential.shrinking import shrink
from nagnet_wdp.kernels import kernel

CI_CASES = 100


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/check-answers", description=__doc__)
    add = parser.add_argument
    add("--first", type=int, default=0, metavar="SEED", help="of the first case (default: 0)")
    add("--cases", type=int, metavar="N", help=f"(default: {CI_CASES})")
    add("--kind", choices=KINDS, help="of auction (default: all)")
    add("--minutes", type=float, metavar="M", help="go on for this long instead")
    add("--jobs", type=int, default=os.cpu_count(), metavar="N", help="cases at once")
    add("--shrink", type=float, default=120, metavar="S", help="seconds for that (default: 120)")
    add("--failures", type=Path, default=Path("build/failures"), metavar="FOLDER")
    add("--replay", type=Path, metavar="FILE.case", help="run a saved failure again")
    arguments = parser.parse_args()
    if not (kernel and kernel.IS_CHECKED):
        parser.error("this needs the checked build")
    if arguments.replay:
        failure = judge(msgspec.json.decode(arguments.replay.read_bytes(), type=Case)).failure
        print(failure or "It no longer fails.")
        return bool(failure)
    return campaign(arguments)


def campaign(arguments: argparse.Namespace) -> int:
    for module in ("highspy", "nagnet.api.call", "nagnet.sim.cluster", "nagnet_wdp.solver.paper"):
        import_module(module)  # once, and not in each case's process
    first, minutes = arguments.first, arguments.minutes
    cases = arguments.cases or (None if minutes else CI_CASES)
    seeds = iter(range(first, first + cases)) if cases else count(first)
    deadline = monotonic() + 60 * (minutes or float("inf"))
    running: dict[int, tuple[int, Judging]] = {}
    counts = Counter[str]()
    while True:
        while len(running) < arguments.jobs and monotonic() < deadline:
            if (seed := next(seeds, None)) is None:
                break
            judging = Judging(random_case(seed, arguments.kind))
            running[judging.pid] = seed, judging
        if not running:
            break
        pid, status = os.wait()
        seed, judging = running.pop(pid)
        if (verdict := judging.verdict(status)).failure:
            for other in running:
                os.kill(other, signal.SIGKILL)
                os.waitpid(other, 0)
            report(seed, verdict, arguments)
            return 1
        counts += verdict.counts + Counter(cases=1)
    print("No failure in", ", ".join(f"{n:,} {name}" for name, n in counts.most_common()))
    return 0


def report(seed: int, verdict: Verdict, arguments: argparse.Namespace) -> None:
    print(f"Case {seed} failed:\n{verdict.failure}", flush=True)
    case, verdict = shrink(random_case(seed, arguments.kind), verdict, arguments.shrink)
    data, ending = case.auction.file()
    arguments.failures.mkdir(parents=True, exist_ok=True)
    auction, saved = (arguments.failures / f"{seed}{end}" for end in (ending, ".case"))
    auction.write_bytes(data)
    saved.write_bytes(msgspec.json.encode(case))
    print(f"\nIt still fails with {len(case.auction.bids)} bids, in {auction}.")
    print(f"To run it again: scripts/check-answers --replay {saved}")


sys.exit(main())
