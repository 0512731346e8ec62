"""Branch and bound with GLPK's LP at every node. It takes any model, and needs no compiler.

GLPK only suggests duals. incidence.py proves each bound, and each reduced-cost fixing, in integers.
"""

from collections.abc import Sequence
from copy import copy
from typing import Self

import numpy as np

from nagnet import Estimate
from nagnet_wdp.kernels.statistics import Statistics
from nagnet_wdp.model.model import Model
from nagnet_wdp.solver.contract import NOTHING, Kind, Style
from nagnet_wdp.solver.decisions import MOST_VALUE, Decision, losers_of
from nagnet_wdp.solver.incidence import Domain, Incidence, Levels, Wholes
from nagnet_wdp.solver.relaxation import Relaxation

NEARLY_WHOLE = 1e-4
HIGHEST_BOUND = 1 << 61


def choose_split(
    incidence: Incidence, domain: Domain, levels: Levels, weights: Levels
) -> tuple[int, int]:
    """An open column that is heavy and fractional, and the most that its lower child may have."""
    width, fractions = domain.width, levels % 1
    scores = fractions * (1 - fractions) * (levels > domain.lower) * (levels < domain.upper)
    if scores.max() >= NEARLY_WHOLE:
        if (of_binaries := scores * (width == 1)).max() >= NEARLY_WHOLE:
            scores = of_binaries  # a quantity often comes out whole unasked, once those are
        column = int(np.argmax(scores * weights))
        return column, int(levels[column])
    # The LP can all but meet a row of large entries that no award meets. Only that row's columns
    # can settle it, and a branch on any other would double the work.
    culprits = (width > 0) & incidence.in_violated_rows(_rounded(levels, domain))
    column = int(np.argmax((culprits if culprits.any() else width > 0) * weights))
    return column, int(domain.lower[column] + (width[column] - 1) // 2)


def _rounded(levels: Levels, domain: Domain) -> Wholes:
    return np.clip(levels.round(), domain.lower, domain.upper).astype(np.int64)


class GlpkSubproblem:
    """Narrows the columns by their reduced costs, and branches on a dear, fractional one."""

    def __init__(self, model: Model, statistics: Statistics) -> None:
        self._incidence = incidence = Incidence(model)
        self._relaxation = Relaxation(incidence, statistics)
        self._statistics = statistics
        self._uses_heuristics = model.debug_solution is None
        self._domain = incidence.propagated(incidence.whole_domain())
        self._weights = np.abs(incidence.prices) + 0.5
        self._split: tuple[int, int] | None = None

    def descend(self, decisions: Sequence[Decision], seed: int = 0) -> Self:
        below, incidence = copy(self), self._incidence
        below._split = None
        for decision in decisions:
            column, is_lower, _, value = decision
            losers = list(map(incidence.checked, losers_of(decision, incidence.columns)))
            if not 0 <= value <= MOST_VALUE:
                raise ValueError("a decision names a quantity that is not in the auction")
            if below._domain is not None:
                below._domain = below._domain.changed(incidence.checked(column), is_lower, value)
                below._domain.upper[losers] = 0
        if below._domain is not None:
            below._domain = incidence.propagated(below._domain)
        if seed:
            below._reorder(np.random.default_rng(seed))
        return below

    def child(self, decision: Decision) -> Self:
        return self.descend([decision])

    def snapshot(self) -> bytes:
        return b""

    def allows(self, decision: Decision) -> bool:
        column, is_lower, _, value = decision
        if (domain := self._domain) is None:
            return False
        return bool(value <= domain.upper[column] if is_lower else value >= domain.lower[column])

    def decisions(self) -> list[Decision]:
        if self._split is None:
            return []
        column, most = self._split
        return [(column, True, (), most + 1), (column, False, (), most)]

    def estimate(self, cutoff: int, incumbent: int) -> Estimate:
        incidence, domain = self._incidence, self._domain
        if domain is None or not domain.width.any():
            return self.first_guess(incumbent)
        finished = self._relaxation.solve(domain, cutoff)
        proof = incidence.safe_bound(domain, self._relaxation.duals())
        if proof.most < incidence.least_revenue(domain):
            return Estimate(NOTHING, cost=self._relaxation.cost)
        estimate = Estimate(min(proof.most, HIGHEST_BOUND), nodes=int(finished))
        estimate.unfinished, estimate.cost = not finished, self._relaxation.cost
        if finished and proof.most > cutoff:
            levels = self._relaxation.levels()
            incumbent, estimate.solution = self._complete(domain, levels, incumbent)
            self._branch(domain, proof.narrowed(domain, max(cutoff, incumbent)), levels)
            if self._split is None:  # at most one award is left
                last = self.first_guess(incumbent).solution
                estimate.solution = estimate.solution if last is None else last
        return estimate

    def first_guess(self, incumbent: int) -> Estimate:
        """A bound and an award that need no LP."""
        if (domain := self._domain) is None:
            return Estimate(NOTHING)
        bound = self._incidence.safe_bound(domain, self._incidence.rate_duals()).most
        award = self._complete(domain, domain.lower.astype(np.float64), incumbent)[1]
        return Estimate(min(bound, HIGHEST_BOUND), award)

    def _reorder(self, rng: np.random.Generator) -> None:
        self._weights = self._weights * rng.uniform(1, 1.5, self._incidence.columns)

    def _complete(
        self, domain: Domain, levels: Levels, incumbent: int
    ) -> tuple[int, dict[int, int] | None]:
        """The best of the rounded point and the greedy award, if that beats the incumbent."""
        incidence, rounded = self._incidence, _rounded(levels, domain)
        is_whole = np.abs(levels - rounded).max(initial=0) < 1e-3
        awards = [incidence.completed(rounded, rounded, ())] if is_whole else []
        if self._uses_heuristics:
            with self._statistics.timed("greedy"):
                start = _rounded(np.floor(levels + 1e-3), domain)
                columns = np.flatnonzero(start < domain.upper)
                keys = -incidence.greedy_rates()[columns], (start - levels)[columns]
                order = columns[np.lexsort(keys)].tolist()
                awards.append(incidence.completed(start, domain.upper, order))
        best = max((a for a in awards if a is not None), key=incidence.revenue, default=None)
        if best is None or incidence.revenue(best) <= incumbent:
            return incumbent, None
        self._statistics.figures["incumbents.greedy"] += 1
        return incidence.revenue(best), {c: int(best[c]) for c in np.flatnonzero(best).tolist()}

    def _branch(self, domain: Domain, narrowed: Domain, levels: Levels) -> None:
        self._statistics.figures["glpk.fixed_bids"] += int((narrowed.width < domain.width).sum())
        self._domain = narrowed
        if narrowed.width.any():
            self._split = choose_split(self._incidence, narrowed, levels, self._weights)


class GlpkBound:
    name = "glpk"
    kind: Kind = "glpk"
    changes = renewals = 0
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
        self,
        decisions: Sequence[Decision],
        seed: int,
        style: Style = Style.USUAL,
        snapshot: bytes = b"",
    ) -> GlpkSubproblem:
        return self._root.descend(decisions, seed)
