"""What a check found."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal, NamedTuple

from nagnet.faults import plugin_traceback

Kind = Literal[
    "bound",
    "transform",
    "replay",
    "load",
    "solution",
    "exception",
    "apply",
    "select",
    "memory",
    "dominance",
    "leaf",
    "name",
    "left_open",
    "interval",
    "key",
    "end",
]

OUT_OF_TIME = " Time cut the sampling short: see --seconds."

_HEADINGS = {
    "bound": "A bound is not admissible",
    "transform": "A `transform` does more than reorder",
    "replay": "A decision replays differently",
    "load": "`load` is not deterministic",
    "solution": "A solution is rejected by `value`, or cannot be sent",
    "apply": "`apply` changes the state that it is given",
    "select": "`select` or `feasible` leaves out a child",
    "memory": "`estimate` remembers other nodes",
    "dominance": "`key_and_rank` lets a state stand in for one that can do better",
    "leaf": "`estimate` reports no solution at any leaf",
    "name": "A name is misspelt",
    "left_open": "What `estimate` has searched and left open is not the whole subtree",
    "interval": "An interval does not hold the position's value",
    "key": "`key` joins positions that differ in value",
    "end": "The game does not come to an end with a value",
    "exception": "The plugin raised an exception",
}


class OpenPath(NamedTuple):
    """Stands in a path for the decisions of one that an estimate has left open."""

    decisions: tuple[Any, ...]


def plain_path(path: tuple[Any, ...]) -> tuple[Any, ...]:
    steps = (step.decisions if isinstance(step, OpenPath) else (step,) for step in path)
    return tuple(decision for step in steps for decision in step)


class Fault(NamedTuple):
    kind: Kind
    path: tuple[Any, ...]  # the shortest found that shows it
    detail: str

    def __str__(self) -> str:
        lines = [f"path: {list(self.path)!r}", *self.detail.splitlines()]
        return "\n  ".join([f"{_HEADINGS[self.kind]}.", *lines])


class CheckError(AssertionError):
    def __init__(self, faults: list[Fault]) -> None:
        super().__init__("\n\n".join(map(str, faults)))
        self.faults = faults


class FaultError(Exception):
    """Ends one sample. `witness` leads to the node that showed it, and to a solution's `score`."""

    def __init__(self, kind: Kind, path: tuple[Any, ...], detail: str) -> None:
        self.fault = Fault(kind, plain_path(path), detail)
        self.witness = path
        self.score: float | None = None


class OutOfBudgetError(Exception):
    pass


@contextmanager
def calling(path: tuple[Any, ...]) -> Iterator[None]:
    """Around a call of the plugin at this node."""
    try:
        yield
    except (OutOfBudgetError, FaultError):
        raise
    except (Exception, SystemExit) as error:
        raise FaultError("exception", path, plugin_traceback(error)) from error


@contextmanager
def noting_faults(faults: dict[Kind, Fault]) -> Iterator[None]:
    """Around one sample. Of each kind of fault, that with the shortest path is kept."""
    try:
        yield
    except OutOfBudgetError:
        pass
    except FaultError as error:
        known = faults.get(error.fault.kind)
        if known is None or len(error.fault.path) < len(known.path):
            faults[error.fault.kind] = error.fault


def brief(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 200 else text[:197] + "..."
