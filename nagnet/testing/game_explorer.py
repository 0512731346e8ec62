"""Works out the values of small games by plain minimax, which trusts no interval and no key."""

from collections.abc import Hashable
from math import inf
from random import Random
from time import monotonic
from typing import Any, NamedTuple

from nagnet.game import Game, Interval, Window
from nagnet.minimax.hooks import NO_MOVE, interval_of, key_of, maximises, moves_of, root_of
from nagnet.search.hooks import state_from, transformed
from nagnet.search.messages import Path
from nagnet.testing.explorer import Reordering, exceeds, replayed
from nagnet.testing.findings import FaultError, OutOfBudgetError, brief, calling
from nagnet.testing.fingerprint import fingerprint

MOST_KEYS = 200_000
DEEPEST = 300  # below the top of a subtree
LONG_GAME = 400  # moves, after which one is searched for a repeated state
WHOLE: Window = (-inf, inf)


class Valued(NamedTuple):
    value: float
    line: Path  # the best moves from there to the end


KnownKeys = dict[Hashable, tuple[float, Path]]


class GameExplorer:
    """One pass from a fresh root, within a budget of positions and of time."""

    def __init__(self, game: Game[Any, Any], instance: Any, nodes: int, seconds: float) -> None:
        self._game = game
        self._nodes_left, self._deadline = nodes, monotonic() + seconds
        self.nodes = 0
        self.keys: KnownKeys = {}
        with calling(()):
            self.root = root_of(game, instance)

    def replay(self, path: Path, reordering: Reordering | None = None) -> Any:
        state = replayed(self._game, self.root, path)
        with calling(path):
            return transformed(self._game, state, *reordering) if reordering else state

    def expand(self, state: Any, path: Path) -> tuple[Interval, list[Any]]:
        """Its interval and its moves. There are none where `estimate` gives a number."""
        if self.nodes >= self._nodes_left or monotonic() > self._deadline:
            raise OutOfBudgetError
        self.nodes += 1
        with calling(path):
            found = interval_of(result := self._game.estimate(state, WHOLE))
            moves = moves_of(self._game, state) if isinstance(result, Interval | None) else []
        if not moves and found.low < found.high:
            raise FaultError("end", path, NO_MOVE + ".")
        return found, moves

    def child(self, state: Any, path: Path) -> Any:
        with calling(path):
            return state_from("apply", self._game.apply(state, path[-1]), state)

    def play_out(self, rng: Random, daring: float) -> list[tuple[Any, Path]]:
        """A game to its end. The plugin's first moves make long games, and random ones short."""
        way: list[tuple[Any, Path]] = [(self.root, ())]
        while moves := self.expand(*way[-1])[1]:
            state, path = way[-1]
            path = (*path, rng.choice(moves) if rng.random() < daring else moves[0])
            way.append((self.child(state, path), path))
            if len(way) == LONG_GAME:
                self._check_for_cycle(way)
        return way

    def _check_for_cycle(self, way: list[tuple[Any, Path]]) -> None:
        seen: dict[bytes, Path] = {}
        for state, path in way:
            if (first := seen.setdefault(fingerprint(state), path)) != path:
                detail = f"The further moves {list(path[len(first) :])!r} come back to this state."
                raise FaultError(
                    "end", first, f"{detail}\nEnd the game by a rule, as after two passes."
                )

    def minimax(self, state: Any, path: Path, depth: int = 0) -> Valued:
        """Holds each position's value against its intervals and its key."""
        if depth > DEEPEST:
            raise OutOfBudgetError
        with calling(path):
            key = key_of(self._game, state)
        found, moves = self.expand(state, path)
        best = Valued(found.low, ())
        if moves:
            children = []
            for move in moves:
                below = self.minimax(self.child(state, (*path, move)), (*path, move), depth + 1)
                children.append(Valued(below.value, (move, *below.line)))
            with calling(path):
                choose = max if maximises(self._game, state) else min
            best = choose(children, key=lambda child: child.value)
            self._check_interval(found, best, path, WHOLE)
            self._check_under_windows(state, best, path)
        if key is not None:
            self._check_key(key, best.value, path)
        return best

    def _check_under_windows(self, state: Any, best: Valued, path: Path) -> None:
        """An estimate that goes by its window must still be true."""
        shift = (-2, -1, 0, 1)[self.nodes % 4]
        window = best.value + shift, best.value + shift + 1
        with calling(path):
            found = interval_of(self._game.estimate(state, window))
        self._check_interval(found, best, path, window)

    def _check_interval(self, found: Interval, best: Valued, path: Path, window: Window) -> None:
        if exceeds(found.low, best.value) or exceeds(best.value, found.high):
            under = "" if window == WHOLE else f" under the window {window}"
            raise FaultError(
                "interval",
                path,
                f"`estimate` gives {found.low} to {found.high} there{under}, but the value is "
                f"{best.value}, after the further moves {list(best.line)!r}.\nValues are the "
                "maximiser's, whoever is to move.",
            )

    def _check_key(self, key: Hashable, value: float, path: Path) -> None:
        if (known := self.keys.get(key)) is None:
            if len(self.keys) < MOST_KEYS:
                self.keys[key] = value, path
        elif exceeds(value, known[0]) or exceeds(known[0], value):
            raise FaultError(
                "key",
                path,
                f"Its key is {brief(key)}, and its value {value}.\nThe path {list(known[1])!r} has "
                f"the same key, and the value {known[0]}.\nA key must hold all that bears on the "
                "value, such as whose turn it is, the score so far and any limit of depth.",
            )

    def key_at(self, path: Path) -> Hashable | None:
        with calling(path):
            return key_of(self._game, self.replay(path))
