"""The framework apart from auctions: the driver's cost, and the strategies on satisfiability."""

import random
import sys
from collections.abc import Iterator, Mapping
from importlib.util import find_spec
from itertools import count, islice
from statistics import geometric_mean, median
from time import perf_counter
from typing import Any, Literal

import nagnet
from bench.tables import figure, table

DEPTH = 17
VARIABLES, CLAUSES, FORMULAS = 125, 533, 30
STRATEGIES: tuple[Literal["nag", "partition", "auto"], ...] = ("nag", "partition", "auto")


class FullTree(nagnet.Problem[int, int]):
    """A binary tree that no bound cuts, and whose nodes cost next to nothing."""

    def load(self, data: bytes, options: Mapping[str, str]) -> int:
        return int(data)

    def root(self, instance: int) -> int:
        return instance

    def select(self, state: int) -> tuple[int, ...]:
        return (0, 1) if state else ()

    def apply(self, state: int, decision: int) -> int:
        return state - 1

    def estimate(self, state: int, incumbent: float | None) -> float:
        return 1

    def value(self, instance: int, solution: Any) -> int:
        return 0


def _pybnb_seconds_a_node() -> float:
    import pybnb

    class Same(pybnb.Problem):  # type: ignore[misc]
        left = DEPTH

        def sense(self) -> Any:
            return pybnb.maximize

        def objective(self) -> Any:
            return self.infeasible_objective()

        def bound(self) -> int:
            return 1

        def save_state(self, node: Any) -> None:
            node.state = self.left

        def load_state(self, node: Any) -> None:
            self.left = node.state

        def branch(self) -> Iterator[Any]:
            for _ in range(2 if self.left else 0):
                child = pybnb.Node()
                child.state = self.left - 1
                yield child

    # The settings that its manual gives for the least overhead.
    start = perf_counter()
    result = pybnb.solve(Same(), comm=None, log=None, queue_strategy="lifo", track_bound=False)
    assert result.nodes == 2 ** (DEPTH + 1) - 1
    return float((perf_counter() - start) / result.nodes)


def driver_table() -> str:
    if not find_spec("pybnb"):
        print("skipping pybnb: it is not installed", file=sys.stderr)
        return ""
    rounds = []
    for _ in range(3):
        result = nagnet.solve(FullTree(), instance=DEPTH, workers=1)
        assert result.nodes == 2 ** (DEPTH + 1) - 1
        rounds.append((result.seconds / result.nodes, _pybnb_seconds_a_node()))
    ours, theirs = map(median, zip(*rounds, strict=True))
    row = [figure(ours * 1e6), figure(theirs * 1e6), figure(ours / theirs)]
    return table(["nagnet, µs a node", "pybnb, µs a node", "ratio"], [row])


def _satisfiable_formulas() -> Iterator[tuple[bytes, float]]:
    """Each with the seconds that one searcher takes."""
    for seed in count():
        rng, lines = random.Random(seed), [f"p cnf {VARIABLES} {CLAUSES}"]
        for _ in range(CLAUSES):
            variables = rng.sample(range(1, VARIABLES + 1), 3)
            lines.append(" ".join(str(rng.choice((v, -v))) for v in variables) + " 0")
        data = "\n".join(lines).encode()
        if (result := nagnet.solve("sat", data, workers=1)).status == "optimal":
            yield data, result.seconds


def sat_table() -> str:
    formulas, rows = list(islice(_satisfiable_formulas(), FORMULAS)), []
    serial = [seconds for _, seconds in formulas]
    for strategy in STRATEGIES:
        results = [nagnet.solve("sat", data, workers=2, strategy=strategy) for data, _ in formulas]
        assert all(result.status == "optimal" for result in results)
        ratios = [one / two.seconds for one, two in zip(serial, results, strict=True)]
        total = sum(serial) / sum(result.seconds for result in results)
        figures = (geometric_mean(ratios), total, min(ratios), max(ratios))
        rows.append([f"`{strategy}`", *(f"{ratio:.2f}" for ratio in figures)])
    header = ["two searchers to one", "geometric mean", "ratio of total times", "least", "most"]
    return f"{table(header, rows)}\n\nOne searcher took {figure(sum(serial))} s in all."
