"""Better awards one step away: a bid is let in over those in its way, or one is dropped."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.graph import ConflictGraph
from nagnet_wdp.auction.requirements import unmet
from nagnet_wdp.results.tally import Change, Tally

MOST_TRIED = 10_000  # under rules most steps fail


def improvement(bids: Bids, winners: Sequence[int], beyond: int) -> list[int] | None:
    """An award that is worth more than `beyond` over the winners, who must be one too."""
    tally, total = Tally(bids, winners), bids.worth(winners)
    steps = sorted(_steps(bids, winners, beyond), key=lambda step: -step[0])
    for _, change in islice(steps, MOST_TRIED):
        if (gain := tally.gain(change)) is not None and gain > beyond:
            award = sorted(set(winners).symmetric_difference(change))
            if _is_award(bids, award) and bids.worth(award) > total + beyond:
                return award
    return None


def _is_award(bids: Bids, winners: list[int]) -> bool:
    try:
        bids.check_allocation(winners)
    except ValueError:
        return False
    is_allowed = not bids.programme or bids.programme.allows(winners)
    return is_allowed and not any(unmet(bids, winners))


def _steps(bids: Bids, winners: Sequence[int], beyond: int) -> Iterator[tuple[int, Change]]:
    """Those that may gain enough, each with the most that it can."""
    worths, held, in_the_way = bids.worths, set(winners), _InTheWay(bids, winners)
    costs = bids.tender.fallback_costs if bids.tender else {}
    saved = {good: costs[good] for good in bids.shortfalls(winners)}
    yield from ((-worths[bid], {bid: -1}) for bid in winners if -worths[bid] > beyond)
    for bid, ceiling in enumerate(_ceilings(bids, winners, saved)):
        if ceiling <= beyond or bid in held:
            continue
        out = in_the_way.of(bid)
        gain = worths[bid] - sum(worths[winner] for winner in out)
        if saved:
            gain += sum(saved.get(good, 0) * n for good, n in bids.conflicts.bundles.wants(bid))
        if gain > beyond:
            yield gain, dict.fromkeys(out, -1) | {bid: 1}


def _ceilings(bids: Bids, winners: Sequence[int], saved: dict[int, int]) -> list[int]:
    """What each bid would gain, if it ousted just the costly winners that share a good with it."""
    ceilings = list(bids.worths)
    costly = [winner for winner in winners if bids.worths[winner] < 0]
    if isinstance(bids.conflicts, ConflictGraph):
        spared = -sum(bids.worths[winner] for winner in costly)
        return [ceiling + spared for ceiling in ceilings]
    freed = Counter[int]()
    for winner in costly:
        for good, _ in bids.conflicts.bundles.wants(winner):
            freed[good] -= bids.worths[winner]
    for bid, good, units in bids.conflicts.bundles.entries() if freed or saved else ():
        ceilings[bid] += freed.get(good, 0) + units * saved.get(good, 0)
    return ceilings


class _InTheWay:
    def __init__(self, bids: Bids, winners: Sequence[int]) -> None:
        self._bids, self._winners = bids, winners
        is_graph = isinstance(bids.conflicts, ConflictGraph)
        self._takers = {} if is_graph else bids.takers_among(winners)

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
