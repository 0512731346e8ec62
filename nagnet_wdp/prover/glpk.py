"""The prover for a machine with no compiler: GLPK's duals at each node, and no cuts."""

from typing import Self

import numpy as np

from nagnet_wdp import kernels
from nagnet_wdp.model.model import Model
from nagnet_wdp.prover import steps
from nagnet_wdp.prover.contract import Names
from nagnet_wdp.solver.glpk import choose_split
from nagnet_wdp.solver.incidence import Domain, Incidence
from nagnet_wdp.solver.relaxation import Relaxation


class GlpkProver:
    def __init__(self, model: Model, names: Names, most: int) -> None:
        self.names, self.most = names, most
        self.incidence = Incidence(model)
        self.relaxation = Relaxation(self.incidence, kernels.new_statistics())
        self.seconds, self.is_refuted = 0.0, False
        self.steps: list[bytes] = []

    def root(self) -> "GlpkNode":
        return GlpkNode(self, self.incidence.whole_domain())

    def is_slice_over(self) -> bool:
        return True

    def take_steps(self) -> bytes:
        taken, self.steps = self.steps, []
        return b"".join(taken)

    def leave_gap(self) -> None:
        """It gives no names."""


class GlpkNode:
    memory = 0

    def __init__(self, prover: GlpkProver, domain: Domain) -> None:
        self._prover, self._domain = prover, domain
        self._split, self.size = (0, 0), 0.0

    def solve(self) -> bool | None:
        prover, domain = self._prover, self._domain
        incidence, names = prover.incidence, prover.names
        slacks = incidence.slacks(domain)
        if slacks.min() < 0:
            return self._close(steps.sum_of(names.rows[slacks.argmin()]))
        if not domain.width.any():
            prover.is_refuted |= incidence.revenue(domain.lower) > prover.most
            return self._close(steps.sum_of(names.objective))
        is_solved = prover.relaxation.solve(domain, prover.most + 1)
        prover.seconds += prover.relaxation.cost
        if not is_solved:
            return None
        proof = incidence.safe_bound(domain, prover.relaxation.duals())
        used = {names.rows[row]: dual for row, dual in enumerate(proof.duals.tolist()) if dual}
        step = steps.sum_of(names.objective, used, proof.shift)
        if proof.most <= prover.most:
            return self._close(step)
        self._domain, self.size = proof.narrowed(domain, prover.most), proof.most - prover.most
        if (self._domain.width < domain.width).any():
            prover.steps.append(step)
        if not self._domain.width.any():
            return None
        weights = np.abs(incidence.prices) + 0.5
        self._split = choose_split(incidence, self._domain, prover.relaxation.levels(), weights)
        return False

    def child(self, is_first: bool) -> Self:
        (column, most), names = self._split, self._prover.names
        if is_first:
            least = most + 1 + names.offsets[column]
            self._prover.steps.append(steps.at_least(names.columns[column], least))
        return type(self)(self._prover, self._domain.changed(column, is_first, most + is_first))

    def bounds(self) -> tuple[list[int], list[int]]:
        return self._domain.lower.tolist(), self._domain.upper.tolist()

    def _close(self, step: bytes) -> bool:
        self._prover.steps.append(step + steps.END)
        return True
