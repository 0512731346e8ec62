"""Makes each compiled engine for a model, and says which models it can hold."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

from nagnet_wdp import kernels
from nagnet_wdp.kernels.statistics import Statistics
from nagnet_wdp.model.hints import Basis, Hints
from nagnet_wdp.model.model import Model
from nagnet_wdp.solver.contract import Bound

# What the bitsets can hold in a few hundred megabytes. The sparse engine takes anything larger.
MOST_CLIQUE_BIDS = 20_000
MOST_TABLEAU_GOODS = 4_000
MOST_TABLEAU_BITS = 400_000_000  # goods times bids


class Tuning(NamedTuple):
    """For tests: keywords for the kernels' `Workspace`, and for each `LpBound`."""

    workspace: Mapping[str, object] = {}
    search: Mapping[str, object] = {}
    patience: float = 1.0  # scales the work that an engine gets before another is tried


DEFAULT_TUNING = Tuning()
# With no heuristics, and a node to a call, each bound is seen before the optimum is.
EXPOSING_TUNING = Tuning({"slice_work": 1}, {"techniques": ("cuts", "fixing", "restarts")})


class Engines:
    def __init__(self, model: Model, statistics: Statistics, tuning: Tuning) -> None:
        assert kernels.kernel
        self.model, self.statistics, self.tuning = model, statistics, tuning
        self._kernel = kernels.kernel
        self.rank, self.searchers = 0, 1  # of this searcher, and of its team
        bids, goods = len(model.prices), model.goods
        has_bitsets = not model.supply and bids * goods <= MOST_TABLEAU_BITS
        self.holds_clique = has_bitsets and bids <= MOST_CLIQUE_BIDS
        self.holds_tableau = has_bitsets and goods * min(goods, bids) <= MOST_TABLEAU_GOODS**2

    @cached_property
    def workspace(self) -> Any:
        """The engines share it, and so each sees the best award that any has found."""
        return self._kernel.Workspace(self.model, self.statistics.native, **self.tuning.workspace)

    def note_team(self, rank: int, searchers: int) -> None:
        self.rank, self.searchers = rank, searchers
        self.workspace.note_team(rank, searchers)

    def clique(self) -> Any:
        return self._kernel.CliqueBound(self.workspace)

    def tableau(self) -> Bound:
        """For rows of ones."""
        return self.general("packing")

    def general(self, lp: str = "general") -> Bound:
        """For any rows. `lp` is dense, sparse, or general for whichever suits each node."""
        bound: Bound = self._kernel.LpBound(self.workspace, lp, **self.tuning.search)
        return bound


def hints_in(workspace: Any) -> Hints:
    """What its engines have learnt so far."""
    basis = workspace.found_basis()
    return Hints(basis and Basis(*basis), workspace.pseudocosts())
