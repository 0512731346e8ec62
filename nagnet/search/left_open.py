"""The paths that a call of the plugin has left open, as a tree."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from nagnet.search.hooks import wrong_type
from nagnet.search.messages import Path
from nagnet.search.plain_data import packed


class Branch(NamedTuple):
    decision: Any
    below: "dict[Hashable, Branch]"  # what is open there, in order; empty if all of it is


def as_branches(left_open: Iterable[Sequence[Any]]) -> list[Branch]:
    top: dict[Hashable, Branch] = {}
    for path in _paths(left_open):
        below, is_new = top, False
        for decision in path:
            # Decisions that Python takes for equal may differ, as two named tuples do.
            name = decision if type(decision) is int else packed(decision)
            if is_new := name not in below:
                below[name] = Branch(decision, {})
            below = below[name].below
            if not (is_new or below):
                break
        if not is_new:
            raise ValueError(f"`estimate` leaves the path {path!r} open, and another in its way")
    return list(top.values())


def paths_of(branches: Iterable[Branch]) -> Iterator[Path]:
    waiting: list[tuple[Path, Branch]] = [((), branch) for branch in branches][::-1]
    while waiting:
        above, (decision, below) = waiting.pop()
        if not below:
            yield (*above, decision)
        waiting += [((*above, decision), branch) for branch in reversed(below.values())]


def _paths(left_open: Iterable[Sequence[Any]]) -> list[Sequence[Any]]:
    paths = list(left_open) if isinstance(left_open, Iterable) else None
    if paths is None or any(type(path) is str or not hasattr(path, "__len__") for path in paths):
        wanted = "a list of paths as its `left_open`, each a list of decisions"
        raise wrong_type("estimate", wanted, left_open)
    if not all(map(len, paths)):
        raise ValueError(
            "`estimate` leaves an empty path open. To be called again on the same state, return "
            "Estimate(unfinished=True)"
        )
    return paths
