"""Better awards one step away: a bid is let in, or wins once more, over those in its way; or a
winner is dropped, or wins once less."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice

from nagnet_wdp.auction.award import Award, Change, changed
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.graph import ConflictGraph
from nagnet_wdp.auction.terms import check_award
from nagnet_wdp.results.tally import Tally, gain_on_bids

MOST_TRIED = 10_000  # under rules most steps fail
MOST_CHECKED = 100  # in full, for the terms that a tally leaves out


def improvement(bids: Bids, winners: Award, beyond: int) -> Award | None:
    """An award that is worth more than `beyond` over the winners, who must be one too."""
    tally, total = Tally(bids, winners), bids.worth(winners)
    steps = sorted(_steps(bids, winners, beyond), key=lambda step: -step[0])
    gains = ((tally.gain(change), change) for _, change in islice(steps, MOST_TRIED))
    likely = (change for gain, change in gains if gain is not None and gain > beyond)
    for change in islice(likely, MOST_CHECKED):
        award = changed(winners, change)
        if bids.worth(award) > total + beyond and _is_award(bids, award):
            return award
    return None


def _is_award(bids: Bids, winners: Award) -> bool:
    try:
        check_award(bids, winners)
    except ValueError:
        return False
    return True


def _steps(bids: Bids, winners: Award, beyond: int) -> Iterator[tuple[int, Change]]:
    """Those that may gain enough, each with the most that it can."""
    in_the_way, costs = _InTheWay(bids, winners), bids.fallback_costs
    saved = {good: costs[good] for good in bids.falling_back(winners)}
    for bid, quantity in winners.items():
        for fewer in {0, quantity - 1 if quantity > bids.quantity_of(bid).min else 0}:
            if (gain := gain_on_bids(bids, winners, {bid: fewer})) > beyond:
                yield gain, {bid: fewer}
    for bid, ceiling in enumerate(_ceilings(bids, winners, saved)):
        if ceiling <= beyond and not bids.quantities:
            continue
        held, (least, most, _) = winners.get(bid, 0), bids.quantity_of(bid)
        if held == most:
            continue
        more = 1 if held else least
        change = in_the_way.of(bid, more) | {bid: held + more}
        gain = gain_on_bids(bids, winners, change)
        if saved:
            wants = bids.conflicts.bundles.wants(bid)
            gain += more * sum(saved.get(good, 0) * units for good, units in wants)
        if gain > beyond:
            yield gain, change


def _ceilings(bids: Bids, winners: Award, saved: dict[int, int]) -> list[int]:
    """What each bid would gain, if it ousted just the costly winners that share a good with it.
    It is no ceiling among bids with quantities."""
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
    def __init__(self, bids: Bids, winners: Award) -> None:
        self._bids, self._winners = bids, winners
        is_graph = isinstance(bids.conflicts, ConflictGraph)
        self._takers = {} if is_graph else bids.takers_among(winners)

    def of(self, bid: int, more: int) -> dict[int, int]:
        """What the winners keep that make room for it to win so many more times. In a tender,
        those that it makes needless do so too."""
        bids, goods, kept = self._bids, self._bids.conflicts, dict[int, int]()
        if isinstance(goods, ConflictGraph):
            return {winner: 0 for winner in self._winners if goods.rivals[bid] >> winner & 1}
        for good, units in goods.bundles.wants(bid):
            is_group = goods.names[good] is None
            takers = {w: n for w, n in self._takers.get(good, {}).items() if w not in kept}
            excess = sum(takers.values()) - (goods.supply[good] if goods.supply else 1)
            excess += (bid not in self._winners) if is_group else units * more
            for winner, taken in takers.items():
                if excess <= 0:
                    break
                if winner != bid and (good not in bids.demands or self._is_within(winner, bid)):
                    left = 0 if is_group else self._winners[winner] * (taken - excess) // taken
                    kept[winner] = left if left >= bids.quantity_of(winner).min else 0
                    excess -= taken
        return kept

    def _is_within(self, winner: int, bid: int) -> bool:
        offered = self._bids.items_of(bid)
        return all(n <= offered.get(item, 0) for item, n in self._bids.items_of(winner).items())
