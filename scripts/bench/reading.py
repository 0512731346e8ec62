"""The time and memory to read a very large table, beside those of Python's `csv` module or of
another nagnet."""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from random import Random

from bench.runs import measured
from bench.tables import figure, table

BIDS, ITEMS = 1_000_000, 5000

_READ = """
import sys, time
start = time.perf_counter()
from nagnet_wdp.formats import read_bids
assert len(read_bids(open(sys.argv[1], "rb").read(), {}).ids) == int(sys.argv[2])
print(time.perf_counter() - start)
"""

_SPLIT = """
import csv, sys, time
start = time.perf_counter()
assert len(list(csv.reader(open(sys.argv[1])))) == int(sys.argv[2]) + 1
print(time.perf_counter() - start)
"""

# A row, from its number, its items and its price in cents.
SHAPES: dict[str, Callable[[int, list[str], int], str]] = {
    "quoted lists, cents, five bids to a bidder": lambda bid, items, cents: (
        f'b{bid // 5},"{", ".join(items)}",{cents / 100:.2f}\n'
    ),
    "spaces between items, whole prices, one bid to a bidder": lambda bid, items, cents: (
        f"b{bid},{' '.join(items)},{cents}\n"
    ),
}


def reading_table(baseline: str | None = None) -> str:
    rows, peer = [], "the baseline" if baseline else "`csv`"
    readers = (sys.executable, _READ), (baseline, _READ) if baseline else (sys.executable, _SPLIT)
    with tempfile.TemporaryDirectory() as folder:
        for name, row in SHAPES.items():
            path, rng = Path(folder, "bids.csv"), Random(0)
            with path.open("w") as file:
                file.write("bidder,items,price\n")
                for bid in range(BIDS):
                    items = [f"L{n}" for n in rng.sample(range(ITEMS), rng.randint(1, 5))]
                    file.write(row(bid, items, rng.randint(100, 10**6)))
            commands = (
                [python, "-P", "-c", code, str(path), str(BIDS)] for python, code in readers
            )
            (ours, _, our_size), (theirs, _, their_size) = map(measured, commands)
            ratios = float(ours) / float(theirs), our_size / their_size
            rows.append([name, *map(figure, (float(ours), our_size, *ratios))])
    header = ["a million bids", "seconds", "MB", f"time, to that of {peer}", "memory, likewise"]
    return table(header, rows)
