"""What the search asks of a bounding method. Bids and money are those of its `Model`.

The `incumbent` is the best revenue known, and any allocation above it is worth reporting. The
`cutoff` is what a bound must beat: the same, or more if the run allows a gap. Neither ever falls.
Bounds are proven in integers, and hold for every allocation that beats the cutoff.
"""

from collections.abc import Sequence
from enum import IntEnum
from typing import Literal, Protocol

from nagnet import Estimate
from nagnet_wdp.solver.decisions import Decision

# Below any revenue: the cutoff before an allocation is known, and the bound of a closed subproblem.
NOTHING = -(1 << 62)


Kind = Literal["tableau", "general", "clique", "glpk"]


class Style(IntEnum):
    """How a nagger's search departs from its master's. An engine may ignore any of them."""

    USUAL = 0
    HUNTING = 1  # most of its work goes to the heuristics
    OTHER_BRANCHING = 2
    OTHER_CUTS = 3
    ON_ITEMS = 4


class Subproblem(Protocol):
    def estimate(self, cutoff: int, incumbent: int) -> Estimate:
        """Works for a few milliseconds at most."""

    def decisions(self) -> list[Decision]:
        """How to branch, once an estimate has finished."""

    def snapshot(self) -> bytes | None:
        """What spares another searcher the way from the root to here, which may be nothing. None
        if it has given up its LP, which its child may still have."""

    def allows(self, decision: Decision) -> bool: ...

    def child(self, decision: Decision) -> "Subproblem | None":
        """None if it has to be made from the root."""


class Bound(Protocol):
    @property
    def name(self) -> str:
        """Only the one called clique is given decisions about groups."""

    @property
    def kind(self) -> Kind: ...

    @property
    def changes(self) -> int:
        """Of engine, so far."""

    @property
    def renewals(self) -> int:
        """How often it has made its root much better, since that was first ready."""

    def vary(self, seed: int) -> None:
        """The root is to be solved in a race, and should differ from the master's."""

    def derivation(self) -> bytes | None:
        """Once the root is ready: what an engine of the same kind needs to follow it."""

    def prepare(self, cutoff: int, incumbent: int) -> Estimate:
        """Works on the root, which all subproblems start from. Is called until it finishes."""

    def subproblem(
        self,
        decisions: Sequence[Decision],
        seed: int,
        style: Style = Style.USUAL,
        snapshot: bytes = b"",
    ) -> Subproblem:
        """A seed other than zero varies the order of the search below. A snapshot is that of
        the subproblem or of its parent."""
