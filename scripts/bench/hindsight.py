"""Pure nagging against the one setting that, in hindsight, a single searcher had best have used."""

from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from random import Random
from statistics import geometric_mean

import nagnet
from bench.tables import MEAN, figure, table
from nagnet_wdp.plugin import WinnerDetermination
from nagnet_wdp.solver.settings import SETTINGS, Setting
from nagnet_wdp.solver.tree import State

SEARCHERS = 4
LIMIT = 20.0


class OneSetting(WinnerDetermination):
    def __init__(self, setting: Setting) -> None:
        self._transform = WinnerDetermination().transforms()[SETTINGS.index(setting)]

    def transforms(self) -> list[Callable[[State, Random], State]]:
        return [self._transform]


def _times(path: Path) -> tuple[float, str, float, float]:
    """The default's, the best setting with its own, and that of nagging."""
    default = nagnet.solve("wdp", path, simulate=1, time_limit=LIMIT)
    name, best = "default", default.seconds
    for setting in SETTINGS:
        run = nagnet.solve(OneSetting(setting), path, simulate=1, reorder=True, time_limit=best)
        if run.status == "optimal" and run.seconds < best:
            name, best = setting.name, run.seconds
    nagging = nagnet.solve("wdp", path, simulate=SEARCHERS, strategy="nag", time_limit=LIMIT)
    if (default.status, nagging.status, default.objective) != (
        "optimal",
        "optimal",
        nagging.objective,
    ):
        raise SystemExit(f"{path.name} was not proved alike in {LIMIT:g} simulated seconds")
    return default.seconds, name, best, nagging.seconds


def hindsight_table(paths: Sequence[Path]) -> str:
    with ProcessPoolExecutor() as pool:
        times = list(pool.map(_times, paths))
    ratios = [(default / nagging, nagging / best) for default, _, best, nagging in times]
    rows = [
        [path.stem, figure(default), name, figure(best), *(f"{ratio:.2f}" for ratio in own)]
        for path, (default, name, best, _), own in zip(paths, times, ratios, strict=True)
    ]
    gain, loss = (geometric_mean(column) for column in zip(*ratios, strict=True))
    rows.append([MEAN, "", "", "", f"{gain:.2f}", f"{loss:.2f}"])
    header = [
        "simulated",
        "default, s",
        "best setting",
        "its time, s",
        f"speed-up of `nag` on {SEARCHERS}",
    ]
    return table([*header, "its time, to the best's"], rows)
