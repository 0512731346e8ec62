"""What `solve` gives back, and tells its callback on the way."""

from decimal import Decimal
from typing import Any, Literal

from msgspec import Struct

from nagnet.problem import Description

Status = Literal[
    "optimal",
    "infeasible",
    "gap-limit",
    "absolute-gap-limit",
    "time-limit",
    "node-limit",
    "target-reached",
    "interrupted",
]
Number = int | float | Decimal  # as `value` gives it; a Decimal if the plugin has a `unit`


class _SharedFields(Struct, frozen=True, kw_only=True):
    objective: Number | None
    bound: Number | None
    gap: float | None
    solution: Any  # as the plugin reported it, with its lists as tuples
    description: Description | None
    nodes: int
    seconds: float


class Progress(_SharedFields, frozen=True, kw_only=True):
    improved: bool  # the solution is new since the last call
    searchers: int
    closed: float  # an estimate of the share of the tree
    seconds_left: float | None = None  # once that estimate is steady


class Ranked(Struct, frozen=True):
    """One of the solutions that `best` asks for."""

    objective: Number | None  # None in a count
    solution: Any
    description: Description


class Result(_SharedFields, frozen=True, kw_only=True):
    status: Status
    workers: int
    episodes: dict[str, int]
    warnings: list[str]
    json: str  # as `nagnet run --json` prints it
    stats: dict[str, float] | None = None  # if they were asked for
    solutions: list[Ranked] | None = None  # likewise
