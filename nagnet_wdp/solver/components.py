"""Solves the independent parts of an auction apart, so that their times add and do not multiply.

The largest part is the tree that searchers share. Each smaller one is solved by one searcher alone,
which tells the others. Until they are done, the master gives every part time in proportion to what
it has still to gain: its bound, less its best revenue. A nagger claims one at a time.

A run with a gap asks to beat more than its incumbent. That surplus is shared in the same way, and
each part may leave its own share unproved. The shares never add up to more than the surplus, so
whatever a part passes over could not have beaten the run's cutoff. That needs a surplus that never
falls, so it is not shared where a price is negative.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from heapq import heappop, heappush
from itertools import repeat
from math import inf
from random import Random

from nagnet import Estimate
from nagnet_wdp.model.model import Model
from nagnet_wdp.model.reduction import Reduction
from nagnet_wdp.solver.contract import NOTHING, Bound
from nagnet_wdp.solver.findings import ClaimedPart, SolvedPart
from nagnet_wdp.solver.private_search import PrivateSearch
from nagnet_wdp.solver.tree import Tree

# All seconds are counted, and never timed.
SECONDS_PER_CALL = 0.002
SECONDS_PER_STEP = 2e-5  # what even the smallest step takes
WORTH_TELLING = 0.002  # a quicker part is solved by each searcher for itself


class Components:
    """Once the smaller parts are done, `awards`, `revenue` and `bound` are theirs together."""

    def __init__(
        self,
        reduction: Reduction,
        ceiling: int,
        choose: Callable[[Model], Bound],
        shared: Tree,
        patience: float,
    ) -> None:
        self.surplus = 0  # of the value to beat, over the incumbent
        self.awards: list[tuple[Model, Mapping[int, int]]] = []
        self.revenue = self.bound = reduction.revenue
        self._reduction, self._ceiling = reduction, ceiling
        self._worth_telling = patience * WORTH_TELLING
        models, self._statistics = reduction.models, shared.statistics
        self._smaller = [PrivateSearch(model, choose, shared.statistics) for model in models[:-1]]
        self._claimed: set[int] = set()
        self._findings: list[ClaimedPart | SolvedPart] = []
        self._seed = 0
        self._steps = self._solve(shared) if self._smaller else iter(())

    def step(self, seed: int) -> Estimate | None:
        """None once the smaller parts are done. A seed other than zero is a nagger's."""
        self._seed = seed
        return next(self._steps, None)

    def whole_bound(self, bounds: Sequence[int]) -> float:
        """A sum of prices may be too large even to be sent."""
        return -inf if NOTHING in bounds else min(self._ceiling, sum(bounds))

    def new_findings(self) -> list[ClaimedPart | SolvedPart]:
        findings, self._findings = self._findings, []
        return findings

    def adopt(self, finding: ClaimedPart | SolvedPart) -> bool:
        if finding.part >= len(self._smaller) or self._smaller[finding.part].is_done:
            return False
        if isinstance(finding, ClaimedPart):
            self._claimed.add(finding.part)
            return True
        award = dict(zip(finding.winners, finding.quantities or repeat(1), strict=False))
        is_valid = len(award) == len(finding.winners) and self._smaller[finding.part].finish_with(
            award
        )
        self._statistics.figures["components.adopted"] += is_valid
        return is_valid

    def _solve(self, shared: Tree) -> Iterator[Estimate]:
        reduction, smaller = self._reduction, self._smaller
        largest = PrivateSearch(reduction.models[-1], lambda _: shared.bound, self._statistics)
        parts, reported = [*smaller, largest], NOTHING
        shares_gap = all(min(model.prices) >= 0 for model in reduction.models)
        for estimate in self._take_turns(largest):
            if shares_gap and self.surplus:
                _share_gap(self.surplus, parts)
            estimate.bound = self.whole_bound([reduction.revenue, *(p.bound for p in parts)])
            revenues = [part.revenue for part in parts]
            if NOTHING not in revenues and sum(revenues) > reported:
                awards = ((part.model, part.award) for part in parts)
                reported, estimate.solution = sum(revenues), reduction.solution(awards)
            yield estimate
        if any(part.revenue == NOTHING for part in smaller):  # so the whole has no allocation
            self.revenue = self.bound = NOTHING
            return
        self.awards = [(part.model, part.award) for part in smaller]
        self.revenue += sum(part.revenue for part in smaller)
        self.bound += sum(part.bound for part in smaller)

    def _take_turns(self, largest: PrivateSearch) -> Iterator[Estimate]:
        """The effort of each call, until the smaller parts are done."""
        smaller, spent_on_smaller = self._smaller, 0.0
        waiting = [(False, 0.0, at) for at in range(len(smaller))]  # the claimed ones go last
        if self._seed:
            places = Random(self._seed).sample(range(len(smaller)), len(smaller))
            waiting = sorted((False, float(place), at) for at, place in enumerate(places))
        own: set[int] = set()
        while waiting:
            effort, counted = Estimate(nodes=0, unfinished=True, elsewhere=True, cost=0.0), 0.0
            while waiting and counted < SECONDS_PER_CALL:
                was_claimed, turn, at = heappop(waiting)
                is_claimed = at in self._claimed and at not in own
                if is_claimed and not was_claimed:
                    heappush(waiting, (True, turn, at))
                    continue
                # The largest starts its tree again when that is shared, so it gets half at most.
                may_go = not largest.is_prepared or largest.cost < spent_on_smaller
                is_due = may_go and not (self._seed or largest.is_done) and _turn_of(largest) < turn
                step = (largest if is_due else smaller[at]).step()
                effort.nodes += step.nodes
                effort.cost = (effort.cost or 0.0) + (step.cost or 0.0)
                counted += SECONDS_PER_STEP + (step.cost or 0.0)
                if not is_due:
                    spent_on_smaller += step.cost or 0.0
                    self._tell_of(at, own)
                if not smaller[at].is_done:
                    turn = turn if self._seed else _turn_of(smaller[at])
                    heappush(waiting, (is_claimed, turn, at))
            yield effort

    def _tell_of(self, at: int, own: set[int]) -> None:
        part = self._smaller[at]
        if part.cost < self._worth_telling or part.was_given:
            return
        if part.is_done and part.bound == part.revenue > NOTHING:
            self._findings.append(SolvedPart(at, list(part.award), list(part.award.values())))
        elif self._seed and at not in self._claimed:
            self._claimed.add(at)
            own.add(at)
            self._findings.append(ClaimedPart(at))


def _turn_of(part: PrivateSearch) -> float:
    """The least goes next."""
    return part.cost / max(1, part.to_gain)


def _share_gap(surplus: int, parts: Sequence[PrivateSearch]) -> None:
    """The last part is the largest, and gets what is left. A share cannot be taken back, so none is
    given while a root's bound is still loose."""
    still_open = [part for part in parts[:-1] if not part.is_done]
    if not all(part.is_prepared and part.revenue > NOTHING for part in [*still_open, parts[-1]]):
        return
    left = surplus - sum(part.to_gain for part in parts[:-1] if part.is_done)
    to_gain = sum(part.to_gain for part in [*still_open, parts[-1]])
    unshared = left - sum(part.allowance for part in still_open)
    for part in still_open:
        rise = max(0, min(left * part.to_gain // max(1, to_gain) - part.allowance, unshared))
        part.allowance += rise
        unshared -= rise
