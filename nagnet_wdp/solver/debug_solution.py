"""Follows a known allocation down the tree, and stops the run at the step that loses it.

A right answer says little of pruning, since heuristics often find the optimum first. So they are
off here, and the cutoff starts just under the debug solution, where bounds are at their tightest.
The idea is that of HiGHS and CaDiCaL. This checks what any bound returns; the checked build of the
kernels also checks each cut and fixing within.
"""

from collections.abc import Sequence

from nagnet import Estimate
from nagnet_wdp.model.model import Model
from nagnet_wdp.solver.contract import Bound, Kind, Style, Subproblem
from nagnet_wdp.solver.decisions import Decision, is_kept


class WatchedBound:
    def __init__(self, bound: Bound, model: Model) -> None:
        self._bound = bound
        self._model = model
        self._solution = model.debug_solution or {}
        self._revenue = model.revenue(self._solution)
        self.is_awaited = True  # nothing as good has been found

    @property
    def name(self) -> str:
        return self._bound.name

    @property
    def kind(self) -> Kind:
        return self._bound.kind

    @property
    def changes(self) -> int:
        return self._bound.changes

    @property
    def renewals(self) -> int:
        return self._bound.renewals

    def vary(self, seed: int) -> None:
        self._bound.vary(seed)

    def derivation(self) -> bytes | None:
        return self._bound.derivation()

    def prepare(self, cutoff: int, incumbent: int) -> Estimate:
        return self.checked(self._bound.prepare(self.tightened(cutoff), incumbent), holds=True)

    def subproblem(
        self,
        decisions: Sequence[Decision],
        seed: int,
        style: Style = Style.USUAL,
        snapshot: bytes = b"",
    ) -> Subproblem:
        holds = all(map(self.is_kept_by, decisions))
        return _WatchedSubproblem(
            self, self._bound.subproblem(decisions, seed, style, snapshot), holds
        )

    def tightened(self, cutoff: int) -> int:
        self.is_awaited &= cutoff < self._revenue
        return max(cutoff, self._revenue - 1)

    def checked(self, estimate: Estimate, holds: bool) -> Estimate:
        if estimate.solution is not None:
            self.is_awaited &= self._model.revenue(estimate.solution) < self._revenue
        is_too_low = estimate.bound is not None and estimate.bound < self._revenue
        if holds and self.is_awaited and is_too_low:
            raise AssertionError(f"the {self.name} bound pruned the debug solution")
        return estimate

    def is_kept_by(self, decision: Decision) -> bool:
        return is_kept(decision, self._solution)


class _WatchedSubproblem:
    def __init__(self, watch: WatchedBound, inner: Subproblem, holds: bool) -> None:
        self._watch = watch
        self._inner = inner
        self._holds = holds  # the debug solution lies below

    def estimate(self, cutoff: int, incumbent: int) -> Estimate:
        estimate = self._inner.estimate(self._watch.tightened(cutoff), incumbent)
        return self._watch.checked(estimate, self._holds)

    def decisions(self) -> list[Decision]:
        decisions, watch = self._inner.decisions(), self._watch
        keeping = [decision for decision in decisions if watch.is_kept_by(decision)]
        if self._holds and watch.is_awaited and not any(map(self.allows, keeping)):
            raise AssertionError(f"the {watch.name} bound's branching lost the debug solution")
        return decisions

    def snapshot(self) -> bytes | None:
        return self._inner.snapshot()

    def allows(self, decision: Decision) -> bool:
        return self._inner.allows(decision)

    def child(self, decision: Decision) -> Subproblem | None:
        if (inner := self._inner.child(decision)) is None:
            return None
        holds = self._holds and self._watch.is_kept_by(decision)
        return _WatchedSubproblem(self._watch, inner, holds)
