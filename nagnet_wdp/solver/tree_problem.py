"""The search of a presolved model, as a nagnet `Problem`. A subclass says where that is from."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from random import Random
from typing import Any, TypeVar

from nagnet import Estimate, Problem, Record
from nagnet_wdp import kernels
from nagnet_wdp.compat.decisions import in_current_form
from nagnet_wdp.kernels.statistics import Statistics
from nagnet_wdp.model.reduction import Reduction
from nagnet_wdp.solver import bounds, findings
from nagnet_wdp.solver.auction_tree import AuctionTree
from nagnet_wdp.solver.decisions import Decision
from nagnet_wdp.solver.engines import DEFAULT_TUNING
from nagnet_wdp.solver.method import Method
from nagnet_wdp.solver.portfolio import Portfolio
from nagnet_wdp.solver.settings import SETTINGS, Setting
from nagnet_wdp.solver.tree import State

Instance = TypeVar("Instance")


class RootState(State):
    """The state in which nothing is decided."""

    __slots__ = ("tree",)

    def __init__(self, tree: AuctionTree) -> None:
        super().__init__(tree)
        self.tree = tree


class TreeProblem(Problem[Instance, Any]):
    default_order = "best"
    dive_slices = 100  # a child starts from its parent's LP, and a distant node may have lost that
    tuning = DEFAULT_TUNING

    def tree_of(
        self, reduction: Reduction, ceiling: int, method: Method, statistics: Statistics
    ) -> AuctionTree:
        portfolio, tuning, bound = None, self.tuning, method.bound
        choose = partial(bounds.choose, name=bound, statistics=statistics, tuning=tuning)
        if kernels.kernel and bound != "paper":
            model = reduction.models[-1]
            portfolio = Portfolio(model, bound, method.races_engines, statistics, tuning)
        return AuctionTree(reduction, ceiling, choose, statistics, portfolio, tuning.patience)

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


def _transformed(setting: Setting, state: State, rng: Random) -> State:
    return state.transformed(setting, rng.getrandbits(63) | 1)
