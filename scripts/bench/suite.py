"""The default auctions, which come from seeds, and the group that any file is reported in."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import combinations
from pathlib import Path
from random import Random
from typing import Literal

from nagnet_wdp.auction.graph import ConflictGraph
from nagnet_wdp.formats import read_bids
from nagnet_wdp.generators import DISTRIBUTIONS, generate
from nagnet_wdp.generators.distribution import Distribution

FOLDER = Path(__file__).parents[2] / "build" / "benchmark"
HARD_FAMILIES = ("arbitrary", "regions", "L3", "L6")
LARGE_BIDS, LARGE_GOODS = 15_000, 1_500

SOURCING_KINDS = ("plants", "rebates", "tiers", "truckload")

Sizes = list[tuple[str, int, int, Sequence[int]]]


def _seeded(seeds: Sequence[int], *sizes: tuple[str, int, int]) -> Sizes:
    """Each size is a distribution, its goods and its bids."""
    return [(*size, seeds) for size in sizes]


# The solver is tuned on seeds from 101 on. Each table's sizes are those that its peers can finish.
HARD = _seeded(
    (1, 2), ("arbitrary", 75, 375), ("regions", 140, 800), ("L3", 115, 575), ("L6", 170, 680)
)
HARDER = _seeded(
    (1, 2), ("arbitrary", 90, 450), ("regions", 200, 990), ("L3", 140, 700), ("L6", 220, 880)
)
EASY = _seeded(
    (1, 2),
    *(("L2", 128, 990), ("L4", 512, 4000), ("L7", 256, 990), ("matching", 600, 6000)),
    *(("paths", 256, 990), ("scheduling", 512, 10_000)),
)
UNITS = _seeded(
    (1,),
    *(("camus", 14, 1900), ("camus", 60, 1800), ("courses", 30, 900), ("courses", 60, 1950)),
    *(("decay", 36, 750), ("knapsack", 5, 100), ("knapsack", 10, 80)),
    *(("spectrum", 12, 950), ("spectrum", 21, 1900), ("synergy", 18, 18_000)),
)
TENDERS = _seeded(
    (1,),
    *(("districts", 40, 1900), ("districts", 50, 3200), ("freight", 500, 9000)),
    *(("ruled", 120, 1500), ("ruled", 200, 2600), ("supplies", 24, 360)),
)
SOURCING = [
    *_seeded((21, 22), ("plants", 50, 1250), ("rebates", 40, 360)),
    *_seeded((21, 22), ("tiers", 30, 160), ("truckload", 60, 450)),
    *_seeded((21,), ("plants", 100, 10_000), ("rebates", 100, 2150)),
    *_seeded((21,), ("tiers", 100, 750), ("truckload", 300, 5100)),
]
LARGE = [
    *_seeded((1,), ("L4", 2000, 10_000), ("L4", 6000, 30_000), ("matching", 2000, 20_000)),
    *_seeded((1,), ("matching", 5000, 50_000), ("paths", 1024, 20_000), ("regions", 5000, 4000)),
    *(("scheduling", 120, 15_000, (27,)), ("scheduling", 2000, 50_000, (1,))),
]
LONG: Sizes = [  # sizes and seeds were changed until one searcher took some seconds
    *(("arbitrary", 155, 850, (32,)), ("regions", 290, 1670, (31,))),
    *(("L3", 200, 1000, (31,)), ("L6", 400, 1500, (31,))),
    *(("spectrum", 55, 5500, (1,)), ("courses", 150, 5200, (31,)), ("decay", 58, 1300, (31,))),
    *(("districts", 75, 6000, (102,)), ("freight", 690, 12_650, (102,))),
    *(
        ("ruled", 657, 8640, (107,)),
        ("rebates", 100, 2150, (31,)),
        ("matching", 6000, 60_000, (1,)),
    ),
]
TEAM: Sizes = [  # sizes and seeds were changed until one searcher took 12 to 60 simulated seconds
    *(("spectrum", 82, 8160, (33,)), ("courses", 158, 5460, (32,)), ("decay", 62, 1390, (42,))),
    *(("freight", 700, 13_000, (31,)), ("districts", 86, 7400, (31,))),
    *(("ruled", 800, 10_500, (31,)), ("plants", 100, 8000, (31,)), ("rebates", 121, 3100, (33,))),
    *(("tiers", 185, 2240, (36,)), ("truckload", 805, 23_750, (32,))),
    *(("arbitrary", 158, 860, (33,)), ("regions", 302, 1740, (32,))),
    *(("L3", 206, 1030, (32,)), ("L6", 412, 1540, (32,))),
]
MIDDLING = _seeded(  # of some tenths of a second each
    (1, 2),
    *(("arbitrary", 110, 550), ("regions", 190, 1100), ("L3", 150, 750), ("L6", 260, 1000)),
    *(("camus", 60, 1800), ("courses", 70, 2400), ("decay", 36, 750), ("spectrum", 21, 1900)),
    *(("districts", 50, 3200), ("freight", 350, 6000), ("ruled", 150, 2000), ("supplies", 26, 400)),
    *(("plants", 60, 2500), ("rebates", 50, 600), ("tiers", 80, 500), ("truckload", 100, 1000)),
)
FOR_TABLE: dict[str, Sizes] = {
    "hard": HARD,
    "harder": HARDER,
    "easy": EASY,
    "units": UNITS,
    "tenders": TENDERS,
    "sourcing": SOURCING,
    "large": LARGE,
    "techniques": MIDDLING,
    "early": LARGE,
    "engines": _seeded((1,), ("synergy", 18, 18_000), ("L3", 30, 4000), ("synergy", 30, 30_000)),
    "payments": _seeded((1,), ("spectrum", 12, 950)),
    "changes": LONG[:-1],
    "certificates": [*HARDER, *EASY, *UNITS, *TENDERS],
    "parallel": LONG,
    "short": [*HARD, *EASY, *UNITS, *TENDERS],
    "parallel-payments": _seeded(
        (1,),
        *(("spectrum", 21, 1900), ("synergy", 18, 18_000)),
        *(("arbitrary", 100, 500), ("ruled", 120, 1500)),
    ),
    "team": TEAM,
    "curve": _seeded((44,), ("arbitrary", 155, 850)),
    "hindsight": [(name, goods, bids, (1,)) for name, goods, bids, _ in MIDDLING[:12]],
    "limits": _seeded(
        (1,),
        *(("L4", 4000, 20_000), ("L4", 40_000, 200_000)),
        *(("ruled", 300, 6000), ("ruled", 3000, 60_000)),
    ),
}

# Those of MIPLIB 3 whose columns are all integers, less fast0507 and seymour, which take
# minutes, and p0033 and stein27, which take none.
MIPLIB = (
    *("10teams", "air03", "air04", "air05", "cap6000", "enigma", "gt2", "harp2", "l152lav", "lseu"),
    *("mitre", "mod008", "mod010", "nw04", "p0201", "p0282", "p0548", "p2756", "stein45"),
)
MIPLIB_FOR_TABLE = {
    "library": MIPLIB,
    "techniques": ("10teams", "cap6000", "l152lav", "mitre", "p0201", "p0548", "p2756", "stein45"),
}

# Shapes on which the engines differ most: the bids, and the share of their pairs that conflict.
GRAPHS = ((260, 0.02), (170, 0.05), (170, 0.1), (260, 0.2), (450, 0.4), (1400, 0.7))


def files_for(table: str, miplib: Path | None) -> list[Path]:
    files = generated(FOR_TABLE.get(table, ()))
    if table == "engines":
        files += random_graphs()
    if miplib:
        files += (_public_model(miplib, name) for name in MIPLIB_FOR_TABLE.get(table, ()))
    return files


def _public_model(folder: Path, name: str) -> Path:
    """Its copy has an ending that says what it is."""
    for ending in ("", ".gz", ".mps", ".mps.gz"):
        if (path := folder / f"{name}{ending}").is_file():
            copy = FOLDER / f"{name}.mps{'.gz' * ending.endswith('.gz')}"
            copy.write_bytes(path.read_bytes())
            return copy
    sys.exit(f"{folder} has no file of the model {name}")


def generated(auctions: Iterable[tuple[str, int, int, Iterable[int]]]) -> list[Path]:
    FOLDER.mkdir(parents=True, exist_ok=True)
    paths = []
    for name, goods, bids, seeds in auctions:
        kind = DISTRIBUTIONS[name]
        for seed in seeds:
            ending = "txt" if issubclass(kind, Distribution) else "json"
            paths.append(path := FOLDER / f"{name}-{goods}x{bids}-{seed}.{ending}")
            if not path.exists():
                path.write_bytes(generate(kind(), goods, bids, seed))
    return paths


def random_graph(bids: int, density: float, seed: int) -> bytes:
    rng, numbers = Random(seed), range(1, bids + 1)
    edges = [f"e {u} {v}\n" for u, v in combinations(numbers, 2) if rng.random() >= density]
    prices = [f"n {bid} {1 + int(200 * rng.random())}\n" for bid in numbers]
    return "".join([f"p edge {bids} {len(edges)}\n", *prices, *edges]).encode()


def random_graphs() -> Iterator[Path]:
    for bids, density in GRAPHS:
        path = FOLDER / f"graph-{bids}-{round(100 * density)}%.grf"
        path.write_bytes(random_graph(bids, density, seed=bids))
        yield path


@cache
def group_of(path: Path) -> Literal["graphs", "tenders", "units", "large", "cats", "library"]:
    if {".mps", ".lp"}.intersection(path.suffixes):
        return "library"
    auction = read_bids(path.read_bytes(), {})
    if isinstance(auction.conflicts, ConflictGraph):
        return "graphs"
    if not auction.is_packing:
        return "tenders"
    if auction.named_bidders or auction.conflicts.supply:
        return "units"
    real_goods = sum(1 for _ in auction.items())
    return "large" if len(auction.ids) >= LARGE_BIDS or real_goods >= LARGE_GOODS else "cats"


def name_of(path: Path) -> str:
    return path.name.split(".")[0]


def family_of(path: Path) -> str:
    return "Lau-Goh" if group_of(path) == "graphs" else name_of(path).split("-")[0]


def table_of(path: Path) -> str:
    """Where a file that the user names is reported."""
    if family_of(path) in SOURCING_KINDS:
        return "sourcing"
    if group_of(path) != "cats":
        return group_of(path)
    return "hard" if family_of(path) in HARD_FAMILIES else "easy"
