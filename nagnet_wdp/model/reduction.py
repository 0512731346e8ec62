"""What presolve leaves of an auction, and the way back to its bids, which is called postsolve."""

from collections.abc import Iterable, Sequence

from msgspec import Struct

from nagnet_wdp.auction.bundles import Bundles
from nagnet_wdp.model.model import Model


class Reduction(Struct):
    models: list[Model]  # no bid of one conflicts with a bid of another; the largest is last
    revenue: int  # of the auction, beyond that of the models
    fallbacks: Sequence[int]  # last first, each of these wins if its goods are still free
    bundles: Bundles
    first_derived: int | None = None  # the columns from this one on are not bids

    def allocation(self, winners: Iterable[int]) -> list[int]:
        """All the winners, given those of the models, as positions in the auction."""
        allocation, bundles = list(winners), self.bundles
        if self.fallbacks:
            sold = {good for bid in allocation for good in bundles[bid]}
            for bid in reversed(self.fallbacks):
                if sold.isdisjoint(bundle := bundles[bid]):
                    allocation.append(bid)
                    sold.update(bundle)
        if self.first_derived is not None:
            return [bid for bid in allocation if bid < self.first_derived]
        return allocation
