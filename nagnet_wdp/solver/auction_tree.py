"""The tree that searchers share: that of the largest component, set within the whole auction."""

from collections.abc import Callable, Iterator
from math import floor
from typing import Any

from nagnet import Estimate
from nagnet_wdp.kernels.statistics import Statistics
from nagnet_wdp.model.reduction import Reduction
from nagnet_wdp.solver.components import Components
from nagnet_wdp.solver.contract import NOTHING, Bound
from nagnet_wdp.solver.findings import Finding, SolvedRoot
from nagnet_wdp.solver.portfolio import Portfolio
from nagnet_wdp.solver.root_exchange import RootExchange
from nagnet_wdp.solver.settings import Setting
from nagnet_wdp.solver.tree import Tree


class AuctionTree(Tree):
    """No allocation raises more than `ceiling`. `choose` makes the bound for each model."""

    def __init__(
        self,
        reduction: Reduction,
        ceiling: int,
        choose: Callable[..., Bound],
        statistics: Statistics,
        portfolio: Portfolio | None = None,
        patience: float = 1.0,
    ) -> None:
        with statistics.timed("set_up"):
            engines = portfolio.engines if portfolio else None
            super().__init__(choose(reduction.models[-1], engines=engines), statistics)
        self.reduction = reduction
        self.revenue_elsewhere = self.bound_elsewhere = reduction.revenue
        self._components = Components(reduction, ceiling, choose, self, patience)
        self._portfolio = portfolio
        self._exchange = portfolio and RootExchange(self, portfolio, patience)
        self._rivals: dict[str, Tree] = {}

    def prepare(self, to_beat: float | None, seed: int = 0) -> Estimate:
        return self.solve_smaller_parts(to_beat, seed) or super().prepare(to_beat, seed)

    def solve_smaller_parts(self, to_beat: float | None, seed: int) -> Estimate | None:
        """A step, or None once they are done."""
        components = self._components
        if to_beat is not None and self.incumbent is not None:
            components.surplus = floor(to_beat) - self.incumbent
        if estimate := components.step(seed):
            return estimate
        self.revenue_elsewhere, self.bound_elsewhere = components.revenue, components.bound
        return None

    def in_whole(self, estimate: Estimate) -> Estimate:
        components = self._components
        if estimate.bound is not None:
            estimate.bound = components.whole_bound([int(estimate.bound), self.bound_elsewhere])
        if self.revenue_elsewhere == NOTHING:
            estimate.solution = None
        if estimate.solution is not None:
            largest = self.reduction.models[-1], estimate.solution
            estimate.solution = self.reduction.solution([*components.awards, largest])
        return estimate

    def for_setting(self, setting: Setting) -> Tree:
        own, portfolio = self.bound.kind, self._portfolio
        self.statistics.figures[f"races.{setting.name}"] += 1
        for kind in setting.engines if setting.only_beside in ("", own) else ():
            if portfolio and portfolio.may_race(kind, own):
                if kind not in self._rivals:
                    self._rivals[kind] = _RivalTree(self, portfolio.rival(kind, own))
                return self._rivals[kind]
        return self

    @property
    def workspace(self) -> Any:
        """That of its compiled engines, which gossips for them all; or None."""
        uses_kernels = self._portfolio and self.bound.kind != "glpk"
        return self._portfolio.engines.workspace if self._portfolio and uses_kernels else None

    def note_team(self, rank: int, searchers: int) -> None:
        if self._portfolio and self.workspace:
            self._portfolio.engines.note_team(rank, searchers)

    def new_findings(self) -> Iterator[Finding]:
        yield from self._components.new_findings()
        if self._exchange:
            yield from self._exchange.offers(list(self._rivals.values()))

    def adopt(self, finding: Finding) -> bool:
        if isinstance(finding, SolvedRoot):
            return bool(self._exchange and self._exchange.adopt(finding))
        return self._components.adopt(finding)


class _RivalTree(Tree):
    """The same tree on another engine. Its root is kept from one race to the next."""

    def __init__(self, main: AuctionTree, bound: Bound) -> None:
        super().__init__(bound, main.statistics)
        self._main = main

    def prepare(self, to_beat: float | None, seed: int = 0) -> Estimate:
        return self._main.solve_smaller_parts(to_beat, seed) or super().prepare(to_beat, seed)

    def cutoff_and_incumbent(self, to_beat: float | None) -> tuple[int, int]:
        return self._main.cutoff_and_incumbent(to_beat)

    def in_whole(self, estimate: Estimate) -> Estimate:
        return self._main.in_whole(estimate)

    def for_setting(self, setting: Setting) -> Tree:
        return self._main.for_setting(setting)
