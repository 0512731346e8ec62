"""What a searcher has spent on its races as a nagger, and how much of that was thrown away."""

from collections import Counter
from typing import Protocol


class Work(Protocol):
    """What a searcher has been assigned, in any kind of search."""

    has_paid: bool

    @property
    def is_race(self) -> bool: ...

    @property
    def heads_run(self) -> bool: ...


class RaceAccount:
    """A race counts as lost until it has given a proof or a better solution."""

    def __init__(self) -> None:
        self._race: Work | None = None  # the last one
        self._spent: dict[str, float] = {"count": 0, "nodes": 0, "seconds": 0.0}  # on that
        self._earlier: Counter[str] = Counter()

    def note_slice(self, job: Work, nodes: int, seconds: float) -> None:
        if not job.is_race:
            return
        if job is not self._race:
            self._earlier = self.figures()
            self._race, self._spent = job, {"count": 1, "nodes": 0, "seconds": 0.0}
        self._spent["nodes"] += nodes
        self._spent["seconds"] += seconds

    def figures(self) -> Counter[str]:
        is_lost = not (self._race and self._race.has_paid)
        figures = self._earlier.copy()
        figures.update(self._spent)
        figures.update({f"lost_{name}": spent * is_lost for name, spent in self._spent.items()})
        return figures
