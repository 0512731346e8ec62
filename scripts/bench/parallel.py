"""Two real searchers against one: on long runs, and on short ones."""

import sys
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from statistics import geometric_mean, median

from bench.runs import SHORT_SECONDS, Timing, run_nagnet
from bench.simulated import simulated_gains
from bench.suite import group_of
from bench.tables import figure, table

ROUNDS = 3
MOST_SLOWDOWN = 1.1


def _one_and_two(path: Path) -> list[tuple[Timing, Timing]]:
    pairs = [(run_nagnet(path), run_nagnet(path, workers=2)) for _ in range(ROUNDS)]
    for one, two in pairs:
        if two.optimum != one.optimum:
            sys.exit(f"{path.name}: two searchers proved {two.optimum}, and one {one.optimum}")
    return pairs


def parallel_table(paths: Sequence[Path]) -> str:
    """Beside each real speed-up stands the simulator's."""
    rows, groups = [], defaultdict(list)
    for path, simulated in zip(paths, simulated_gains(paths), strict=True):
        ones, twos = zip(*_one_and_two(path), strict=True)
        one, two = (median(run.seconds for run in runs) for runs in (ones, twos))
        groups[group_of(path)].append(ratios := (one / two, simulated, simulated * two / one))
        rows.append([path.stem, figure(one), *(f"{ratio:.2f}" for ratio in ratios)])
        print(*rows[-1], file=sys.stderr)
    for group, members in groups.items():
        means = (f"{geometric_mean(column):.2f}" for column in zip(*members, strict=True))
        rows.append([f"**{group}**", "", *means])
    return table(["real", "one searcher, s", "two to one", "simulated", "simulated, to real"], rows)


def short_table(paths: Sequence[Path]) -> str:
    """The time on two searchers to that on one, where that is under a second."""
    ratios: dict[str, tuple[float, float]] = {}
    for path in paths:
        if run_nagnet(path, limit=SHORT_SECONDS).optimum is None:
            continue
        ones, twos = zip(*_one_and_two(path), strict=True)
        ratios[path.stem] = (
            median(run.seconds for run in twos) / median(run.seconds for run in ones),
            median(run.wall for run in twos) / median(run.wall for run in ones),
        )
        print(path.stem, *map(figure, (ones[0].seconds, *ratios[path.stem])), file=sys.stderr)
    columns = [
        dict(zip(ratios, column, strict=True)) for column in zip(*ratios.values(), strict=True)
    ]
    worst = [max(column, key=column.__getitem__) for column in columns]
    rows = [
        ["geometric mean", *(f"{geometric_mean(column.values()):.2f}" for column in columns)],
        ["the worst", *(f"{c[name]:.2f} ({name})" for c, name in zip(columns, worst, strict=True))],
        [
            f"files over {MOST_SLOWDOWN}, of {len(ratios)}",
            *(str(sum(ratio > MOST_SLOWDOWN for ratio in column.values())) for column in columns),
        ],
    ]
    return table(["real: time on two searchers, to one's", "solve", "whole command"], rows)
