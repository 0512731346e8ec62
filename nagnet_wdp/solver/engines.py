"""Makes each compiled engine for a model, and says which models it can hold."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

from nagnet_wdp import kernels
from nagnet_wdp.kernels.statistics import Statistics
from nagnet_wdp.model.model import Model
from nagnet_wdp.solver.contract import Bound

# What the bitsets can hold in a few hundred megabytes. The sparse engine takes anything larger.
MOST_CLIQUE_BIDS = 20_000
MOST_TABLEAU_GOODS = 4_000
MOST_TABLEAU_BITS = 400_000_000  # goods times bids


class Tuning(NamedTuple):
    """For tests: keywords for every kernel's `workspace`, and for both kinds of `tableau`."""

    workspace: Mapping[str, object] = {}
    tableau: Mapping[str, object] = {}
    patience: float = 1.0  # scales the work that an engine gets before another is tried


DEFAULT_TUNING = Tuning()
# With no heuristics, and a node to a call, each bound is seen before the optimum is.
EXPOSING_TUNING = Tuning(
    {"slice_work": 1}, {"techniques": ("cuts", "fixing", "sifting", "restarts")}
)


class Engines:
    def __init__(self, model: Model, statistics: Statistics, tuning: Tuning) -> None:
        assert kernels.kernel
        self.model, self.statistics, self.tuning = model, statistics, tuning
        self._kernel = kernels.kernel
        bids, goods = len(model.prices), model.goods
        has_bitsets = not model.supply and bids * goods <= MOST_TABLEAU_BITS
        self.holds_clique = has_bitsets and bids <= MOST_CLIQUE_BIDS
        self.holds_tableau = has_bitsets and goods * min(goods, bids) <= MOST_TABLEAU_GOODS**2

    @cached_property
    def workspace(self) -> Any:
        """The clique search and the tableau for rows of ones share it."""
        return self._kernel.Workspace(self.model, self.statistics.native, **self.tuning.workspace)

    def clique(self) -> Any:
        return self._kernel.CliqueBound(self.workspace)

    def tableau(self) -> Bound:
        """For rows of ones."""
        bound: Bound = self._kernel.TableauBound(self.workspace, **self.tuning.tableau)
        return bound

    def general(self, lp: str = "any") -> Bound:
        """For any rows. `lp` is dense, sparse, or any for whichever suits each node."""
        keywords = {"lp": lp, **self.tuning.workspace, **self.tuning.tableau}
        bound: Bound = self._kernel.MipBound(self.model, self.statistics.native, **keywords)
        return bound
