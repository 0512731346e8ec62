"""The seeded runs whose work is counted. Each is simulated, so no clock bears on it."""

from math import inf
from typing import Any, NamedTuple

from bench.plain_tree import problem as plain_tree
from bench.suite import random_graph

import nagnet
from nagnet import Problem, Simulation
from nagnet_wdp.generators import DISTRIBUTIONS, generate
from nagnet_wdp.plugin import WinnerDetermination
from nagnet_wdp.solver.engines import Tuning


class Auction(NamedTuple):
    kind: str
    goods: int
    bids: int

    def data(self, seed: int) -> bytes:
        return generate(DISTRIBUTIONS[self.kind](), self.goods, self.bids, seed)


class Graph(NamedTuple):
    bids: int
    density: float  # the share of pairs of bids that conflict

    def data(self, seed: int) -> bytes:
        return random_graph(self.bids, self.density, seed)


class PlainTree(NamedTuple):
    """It has nothing to prune, so only the framework decides its speed-up."""

    nodes: int
    node_seconds: float

    def data(self, seed: int) -> bytes:
        return b"%d" % self.nodes


class Workload(NamedTuple):
    source: Auction | Graph | PlainTree
    searchers: int = 1  # with more, it is run on one as well
    seeds: tuple[int, ...] = (1, 2, 3)  # a harmless change can halve or double the work on one
    stopped_at: float | None = None  # then its figure is the award so far


class Run(NamedTuple):
    seconds: float
    nodes: int
    total: float = 0.0  # of its award, and infinite if a tender has none


_SIZES = {
    "arbitrary": (100, 500),
    "matching": (600, 6000),
    "paths": (200, 1500),
    "regions": (128, 700),
    "scheduling": (256, 4000),
    "sunflower": (96, 500),
    "L1": (100, 250),
    "L2": (128, 600),
    "L3": (120, 600),
    "L4": (512, 4000),
    "L5": (140, 800),
    "L6": (160, 640),
    "L7": (256, 700),
    "camus": (40, 950),
    "courses": (40, 1200),
    "decay": (30, 600),
    "knapsack": (10, 60),
    "spectrum": (14, 1100),
    "synergy": (24, 3000),
    "districts": (36, 1400),
    "freight": (200, 3000),
    "ruled": (75, 900),
    "supplies": (20, 300),
    "plants": (40, 1200),
    "rebates": (20, 120),
    "tiers": (30, 150),
    "truckload": (40, 250),
}

# The heuristics hardly show in the time to a proof. On these they alone find the award.
_LARGE_SALES: dict[str, Auction | Graph] = {
    "regions": Auction("regions", 1000, 4000),
    "L3": Auction("L3", 1000, 6000),
    "decay": Auction("decay", 200, 4000),
    "knapsack": Auction("knapsack", 30, 400),
    "courses": Auction("courses", 200, 8000),
    "graph": Graph(1200, 0.1),
}
LARGE_TENDERS = {
    "freight": Auction("freight", 800, 12_000),
    "ruled": Auction("ruled", 400, 6000),
    "supplies": Auction("supplies", 80, 1500),
}

# The longest come first, so that the cores finish together.
WORKLOADS = {
    "arbitrary-on-64": Workload(Auction("arbitrary", 135, 780), 64, (2,)),
    "knapsack-on-16": Workload(Auction("knapsack", 10, 130), 16, (1,)),
    "supplies-on-16": Workload(Auction("supplies", 36, 600), 16, (1,)),
    "plain-tree-on-64": Workload(PlainTree(40_000, 0.001), 64, (1,)),
    "slow-tree-on-16": Workload(PlainTree(400, 1.0), 16, (1,)),
    **{kind: Workload(Auction(kind, *_SIZES[kind])) for kind in DISTRIBUTIONS},
    "sparse-graph": Workload(Graph(150, 0.05)),
    "middling-graph": Workload(Graph(200, 0.2)),
    "dense-graph": Workload(Graph(500, 0.6)),
    **{
        f"{kind}-stopped": Workload(source, seeds=(1, 2), stopped_at=0.4)
        for kind, source in (_LARGE_SALES | LARGE_TENDERS).items()
    },
}


def run(workload: Workload, seed: int, searchers: int, loops: str, limit: float | None) -> Run:
    """`loops` is an instruction set. A run that reaches `limit` counts as that long."""
    source, simulation = workload.source, Simulation(searchers)
    problem: Problem[Any, Any]
    ending = "infeasible" if isinstance(source, PlainTree) else "optimal"
    if isinstance(source, PlainTree):
        problem, simulation = plain_tree, Simulation(searchers, node_cost=source.node_seconds)
    else:
        problem = auctions = WinnerDetermination()
        auctions.tuning = Tuning({"instruction_set": loops})
    limit = workload.stopped_at or limit
    result = nagnet.solve(problem, source.data(seed), simulate=simulation, time_limit=limit)
    if result.status not in (ending, "time-limit"):
        raise RuntimeError(f"{source} with the seed {seed} is {result.status}")
    total = inf if result.objective is None else float(result.objective)
    return Run(result.seconds, result.nodes, total)
