"""The prover for a machine with no compiler: GLPK's duals at each node, and no cuts."""

from copy import copy
from typing import Self

import numpy as np

from nagnet_wdp import kernels
from nagnet_wdp.model.model import Model
from nagnet_wdp.prover import steps
from nagnet_wdp.prover.contract import Names
from nagnet_wdp.solver.incidence import Incidence
from nagnet_wdp.solver.relaxation import Relaxation


class GlpkProver:
    def __init__(self, model: Model, names: Names, most: int) -> None:
        self.names, self.most = names, most
        self.incidence = Incidence(model)
        self.relaxation = Relaxation(self.incidence, kernels.new_statistics())
        self.seconds, self.is_refuted = 0.0, False
        self.steps: list[bytes] = []

    def root(self) -> "GlpkNode":
        return GlpkNode(self)

    def is_slice_over(self) -> bool:
        return True

    def take_steps(self) -> bytes:
        taken, self.steps = self.steps, []
        return b"".join(taken)

    def leave_gap(self) -> None:
        """It gives no names."""


class GlpkNode:
    memory = 0

    def __init__(self, prover: GlpkProver) -> None:
        self._prover, incidence = prover, prover.incidence
        self._open, self._ones = np.ones(incidence.bids, bool), np.zeros(incidence.bids, bool)
        self._left = incidence.supply
        self._branch, self.size = 0, 0.0

    def solve(self) -> bool | None:
        prover, incidence, names = self._prover, self._prover.incidence, self._prover.names
        slack = incidence.slacks(self._open, self._left)
        if slack.min() < 0:
            return self._close(steps.sum_of(names.rows[slack.argmin()]))
        to_beat = prover.most - int(incidence.prices[self._ones].sum())
        if not self._open.any():
            prover.is_refuted |= to_beat < 0
            return self._close(steps.sum_of(names.objective))
        is_solved = prover.relaxation.solve(self._open, self._ones, prover.most + 1)
        prover.seconds += prover.relaxation.cost
        if not is_solved:
            return None
        duals = prover.relaxation.duals()
        most, most_with = incidence.certify(self._open, self._left, duals)
        whole, shift = incidence.whole_duals(self._open, self._left, duals)
        if (hopeless := self._open & (most_with <= to_beat)).any():
            used = {names.rows[row]: dual for row, dual in enumerate(whole.tolist()) if dual}
            prover.steps.append(steps.sum_of(names.objective, used, shift))
        if most <= to_beat:
            return self._close(b"")
        levels = incidence.gathered(prover.relaxation.levels(), self._open)
        self._open, self.size = self._open & ~hopeless, most - to_beat
        scores = (np.nan_to_num(levels * (1 - levels)).clip(0) + 1e-9) * (abs(incidence.prices) + 1)
        self._branch = int(np.argmax(scores * self._open))
        return False if self._open.any() else None

    def child(self, is_first: bool) -> Self:
        child, prover, bid = copy(self), self._prover, self._branch
        child._open, child._ones, child._left = (
            self._open.copy(),
            self._ones.copy(),
            self._left.copy(),
        )
        child._open[bid], child._ones[bid] = False, is_first
        if is_first:
            prover.steps.append(steps.branch(prover.names.columns[bid], True))
            for row, entry in prover.incidence.bundles.wants(bid):
                child._left[row] -= entry
        return child

    def domain(self) -> tuple[list[int], list[int]]:
        return np.flatnonzero(self._open).tolist(), np.flatnonzero(self._ones).tolist()

    def _close(self, step: bytes) -> bool:
        self._prover.steps.append(step + steps.END)
        return True
