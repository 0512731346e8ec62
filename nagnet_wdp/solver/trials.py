"""Chooses among the engines for rows of ones by trying them, with small counted budgets.

One engine does the real search. Now and then a trial of another gets a slice.
All engines take the same decisions, so a change of engine keeps every subtree that has been closed.

    searching  tried    if the first one's root         and takes over if
    clique     tableau  is not over soon                its root leaves a small gap
    tableau    general  is slow, or leaves a tiny gap   cuts narrow that gap, or it is ready first
    tableau    clique   leaves a wide gap               a sample says that it would soon finish
"""

from collections.abc import Generator, Iterator, Sequence
from math import gcd
from typing import Any

from nagnet import Estimate
from nagnet_wdp.model.graph_goods import with_goods
from nagnet_wdp.solver.contract import NOTHING, Bound, Kind, Style, Subproblem
from nagnet_wdp.solver.decisions import Decision, is_about_group, one_of
from nagnet_wdp.solver.engines import Engines
from nagnet_wdp.solver.tree import State, Tree

# All seconds are counted, and never timed.
WHOLE_CLIQUE_SEARCH = 0.05
CLIQUE_HEAD_START = 0.015
LP_SHARE_OF_CLIQUE = 0.03  # of the time that the clique search is expected to take
MOST_LP_TRIAL = 0.5
SECONDS_PER_MADE_UP_ENTRY = 5e-7
TABLEAU_HEAD_START = 0.2
HELPERS_HEAD_START = 1.0  # the master's trial has an outcome by then, for all to follow
GENERAL_TO_TABLEAU = 3  # the ratio of their work, while both go on
SAMPLING_SHARE = 0.03
LEAST_SAMPLES = 4

# Gaps, as shares of the root's bound.
CUTS_MAY_CLOSE = 0.008
LP_IS_TIGHT = 0.08
CUTS_MAY_LEAVE = 0.75  # of the tableau's gap

Steps = Iterator[Estimate | None]  # None lets the real search go on


class ChoosingBound:
    def __init__(self, engines: Engines, first: Bound) -> None:
        self.engine = first
        self._engines, self._patience = engines, engines.tuning.patience
        self._cutoff = self._incumbent = NOTHING
        self._bound: int | None = None  # the best that any root has proved
        self._spent = 0.0  # by the real search
        self._is_prepared = False
        self._tableau_bound = 0.0
        self._tableau_head_start = TABLEAU_HEAD_START
        self.changes = self._earlier_renewals = 0
        self._trials = self._after_clique() if first.name == "clique" else self._after_tableau()

    @property
    def name(self) -> str:
        return self.engine.name

    @property
    def kind(self) -> Kind:
        return self.engine.kind

    @property
    def renewals(self) -> int:
        return self._earlier_renewals + self.engine.renewals

    def vary(self, seed: int) -> None:
        self.engine.vary(seed)
        self.defer_trials()

    def defer_trials(self) -> None:
        self._tableau_head_start = HELPERS_HEAD_START

    def derivation(self) -> bytes | None:
        return self.engine.derivation()

    def prepare(self, cutoff: int, incumbent: int) -> Estimate:
        estimate = self.try_others(cutoff, incumbent) or Estimate(self._bound, nodes=0)
        estimate.unfinished = not (self._is_prepared or self._is_closed)
        return estimate

    def subproblem(
        self,
        decisions: Sequence[Decision],
        seed: int,
        style: Style = Style.USUAL,
        snapshot: bytes = b"",
    ) -> Subproblem:
        if self._is_closed:  # perhaps before the engine's own root was ready
            return _Closed()
        return _Chosen(self, self.engine, self.engine.subproblem(decisions, seed, style, snapshot))

    def try_others(self, cutoff: int, incumbent: int) -> Estimate | None:
        """A step of a trial, if one is due. Its bound holds for every subproblem."""
        self._cutoff, self._incumbent = max(self._cutoff, cutoff), max(self._incumbent, incumbent)
        if self._is_closed:
            return Estimate(NOTHING, nodes=0)
        if estimate := next(self._trials, None):
            self._note(estimate)
            estimate.bound, estimate.unfinished = self._bound, not self._is_closed
        return estimate

    def searched(self, estimate: Estimate) -> Estimate:
        self._spent += estimate.cost or 0.0
        return estimate

    @property
    def _is_closed(self) -> bool:
        return self._bound is not None and self._bound <= self._cutoff

    @property
    def _team_spent(self) -> float:
        return self._spent * self._engines.searchers

    @property
    def _gap(self) -> float:
        return 1 - max(0, self._cutoff) / self._bound if self._bound else 1.0

    def _note(self, estimate: Estimate) -> None:
        if estimate.solution is not None:
            self._incumbent = max(self._incumbent, self._engines.model.revenue(estimate.solution))
            self._cutoff = max(self._cutoff, self._incumbent)
        if estimate.bound is not None and (self._bound is None or estimate.bound < self._bound):
            self._bound = int(estimate.bound)

    def _switch_to(self, engine: Bound) -> None:
        self._engines.statistics.figures["engine.changes"] += 1
        self._earlier_renewals = self.renewals
        self.engine, self.changes = engine, self.changes + 1

    def _prepare_step(self, engine: Bound) -> tuple[Estimate, float, bool]:
        """With its cost, and whether the engine is ready."""
        estimate = engine.prepare(self._cutoff, self._incumbent)
        return estimate, estimate.cost or 0.0, not estimate.unfinished

    def _after_clique(self) -> Steps:
        """The LP's root comes before any branching, so that a run cut short has its bound."""
        clique: Any = self.engine
        if self._engines.model.rivals is None:
            yield from self._head_start(clique)
        lp_root, lp_cost, goes_on, share_done = self._lp_root(), 0.0, True, 1.0
        while True:
            if goes_on and self._spent <= self._patience * CLIQUE_HEAD_START + lp_cost:
                estimate, share_done = clique.look_ahead(self._cutoff, self._incumbent)
                goes_on = estimate.unfinished
                yield self.searched(estimate)
                continue
            budget = MOST_LP_TRIAL
            if self._engines.model.rivals is not None:
                budget = min(budget, LP_SHARE_OF_CLIQUE * self._spent / share_done)
            if self._patience * lp_cost >= budget:
                break
            try:
                estimate = next(lp_root)
            except StopIteration as finished:
                if finished.value and self._gap * self._patience < LP_IS_TIGHT:
                    self._switch_to(finished.value)
                break
            lp_cost += estimate.cost or 0.0
            yield estimate
        lp_root.close()
        self._is_prepared = True
        if self.engine is not clique:
            yield from self._sample_clique(clique)

    def _head_start(self, clique: Bound) -> Steps:
        """Most auctions that suit the clique search are over before an LP could be solved."""
        tree, cost = self._tree_of(clique), 0.0
        for estimate in self._search_below(tree, State(tree)):
            yield estimate
            if (cost := cost + (estimate.cost or 0.0)) > self._patience * WHOLE_CLIQUE_SEARCH:
                return
        yield Estimate(NOTHING, nodes=0)

    def _lp_root(self) -> Generator[Estimate, None, Bound | None]:
        engines, making = self._engines, with_goods(self._engines.model)
        try:
            while True:
                yield Estimate(nodes=0, cost=SECONDS_PER_MADE_UP_ENTRY * next(making))
        except StopIteration as made:
            if made.value is not engines.model:
                engines = Engines(made.value, engines.statistics, engines.tuning)
        if not engines.holds_tableau:
            return None
        tableau, is_ready = engines.tableau(), False
        while not is_ready:
            estimate, _, is_ready = self._prepare_step(tableau)
            yield estimate
        return tableau

    def _after_tableau(self) -> Steps:
        tableau, head_start = self.engine, self._patience * self._tableau_head_start
        while not self._is_prepared and self._spent <= head_start:
            yield self._prepare_tableau(tableau)
        while self._is_prepared and self._spent <= head_start and self._gap < LP_IS_TIGHT:
            yield None
        if not self._is_prepared or self._gap * self._patience < CUTS_MAY_CLOSE:
            yield from self._try_general(tableau)
        if self._engines.holds_clique and self._gap >= self._patience * LP_IS_TIGHT:
            yield from self._sample_clique(self._engines.clique())

    def _prepare_tableau(self, tableau: Bound) -> Estimate:
        estimate, _, self._is_prepared = self._prepare_step(tableau)
        self._tableau_bound = estimate.bound or 0
        return self.searched(estimate)

    def _try_general(self, tableau: Bound) -> Steps:
        """It gets most of the time until its root is ready."""
        general, allowed_from, cost, is_ready = self._engines.general(), self._spent, 0.0, False
        while not is_ready:
            if cost <= GENERAL_TO_TABLEAU * (self._spent - allowed_from):
                estimate, step_cost, is_ready = self._prepare_step(general)
                cost += step_cost
                yield estimate
            elif self._is_prepared and self._gap * self._patience >= 2 * CUTS_MAY_CLOSE:
                return
            else:
                yield None if self._is_prepared else self._prepare_tableau(tableau)
        left = (self._bound or 0) - self._cutoff
        if not self._is_prepared or left < CUTS_MAY_LEAVE * (self._tableau_bound - self._cutoff):
            self._switch_to(general)
        self._is_prepared = True

    def _sample_clique(self, clique: Any) -> Steps:
        """Searches some of the root's children, to see what all of them would take."""
        yield from self._wait_to_afford(CLIQUE_HEAD_START * SAMPLING_SHARE * 4)
        root = clique.subproblem((), 0)
        yield (first := root.estimate(self._cutoff, self._incumbent))
        losers, contenders = _contenders(root.decisions())
        tree, cost = self._tree_of(clique), 0.0
        for samples, at in enumerate(_evenly_spread(len(contenders)), 1):
            sample = State(tree).child(one_of(contenders[at : at + 1], losers + contenders[:at]))
            for estimate in self._search_below(tree, sample):
                cost += estimate.cost or 0.0
                yield estimate
                yield from self._wait_to_afford(cost + (first.cost or 0.0))
            if samples >= min(LEAST_SAMPLES, len(contenders)):
                expected = self._patience * cost / samples * len(contenders)
                while samples >= 4 * LEAST_SAMPLES and expected > self._team_spent:
                    yield None
                if expected <= self._team_spent:
                    break
        self._switch_to(clique)

    def _tree_of(self, clique: Bound) -> Tree:
        tree = Tree(clique, self._engines.statistics)
        tree.prepared = True
        return tree

    def _search_below(self, tree: Tree, top: State) -> Iterator[Estimate]:
        """Apart from the real search. The bounds of its nodes are not those of the whole."""
        stack = [top]
        while stack:
            tree.incumbent, state = self._incumbent, stack.pop()
            estimate = state.estimate(self._cutoff)
            if (estimate.bound or 0) > self._cutoff:
                stack += map(state.child, reversed(state.decisions()))
            estimate.bound = None
            yield estimate

    def _wait_to_afford(self, cost: float) -> Steps:
        """The last searcher samples for its whole team, in up to half of its time."""
        engines = self._engines
        while engines.rank < engines.searchers - 1 or self._patience * cost > min(
            SAMPLING_SHARE * self._team_spent, self._spent
        ):
            yield None


def _contenders(decisions: Sequence[Decision]) -> tuple[list[int], list[int]]:
    """The losers of a node of the clique search, and then the bids of which one must win."""
    groups = [d[0] if is_about_group(d) else [d[0]] for d in decisions]
    losers = list(decisions[0][2]) if decisions else []
    return losers, [bid for group in groups for bid in group]


def _evenly_spread(count: int) -> list[int]:
    """Every place once, in an order of which any beginning is spread over them all."""
    stride = next(step for step in range(round(0.618 * count), count + 2) if gcd(step, count) == 1)
    return [(count // 2 + at * stride) % count for at in range(count)]


class _Closed:
    def estimate(self, cutoff: int, incumbent: int) -> Estimate:
        return Estimate(NOTHING, nodes=0)

    def decisions(self) -> list[Decision]:
        return []

    def snapshot(self) -> bytes:
        return b""

    def allows(self, decision: Decision) -> bool:
        return False

    def child(self, decision: Decision) -> None:
        return None


class _Chosen:
    """A subproblem of one engine. Its children are made by whichever is searching then."""

    def __init__(self, owner: ChoosingBound, engine: Bound, inner: Subproblem) -> None:
        self._owner, self._engine, self._inner = owner, engine, inner

    def estimate(self, cutoff: int, incumbent: int) -> Estimate:
        return self._owner.try_others(cutoff, incumbent) or self._owner.searched(
            self._inner.estimate(cutoff, incumbent)
        )

    def decisions(self) -> list[Decision]:
        return self._inner.decisions()

    def snapshot(self) -> bytes | None:
        return self._inner.snapshot() if self._engine is self._owner.engine else b""

    def allows(self, decision: Decision) -> bool:
        return self._inner.allows(decision)

    def child(self, decision: Decision) -> Subproblem | None:
        if self._engine is not self._owner.engine:
            return None
        inner = self._inner.child(decision)
        return inner and _Chosen(self._owner, self._engine, inner)
