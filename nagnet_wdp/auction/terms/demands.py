"""A tender's demand for an item. The units that no bid supplies, if any may be, are one column."""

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
        bids, demand = draft.bids, draft.bids.demands[good]
        if bids.may_be_short(good):
            cost = bids.fallback_costs.get(good, 0)
            columns = {draft.add_column(-cost, demand): 1} if demand else {}
            draft.programme.fallbacks[good] = columns
            terms |= columns
        draft.add_row(f"g{good + 1}", terms, demand, demand if bids.allows_no_surplus else None)

    def breaches(self, bids: Bids, award: Award) -> Iterator[tuple[int, str]]:
        supplied, is_exact = bids.units_won(award if bids.demands else {}), bids.allows_no_surplus
        for good, demand in bids.demands.items():
            is_short = supplied[good] < demand and not bids.may_be_short(good)
            if is_short or (is_exact and supplied[good] > demand):
                yield good, f"the winners supply {bids.units(supplied[good]):,}"

    def name(self, bids: Bids, at: int) -> str | None:
        return bids.conflicts.names[at]

    def in_words(self, bids: Bids, at: int) -> str:
        limit = "exactly " if bids.allows_no_surplus else ""
        limit = "at most " if limit and bids.may_be_short(at) else limit
        units = counted(bids.units(bids.demands[at]), "unit")
        return f"the demand for {limit}{units} of {self.name(bids, at)}"


class MostUnmet:
    """In a partial award: a limit on all the units that neither a bid nor a fallback supplies."""

    def positions(self, bids: Bids) -> Iterable[int]:
        return [] if bids.most_unmet is None else [0]

    def add_rows(self, draft: Draft) -> None:
        if columns := draft.programme.unmet_columns(draft.bids.fallback_costs):
            draft.add_row("unmet", dict.fromkeys(columns, 1), None, draft.bids.most_unmet)

    def breaches(self, bids: Bids, award: Award) -> Iterator[tuple[int, str]]:
        if (
            bids.most_unmet is not None
            and (left := sum(bids.unmet(award).values())) > bids.most_unmet
        ):
            yield 0, f"the winners leave {bids.units(left):,}"

    def name(self, bids: Bids, at: int) -> None:
        return None

    def in_words(self, bids: Bids, at: int) -> str:
        return f"at most {counted(bids.units(bids.most_unmet or 0), 'unit')} may be left unmet"


def short_items(bids: Bids) -> dict[int, int]:
    """The goods that too little is offered of, even if every bid wins; with the units offered."""
    if all(map(bids.may_be_short, bids.demands)):
        return {}
    offered = bids.units_offered()
    return {
        good: offered[good]
        for good, demand in bids.demands.items()
        if offered[good] < demand and not bids.may_be_short(good)
    }
