"""Branch and bound with GLPK's LP at every node. It takes any model, and needs no compiler.

GLPK only suggests duals. incidence.py proves each bound, and each reduced-cost fixing, in integers.
"""

from collections.abc import Sequence
from copy import copy
from typing import Self

import numpy as np
from numpy.typing import NDArray

from nagnet import Estimate
from nagnet_wdp.kernels.statistics import Statistics
from nagnet_wdp.model.model import Model
from nagnet_wdp.solver.contract import NOTHING, Kind, Style
from nagnet_wdp.solver.decisions import Decision, losers_of
from nagnet_wdp.solver.incidence import Incidence
from nagnet_wdp.solver.relaxation import Relaxation

NEARLY_WHOLE = 1e-4


class GlpkSubproblem:
    """Closes the bids that the duals rule out, and branches on a dear, fractional one."""

    def __init__(self, model: Model, statistics: Statistics) -> None:
        self._incidence = incidence = Incidence(model)
        self._relaxation = Relaxation(incidence, statistics)
        self._statistics = statistics
        self._uses_heuristics = model.debug_solution is None
        self._open = np.ones(incidence.bids, bool)
        self._accepted = np.zeros(incidence.bids, bool)
        self._left = incidence.supply
        self._possible = True
        self._weights = np.abs(incidence.prices) + 0.5
        self._branch: int | None = None

    def descend(self, decisions: Sequence[Decision], seed: int = 0) -> Self:
        below = copy(self)
        below._open, below._accepted, below._branch = self._open.copy(), self._accepted.copy(), None
        below._left = self._left.copy()
        for decision in decisions:
            named = decision[0], *losers_of(decision, self._incidence.bids)
            bid, *losers = map(self._incidence.checked, named)
            below._open[losers] = False
            below._decide(bid, decision[1])
        if seed:
            below._reorder(np.random.default_rng(seed))
        return below

    def child(self, decision: Decision) -> Self:
        return self.descend([decision])

    def allows(self, decision: Decision) -> bool:
        bid, accept, _ = decision
        return not accept or bool(self._open[bid])

    def decisions(self) -> list[Decision]:
        return [] if self._branch is None else [(self._branch, wins, ()) for wins in (True, False)]

    def estimate(self, cutoff: int, incumbent: int) -> Estimate:
        if not (self._possible and self._incidence.can_hold(self._open, self._left)):
            return Estimate(NOTHING)
        if not self._open.any():
            return self.first_guess(incumbent)
        finished = self._relaxation.solve(self._open, self._accepted, cutoff)
        revenue = int(self._incidence.prices[self._accepted].sum())
        most, most_with = self._incidence.certify(self._open, self._left, self._relaxation.duals())
        if most < self._incidence.least_revenue(self._open):
            return Estimate(NOTHING, cost=self._relaxation.cost)
        estimate = Estimate(revenue + most, nodes=int(finished), unfinished=not finished)
        estimate.cost = self._relaxation.cost
        if finished and revenue + most > cutoff:
            levels = self._incidence.gathered(self._relaxation.levels(), self._open)
            incumbent, estimate.solution = self._complete(levels, incumbent)
            self._fix_and_choose_branch(
                levels, hopeless=revenue + most_with <= max(cutoff, incumbent)
            )
        return estimate

    def first_guess(self, incumbent: int) -> Estimate:
        """A bound and an allocation that need no LP."""
        incidence = self._incidence
        bound = int(incidence.prices[self._accepted].sum())
        if self._open.any():
            bound += incidence.certify(self._open, self._left, incidence.rate_duals())[0]
        return Estimate(bound, self._complete(np.zeros(incidence.bids), incumbent)[1])

    def _decide(self, bid: int, accept: bool) -> None:
        if accept:
            self._possible &= bool(self._open[bid])
            self._accepted[bid] = True
            self._incidence.take(self._open, self._left, bid)
        self._open[bid] = False

    def _reorder(self, rng: np.random.Generator) -> None:
        self._weights = self._weights * rng.uniform(1, 1.5, self._incidence.bids)

    def _complete(
        self, levels: NDArray[np.float64], incumbent: int
    ) -> tuple[int, list[int] | None]:
        """The greedy allocation and its revenue, if that beats the incumbent."""
        incidence, bids = self._incidence, np.flatnonzero(self._open)
        if not self._uses_heuristics:
            bids = bids[levels[bids] > 0.999]
        with self._statistics.timed("greedy"):
            rates = incidence.greedy_rates(bids)
            order = bids[np.lexsort((-rates, -levels[bids]))].tolist()
            winners = np.flatnonzero(self._accepted).tolist()
            more = incidence.complete(self._open, self._left, order)
        if more is None:
            return incumbent, None
        winners += more
        if (revenue := int(incidence.prices[winners].sum())) <= incumbent:
            return incumbent, None
        self._statistics.figures["incumbents.greedy"] += 1
        return revenue, winners

    def _fix_and_choose_branch(
        self, levels: NDArray[np.float64], hopeless: NDArray[np.bool_]
    ) -> None:
        self._statistics.figures["glpk.fixed_bids"] += int((self._open & hopeless).sum())
        self._open &= ~hopeless
        levels = np.nan_to_num(levels) * self._open
        scores = levels * (1 - levels)
        if scores.max(initial=0) < NEARLY_WHOLE:
            # The LP can all but meet a row of large entries that no award meets. Only that row's
            # columns can settle it, and a branch on any other would double the work.
            culprits = self._open & self._incidence.in_violated_rows(levels.round(), self._left)
            scores = (culprits if culprits.any() else self._open).astype(np.float64)
        self._branch = int(np.argmax(scores * self._weights)) if self._open.any() else None


class GlpkBound:
    name = "glpk"
    kind: Kind = "glpk"
    changes = 0
    subproblem_type = GlpkSubproblem

    def __init__(self, model: Model, statistics: Statistics) -> None:
        self._root = self.subproblem_type(model, statistics)

    def vary(self, seed: int) -> None:
        """Its root has no choices to make."""

    def derivation(self) -> None:
        return None

    def prepare(self, cutoff: int, incumbent: int) -> Estimate:
        estimate = self._root.first_guess(incumbent)
        estimate.nodes = 0
        return estimate

    def subproblem(
        self, decisions: Sequence[Decision], seed: int, style: Style = Style.USUAL
    ) -> GlpkSubproblem:
        return self._root.descend(decisions, seed)
