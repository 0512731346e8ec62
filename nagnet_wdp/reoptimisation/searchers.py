"""What a series of solves needs of nagnet. `nagnet.cli.Run` is one such, and so is a pool."""

from collections.abc import Callable, Iterable, Mapping
from math import inf
from typing import Any, Protocol, TypeVar

from nagnet import Progress, Result

Item = TypeVar("Item")
Answer = TypeVar("Answer")


class Searchers(Protocol):
    """They have one deadline for all their solves."""

    @property
    def interrupted(self) -> bool:
        """Whether the user has asked for the result so far."""

    def must_stop(self) -> bool:
        """Whether that is so, or the time is up."""

    def time_left(self) -> float: ...

    def can_finish(self, seconds: float, /) -> bool:
        """Whether there is time for so many more seconds of work on the outputs."""

    def note(self, purpose: str, /) -> None:
        """Says what is being done, if the user has had no word for a while."""

    def map(self, function: Callable[[Item], Answer], items: Iterable[Item], /) -> list[Answer]:
        """In threads, if there are the searchers to share out."""

    def solve_another(
        self,
        data: bytes,
        options: Mapping[str, str],
        start: Any,
        purpose: str,
        *,
        plugin: str | None = None,
        on_output: Callable[[bytes], object] | None = None,
        on_progress: Callable[[Progress], object] | None = None,
        may_race: bool = False,
        time_limit: float = inf,
        gap: float = 0.0,
    ) -> Result | None:
        """None if no time is left."""
