"""Hands a solved root to the other searchers, and takes up theirs if it is ahead.

While there is nothing to lend, naggers race their master on the root, each with its own settings.
The first to finish offers its root, and the rest drop theirs for it unless they have already done
better. This is the racing ramp-up of ParaSCIP.

An offer's bound and engine only decide whether to follow it. The follower derives each cut and
fixing again from its reason, and proves its own bound: see native/search/derivation.h.
"""

from collections.abc import Iterator

from nagnet_wdp.solver.contract import NOTHING
from nagnet_wdp.solver.findings import SolvedRoot
from nagnet_wdp.solver.portfolio import Portfolio
from nagnet_wdp.solver.tree import Tree
from nagnet_wdp.solver.trials import CUTS_MAY_CLOSE, CUTS_MAY_LEAVE

MOST_OFFERING = 3  # more would all send much the same root at the same moment
LEAST_SECONDS = 0.01  # counted; a quicker root is no slower to solve than to follow


class RootExchange:
    def __init__(self, tree: Tree, portfolio: Portfolio, patience: float) -> None:
        self._tree, self._portfolio = tree, portfolio
        self._least_cost = patience * LEAST_SECONDS
        self._followed: SolvedRoot | None = None
        self._offered: dict[Tree, tuple[int, int]] = {}  # with its changes and renewals then
        self._has_told = False

    def offers(self, rivals: list[Tree]) -> Iterator[SolvedRoot]:
        """The roots that have been solved here since the last call."""
        for tree in (self._tree, *rivals):
            version = tree.bound.changes, tree.bound.renewals
            if not tree.prepared or self._offered.get(tree) == version:
                continue
            self._offered[tree] = version
            is_costly = tree.root_cost >= self._least_cost
            may_differ = self._portfolio.engines.rank < MOST_OFFERING or tree is not self._tree
            if (any(version) or (is_costly and may_differ)) and (root := self._summary(tree)):
                if tree is not self._tree:
                    self.adopt(root)
                self._has_told = True
                yield root

    def adopt(self, root: SolvedRoot) -> bool:
        """A searcher that has told of no root yet passes on even one that it does not need."""
        own, is_first, self._has_told = self._tree.bound.kind, not self._has_told, True
        if not self._portfolio.may_follow(root.engine, own):
            return False
        if not self._is_ahead(root):
            return is_first
        self._followed, self._offered[self._tree] = root, (0, 0)
        self._tree.renewals_followed = root.renewals
        self._tree.change_bound(lambda: self._portfolio.follower(root, own))
        return True

    @property
    def _changes(self) -> int:
        since = 0 if self._tree.is_changing_bound else self._tree.bound.changes
        return since + (self._followed.changes if self._followed else 0)

    def _summary(self, tree: Tree) -> SolvedRoot | None:
        kind, derivation = tree.bound.kind, tree.bound.derivation()
        is_closed = tree.root_bound is not None and tree.root_bound <= tree.cutoff
        if derivation is None or is_closed or (kind == "clique" and tree is not self._tree):
            return None
        assert kind != "glpk"
        return SolvedRoot(
            kind, self._changes, tree.root_bound or 0, derivation, self._tree.renewals
        )

    def _is_ahead(self, root: SolvedRoot) -> bool:
        tree, followed = self._tree, self._followed
        kind, bound = tree.bound.kind, tree.root_bound
        if followed and not tree.prepared:
            kind, bound = followed.engine, followed.bound
        has_root = tree.prepared or followed is not None
        if root.renewals != self._tree.renewals:
            return root.renewals > self._tree.renewals
        if root.changes != self._changes:
            return root.changes > self._changes and (root.engine != kind or not has_root)
        if "clique" in (kind, root.engine):  # its bounds say nothing of its speed
            return kind == root.engine and not has_root
        if not has_root or bound is None:
            return bound is None or root.bound <= bound
        if self._changes or tree.cutoff == NOTHING or bound <= tree.cutoff:
            return False
        gap = bound - tree.cutoff
        # As in a trial, the general engines' slower nodes pay only where the gap is tiny.
        may_pay = root.engine == kind or gap < 2 * CUTS_MAY_CLOSE * abs(bound)
        return may_pay and root.bound - tree.cutoff < CUTS_MAY_LEAVE * gap
