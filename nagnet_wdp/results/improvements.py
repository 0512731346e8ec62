"""Better awards one step away: a bid is let in over those in its way, or one is dropped."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.graph import ConflictGraph
from nagnet_wdp.auction.requirements import unmet

MOST_TRIED = 2000  # under rules most steps fail, and each takes a pass over the winners


def improvements(bids: Bids, winners: Sequence[int]) -> Iterator[list[int]]:
    """The winners must be an award. The steps that promise most come first."""
    total, held = bids.worth(winners), set(winners)
    steps = sorted(_steps(bids, winners), key=lambda step: -step[0])
    for _, change in islice(steps, MOST_TRIED):
        award = sorted(held ^ change)
        try:
            bids.check_allocation(award)
        except ValueError:
            continue
        is_allowed = not bids.programme or bids.programme.allows(award)
        if bids.worth(award) > total and is_allowed and not any(unmet(bids, award)):
            yield award


def _steps(bids: Bids, winners: Sequence[int]) -> Iterator[tuple[int, set[int]]]:
    """Those that may gain, each with the most that it can, and the bids that change sides."""
    worths, held, in_the_way = bids.worths, set(winners), _InTheWay(bids, winners)
    costs = bids.tender.fallback_costs if bids.tender else {}
    saved = {good: costs[good] for good in bids.shortfalls(winners)}
    yield from ((-worths[bid], {bid}) for bid in winners if worths[bid] < 0)
    for bid in (bid for bid in range(len(worths)) if bid not in held):
        out = in_the_way.of(bid)
        gain = worths[bid] - sum(worths[winner] for winner in out)
        if saved:
            gain += sum(saved.get(good, 0) * n for good, n in bids.conflicts.bundles.wants(bid))
        if gain > 0:
            yield gain, out | {bid}


class _InTheWay:
    def __init__(self, bids: Bids, winners: Sequence[int]) -> None:
        self._bids, self._winners = bids, winners
        self._takers: dict[int, dict[int, int]] = defaultdict(dict)  # the cheapest to lose first
        if not isinstance(bids.conflicts, ConflictGraph):
            for winner in sorted(winners, key=bids.worths.__getitem__):
                for good, units in bids.conflicts.bundles.wants(winner):
                    self._takers[good][winner] = units

    def of(self, bid: int) -> set[int]:
        """In a tender, also the winners that it makes needless."""
        bids, goods, out = self._bids, self._bids.conflicts, set[int]()
        if isinstance(goods, ConflictGraph):
            return {winner for winner in self._winners if goods.rivals[bid] >> winner & 1}
        for good, units in goods.bundles.wants(bid):
            takers = {w: n for w, n in self._takers.get(good, {}).items() if w not in out}
            excess = units + sum(takers.values()) - (goods.supply[good] if goods.supply else 1)
            for winner, taken in takers.items():
                if excess > 0 and (good not in bids.demands or self._is_within(winner, bid)):
                    out.add(winner)
                    excess -= taken
        return out

    def _is_within(self, winner: int, bid: int) -> bool:
        offered = self._bids.items_of(bid)
        return all(n <= offered.get(item, 0) for item, n in self._bids.items_of(winner).items())
