"""Holds `key_and_rank` to its word, pair by pair.

A search with the table may come to the right answer although a rank is wrong, since the best
solution is seldom below the state that it skips. So each state is searched on its own here.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable
from contextlib import suppress
from random import Random
from typing import Any

from nagnet.problem import Problem
from nagnet.search.dominance import Rank, is_as_good, key_and_rank_of
from nagnet.search.messages import Path
from nagnet.testing.explorer import Explorer
from nagnet.testing.findings import (
    FaultError,
    OutOfBudgetError,
    brief,
    calling,
    plain_path,
)

PAIRS_IN_SAMPLE = 12
STATES_FOR_KEY = 8
ADVICE = (
    "The key must hold all that bears on what a state can still do, and each component of a rank "
    "is better in the goal's direction."
)


class RankedStates:
    def __init__(self, problem: Problem[Any, Any]) -> None:
        self._problem = problem
        self._sign = -1 if problem.goal == "min" else 1
        self._seen: defaultdict[Hashable, list[tuple[Rank, Path]]] = defaultdict(list)

    def sample(self, explorer: Explorer, rng: Random, fresh: Callable[[], Explorer]) -> None:
        """The deepest pairs come first, since their subtrees are small enough to search."""
        pairs = self._new_pairs(explorer, rng)
        rng.shuffle(pairs)
        pairs.sort(key=lambda pair: -len(pair[1]) * rng.uniform(0.5, 1))
        for better, worse in pairs[:PAIRS_IN_SAMPLE]:
            with suppress(OutOfBudgetError):
                self._compare(better, worse, fresh)

    def _new_pairs(self, explorer: Explorer, rng: Random) -> list[tuple[Path, Path]]:
        """Each has a state, and one that it would stand in for."""
        pairs: list[tuple[Path, Path]] = []
        with suppress(OutOfBudgetError):
            while True:
                # Dives from one place come to the same keys more often than dives from the root.
                way = self._dive(explorer, explorer.root, (), rng, pairs)
                for _ in range(6):
                    self._dive(explorer, *rng.choice(way), rng, pairs)
        return pairs

    def _dive(
        self,
        explorer: Explorer,
        state: Any,
        path: Path,
        rng: Random,
        pairs: list[tuple[Path, Path]],
    ) -> list[tuple[Any, Path]]:
        way = []
        while True:
            way.append((state, path))
            with calling(path):
                if (pair := self._problem.key_and_rank(state)) is not None:
                    pairs += self._note(*key_and_rank_of(pair, self._sign), path)
            visit = explorer.visit(state, path)
            if visit.bound <= visit.anywhere or not (choices := explorer.choices(state, path)):
                return way
            path = (*path, rng.choice(choices))
            state = explorer.child(state, path)

    def _note(self, key: Hashable, rank: Rank, path: Path) -> list[tuple[Path, Path]]:
        seen = self._seen[key]
        if any(other == path for _, other in seen):
            return []
        # A state is never closed while its descendant is searched, so those two never meet.
        others = [(r, p) for r, p in seen if p[: len(path)] != path[: len(p)]]
        pairs = [(other, path) for known, other in others if is_as_good(known, rank)]
        pairs += [(path, other) for known, other in others if is_as_good(rank, known)]
        seen[:] = [(rank, path), *seen[: STATES_FOR_KEY - 1]]
        return pairs

    def _compare(self, better: Path, worse: Path, fresh: Callable[[], Explorer]) -> None:
        one, other = fresh(), fresh()
        found = one.search(one.replay(better), better), other.search(other.replay(worse), worse)
        if found[0].misses(found[1]):
            pairs = [self._problem.key_and_rank(one.replay(path)) for path in (better, worse)]
            raise FaultError(
                "dominance",
                worse,
                f"The search from there finds {one.found(found[1])}, and `key_and_rank` gives "
                f"{brief(pairs[1])}.\nThe path {list(plain_path(better))!r} gives "
                f"{brief(pairs[0])}, and would stand in for it,\nbut the search from there finds "
                f"{one.found(found[0])}.\n{ADVICE}",
            )
