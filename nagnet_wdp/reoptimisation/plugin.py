"""What is left of a solve that has proved hard, as a nagnet `Problem`.

Its input is presolved models, which are never stored. A solution is an award of each, or `START`.
"""

from array import array
from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any

import msgspec
from msgspec import Struct

from nagnet import InputError
from nagnet_wdp import kernels
from nagnet_wdp.auction.award import award_of
from nagnet_wdp.auction.bundles import Bundles
from nagnet_wdp.auction.collector import collector_paused
from nagnet_wdp.model.hints import Hints
from nagnet_wdp.model.model import MOST_QUANTITY, MOST_SUM, Model
from nagnet_wdp.model.reduction import Reduction
from nagnet_wdp.solver.auction_tree import AuctionTree
from nagnet_wdp.solver.engines import hints_in
from nagnet_wdp.solver.method import Method
from nagnet_wdp.solver.tree_problem import RootState, TreeProblem

PLUGIN = "nagnet_wdp.reoptimisation.plugin:problem"
START = "start"  # the award that the caller has, which presolve may have ruled out of the models


class SentModel(Struct, array_like=True):
    prices: list[int]
    starts: list[int]
    rows: list[int]
    entries: list[int] | None
    row_count: int
    limits: list[int] | None
    upper: list[int] | None
    hints: Hints | None

    @classmethod
    def of(cls, model: Model) -> "SentModel":
        bundles = model.bundles
        arrays = model.prices.tolist(), bundles.starts.tolist(), bundles.goods.tolist()
        entries, limits, upper = (
            list(own) if own else None for own in (bundles.units, model.supply, model.upper)
        )
        return cls(*arrays, entries, model.goods, limits, upper, model.hints)

    def model(self, first_column: int) -> Model:
        bundles = Bundles()
        bundles.starts, bundles.goods = array("i", self.starts), array("i", self.rows)
        bundles.units = array("q", self.entries) if self.entries else None
        origins = range(first_column, first_column + len(self.prices))
        upper = array("i", self.upper) if self.upper else None
        prices = array("q", self.prices)
        return Model(
            prices, bundles, self.row_count, origins, None, self.limits, upper, hints=self.hints
        )


class Task(Struct):
    models: list[SentModel]  # the largest is last
    revenue: int  # of the whole, beyond theirs
    ceiling: int
    start: int | None  # what `START` is worth
    method: Method


class Instance(Struct):
    task: Task
    models: list[Model]


class TaskRoot(RootState):
    __slots__ = ("has_told_basis", "slices")

    def __init__(self, tree: AuctionTree) -> None:
        super().__init__(tree)
        self.slices, self.has_told_basis = 0, False


class Reoptimising(TreeProblem[Instance]):
    version = "1" if kernels.kernel else "1 without the compiled kernels"

    @collector_paused()
    def load(self, data: bytes, options: Mapping[str, str]) -> Instance:
        try:
            task = msgspec.msgpack.decode(data, type=Task)
            firsts = accumulate((len(sent.prices) for sent in task.models), initial=0)
            models = list(map(SentModel.model, task.models, firsts))
            if models and all(map(_is_presolved, models)):
                return Instance(task, models)
        except (ValueError, OverflowError, msgspec.MsgspecError):
            pass
        raise InputError("this plugin is only for the further solves of `nagnet-wdp`")

    def root(self, instance: Instance) -> TaskRoot:
        task, statistics = instance.task, kernels.new_statistics()
        reduction = Reduction(instance.models, task.revenue, (), Bundles())
        return TaskRoot(self.tree_of(reduction, task.ceiling, task.method, statistics))

    def value(self, instance: Instance, solution: Any) -> int:
        if solution == START and instance.task.start is not None:
            return instance.task.start
        revenue = instance.task.revenue
        for model, award in zip(instance.models, awards_in(solution, instance.models), strict=True):
            if not model.allows(award):
                raise ValueError("the winners break a row")
            revenue += model.revenue(award)
        return revenue

    def new_output(self, root: TaskRoot) -> list[bytes]:
        """The `Hints` of the largest model, each time that the search has gone on twice as long."""
        root.slices += 1
        workspace = root.tree.workspace
        if not (workspace and workspace.rank == 0):
            return []
        has_new_basis = workspace.has_basis and not root.has_told_basis
        if root.slices.bit_count() > 1 and not has_new_basis:
            return []
        root.has_told_basis = workspace.has_basis
        return [msgspec.msgpack.encode(hints_in(workspace))]


def awards_in(solution: Any, models: Sequence[Model]) -> list[dict[int, int]]:
    """A solution numbers the columns of one model after those of another."""
    ends = list(accumulate((len(model.prices) for model in models), initial=0))
    awards, at = [dict[int, int]() for _ in models], 0
    for column, quantity in award_of(solution).items():
        if not 0 <= column < ends[-1]:
            raise ValueError("a winner is not one of the columns")
        while column >= ends[at + 1]:
            at += 1
        awards[at][column - ends[at]] = quantity
    return awards


def _is_presolved(model: Model) -> bool:
    """The compiled code takes all this for granted."""
    bundles, upper = model.bundles, model.upper or [1] * len(model.prices)
    starts, entries = bundles.starts, bundles.units or [1] * len(bundles.goods)
    if not (
        len(model.prices) == len(upper) == len(starts) - 1 > 0
        and starts[0] == 0
        and starts[-1] == len(bundles.goods) == len(entries) >= model.goods
        and all(start < end for start, end in pairwise(starts))
        and all(len(set(rows)) == len(rows) for rows in bundles)
        and set(bundles.goods) == set(range(model.goods))
        and all(entries)
        and 0 < min(upper) <= max(upper) <= MOST_QUANTITY
    ):
        return False
    if model.supply is None:
        return not (bundles.units or model.upper) and min(model.prices) > 0
    sums = [0] * model.goods
    for column, row, entry in bundles.entries():
        sums[row] += abs(entry) * upper[column]
    return len(model.supply) == model.goods and max(*sums, *map(abs, model.supply)) < MOST_SUM


problem = Reoptimising()
