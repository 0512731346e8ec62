"""The default auctions, which come from seeds, and the group that any file is reported in."""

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

# The distribution, the goods, the bids and the seeds.
CATS = [
    (name, goods, bids, (1,) if name in HARD_FAMILIES else (1, 2))  # these take peers long
    for name, goods, bids in (
        *(("arbitrary", 100, 500), ("regions", 160, 990), ("L3", 140, 700), ("L6", 200, 800)),
        *(("L2", 128, 990), ("L4", 512, 4000), ("L7", 256, 990), ("matching", 256, 2000)),
        *(("paths", 256, 990), ("scheduling", 512, 10_000)),
    )
]
UNITS = [
    (name, goods, bids, (1,))
    for name, goods, bids in (
        *(("camus", 14, 1900), ("camus", 40, 950), ("courses", 30, 900), ("courses", 60, 1950)),
        *(("decay", 30, 600), ("knapsack", 5, 100), ("knapsack", 10, 60)),
        *(("spectrum", 12, 950), ("spectrum", 21, 1900), ("synergy", 18, 18_000)),
    )
]
TENDERS = [
    (name, goods, bids, (1, 2))
    for name, goods, bids in (
        *(("districts", 30, 900), ("districts", 50, 3200), ("freight", 400, 7500)),
        *(("ruled", 75, 900), ("ruled", 120, 1500), ("supplies", 20, 300)),
    )
]
LARGE = [
    *(("L4", 2000, 10_000, (1,)), ("L4", 6000, 30_000, (1,))),
    *(("matching", 2000, 20_000, (1,)), ("matching", 5000, 50_000, (1,))),
    *(("paths", 1024, 20_000, (1,)), ("regions", 5000, 4000, (1,))),
    *(("scheduling", 120, 15_000, (27,)), ("scheduling", 2000, 50_000, (1,))),
]
LONG = [  # of some seconds each
    (name, goods, bids, (1,))
    for name, goods, bids in (
        *(("arbitrary", 130, 700), ("regions", 220, 1300), ("L3", 195, 980), ("L6", 320, 1200)),
        *(("spectrum", 55, 5500), ("decay", 47, 1050), ("camus", 75, 2500), ("knapsack", 10, 130)),
        *(("courses", 190, 8000), ("freight", 600, 11_000), ("districts", 75, 6000)),
        *(("ruled", 380, 5000), ("supplies", 33, 550)),
        *(("matching", 6000, 60_000), ("scheduling", 120, 15_000)),
    )
]
FOR_TABLE: dict[str, Sequence[tuple[str, int, int, Sequence[int]]]] = {
    "sourcing": [
        *(("plants", 50, 1250, (21, 22)), ("plants", 100, 10_000, (21,))),
        *(("rebates", 40, 360, (21, 22)), ("rebates", 100, 2150, (21,))),
        *(("tiers", 30, 160, (21, 22)), ("tiers", 100, 750, (21,))),
        *(("truckload", 60, 450, (21, 22)), ("truckload", 300, 5100, (21,))),
    ],
    "payments": [("spectrum", 12, 950, (1,))],
    "parallel-payments": [
        *(("spectrum", 21, 1900, (1,)), ("synergy", 18, 18_000, (1,))),
        *(("arbitrary", 100, 500, (1,)), ("ruled", 120, 1500, (1,))),
    ],
    "limits": [
        (name, goods // share, bids // share, (1,))
        for name, goods, bids in (("L4", 40_000, 200_000), ("ruled", 3000, 60_000))
        for share in (10, 1)
    ],
    "parallel": LONG,
    "fidelity": [*LONG[:2], LONG[3]],
    "curve": [("arbitrary", 170, 1050, (1,))],
    "hindsight": [
        (name, goods, bids, (1,))
        for name, goods, bids, _ in (*CATS, *UNITS, *TENDERS, LARGE[2], LARGE[7])
    ],
}

# Shapes on which the engines differ most: the bids, and the share of their pairs that conflict.
GRAPHS = ((260, 0.02), (170, 0.05), (170, 0.1), (260, 0.2), (450, 0.4), (1400, 0.7))
FEW_GOODS = [("synergy", 18, 18_000, (2,)), ("L3", 30, 4000, (1,)), ("synergy", 30, 30_000, (1,))]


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
