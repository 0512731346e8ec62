"""The solver of Yang, Segre and Codenotti, kept for comparison.

It takes the bids in the order of the file, bounds each node with GLPK, and completes it greedily.
A nagger shuffles the bids that are left.
"""

from collections.abc import Sequence
from typing import Self

import numpy as np

from nagnet_wdp.kernels.statistics import Statistics
from nagnet_wdp.model.model import Model
from nagnet_wdp.solver.decisions import Decision
from nagnet_wdp.solver.glpk import GlpkBound, GlpkSubproblem
from nagnet_wdp.solver.incidence import Domain, Levels


class PaperSubproblem(GlpkSubproblem):
    def __init__(self, model: Model, statistics: Statistics) -> None:
        super().__init__(model, statistics)
        self._order = np.arange(len(model.prices))
        self._considered = np.zeros(len(model.prices), bool)

    def descend(self, decisions: Sequence[Decision], seed: int = 0) -> Self:
        below = super().descend(decisions, seed)
        below._considered = self._considered.copy()
        below._considered[[decision[0] for decision in decisions]] = True
        return below

    def _reorder(self, rng: np.random.Generator) -> None:
        self._order = rng.permutation(self._order)

    def _branch(self, domain: Domain, narrowed: Domain, levels: Levels) -> None:
        # The next bid may conflict with an accepted one: `feasible` then leaves one child.
        is_done = self._considered & (domain.width == 0)
        bid = int(self._order[np.argmin(is_done[self._order])])
        self._split = bid, int(domain.lower[bid] + domain.upper[bid]) // 2


class PaperBound(GlpkBound):
    name = "paper"
    subproblem_type = PaperSubproblem
