"""Solves from Python in a loop: many tiny auctions, and a large one again after a change."""

import gc
import random
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any, TypeVar

import msgspec
import psutil

from bench.tables import figure, table
from nagnet_wdp import Auction, Outcome
from nagnet_wdp.formats import read_bids
from nagnet_wdp.formats.export import WRITERS, Losses

AUCTIONS, BIDS, ROUNDS, MANY_SOLVES = 1000, 20, 3, 10_000
SHAPES = {"10 items, bundles of 1 to 4": (10, 4), "30 items, bundles of 1 to 8": (30, 8)}
CHANGES_OF_A_KIND = 2

TinyBid = tuple[str, list[int], int]
Answer = TypeVar("Answer")


def _timed(work: Callable[..., Answer], *arguments: Any, **keywords: Any) -> tuple[Answer, float]:
    began = perf_counter()
    return work(*arguments, **keywords), perf_counter() - began


def _tiny(seed: int, items: int, largest: int) -> list[TinyBid]:
    rng = random.Random(seed)
    bundles = [rng.sample(range(items), rng.randint(1, largest)) for _ in range(BIDS)]
    return [(f"b{n}", own, rng.randint(50, 150) * len(own)) for n, own in enumerate(bundles)]


def _by_nagnet(bids: Sequence[TinyBid]) -> float:
    return float(Auction.from_bids(bids).solve().objective or 0)


def _by_highs(bids: Sequence[TinyBid]) -> float:
    """It is given the matrix in one call, which is its quickest way."""
    import highspy

    solver, model = highspy.Highs(), highspy.HighsLp()
    solver.silent()
    solver.setOptionValue("mip_rel_gap", 0.0)
    rows, starts = 1 + max(max(own) for _, own, _ in bids), [0]
    for _, own, _ in bids:
        starts.append(starts[-1] + len(own))
    model.num_col_, model.num_row_, model.sense_ = len(bids), rows, highspy.ObjSense.kMaximize
    model.col_cost_ = [price for _, _, price in bids]
    model.col_lower_, model.col_upper_ = [0] * len(bids), [1] * len(bids)
    model.row_lower_, model.row_upper_ = [-highspy.kHighsInf] * rows, [1] * rows
    model.integrality_ = [highspy.HighsVarType.kInteger] * len(bids)
    model.a_matrix_.start_, model.a_matrix_.value_ = starts, [1] * starts[-1]
    model.a_matrix_.index_ = [item for _, own, _ in bids for item in own]
    solver.passModel(model)
    solver.run()
    return float(round(solver.getObjectiveValue()))


def tiny_table() -> str:
    rows = []
    for name, shape in SHAPES.items():
        auctions, seconds = [_tiny(seed, *shape) for seed in range(AUCTIONS)], []
        for _ in range(ROUNDS):
            runs = [_timed(list[float], map(solve, auctions)) for solve in (_by_nagnet, _by_highs)]
            if runs[0][0] != runs[1][0]:
                sys.exit(f"nagnet and HiGHS disagree on an auction of {name}")
            seconds.append([each for _, each in runs])
        ours, theirs = (1000 * median(own) / AUCTIONS for own in zip(*seconds, strict=True))
        rows.append([name, figure(ours), figure(theirs), figure(theirs / ours)])
    header = [f"{AUCTIONS:,} auctions of {BIDS} bids", "nagnet, ms each", "HiGHS, ms each", "ratio"]
    return f"{table(header, rows)}\n\n{_memory_growth()}"


def _memory_growth() -> str:
    sizes, outcome = [], None
    for seed in range(MANY_SOLVES):
        auction = Auction.from_bids(_tiny(seed, *SHAPES["30 items, bundles of 1 to 8"]))
        outcome = auction.solve("vcg" if seed % 10 == 0 else None, start=outcome)
        if (seed + 1) % AUCTIONS == 0:
            gc.collect()
            sizes.append(psutil.Process().memory_info().rss)
    return (
        f"After {MANY_SOLVES:,} solves, each from the outcome of the last, the process has "
        f"{sizes[-1] / sizes[0]:.3f} times the memory that it had after {AUCTIONS:,}."
    )


def _changed(document: Any, outcome: Outcome, rng: random.Random) -> Iterator[tuple[str, Any]]:
    """A price moves by 2% to 20%. A new bid is a copy of one, at a better price, by its bidder."""
    bids, won = document["bids"], {winner.bid for winner in outcome.winners}
    sign = -1 if outcome.direction == "buy" else 1
    winners, losers = list[int](), list[int]()
    for at, bid in enumerate(bids):
        (winners if bid.setdefault("id", at + 1) in won else losers).append(at)

    def moved(at: int, way: int) -> Any:
        factor = 1 + way * sign * Decimal(rng.randint(2, 20)) / 100
        price = Decimal(bids[at]["price"])
        return bids[at] | {"price": (price * factor).quantize(price)}

    for _ in range(CHANGES_OF_A_KIND):
        for who, own in (("loser", losers), ("winner", winners)):
            for way, word in ((1, "better"), (-1, "worse")):
                at = rng.choice(own)
                yield f"{who} {word}", [*bids[:at], moved(at, way), *bids[at + 1 :]]
        yield "new bid", [*bids, moved(rng.choice(losers), 1) | {"id": "new"}]
        at = rng.choice(winners)
        yield "winner gone", bids[:at] + bids[at + 1 :]


def changes_table(paths: Sequence[Path]) -> str:
    """Each call starts its own searcher, if it needs one."""
    rows, by_kind = [], defaultdict[str, list[float]](list)
    for path in paths:
        text = WRITERS["json"](read_bids(path.read_bytes(), {}), Losses())
        document = msgspec.json.Decoder(float_hook=Decimal).decode(text)
        keywords: dict[str, Any] = {"workers": 1, "rule_costs": False}
        first, seconds = _timed(Auction.from_document(document).solve, **keywords)
        own = defaultdict[str, list[float]](list)
        for kind, bids in _changed(document, first, random.Random(path.stem)):
            again, fresh = (
                _timed(
                    Auction.from_document(document | {"bids": bids}).solve, start=start, **keywords
                )
                for start in (first, None)
            )
            if (again[0].status, again[0].objective) != (fresh[0].status, fresh[0].objective):
                sys.exit(f"{path.name}: with a {kind}, the two solves disagree")
            own[kind].append(fresh[1] / again[1])
            by_kind[kind].append(fresh[1] / again[1])
        rows.append([path.stem, figure(seconds), *_medians(own)])
    header = ["on one searcher", "from nothing, s", *by_kind, "all"]
    return table(header, [*rows, ["**median**", "", *_medians(by_kind)]])


def _medians(ratios: dict[str, list[float]]) -> list[str]:
    groups = [*ratios.values(), [ratio for own in ratios.values() for ratio in own]]
    return [figure(median(own)) for own in groups]
