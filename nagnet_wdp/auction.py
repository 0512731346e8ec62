"""An auction as its file gives it. Bids and goods are known by their positions."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Protocol

from msgspec import Struct

from nagnet_wdp.bundles import Bundles
from nagnet_wdp.money import as_decimal


class Conflicts(Protocol):
    """Which bids cannot both win."""

    @property
    def bundles(self) -> Bundles: ...

    @property
    def goods(self) -> int: ...

    def goods_named(self, bid: int) -> list[str]: ...

    def first_clash(self, winners: Sequence[int]) -> int | None:
        """A winner that conflicts with an earlier one."""


class SharedGoods(Struct):
    bundles: Bundles
    names: list[str | None]  # None for a good that only makes bids exclude each other

    @property
    def goods(self) -> int:
        return len(self.names)

    def goods_named(self, bid: int) -> list[str]:
        return [name for good in self.bundles[bid] if (name := self.names[good])]

    def first_clash(self, winners: Sequence[int]) -> int | None:
        sold: set[int] = set()
        for bid in winners:
            if not sold.isdisjoint(bundle := self.bundles[bid]):
                return bid
            sold.update(bundle)
        return None


class Auction(Struct):
    ids: list[int]  # what the file calls each bid
    prices: list[int]
    places: int  # the decimal places that `prices` stand for
    conflicts: Conflicts
    warnings: list[str]

    def revenue(self, winners: Iterable[int]) -> Decimal:
        return as_decimal(sum(self.prices[bid] for bid in winners), self.places)

    def check_allocation(self, winners: Sequence[int]) -> None:
        """Raises ValueError unless these bids can all win."""
        if not all(type(bid) is int and 0 <= bid < len(self.ids) for bid in winners):
            raise ValueError("a winner is not one of the bids")
        if len(set(winners)) < len(winners):
            raise ValueError("a bid wins twice")
        if (bid := self.conflicts.first_clash(winners)) is not None:
            raise ValueError(f"bid {self.ids[bid]} conflicts with another winner")
