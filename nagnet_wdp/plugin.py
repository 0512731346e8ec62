"""Winner determination as a nagnet `Problem`.

A solution is the positions of the winning bids in the file: see auction/award.py. Decisions name
bids by their positions after presolve: see solver/decisions.py and model/saving.py.
"""

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from decimal import Decimal
from functools import partial
from random import Random
from typing import Any

from msgspec import Struct

from nagnet import Description, Estimate, Heading, InputError, Problem, Record
from nagnet_wdp import kernels
from nagnet_wdp.auction.award import award_of
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.collector import collector_paused
from nagnet_wdp.auction.formulation import completed, formulate
from nagnet_wdp.auction.graph import ConflictGraph
from nagnet_wdp.auction.programme import Programme
from nagnet_wdp.auction.terms import allows_no_winner, check_award
from nagnet_wdp.compat import reduction_1
from nagnet_wdp.compat.decisions import in_current_form
from nagnet_wdp.formats import implied_options, read_bids
from nagnet_wdp.kernels.statistics import Statistics
from nagnet_wdp.model.model import Model, model_of_goods, model_of_programme
from nagnet_wdp.model.presolve import RULES, presolve, whole_graph
from nagnet_wdp.model.reduction import Reduction
from nagnet_wdp.model.saving import load_model, save_model
from nagnet_wdp.model.scale import Scale, choose_scale, choose_signed_scale
from nagnet_wdp.options import READING, SEARCHING, TERMS
from nagnet_wdp.results.heading import heading_of, measure_of
from nagnet_wdp.results.presentation import describe_winners
from nagnet_wdp.solver import bounds, findings
from nagnet_wdp.solver.auction_tree import AuctionTree
from nagnet_wdp.solver.decisions import Decision
from nagnet_wdp.solver.engines import DEFAULT_TUNING, EXPOSING_TUNING
from nagnet_wdp.solver.portfolio import Portfolio
from nagnet_wdp.solver.settings import SETTINGS, Setting
from nagnet_wdp.solver.tree import State


class Instance(Struct):
    bids: Bids
    scale: Scale
    bound: str
    rules: Sequence[str]  # of presolve
    programme: Programme | None  # unless the auction is a plain packing
    races_engines: bool  # even if `bound` names one


class RootState(State):
    """The state in which nothing is decided. `model` is the one that it was made from, if any."""

    __slots__ = ("instance", "model", "tree")

    def __init__(self, instance: Instance, tree: AuctionTree, model: bytes) -> None:
        super().__init__(tree)
        self.instance, self.tree, self.model = instance, tree, model


class WinnerDetermination(Problem[Instance, Any]):
    measure = "revenue"
    default_order = "best"
    dive_slices = 100  # a child starts from its parent's LP, and a distant node may have lost that
    options: Mapping[str, Sequence[str]] = {**READING, **SEARCHING, TERMS: ()}
    model_options = ("numbers",)
    version = "1" if kernels.kernel else "1 without the compiled kernels"  # which also presolve
    tuning = DEFAULT_TUNING

    def implied_options(self, file_name: str) -> Mapping[str, str]:
        return implied_options(file_name)

    @collector_paused()
    def load(self, data: bytes, options: Mapping[str, str]) -> Instance:
        bound, as_in_paper = options.get("bound", "auto"), options.get("search") == "paper"
        if as_in_paper and bound not in ("auto", "glpk"):
            raise InputError(f"search=paper bounds with GLPK, so it cannot take bound={bound}")
        if bound not in ("auto", "glpk") and not kernels.kernel:
            raise InputError(f"bound={bound} cannot be used: {kernels.NO_KERNEL}")
        bids = read_bids(data, options)
        rules = () if as_in_paper or options.get("presolve") == "off" else RULES
        programme = None if bids.is_packing else formulate(bids)
        scale = choose_signed_scale(bids, programme) if programme else choose_scale(bids)
        if (
            programme
            and bound == "auto"
            and bounds.is_dense_graph(getattr(bids.conflicts, "rivals", None))
        ):
            bound = "clique"  # presolve will see only its made-up goods
        bound = "paper" if as_in_paper else bound
        races_engines = options.get("race") == "engines"
        return Instance(bids, scale, bound, rules, programme, races_engines)

    @collector_paused()
    def root(self, instance: Instance) -> RootState:
        statistics = kernels.new_statistics()
        with statistics.timed("presolve"):
            reduction = self.reduce(instance, statistics)
        statistics.figures["presolve.components"] = len(reduction.models)
        left = sum(len(model.prices) for model in reduction.models)
        statistics.figures["presolve.bids_removed"] = max(0, len(instance.scale.prices) - left)
        return RootState(instance, self._tree(instance, reduction, statistics), b"")

    def reduce(self, instance: Instance, statistics: Statistics) -> Reduction:
        graph = instance.bids.conflicts
        if (
            isinstance(graph, ConflictGraph)
            and not instance.programme
            and bounds.takes_graph(graph.rivals, instance.bound)
        ):
            return whole_graph(instance.scale.prices, graph)
        return presolve(self.model(instance), instance.rules, statistics)

    def model(self, instance: Instance) -> Model:
        if instance.programme:
            return model_of_programme(instance.programme, instance.scale.prices)
        return model_of_goods(instance.scale.prices, instance.bids.conflicts)

    def decision_model(self, root: RootState) -> bytes:
        instance, tree = root.instance, root.tree
        return root.model or save_model(instance.scale, instance.bids, tree.reduction)

    def root_from_model(self, instance: Instance, model: bytes) -> RootState:
        if not model:  # a checkpoint of format 1
            if instance.programme or instance.bids.is_read_anew:
                raise InputError("the input is now read as another auction")
            prices, goods = instance.scale.prices, instance.bids.conflicts
            first = reduction_1.first_reduction(prices, goods, instance.bound, bool(instance.rules))
            return RootState(instance, self._tree(instance, first, kernels.new_statistics()), b"")
        try:
            reduction = load_model(model, instance.scale, instance.bids)
        except ValueError as error:
            hint = "; give -o numbers=exact to take its long numbers as earlier releases did"
            raise InputError(f"{error}{hint * instance.bids.has_doubles}") from None
        is_graph = reduction.models[-1].rivals is not None
        if is_graph and not (kernels.kernel and instance.bound in ("auto", "clique")):
            raise InputError("it needs the clique bound, which cannot take this auction here")
        return RootState(instance, self._tree(instance, reduction, kernels.new_statistics()), model)

    def model_warnings(self, instance: Instance, model: bytes) -> list[str]:
        return [] if model else reduction_1.warnings(instance.bids.conflicts, instance.bound)

    def _tree(
        self, instance: Instance, reduction: Reduction, statistics: Statistics
    ) -> AuctionTree:
        if instance.programme:
            reduction.first_derived = len(instance.bids.ids)
        choose = partial(
            bounds.choose, name=instance.bound, statistics=statistics, tuning=self.tuning
        )
        portfolio, tuning = None, self.tuning
        if kernels.kernel and instance.bound != "paper":
            model, races_engines = reduction.models[-1], instance.races_engines
            portfolio = Portfolio(model, instance.bound, races_engines, statistics, tuning)
        ceiling = instance.scale.ceiling
        return AuctionTree(reduction, ceiling, choose, statistics, portfolio, tuning.patience)

    def quick_solution(self, instance: Instance) -> tuple[()] | None:
        return () if allows_no_winner(instance.bids) else None

    def for_best(self) -> Problem[Any, Any]:
        from nagnet_wdp.runners_up import RunnersUp

        return RunnersUp(self)

    def for_check(self) -> Problem[Any, Any]:
        plugin = copy(self)
        plugin.tuning = EXPOSING_TUNING
        return plugin

    def new_findings(self, root: RootState) -> list[bytes]:
        return list(map(findings.encode, root.tree.new_findings()))

    def adopt_finding(self, root: RootState, finding: bytes) -> bool:
        decoded = findings.decode(finding)
        return decoded is not None and root.tree.adopt(decoded)

    def topic_of(self, finding: bytes) -> str:
        return "root" if isinstance(findings.decode(finding), findings.SolvedRoot) else ""

    def note_team(self, root: RootState, rank: int, searchers: int) -> None:
        root.tree.note_team(rank, searchers)

    def new_gossip(self, root: RootState, in_full: bool) -> bytes | None:
        workspace, uses_pseudocosts = root.tree.workspace, root.tree.bound.kind == "general"
        return workspace.new_gossip(in_full, uses_pseudocosts) if workspace else None

    def merge_gossip(self, root: RootState, gossip: bytes, pass_on: bool) -> None:
        if workspace := root.tree.workspace:
            workspace.merge_gossip(gossip, pass_on)

    def note_incumbent(self, root: RootState, value: float) -> None:
        root.tree.incumbent = int(value)

    def search_stats(self, root: RootState) -> Mapping[str, float]:
        return root.tree.statistics.read()

    def select(self, state: State) -> list[Decision]:
        return state.decisions()

    def feasible(self, state: State, decision: Decision) -> bool:
        return state.allows(in_current_form(decision))

    def apply(self, state: State, decision: Decision) -> State:
        return state.child(in_current_form(decision))

    def estimate(self, state: State, incumbent: float | None) -> Estimate:
        return state.estimate(incumbent)

    def warm_start_for(self, state: State) -> bytes:
        return state.warm_start_for()

    def with_warm_start(self, state: State, start: bytes) -> State:
        return state.with_warm_start(start)

    def transform(self, state: State, rng: Random) -> State:
        return _transformed(SETTINGS[0], state, rng)

    def transforms(self) -> list[Callable[[State, Random], State]]:
        return [self.transform, *(partial(_transformed, setting) for setting in SETTINGS[1:])]

    def choose_transform(self, records: Sequence[Record], rng: Random) -> int:
        untried = (at for at, record in enumerate(records) if not record.races)
        return next(untried, super().choose_transform(records, rng))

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
        slow = not kernels.kernel and instance.bound == "auto"
        fallback = [f"solved on GLPK, which is slower: {kernels.NO_KERNEL}"] if slow else []
        return instance.bids.warnings + instance.scale.warnings + fallback

    def describe(self, instance: Instance, solution: Any) -> Description:
        return describe_winners(instance.bids, award_of(solution))


def _transformed(setting: Setting, state: State, rng: Random) -> State:
    return state.transformed(setting, rng.getrandbits(63) | 1)


problem = WinnerDetermination()
