"""Where the solutions of a count go, if the caller wants each of them."""

from collections.abc import Callable
from typing import Any, Protocol

from nagnet.search.plain_data import unpacked


class SolutionSink(Protocol):
    def begin(self, listed: int) -> None:
        """The run goes on from a checkpoint that covers so many, or from none."""

    def take(self, solutions: list[bytes]) -> None: ...

    def sync(self) -> None:
        """A checkpoint is about to rely on all that it has taken. May block, or raise `OSError`."""

    def end(self) -> None: ...


class SolutionCallback:
    def __init__(self, callback: Callable[[Any], object]) -> None:
        self._callback = callback

    def begin(self, listed: int) -> None:
        pass

    def take(self, solutions: list[bytes]) -> None:
        for packed in solutions:
            self._callback(unpacked(packed))

    def sync(self) -> None:
        pass

    def end(self) -> None:
        pass
