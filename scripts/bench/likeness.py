"""Generated auctions beside real CATS files of the same size."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean, pstdev
from typing import NamedTuple

import nagnet
from bench.peers import priced_columns, rows_of
from bench.tables import figure, table
from nagnet_wdp.formats import read_bids
from nagnet_wdp.generators import DISTRIBUTIONS, generate

SEEDS = 10
SECONDS = 1.0  # for the best allocation, which is found long before it is proved


class Traits(NamedTuple):
    size: float
    size_deviation: float
    price_a_good: float
    bids_a_bidder: float
    gap: float  # of the LP over the best allocation, in per cent


def traits_of(data: bytes, goods: int) -> Traits:
    import highspy

    bids, lp = read_bids(data, {}), highspy.Highs()
    lines = [line.split() for line in data.splitlines() if line.rstrip().endswith(b"#")]
    sizes = [sum(int(good) < goods for good in line[2:-1]) for line in lines]
    lp.silent()
    for price in (prices := [price for price, _ in priced_columns(bids)]):
        lp.addVariable(0, 1, price)
    for row in rows_of(bids):
        lp.addRow(-highspy.kHighsInf, 1, len(row.bids), row.bids, row.units)
    lp.setMaximize()
    lp.run()
    best = nagnet.solve("wdp", data, workers=1, time_limit=SECONDS).objective
    return Traits(
        size=fmean(sizes),
        size_deviation=pstdev(sizes),
        price_a_good=sum(prices) / sum(sizes),
        bids_a_bidder=len(sizes) / len(set(map(bids.bidder_of, range(len(sizes))))),
        gap=max(0, 100 * (lp.getObjectiveValue() / float(best or 1) - 1)),
    )


def likeness_table(paths: Sequence[Path]) -> str:
    """The files are named DISTRIBUTION-GOODSxBIDS-TAG."""
    alike, rows = defaultdict(list), []
    for path in paths:
        alike[path.stem.rpartition("-")[0]].append(path)
    for title, files in alike.items():
        name, _, size = title.partition("-")
        goods, bids = map(int, size.split("x"))
        made = [generate(DISTRIBUTIONS[name](), goods, bids, seed) for seed in range(SEEDS)]
        real = zip(*(traits_of(path.read_bytes(), goods) for path in files), strict=True)
        ours = zip(*(traits_of(data, goods) for data in made), strict=True)
        rows.append([title, *map(_cell, real, ours)])
    header = ["bundle size", "its deviation", "price a good", "bids a bidder", "LP gap, %"]
    return table(["CATS (ours, least to most)", *header], rows)


def _cell(real: Sequence[float], ours: Sequence[float]) -> str:
    def shown(value: float) -> str:
        return figure(value) if value >= 0.005 else "0"

    span = "-".join(dict.fromkeys(map(shown, (min(ours), max(ours)))))
    return f"{', '.join(dict.fromkeys(map(shown, real)))} ({span})"
