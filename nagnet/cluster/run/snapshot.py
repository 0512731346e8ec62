"""What a root keeps of a run, so that another can go on from there."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Protocol

from msgspec import Struct

from nagnet.net.messages import Best
from nagnet.search.overseer import Remainder


class Snapshot(Struct, frozen=True):
    plugin_version: str
    gap: float
    remainder: Remainder
    best: Best | None
    nodes: int  # these two count the earlier runs too
    seconds: float
    model: bytes | None = None  # the plugin's `decision_model`; None in a checkpoint of format 1
    findings: list[bytes] = []  # the plugin's; a run may do without any of them
    absolute_gap: Decimal | None = None
    wanted: int = 1  # solutions
    runners_up: list[Best] = []
    doubts: list[str] = []  # warnings about what an earlier run closed, which every later one gives
    listed: int | None = None  # the solutions that the caller has had, if it wants every one


class CheckpointStore(Protocol):
    name: str
    found: Snapshot | None  # what it held when the run began

    def check_options(self, may_add: Sequence[str]) -> None:
        """Raises `UsageError` unless the run has the options of what was found, and only these."""

    def save(self, snapshot: Snapshot, last: bool) -> None:
        """May block. Raises `OSError`. After the last, any that come late are ignored."""
