"""The plugin with its instruments, for work on the solver. It is no part of the public API.

    nagnet run nagnet_wdp.debug:problem FILE -o debug-solution=3,17,40

The option lists the ids of some bids that can all win, with `17x30` for 30 times. The run then
stops at the first step that loses that allocation: see solver/debug_solution.py.
"""

from collections.abc import Mapping, Sequence

from msgspec.structs import astuple

from nagnet import InputError
from nagnet_wdp.auction.award import as_solution
from nagnet_wdp.auction.formulation import completed
from nagnet_wdp.kernels.statistics import Statistics
from nagnet_wdp.model.model import Model
from nagnet_wdp.model.reduction import Reduction
from nagnet_wdp.plugin import AuctionRoot, Instance, WinnerDetermination
from nagnet_wdp.solver.engines import DEFAULT_TUNING, Tuning

OPTION = "debug-solution"


class DebugInstance(Instance):
    debug_solution: Mapping[int, int]


class DebugWinnerDetermination(WinnerDetermination):
    options: Mapping[str, Sequence[str]] = {**WinnerDetermination.options, OPTION: ()}

    def __init__(self, tuning: Tuning = DEFAULT_TUNING) -> None:
        self.tuning = tuning

    def load(self, data: bytes, options: Mapping[str, str]) -> Instance:
        instance = super().load(data, options)
        if OPTION not in options:
            return instance
        positions = {str(bid_id): bid for bid, bid_id in enumerate(instance.bids.ids)}
        try:
            award = {}
            for word in options[OPTION].replace(",", " ").split():
                name, _, times = (word, "", "1") if word in positions else word.rpartition("x")
                award[positions[name or word]] = int(times)
            self.value(instance, as_solution(award))
        except KeyError as error:
            raise InputError(f"the debug solution names {error}, which is no bid") from None
        except ValueError as error:
            raise InputError(f"the debug solution is no allocation: {error}") from None
        if not instance.programme:
            award = {bid: 1 for bid in award if instance.scale.prices[bid] > 0}
        return DebugInstance(*astuple(instance), award)  # type: ignore[call-arg]

    def root_from_model(self, instance: Instance, model: bytes) -> AuctionRoot:
        if isinstance(instance, DebugInstance):  # the solution has to go through presolve again
            return self.root(instance)
        return super().root_from_model(instance, model)

    def model(self, instance: Instance) -> Model:
        model = super().model(instance)
        if isinstance(instance, DebugInstance):
            known, programme = instance.debug_solution, instance.programme
            model.debug_solution = (
                completed(instance.bids, programme, known) if programme else known
            )
        return model

    def reduce(self, instance: Instance, statistics: Statistics) -> Reduction:
        reduction = super().reduce(instance, statistics)
        if not isinstance(instance, DebugInstance):
            return reduction
        if reduction.models[-1].rivals is not None:  # a graph is not presolved
            reduction.models[-1].debug_solution = instance.debug_solution
        awards = [(model, model.debug_solution or {}) for model in reduction.models]
        revenue = reduction.revenue + sum(model.revenue(award) for model, award in awards)
        if revenue < self.value(instance, as_solution(instance.debug_solution)):
            raise AssertionError("presolve lost the debug solution")
        whole, prices = reduction.award(awards), instance.scale.prices
        if revenue != sum(prices[column] * value for column, value in whole.items()):
            raise AssertionError("presolve changed what an allocation raises")
        bids = len(instance.bids.ids)
        self.value(instance, as_solution({bid: n for bid, n in whole.items() if bid < bids}))
        return reduction


problem = DebugWinnerDetermination()
