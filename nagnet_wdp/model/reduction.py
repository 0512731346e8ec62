"""What presolve leaves of a model, and the way back, which is called postsolve."""

from collections.abc import Iterable, Mapping, Sequence

from msgspec import Struct

from nagnet_wdp.auction.award import Award, Solution, as_solution
from nagnet_wdp.auction.bundles import Bundles
from nagnet_wdp.model.model import Model


class Reduction(Struct):
    models: list[Model]  # they share no row; the largest is last
    revenue: int  # of the whole, beyond that of the models
    fallbacks: Sequence[int]  # last first, each of these wins if the rows below allow it
    bundles: Bundles  # of the whole
    supply: Sequence[int] | None = None
    settled: Mapping[int, int] = {}  # what each column has beyond its value in a model
    first_derived: int | None = None  # the columns from this one on are not bids
    is_refuted: bool = False  # it has no award, and its one model only stands for that

    def award(self, awards: Iterable[tuple[Model, Award]]) -> dict[int, int]:
        """That of the whole, given one of each model."""
        whole, bundles = dict(self.settled), self.bundles
        for model, award in awards:
            for column, quantity in award.items():
                whole[model.origins[column]] = whole.get(model.origins[column], 0) + quantity
        if self.fallbacks and not (self.supply or bundles.units):  # the same, but quicker
            sold = {row for column in whole for row in bundles[column]}
            for column in reversed(self.fallbacks):
                if sold.isdisjoint(rows := bundles[column]):
                    whole[column] = whole.get(column, 0) + 1
                    sold.update(rows)
        elif self.fallbacks:
            used, supply = bundles.units_won(whole), self.supply
            for column in reversed(self.fallbacks):
                wants = dict(bundles.wants(column))
                if all(used[row] + n <= (supply[row] if supply else 1) for row, n in wants.items()):
                    whole[column] = whole.get(column, 0) + 1
                    used.update(wants)
        return whole

    def solution(self, awards: Iterable[tuple[Model, Award]]) -> Solution:
        whole, bids = self.award(awards), self.first_derived
        return as_solution(whole if bids is None else {c: n for c, n in whole.items() if c < bids})
