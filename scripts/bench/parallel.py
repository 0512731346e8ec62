"""Two searchers against one."""

import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import geometric_mean, median

from bench.comparison import Results, family_of
from bench.runs import SHORT_SECONDS, run_nagnet
from bench.suite import HARD_FAMILIES
from bench.tables import table

ROUNDS = 3
LONG_SECONDS = 10.0  # a file that takes longer gets one round


def _speed_ups(path: Path, results: Results) -> tuple[float, float, float]:
    """Medians: of `seconds`, of the whole command, and of what the machine allows.

    The last is the rate of two separate runs at once, to that of one alone. It is under two
    wherever the cores share a cache or are threads of one.
    """
    known, rounds = results[path]["nagnet"], []
    for _ in range(1 if known.seconds > LONG_SECONDS else ROUNDS):
        one, two = run_nagnet(path), run_nagnet(path, workers=2)
        if two.optimum != known.optimum:
            sys.exit(f"{path.name}: two searchers proved {two.optimum}, and one {known.optimum}")
        with ThreadPoolExecutor() as pool:
            allowed = sum(one.seconds / run.seconds for run in pool.map(run_nagnet, [path] * 2))
        rounds.append((one.seconds / two.seconds, one.wall / two.wall, allowed))
    solve, whole, ceiling = map(median, zip(*rounds, strict=True))
    return solve, whole, ceiling


def parallel_table(results: Results) -> str:
    results = {path: timings for path, timings in results.items() if timings["nagnet"].optimum}
    large = [path for path in results if results[path]["nagnet"].seconds >= SHORT_SECONDS]
    speed_ups = {path.stem: _speed_ups(path, results) for path in large}
    hard = [speed_ups[path.stem] for path in large if family_of(path) in HARD_FAMILIES]
    short = [
        _speed_ups(path, results)
        for path, timings in results.items()
        if timings["nagnet"].seconds < SHORT_SECONDS
    ]
    rows = [[name, *(f"{ratio:.2f}" for ratio in ratios)] for name, ratios in speed_ups.items()]
    for name, group, summary in (
        ("**the hard families together**", hard, geometric_mean),
        (f"**the {len(short)} files that take under a second**", short, geometric_mean),
        ("the worst of those, in each column", short, min),
    ):
        if group:
            rows.append([name, *(f"{summary(column):.2f}" for column in zip(*group, strict=True))])
    return table(["two searchers to one", "solve", "whole command", "the machine allows"], rows)
