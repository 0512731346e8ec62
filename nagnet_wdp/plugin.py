"""Winner determination as a nagnet `Problem`.

A solution is the positions of the winning bids in the file: see auction/award.py. Decisions name
bids by their positions after presolve: see solver/decisions.py and model/saving.py.
"""

from collections.abc import Mapping, Sequence
from copy import copy
from decimal import Decimal
from typing import Any

from msgspec import Struct

from nagnet import Description, Heading, InputError, Problem
from nagnet_wdp import kernels
from nagnet_wdp.auction.award import award_of
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.collector import collector_paused
from nagnet_wdp.auction.formulation import completed, formulate
from nagnet_wdp.auction.graph import ConflictGraph
from nagnet_wdp.auction.programme import Programme
from nagnet_wdp.auction.terms import allows_no_winner, check_award
from nagnet_wdp.compat import reduction_1
from nagnet_wdp.formats import implied_options, read_bids
from nagnet_wdp.kernels.statistics import Statistics
from nagnet_wdp.model.model import Model, model_of_goods, model_of_programme
from nagnet_wdp.model.presolve import presolve, whole_graph
from nagnet_wdp.model.reduction import Reduction
from nagnet_wdp.model.saving import load_model, save_model
from nagnet_wdp.model.scale import Scale, choose_scale, rounding_warnings
from nagnet_wdp.options import READING, SEARCHING, TERMS
from nagnet_wdp.results.heading import heading_of, measure_of
from nagnet_wdp.results.presentation import describe_winners
from nagnet_wdp.solver import bounds
from nagnet_wdp.solver.auction_tree import AuctionTree
from nagnet_wdp.solver.engines import EXPOSING_TUNING
from nagnet_wdp.solver.method import Method, method_of
from nagnet_wdp.solver.tree_problem import RootState, TreeProblem


class Instance(Struct):
    bids: Bids
    scale: Scale
    method: Method
    programme: Programme | None  # unless the auction is a plain packing


class AuctionRoot(RootState):
    """`model` is the one that it was made from, if any."""

    __slots__ = ("instance", "model")

    def __init__(self, instance: Instance, tree: AuctionTree, model: bytes) -> None:
        super().__init__(tree)
        self.instance, self.model = instance, model


class WinnerDetermination(TreeProblem[Instance]):
    measure = "revenue"
    options: Mapping[str, Sequence[str]] = {**READING, **SEARCHING, TERMS: ()}
    model_options = ("numbers",)
    version = "1" if kernels.kernel else "1 without the compiled kernels"  # which also presolve

    def implied_options(self, file_name: str) -> Mapping[str, str]:
        return implied_options(file_name)

    @collector_paused()
    def load(self, data: bytes, options: Mapping[str, str]) -> Instance:
        method, bids = method_of(options), read_bids(data, options)
        programme = None if bids.is_packing else formulate(bids)
        if programme:  # presolve will see only a graph's made-up goods
            method = bounds.for_made_up_goods(method, getattr(bids.conflicts, "rivals", None))
        return Instance(bids, choose_scale(bids, programme), method, programme)

    @collector_paused()
    def root(self, instance: Instance) -> AuctionRoot:
        statistics = kernels.new_statistics()
        with statistics.timed("presolve"):
            reduction = self.reduce(instance, statistics)
        statistics.figures["presolve.components"] = len(reduction.models)
        left = sum(len(model.prices) for model in reduction.models)
        statistics.figures["presolve.bids_removed"] = max(0, len(instance.scale.prices) - left)
        return AuctionRoot(instance, self._tree(instance, reduction, statistics), b"")

    def reduce(self, instance: Instance, statistics: Statistics) -> Reduction:
        graph = instance.bids.conflicts
        if (
            isinstance(graph, ConflictGraph)
            and not instance.programme
            and bounds.takes_graph(graph.rivals, instance.method.bound)
        ):
            return whole_graph(instance.scale.prices, graph)
        return presolve(self.model(instance), instance.method.rules, statistics)

    def model(self, instance: Instance) -> Model:
        if instance.programme:
            return model_of_programme(instance.programme, instance.scale.prices)
        return model_of_goods(instance.scale.prices, instance.bids.conflicts)

    def decision_model(self, root: AuctionRoot) -> bytes:
        instance, tree = root.instance, root.tree
        return root.model or save_model(instance.scale, instance.bids, tree.reduction)

    def root_from_model(self, instance: Instance, model: bytes) -> AuctionRoot:
        if not model:  # a checkpoint of format 1
            if instance.programme or instance.bids.is_read_anew:
                raise InputError("the input is now read as another auction")
            prices, goods = instance.scale.prices, instance.bids.conflicts
            first = reduction_1.first_reduction(
                prices, goods, instance.method.bound, bool(instance.method.rules)
            )
            return AuctionRoot(instance, self._tree(instance, first, kernels.new_statistics()), b"")
        try:
            reduction = load_model(model, instance.scale, instance.bids)
        except ValueError as error:
            hint = "; give -o numbers=exact to take its long numbers as earlier releases did"
            raise InputError(f"{error}{hint * instance.bids.has_doubles}") from None
        is_graph = reduction.models[-1].rivals is not None
        if is_graph and not (kernels.kernel and instance.method.bound in ("auto", "clique")):
            raise InputError("it needs the clique bound, which cannot take this auction here")
        return AuctionRoot(
            instance, self._tree(instance, reduction, kernels.new_statistics()), model
        )

    def model_warnings(self, instance: Instance, model: bytes) -> list[str]:
        return [] if model else reduction_1.warnings(instance.bids.conflicts, instance.method.bound)

    def _tree(
        self, instance: Instance, reduction: Reduction, statistics: Statistics
    ) -> AuctionTree:
        if instance.programme:
            reduction.first_derived = len(instance.bids.ids)
        return self.tree_of(reduction, instance.scale.ceiling, instance.method, statistics)

    def quick_solution(self, instance: Instance) -> tuple[()] | None:
        return () if allows_no_winner(instance.bids) else None

    def for_best(self) -> Problem[Any, Any]:
        from nagnet_wdp.runners_up import RunnersUp

        return RunnersUp(self)

    def for_check(self) -> Problem[Any, Any]:
        plugin = copy(self)
        plugin.tuning = EXPOSING_TUNING
        return plugin

    def value(self, instance: Instance, solution: Any) -> int:
        bids, programme, award = instance.bids, instance.programme, award_of(solution)
        check_award(bids, award)
        values = completed(bids, programme, award) if programme else award
        return sum(instance.scale.prices[column] * value for column, value in values.items())

    def unit(self, instance: Instance) -> Decimal:
        """A tender's search maximises its negated cost."""
        return instance.bids.money(instance.bids.side.sign * instance.scale.step)

    def heading(self, instance: Instance) -> Heading:
        return Heading(measure_of(instance.bids), heading_of(instance.bids))

    def warnings(self, instance: Instance) -> list[str]:
        rounding = rounding_warnings(instance.bids, instance.scale)
        return instance.bids.warnings + rounding + instance.method.warnings()

    def describe(self, instance: Instance, solution: Any) -> Description:
        return describe_winners(instance.bids, award_of(solution))


problem = WinnerDetermination()
