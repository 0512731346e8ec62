"""nagnet against itself: stopped early, with a named bound, and as another checkout has it."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import chdir
from functools import partial
from pathlib import Path
from shutil import which
from statistics import geometric_mean
from tempfile import TemporaryDirectory

from bench.peers import lp_bound
from bench.runs import Timing, median_if_short, run_nagnet
from bench.suite import family_of
from bench.tables import figure, table
from nagnet_wdp.formats import read_bids

NAMED_BOUNDS = ("clique", "tableau", "sparse")
PATIENCE = 3.0  # a named bound is stopped at this many times the default's time
LEAST_LIMIT, MOST_LIMIT = 1.0, 20.0
BASELINE_LIMIT = 60.0


def _searching_for(seconds: float, path: Path, bound: str = "auto") -> Timing:
    """A time limit counts the reading of the file too, so it is raised by what that took."""
    limit = seconds
    while (
        run := run_nagnet(path, 1, limit, bound)
    ).optimum is None and run.seconds < 0.9 * seconds:
        limit += seconds - run.seconds
    return run


def early_table(paths: Sequence[Path]) -> str:
    """Only the auctions that take over a second have a row."""
    rows = []
    for path in paths:
        if (early := _searching_for(1, path)).optimum is None:
            over_lp = early.bound / lp_bound(read_bids(path.read_bytes(), {})) - 1
            rows.append([path.stem, f"{100 * over_lp:+.2f}%", f"{100 * early.gap:.2f}%"])
    return table(["stopped after a second", "its bound, over the LP's", "its gap"], rows)


def engines_table(paths: Sequence[Path]) -> str:
    rows = []
    for path in paths:
        default = run_nagnet(path, limit=MOST_LIMIT)
        limit = min(MOST_LIMIT, max(LEAST_LIMIT, PATIENCE * default.seconds))
        named = [_searching_for(limit, path, bound) for bound in NAMED_BOUNDS]
        times = ["> " * (t.optimum is None) + figure(t.seconds) for t in (default, *named)]
        rows.append([path.stem, *times, figure(default.seconds / min(t.seconds for t in named))])
    return table(["seconds", "default", *NAMED_BOUNDS, "default, to the best"], rows)


def baseline_table(paths: Sequence[Path], python: str) -> str:
    ratios: dict[str, list[list[float]]] = defaultdict(lambda: [[], []])
    python = str(Path(which(python) or python).absolute())
    for path in paths:
        for workers, own in enumerate(ratios[family_of(path)], 1):
            run = partial(run_nagnet, path.resolve(), workers, BASELINE_LIMIT)
            # Within a clone, the baseline's searchers would import the clone's code.
            with TemporaryDirectory() as folder, chdir(folder):
                theirs, ours = median_if_short(partial(run, python=python)), median_if_short(run)
            own.append(theirs.seconds / ours.seconds)
    rows = (
        [family, *(figure(f(own)) for own in both for f in (geometric_mean, min))]
        for family, both in ratios.items()
    )
    header = ["times the baseline", "one searcher", "its worst file", "two", "its worst file"]
    return table(header, rows)
