"""A market in NumPy arrays: conflicts, greedy completion, and bounds proven in integers."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from nagnet_wdp.market import Market

Flags = NDArray[np.bool_]  # one for each bid


class Incidence:
    def __init__(self, market: Market) -> None:
        self.bids, self.goods = len(market.prices), market.goods
        self.bundles = market.bundles
        self.prices = np.array(market.prices, np.int64)
        self.goods_wanted = np.array(market.bundles.goods, np.intp)
        self._starts = np.array(market.bundles.starts[:-1], np.intp)
        self.sizes = np.array(market.bundles.starts[1:], np.intp) - self._starts
        self._wanter = np.repeat(np.arange(self.bids), self.sizes)
        by_good = np.argsort(self.goods_wanted, kind="stable")
        ends = np.cumsum(np.bincount(self.goods_wanted, minlength=self.goods))
        self._wanting = np.split(self._wanter[by_good], ends[:-1])

    def close_rivals(self, open_bids: Flags, bid: int) -> None:
        """Closes a bid, and all that share a good with it."""
        for good in self.bundles[bid]:
            open_bids[self._wanting[good]] = False

    def complete(self, open_bids: Flags, order: Iterable[int]) -> list[int]:
        """The open bids that win if they are taken in this order."""
        left, winners = open_bids.copy(), []
        for bid in order:
            if left[bid]:
                winners.append(bid)
                self.close_rivals(left, bid)
        return winners

    def rate_duals(self) -> NDArray[np.float64]:
        """Duals that need no LP: the best rate offered for each good."""
        duals = np.zeros(self.goods)
        np.maximum.at(duals, self.goods_wanted, (self.prices / self.sizes)[self._wanter])
        return duals

    def certify(
        self, open_bids: Flags, duals: NDArray[np.float64]
    ) -> tuple[int, NDArray[np.int64]]:
        """The most that the open bids can raise, and the most if each of them must win.

        For any duals y >= 0 that is at most sum(y) + sum(max(0, price - its goods' y)). The duals
        are rounded to integers, so the sums have no error, whatever the simplex did.
        """
        live = np.zeros(self.goods, bool)
        live[self.goods_wanted[open_bids[self._wanter]]] = True
        top = float(self.prices.max(initial=1))
        duals = np.where(live & (duals > 0), np.minimum(duals, top), 0.0)  # a NaN becomes 0
        # As many bits for fractions as leave room for the sums below.
        charges = np.add.reduceat(duals[self.goods_wanted], self._starts)
        size = duals.sum() + np.maximum(self.prices - charges, 0)[open_bids].sum() + top * 2
        shift = 60 - int(size).bit_length()
        if shift < 0:
            return 1 << 60, np.full(self.bids, 1 << 60)
        whole = np.ldexp(duals, shift).astype(np.int64)
        profits = (self.prices << shift) - np.add.reduceat(whole[self.goods_wanted], self._starts)
        total = int(whole.sum() + np.maximum(profits, 0)[open_bids].sum())
        return total >> shift, (total + np.minimum(profits, 0)) >> shift
