"""A lopsided tree with nothing to prune, so that all lost time is lost in moving work."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from nagnet import Problem

LEAST_SHARE, MOST_SHARE = 0.02, 0.25  # of the smaller child


class Subtree(NamedTuple):
    nodes: int
    heavy: str  # which child is the larger: the first, the last, or either
    seed: int = 1


class PlainTree(Problem[Subtree, Subtree]):
    """Its input is the number of nodes."""

    options: Mapping[str, Sequence[str]] = {"heavy": ("first", "last", "either")}
    version = "1"

    def load(self, data: bytes, options: Mapping[str, str]) -> Subtree:
        return Subtree(int(data), options.get("heavy", "either"))

    def root(self, instance: Subtree) -> Subtree:
        return instance

    def select(self, state: Subtree) -> range:
        return range(min(2, state.nodes - 1))

    def apply(self, state: Subtree, decision: int) -> Subtree:
        below, draw = state.nodes - 1, state.seed * 0x9E3779B97F4A7C15 % (1 << 64)
        share = LEAST_SHARE + (MOST_SHARE - LEAST_SHARE) * draw / (1 << 64)
        smaller = max(1, round(below * share))
        heavy = {"first": 0, "last": 1, "either": draw >> 40 & 1}[state.heavy]
        nodes = max(1, below - smaller) if decision == heavy else smaller
        return Subtree(nodes, state.heavy, (draw >> 20) + decision)

    def estimate(self, state: Subtree, incumbent: float | None) -> None:
        return None

    def value(self, instance: Subtree, solution: Any) -> float:
        raise ValueError("this tree has no solutions")


problem = PlainTree()
