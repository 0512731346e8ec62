"""Makes the experiments' auctions. Those that are solved at the root would measure nothing."""

import threading
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import chain, count, islice
from pathlib import Path

import nagnet
from experiment.design import Solver
from nagnet_wdp.generators import DISTRIBUTIONS, generate
from nagnet_wdp.options import PLUGIN


def make_auctions(
    folder: Path, solver: Solver, names: Sequence[str], first_seed: int, each: int
) -> list[Path]:
    """The distributions take turns in the list, in case the machine's speed drifts."""
    with ProcessPoolExecutor() as processes:
        lists = [processes.submit(_some, folder, solver, name, first_seed, each) for name in names]
        return list(chain.from_iterable(zip(*(made.result() for made in lists), strict=True)))


def seed_of(path: str) -> int:
    return int(Path(path).stem.rpartition("-")[2])


def _some(folder: Path, solver: Solver, name: str, first_seed: int, each: int) -> list[Path]:
    made = (_auction(folder / solver.name / name, solver, name, seed) for seed in count(first_seed))
    return list(islice(filter(None, made), each))


def _auction(folder: Path, solver: Solver, name: str, seed: int) -> Path | None:
    goods, bids = solver.shapes[name]
    path = folder / f"{goods}x{bids}-{seed}.txt"
    passed_over = path.with_name(f".{path.stem}")
    if not (path.exists() or passed_over.exists()):
        folder.mkdir(parents=True, exist_ok=True)
        data = generate(DISTRIBUTIONS[name](), goods, bids, seed)
        nagnet.replace_whole(str(path if _needs_a_search(solver, data) else passed_over), data)
    return path if path.exists() else None


def _needs_a_search(solver: Solver, data: bytes) -> bool:
    branched = threading.Event()

    def watch(progress: nagnet.Progress) -> None:
        if progress.nodes > 1:
            branched.set()

    options = solver.options
    result = nagnet.solve(
        PLUGIN, data, options=options, simulate=1, on_progress=watch, stop=branched
    )
    return result.nodes > 1
