"""The paths that a call of the plugin has left open, as a tree."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from nagnet.search.hooks import wrong_type
from nagnet.search.messages import Path
from nagnet.search.plain_data import frozen

Branches = dict[Any, "Branches"]
"""Each decision with what is open below it, in order. Nothing stands for a whole subtree."""

_WANTED = "a list of paths as its `left_open`, each a list of decisions"


def as_branches(left_open: Iterable[Sequence[Any]]) -> Branches:
    branches: Branches = {}
    ends: set[int] = set()
    try:
        for path in left_open:
            if isinstance(path, str):
                raise TypeError
            below = branches
            for decision in path:
                if id(below) in ends:
                    break
                below = below.setdefault(_hashable(decision), {})
            if below is branches:
                raise ValueError(
                    "`estimate` leaves an empty path open. To be called again on the same state, "
                    "return Estimate(unfinished=True)"
                )
            if below or id(below) in ends:
                raise ValueError(
                    f"`estimate` leaves the path {path!r} open, and another in its way"
                )
            ends.add(id(below))
    except TypeError:
        raise wrong_type("estimate", _WANTED, left_open) from None
    return branches


def paths_of(branches: Branches) -> Iterator[Path]:
    waiting: list[tuple[Path, Branches]] = [((), branches)]
    while waiting:
        path, below = waiting.pop()
        if path and not below:
            yield path
        waiting += [((*path, decision), rest) for decision, rest in reversed(below.items())]


def _hashable(decision: Any) -> Any:
    """A list or an array becomes the tuple that another searcher would be sent."""
    if hasattr(decision, "tolist"):
        decision = decision.tolist()
    return frozen(decision) if type(decision) is list else decision
