"""The auctions of the experiments, how many there are, and what the paper found on its own."""

from typing import NamedTuple

Shape = tuple[int, int]  # goods and bids


class Solver(NamedTuple):
    name: str
    options: dict[str, str]
    shapes: dict[str, Shape]  # at which it takes some tenths of a second


PAPER = Solver(
    "paper",
    {"search": "paper"},
    {
        "arbitrary": (40, 150),
        "matching": (88, 800),
        "paths": (90, 400),
        "regions": (55, 220),
        "scheduling": (36, 360),
        "sunflower": (55, 140),
    },
)
DEFAULT = Solver(
    "default",
    {},
    {
        "arbitrary": (110, 600),
        "matching": (600, 6000),
        "paths": (512, 5000),
        "regions": (160, 990),
        "scheduling": (120, 15000),
        "sunflower": (150, 500),
    },
)
LONGER = Solver("longer", {}, {"arbitrary": (130, 800), "L3": (200, 850)})  # for many searchers
SOLVERS = (PAPER, DEFAULT)


class Size(NamedTuple):
    auctions: int  # of each distribution
    reordered: int  # auctions, and reorderings of each
    simulated: int
    against_peers: int
    for_questions: int
    longer: int
    time_limit: float
    simulated_limit: float  # simulating P searchers takes P times as long


SIZES = {
    "quick": Size(2, 2, 1, 2, 1, 0, 2.0, 1.0),
    "quarter": Size(10, 5, 8, 6, 2, 1, 10.0, 3.0),
    "half": Size(20, 7, 15, 10, 3, 1, 10.0, 3.0),
    "full": Size(40, 10, 30, 20, 8, 2, 10.0, 3.0),
}
QUESTION_SEEDS_FROM = 1000  # the defaults are chosen on other auctions than they are judged on

# The paper's φ and ψ, by distribution, searchers and strategy.
PUBLISHED = {
    ("arbitrary", 2, "nag"): (1.23, 1.46),
    ("arbitrary", 2, "partition"): (1.03, 1.03),
    ("matching", 2, "nag"): (1.17, 1.60),
    ("matching", 2, "partition"): (1.09, 1.27),
    ("paths", 2, "nag"): (1.43, 2.06),
    ("paths", 2, "partition"): (1.11, 1.06),
    ("regions", 2, "nag"): (1.15, 1.23),
    ("regions", 2, "partition"): (1.02, 1.02),
    ("scheduling", 2, "nag"): (1.70, 15.09),
    ("scheduling", 2, "partition"): (1.16, 5.09),
    ("sunflower", 2, "nag"): (1.02, 1.03),
    ("sunflower", 2, "partition"): (1.01, 1.00),
    ("paths", 4, "nag"): (1.39, 1.75),
    ("paths", 8, "nag"): (2.16, 3.76),
    ("paths", 16, "nag"): (2.42, 5.57),
    ("paths", 16, "partition"): (1.46, 1.32),
    ("scheduling", 4, "nag"): (1.85, 6.49),
    ("scheduling", 8, "nag"): (1.85, 2.67),
    ("scheduling", 16, "nag"): (2.18, 22.90),
    ("scheduling", 16, "partition"): (1.26, 7.55),
}
