"""The plugin contract: all that a plugin author has to read.

A plugin is an instance of a `Problem` subclass. Instances and states stay in one process and may
be anything. Decisions and solutions cross the network, so they are plain data: None, booleans,
numbers of up to 64 bits, strings, bytes, and tuples of these. A list arrives as a tuple.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar

from msgspec import Struct

if TYPE_CHECKING:
    from random import Random

Instance = TypeVar("Instance")
State = TypeVar("State")
Goal = Literal["max", "min", "first"]


class InputError(Exception):
    """Raised by `load` for a file that it cannot use. nagnet adds the file's name."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause if line is None else f"line {line}: {cause}")
        self.cause = cause
        self.line = line


class Estimate(Struct, gc=False):
    """What `estimate` found out about a state."""

    bound: float | None = None
    """No solution below the state is better than this; None if that is unknown. It need only
    hold for solutions that beat both the incumbent and `solution`."""

    solution: Any = None
    """Any solution that was found on the way. A leaf reports its own here."""

    nodes: int = 1
    """The nodes that this call searched, if it searched more or fewer than one."""

    unfinished: bool = False
    """Call again with the same state. A long computation pauses in this way, so that its
    searcher can read its mail."""


class Description(Struct):
    """A solution as its user sees it."""

    data: Any
    """The `solution` field of the JSON result."""

    text: str = ""
    """The same for a person."""

    objective: Decimal | None = None
    """The exact objective, where `value` times `unit` only approximates it."""


class Problem(ABC, Generic[Instance, State]):
    """A branch-and-bound search."""

    goal: Goal = "max"
    """Maximise, minimise, or stop at the first solution."""

    measure: str = "objective"
    """What the user calls a solution's value."""

    options: Mapping[str, Sequence[str]] = {}
    """The keys that `-o KEY=VALUE` takes, each with its choices (none: any text)."""

    version: str = ""
    """Machines work together only if this is equal. Change it when decisions change meaning."""

    @abstractmethod
    def load(self, data: bytes, options: Mapping[str, str]) -> Instance:
        """Reads an input file, or raises `InputError`. Every process must get the same instance."""

    @abstractmethod
    def root(self, instance: Instance) -> State:
        """The state in which nothing is decided. A searcher asks once in a run."""

    @abstractmethod
    def select(self, state: State) -> Sequence[Any]:
        """The decisions to try, in order; none at a leaf. Follows `estimate` on that state."""

    @abstractmethod
    def apply(self, state: State, decision: Any) -> State:
        """The child that a decision leads to. `state` must stay usable.

        A decision means the same everywhere ("take item 17", never "left child"): other processes
        reach a state by `apply` alone, with no `estimate`, `select` or `transform` on the way.
        """

    @abstractmethod
    def estimate(self, state: State, incumbent: float | None) -> Estimate | float:
        """Bounds a state; a bare number is a bound with no solution.

        `incumbent` is the value to beat, or None. It never gets worse within a run. A state whose
        bound does not beat it is closed.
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

    def unit(self, instance: Instance) -> Decimal | int:
        """What a value of one is worth to the user: 0.01 for a search that counts in cents."""
        return 1

    def warnings(self, instance: Instance) -> Sequence[str]:
        """What the user should know about the input."""
        return ()

    def describe(self, instance: Instance, solution: Any) -> Description:
        """Presents a solution."""
        return Description(solution, str(solution))
