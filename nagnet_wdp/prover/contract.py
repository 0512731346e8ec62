"""What an engine must do to be a prover. solver/proving.pxi and glpk.py have the engines."""

from array import array
from typing import NamedTuple, Protocol


class Names(NamedTuple):
    """The certificate's numbers for a model's columns and rows."""

    columns: "array[int]"
    offsets: "array[int]"  # which each column there has more than the model's
    rows: "array[int]"
    objective: int  # the row that asks for more than the model is to be shown to give
    first_free: int


class Node(Protocol):
    def solve(self) -> bool | None:
        """Whether it is closed, and its case has been ended; None if it is to be called again."""

    @property
    def size(self) -> float:
        """Once it is solved: a figure that grows with the work below its first child."""

    @property
    def memory(self) -> int: ...

    def child(self, is_first: bool) -> "Node":
        """The first begins a case. The second is asked for once that has ended."""

    def bounds(self) -> tuple[list[int], list[int]] | None:
        """Of a new child: each column's lower one, and its upper. None if it is closed already."""


class Prover(Protocol):
    @property
    def seconds(self) -> float:
        """They are counted, and never timed."""

    @property
    def is_refuted(self) -> bool:
        """Whether it has come upon a better solution."""

    def is_slice_over(self) -> bool:
        """If so, the next one begins."""

    def take_steps(self) -> bytes: ...

    def leave_gap(self) -> None:
        """Another prover's steps will come at this point."""
