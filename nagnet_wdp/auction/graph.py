"""Conflicts that are given pair by pair, with no goods."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from nagnet_wdp.auction.bundles import Bundles


class ConflictGraph:
    supply = None

    def __init__(self, rivals: list[int]) -> None:
        self.rivals = rivals  # for each bid, a bit for each other bid that it conflicts with

    @cached_property
    def bundles(self) -> Bundles:
        """Made-up goods with the same conflicts, for the bounds that need an LP."""
        bundles: list[list[int]] = [[] for _ in self.rivals]
        for good, members in enumerate(cliques_that_cover(self.rivals)):
            for bid in members:
                bundles[bid].append(good)
        return Bundles(bundles)

    @cached_property
    def names(self) -> list[None]:
        return [None] * (1 + max(self.bundles.goods, default=-1))

    def first_clash(self, winners: Iterable[int]) -> int | None:
        barred = 0
        for bid in winners:
            if barred >> bid & 1:
                return bid
            barred |= self.rivals[bid]
        return None


def cliques_that_cover(rivals: Sequence[int]) -> Iterator[list[int]]:
    """Groups of bids that all conflict. Each conflict is within one at least."""
    uncovered = list(rivals)
    for seed in range(len(rivals)):
        while uncovered[seed]:
            members, group, candidates, useful = [seed], 1 << seed, rivals[seed], uncovered[seed]
            while choices := candidates & uncovered[seed] or candidates & useful:
                bid = choices.bit_length() - 1
                members.append(bid)
                group |= 1 << bid
                candidates &= rivals[bid]
                useful |= uncovered[bid]
            for bid in members:
                uncovered[bid] &= ~group
            yield members
