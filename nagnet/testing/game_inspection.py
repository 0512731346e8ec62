"""The checks of a game. Each sample plays one out, and values ever more of it from the end."""

import contextlib
from random import Random
from time import monotonic
from typing import Any, cast

from nagnet.game import Game
from nagnet.minimax.hooks import next_window
from nagnet.minimax.table import as_sent
from nagnet.plugin_objects import CopyError
from nagnet.search.hooks import has_transform, transforms_of
from nagnet.search.messages import Path
from nagnet.testing.diagnosis import CHANGED_BY_APPLY
from nagnet.testing.explorer import daring_of, exceeds
from nagnet.testing.findings import (
    OUT_OF_TIME,
    Fault,
    FaultError,
    Kind,
    OutOfBudgetError,
    brief,
    calling,
    noting_faults,
)
from nagnet.testing.fingerprint import fingerprint
from nagnet.testing.game_explorer import WHOLE, GameExplorer, KnownKeys
from nagnet.testing.loads import loaded_twice, second_process_of
from nagnet.testing.second_process import SecondProcess
from nagnet.testing.spelling import misspelt_names
from nagnet.testing.subject import Subject

SAMPLE_NODES = 2500


class GameInspection:
    def __init__(self, subject: Subject, seed: int, seconds: float) -> None:
        self._misspellings = misspelt_names(subject.problem)
        self._subject = subject.for_check()
        self._game = cast("Game[Any, Any]", self._subject.problem)
        self._rng = Random(seed)
        self._seconds = seconds
        self._instance: Any = None
        self._second_process: SecondProcess | None = None
        self._faults: dict[Kind, Fault] = {}
        self._keys: KnownKeys = {}
        self._nodes = self._subtrees = 0
        self._is_over = False  # in its first position
        self._caveat = ""

    def run(self, samples: int) -> list[Fault]:
        deadline = monotonic() + self._seconds
        try:
            with noting_faults(self._faults):
                self._check_start()
            for number in range(0 if self._faults else samples):
                if number and monotonic() > deadline:
                    self._caveat += OUT_OF_TIME
                    break
                with noting_faults(self._faults):
                    self._sample(number)
        finally:
            if self._second_process:
                self._second_process.close()
        return [*self._faults.values(), *self._misspellings]

    def coverage(self) -> str:
        thin = "" if self._subtrees else " That shows little: try a position nearer to the end."
        if self._is_over:
            thin = " That shows little: `estimate` gives a number at the root, which ends the game."
        return (
            f"No fault found. Intervals and keys were held against plain minimax in "
            f"{self._nodes:,} positions, and {self._subtrees:,} subtrees were transformed and "
            f"replayed.{thin}{self._caveat}"
        )

    def _explorer(self) -> GameExplorer:
        return GameExplorer(self._game, self._instance, SAMPLE_NODES, self._seconds / 10)

    def _check_start(self) -> None:
        self._instance = loaded_twice(self._subject)
        try:
            self._second_process = second_process_of(self._subject, self._instance)
        except CopyError as error:
            self._caveat = f" No second process could be given the plugin ({error})."
        explorer = self._explorer()
        found, moves = explorer.expand(explorer.root, ())
        self._is_over = not moves
        with calling(()):
            if found.low < found.high:
                next_window(self._game, found.low, found.high)
            transforms_of(self._game)
        self._check_apply(explorer, moves)

    def _check_apply(self, explorer: GameExplorer, moves: list[Any]) -> None:
        """A change that nothing else notices may be a cache."""

        def outward() -> bytes:
            with calling(()):
                return fingerprint((self._game.estimate(root, WHOLE), self._game.key(root)))

        root = explorer.root
        for move in moves[:3]:
            mark, seen = fingerprint(root), outward()
            child = explorer.child(root, (move,))
            is_noticed = child is root or seen != outward() or moves != explorer.expand(root, ())[1]
            if is_noticed and mark != fingerprint(root):
                raise FaultError("apply", (), CHANGED_BY_APPLY.format(move))

    def _sample(self, number: int) -> None:
        way = self._explorer().play_out(self._rng, daring_of(number))
        explorer, largest = self._explorer(), None
        explorer.keys = self._keys  # not in `_compare`, or a key would be blamed for any difference
        try:
            with contextlib.suppress(OutOfBudgetError):
                for state, path in reversed(way):
                    largest = path, explorer.minimax(state, path).value
        finally:
            self._nodes += explorer.nodes
        if largest:
            self._compare(*largest)

    def _compare(self, path: Path, value: float) -> None:
        """Values one position in each other way that a run might come to it."""
        explorer = self._explorer()
        other = explorer.minimax(explorer.replay(path), path).value
        self._agree("replay", path, value, other, "when it is reached by `apply` alone")
        self._subtrees += 1
        for index in range(len(transforms_of(self._game)) * has_transform(self._game)):
            explorer, seed = self._explorer(), self._rng.getrandbits(32)
            other = explorer.minimax(explorer.replay(path, (index, seed)), path).value
            self._agree(
                "transform", path, value, other, f"after transform {index} with the seed {seed}"
            )
        if self._second_process:
            other, key = self._second_process.value_and_key(path, SAMPLE_NODES, self._seconds / 10)
            self._agree("replay", path, value, other, "in another process")
            if key != (own := as_sent(explorer.key_at(path))):
                raise FaultError(
                    "key",
                    path,
                    f"Its key is {brief(own)}, and in another process {brief(key)}.\nSearchers "
                    "share their tables, so look for `hash`, `id`, a counter or unseeded chance.",
                )

    def _agree(self, kind: Kind, path: Path, value: float, other: float, how: str) -> None:
        if exceeds(value, other) or exceeds(other, value):
            raise FaultError(kind, path, f"Its value is {value}, but {other} {how}.")
