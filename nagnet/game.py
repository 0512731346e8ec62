"""The contract of a two-player game: what differs from problem.py.

A position's value is what the *maximiser* gets if both play their best. It is seen from that one
side throughout, whoever is to move. A move is a decision, and the solution is the best move.
"""

from abc import abstractmethod
from collections.abc import Hashable
from math import inf
from typing import Any

from msgspec import Struct

from nagnet.optional_hooks import Instance, State
from nagnet.problem import Goal, Problem

Window = tuple[float, float]
"""Alpha and beta. Of a value that is not between them, it only matters on which side it lies."""


class Interval(Struct):
    """A position's value is at least `low` and at most `high`."""

    low: float = -inf
    high: float = inf

    nodes: int = 1
    """The nodes that this call searched, if it searched more than one."""

    cost: float | None = None
    """For the simulator, as in an `Estimate`."""


class Game(Problem[Instance, State]):
    """A minimax search. It has `load`, `root`, `select` and `apply` as any plugin does."""

    goal: Goal = "minimax"
    measure = "value"

    @abstractmethod
    def maximises(self, state: State) -> bool:
        """Whether it is the maximiser's turn. A player may have several turns in a row."""

    @abstractmethod
    def estimate(self, state: State, window: Window) -> Interval | float | None:  # type: ignore[override]
        """The value, where the game ends or is not to be searched further. Anywhere else, an
        interval that holds the value, or None if nothing is known.

        The interval must be true whatever the window, which only tells how much is worth knowing.
        """

    def key(self, state: State) -> Hashable | None:
        """For the transposition table: states with one key have one value, in every process."""
        return None

    def next_window(self, low: float, high: float) -> Window:
        """That of the next pass over the game, whose value is known to lie from `low` to `high`.
        Narrow windows take several passes, but with a `key` they often take fewer nodes."""
        return low, high

    def value(self, instance: Instance, solution: Any) -> float:
        raise ValueError("a move has no value but the one that the search finds")
