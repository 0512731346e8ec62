"""Start-up, memory, growth with size, and how soon a run stops."""

import random
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from bench.runs import measured, nagnet_command, run_nagnet
from bench.tables import table

_READ_AND_PRESOLVE = """
import sys, time
from nagnet_wdp import problem
from nagnet_wdp.model.presolve import presolve
start = time.perf_counter()
instance = problem.load(open(sys.argv[1], "rb").read(), {})
presolve(problem.model(instance), instance.method.rules)
print(time.perf_counter() - start)
"""


def _write_auction(path: Path, goods: int, bids: int) -> Path:
    """Bundles of a few goods drawn at random, at prices in proportion to their size."""
    rng, lines = random.Random(0), [f"goods {goods}", f"bids {bids}"]
    for bid in range(bids):
        bundle = rng.sample(range(goods), min(goods, 2 + int(rng.expovariate(0.4))))
        lines.append(
            f"{bid} {rng.uniform(1, 1000 * len(bundle)):.2f} {' '.join(map(str, bundle))} #"
        )
    path.write_text("\n".join(lines))
    return path


def _start_up(tiny: Path) -> str:
    ratios = [
        measured(nagnet_command(tiny))[1] / measured([sys.executable, "-c", "import numpy"])[1]
        for _ in range(21)
    ]
    return f'{median(ratios):.2f} times `python -c "import numpy"`'


def _growth(tiny: Path, small: Path, large: Path) -> str:
    def cost(path: Path) -> tuple[float, float]:
        runs = [measured([sys.executable, "-c", _READ_AND_PRESOLVE, str(path)]) for _ in range(3)]
        return median(float(output) for output, _, _ in runs), runs[0][2]

    (_, base), (small_time, small_size), (large_time, large_size) = map(cost, (tiny, small, large))
    memory = (large_size - base) / (small_size - base)
    return f"{large_time / small_time:.1f} times the time, {memory:.1f} times the memory"


def _searcher_growth(tiny: Path, small: Path, large: Path) -> str:
    base, less, more = (run_nagnet(path, limit=3).megabytes for path in (tiny, small, large))
    return f"{(more - base) / (less - base):.1f} times the memory"


def _slowest_stop(endless: Path) -> list[list[str]]:
    interrupts, overruns = [], []
    for bound in ("tableau", "clique", "sparse", "glpk"):
        command = nagnet_command(endless, "-o", f"bound={bound}")
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            time.sleep(2)
            start = time.perf_counter()
            process.send_signal(signal.SIGINT)
        interrupts.append(time.perf_counter() - start)
        overruns.append(measured([*command, "--time-limit", "2"])[1] - 2)
    return [
        ["from Ctrl-C to exit on 20,000 bids, under the slowest bound", f"{max(interrupts):.2f} s"],
        ["the whole command past its time limit, likewise", f"{max(overruns):.2f} s"],
    ]


def overhead_table() -> str:
    with tempfile.TemporaryDirectory() as folder:
        tiny, small, more_bids, more_of_both = (
            _write_auction(Path(folder, f"{goods}x{bids}"), goods, bids)
            for goods, bids in ((6, 10), (1000, 20_000), (1000, 200_000), (10_000, 200_000))
        )
        rows = [
            ["the whole command on ten bids", _start_up(tiny)],
            ["reading and presolving 200,000 bids, to 20,000", _growth(tiny, small, more_bids)],
            ["the same, with ten times the goods too", _growth(tiny, small, more_of_both)],
            [
                "the same, for a searcher after three seconds",
                _searcher_growth(tiny, small, more_of_both),
            ],
            *_slowest_stop(small),
        ]
    return table(["what", "measured"], rows)
