"""The plugin with its instruments, for work on the solver. It is no part of the public API.

    nagnet run nagnet_wdp.debug:problem FILE -o debug-solution=3,17,40

The option lists the ids of some bids that can all win, as a result's `winners` does. The run then
stops at the first step that loses that allocation: see solver/debug_solution.py.
"""

from collections.abc import Mapping, Sequence

from msgspec.structs import astuple

from nagnet import InputError
from nagnet_wdp.auction.formulation import completed
from nagnet_wdp.kernels.statistics import Statistics
from nagnet_wdp.model.reduction import Reduction
from nagnet_wdp.plugin import Instance, RootState, WinnerDetermination
from nagnet_wdp.solver.engines import DEFAULT_TUNING, Tuning

OPTION = "debug-solution"


class DebugInstance(Instance):
    debug_solution: Sequence[int]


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
            winners = [positions[word] for word in options[OPTION].replace(",", " ").split()]
            self.value(instance, winners)
        except KeyError as error:
            raise InputError(f"the debug solution names {error}, which is no bid") from None
        except ValueError as error:
            raise InputError(f"the debug solution is no allocation: {error}") from None
        if not instance.programme:
            winners = [bid for bid in winners if instance.scale.prices[bid] > 0]
        return DebugInstance(*astuple(instance), winners)  # type: ignore[call-arg]

    def root_from_model(self, instance: Instance, model: bytes) -> RootState:
        if isinstance(instance, DebugInstance):  # the solution has to go through presolve again
            return self.root(instance)
        return super().root_from_model(instance, model)

    def reduce(
        self, instance: Instance, statistics: Statistics, wins: bytearray | None = None
    ) -> Reduction:
        if not isinstance(instance, DebugInstance):
            return super().reduce(instance, statistics)
        wins = bytearray(len(instance.scale.prices))
        known, programme = instance.debug_solution, instance.programme
        for column in completed(instance.bids, programme, known) if programme else known:
            wins[column] = True
        reduction = super().reduce(instance, statistics, wins)
        winners, revenue = [], reduction.revenue
        for model in reduction.models:
            model.debug_solution = {at: 1 for at, bid in enumerate(model.origins) if wins[bid]}
            winners += [model.origins[at] for at in model.debug_solution]
            revenue += sum(model.prices[at] for at in model.debug_solution)
        if revenue < self.value(instance, instance.debug_solution):
            raise AssertionError("presolve lost the debug solution")
        columns = reduction.allocation(winners)
        if revenue != sum(instance.scale.prices[column] for column in columns):
            raise AssertionError("presolve changed what an allocation raises")
        self.value(instance, [column for column in columns if column < len(instance.bids.ids)])
        return reduction


problem = DebugWinnerDetermination()
