"""What a check found."""

from typing import Any, Literal, NamedTuple

Kind = Literal["bound", "transform", "replay", "load", "solution", "exception"]

_HEADINGS = {
    "bound": "A bound is not admissible",
    "transform": "A transform loses solutions",
    "replay": "A decision replays differently",
    "load": "`load` is not deterministic",
    "solution": "A solution is rejected by `value`, or cannot be sent",
    "exception": "The plugin raised an exception",
}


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
    """Ends one sample."""

    def __init__(self, kind: Kind, path: tuple[Any, ...], detail: str) -> None:
        self.fault = Fault(kind, path, detail)


def brief(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 200 else text[:197] + "..."
