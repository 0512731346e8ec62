"""A tender's demand for an item. The units that fall back, if any may, are one column."""

from collections.abc import Iterable, Iterator

from nagnet_wdp.auction.award import Award
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.terms.term import Draft
from nagnet_wdp.auction.words import counted


class Demands:
    def positions(self, bids: Bids) -> Iterable[int]:
        return bids.demands

    def add_rows(self, draft: Draft, good: int, terms: dict[int, int]) -> None:
        """`terms` are the units of it in each bid."""
        bids = draft.bids
        demand, cost = bids.demands[good], bids.fallback_costs.get(good)
        if cost is not None:
            columns = {draft.add_column(-cost, demand): 1} if demand else {}
            draft.programme.fallbacks[good] = columns
            terms |= columns
        draft.add_row(f"g{good + 1}", terms, demand, demand if bids.allows_no_surplus else None)

    def breaches(self, bids: Bids, award: Award) -> Iterator[tuple[int, str]]:
        supplied = bids.units_won(award if bids.demands else {})
        is_exact, may_fall_back = bids.allows_no_surplus, bids.fallback_costs
        for good, demand in bids.demands.items():
            is_short = supplied[good] < demand and good not in may_fall_back
            if is_short or (is_exact and supplied[good] > demand):
                yield good, f"the winners supply {supplied[good]:,}"

    def name(self, bids: Bids, at: int) -> str | None:
        return bids.conflicts.names[at]

    def in_words(self, bids: Bids, at: int) -> str:
        limit = "exactly " if bids.allows_no_surplus else ""
        limit = "at most " if limit and at in bids.fallback_costs else limit
        return f"the demand for {limit}{counted(bids.demands[at], 'unit')} of {self.name(bids, at)}"


def short_items(bids: Bids) -> dict[int, int]:
    """The goods that too little is offered of, even if every bid wins; with the units offered."""
    if len(bids.fallback_costs) == len(bids.demands):
        return {}
    offered = bids.units_offered()
    return {
        good: offered[good]
        for good, demand in bids.demands.items()
        if offered[good] < demand and good not in bids.fallback_costs
    }
