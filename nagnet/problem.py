"""The plugin contract: all that a first plugin needs. The rest is in optional_hooks.py, and what
differs for a two-player game is in game.py.

A plugin is an instance of a `Problem` subclass. Instances and states stay in one process and may
be anything. Decisions and solutions cross the network, so they are plain data: None, booleans,
numbers of up to 64 bits, strings, bytes, and tuples of these, named or not. A list arrives as a
tuple.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any, Literal

from msgspec import Struct

from nagnet.optional_hooks import Instance, OptionalHooks, State

if TYPE_CHECKING:
    from random import Random

Goal = Literal["max", "min", "first", "count", "minimax"]


class InputError(ValueError):
    """Raised by `load` for a file that it cannot use. nagnet adds the file's name as `source`."""

    def __init__(self, cause: str, line: int | None = None, source: str | None = None) -> None:
        parts = source, None if line is None else f"line {line}", cause
        super().__init__(": ".join(str(part) for part in parts if part is not None))
        self.cause = cause
        self.line = line
        self.source = source


class Estimate(Struct):
    """What `estimate` found out about a state."""

    bound: float | None = None
    """No solution below the state is better than this; None if that is unknown. It need only
    hold for solutions that beat both the incumbent and `solution`."""

    solution: Any = None
    """A solution at or below the state, if one was found. A leaf reports its own here."""

    # A first plugin needs none of the rest.

    nodes: int = 1
    """The nodes that this call searched, if it searched more or fewer than one."""

    unfinished: bool = False
    """Call again with the same state. A long computation pauses in this way, so that its
    searcher can read its mail."""

    elsewhere: bool = False
    """The solution may lie outside the state's subtree, as one from a local search may. Only
    `nagnet check` minds: it then does not hold the solution against any bound."""

    cost: float | None = None
    """For the simulator: the seconds that this call's work is worth, from a count that is the same
    every time, never from a clock. None charges the simulation's `node_cost` for each node."""

    activity: str = ""
    """For `--trace`: a word for what this call was spent on, if that was not the usual search."""

    left_open: Sequence[Sequence[Any]] | None = None
    """For a call that has searched below the state: the paths from there to the subtrees that it
    has not searched, the next first. All else is closed, and `select` is not asked."""

    count: float = 0
    """In a count: the sum of the values of the solutions that this call has closed, beside
    `solution`."""


class Description(Struct):
    """A solution as its user sees it."""

    data: Any
    """The `solution` field of the JSON result."""

    text: str = ""
    """The same for a person."""

    objective: Decimal | None = None
    """The exact objective, where `value` times `unit` only approximates it."""

    warnings: Sequence[str] = ()
    """What the user should know about this solution. The best one's are the result's."""


class Problem(OptionalHooks[Instance, State]):
    """A branch-and-bound search."""

    goal: Goal = "max"
    """Maximise, minimise, stop at the first solution, or sum `value` over all the solutions.
    "minimax" is the goal of a `Game`."""

    measure: str = "objective"
    """What the user calls a solution's value."""

    options: Mapping[str, Sequence[str]] = {}
    """The keys that `-o KEY=VALUE` takes, each with its choices (none: any text)."""

    @abstractmethod
    def load(self, data: bytes, options: Mapping[str, str]) -> Instance:
        """Reads an input file, or raises `InputError`. Every process must get the same instance."""

    @abstractmethod
    def root(self, instance: Instance) -> State:
        """The state in which nothing is decided. A searcher asks once in a run."""

    @abstractmethod
    def select(self, state: State) -> Iterable[Any]:
        """The decisions to try, in order; none at a leaf. Follows `estimate` on that state.
        A generator is drawn from as its children are needed."""

    @abstractmethod
    def apply(self, state: State, decision: Any) -> State:
        """The child that a decision leads to. `state` must stay usable.

        A decision means the same everywhere ("take item 17", never "left child"): other processes
        reach a state by `apply` alone, with no `estimate`, `select` or `transform` on the way.
        """

    @abstractmethod
    def estimate(self, state: State, incumbent: float | None) -> Estimate | float | None:
        """Bounds a state; a bare number is a bound with no solution, and None is neither.

        `incumbent` is the value to beat, or None. It never gets worse within a run. A state whose
        bound does not beat it is closed. Remember no other state here: see `key_and_rank`.
        """

    @abstractmethod
    def value(self, instance: Instance, solution: Any) -> float:
        """Prices a solution, or raises ValueError if it is none. Integers stay exact."""

    def feasible(self, state: State, decision: Any) -> bool:
        """Whether the child exists."""
        return True

    def transform(self, state: State, rng: Random) -> State:
        """The same solutions, to be searched in another order. Nagging gains only from this."""
        return state

    def describe(self, instance: Instance, solution: Any) -> Description:
        """Presents a solution."""
        return Description(solution, str(solution))
