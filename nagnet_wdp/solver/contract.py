"""What the search asks of a bounding method. Bids and money are those of its `Model`.

The `incumbent` is the best revenue known, and any allocation above it is worth reporting. The
`cutoff` is what a bound must beat: the same, or more if the run allows a gap. Neither ever falls.
Bounds are proven in integers, and hold for every allocation that beats the cutoff.
"""

from collections.abc import Sequence
from typing import Protocol

from nagnet import Estimate
from nagnet_wdp.solver.decisions import Decision

# Below any revenue: the cutoff before an allocation is known, and the bound of a closed subproblem.
NOTHING = -(1 << 62)


class Subproblem(Protocol):
    def estimate(self, cutoff: int, incumbent: int) -> Estimate:
        """Works for a few milliseconds at most."""

    def decisions(self) -> list[Decision]:
        """How to branch, once an estimate has finished."""

    def allows(self, decision: Decision) -> bool: ...

    def child(self, decision: Decision) -> "Subproblem | None":
        """None if it has to be made from the root."""


class Bound(Protocol):
    @property
    def name(self) -> str:
        """Only the one called clique is given decisions about groups."""

    def prepare(self, cutoff: int, incumbent: int) -> Estimate:
        """Works on the root, which all subproblems start from. Is called until it finishes."""

    def subproblem(self, decisions: Sequence[Decision], seed: int) -> Subproblem:
        """A seed other than zero varies the order of the search below."""
