"""The engines that a searcher may use beside its own: in a race, or to follow another's root."""

from functools import cached_property
from typing import Any

from nagnet_wdp.kernels.statistics import Statistics
from nagnet_wdp.model.model import Model
from nagnet_wdp.solver import bounds
from nagnet_wdp.solver.contract import Bound
from nagnet_wdp.solver.engines import Engines, Tuning
from nagnet_wdp.solver.findings import SolvedRoot
from nagnet_wdp.solver.trials import ChoosingBound

MOST_GOODS_TO_RACE_DENSE = 2_000
LEAST_DENSITY_TO_RACE_CLIQUE = 0.1


class Portfolio:
    """`name` is that of `-o bound=`. It binds the naggers too, unless `races_engines`."""

    def __init__(
        self, model: Model, name: str, races_engines: bool, statistics: Statistics, tuning: Tuning
    ) -> None:
        self._model, self._name = model, name
        self._races_engines = races_engines or name == "auto"
        self._statistics, self._tuning = statistics, tuning

    @cached_property
    def engines(self) -> Engines:
        return Engines(self._model, self._statistics, self._tuning)

    def may_race(self, kind: str, own: str) -> bool:
        """A second general engine differs from the first in its cuts."""
        if kind == own:
            return kind == "general"
        if not (self._races_engines and self._holds(kind)):
            return False
        if kind == "clique":
            return bool(self.engines.workspace.density > LEAST_DENSITY_TO_RACE_CLIQUE)
        return kind == "general" or self._model.goods <= MOST_GOODS_TO_RACE_DENSE

    def rival(self, kind: str, own: str) -> Bound:
        engine = self._make(kind, own)
        if kind == own:
            engine.keep_weak_cuts()
        return bounds.watched(engine, self._model)

    def may_follow(self, kind: str, own: str) -> bool:
        return (kind == own or self._name == "auto") and self._holds(kind)

    def follower(self, root: SolvedRoot, own: str) -> Bound:
        engine = self._make(root.engine, own)
        if root.engine != "clique":
            engine.follow(root.derivation)
        if root.engine == "tableau" and self._name == "auto":
            engine = ChoosingBound(self.engines, engine)
            engine.defer_trials()
        return bounds.watched(engine, self._model)

    def _holds(self, kind: str) -> bool:
        if self._model.rivals is not None:  # an LP would first need made-up goods
            return kind == "clique"
        engines = self.engines
        return {"clique": engines.holds_clique, "tableau": engines.holds_tableau}.get(kind, True)

    def _make(self, kind: str, own: str) -> Any:
        engines = self.engines
        if kind == own and self._name != "auto":
            return bounds.named(engines, self._name)
        return {"clique": engines.clique, "tableau": engines.tableau}.get(kind, engines.general)()
