"""Which bids a term is about, and how many of their units."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, Protocol

from nagnet_wdp.auction.attributes import Values
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.words import names_in_words


class Scope(Protocol):
    """As its author gave it. Whatever is empty or None limits nothing."""

    @property
    def bidders(self) -> Sequence[str]: ...

    @property
    def items(self) -> Sequence[str]: ...

    @property
    def where(self) -> Mapping[str, Sequence[str]]:
        """Attributes, each with the values that count."""

    @property
    def incumbent(self) -> bool | None:
        """Whether only an item's incumbent counts for it, or only the others."""


class Selection(NamedTuple):
    """None is all."""

    bidders: Sequence[int] | None = None
    goods: frozenset[int] | None = None
    incumbent: bool | None = None

    @property
    def limits_items(self) -> bool:
        return self.goods is not None or self.incumbent is not None

    def with_bidders(self, chosen: Iterable[int]) -> "Selection":
        allowed = None if self.bidders is None else set(self.bidders)
        return self._replace(bidders=[n for n in chosen if allowed is None or n in allowed])

    def with_goods(self, chosen: Iterable[int]) -> "Selection":
        goods = frozenset(chosen)
        return self._replace(goods=goods if self.goods is None else goods & self.goods)


class Selected(NamedTuple):
    bid: int
    units: int  # that count, for each time that it wins
    is_whole: bool  # all of its items count, so its price does too


def selection_of(bids: Bids, scope: Scope) -> Selection:
    found, attributes = Selection(incumbent=scope.incumbent), bids.attributes
    if scope.bidders:
        found = found.with_bidders(map(bids.bidder_numbers.__getitem__, scope.bidders))
    if scope.items:
        found = found.with_goods(map(bids.item_numbers.__getitem__, scope.items))
    for name, wanted in scope.where.items():
        if name in attributes.of_items:
            found = found.with_goods(_having(attributes.of_items[name], wanted))
        else:
            found = found.with_bidders(_having(attributes.of_bidders[name], wanted))
    return found


def _having(values: Values, wanted: Sequence[str]) -> list[int]:
    return sorted(number for number, value in values.items() if value in wanted)


def selected(bids: Bids, selection: Selection) -> Iterator[Selected]:
    """In the order of the selection's bidders, and then of the file."""
    names, incumbents, goods = bids.conflicts.names, bids.attributes.incumbents, selection.goods
    for bid in candidates(bids, selection):
        units, is_whole = 0, True
        for good, count in bids.conflicts.bundles.wants(bid):
            if not names[good]:
                continue
            counts = goods is None or good in goods
            if counts and selection.incumbent is not None:
                counts = (incumbents.get(good) == bids.bidder_of(bid)) == selection.incumbent
            units, is_whole = units + count * counts, is_whole and counts
        if units or not selection.limits_items:
            yield Selected(bid, units, is_whole)


def candidates(bids: Bids, selection: Selection) -> Sequence[int]:
    """No other bids are selected. It goes through those of the bidders or the goods, if fewer."""
    bidders, goods, _ = selection
    by_bidder = [bids.by_bidder[bidder] for bidder in bidders or ()]
    by_good = [bids.by_good[good] for good in goods or ()]
    if goods is None and bidders is None:
        return range(len(bids.ids))
    if goods is None or (
        bidders is not None and sum(map(len, by_bidder)) <= sum(map(len, by_good))
    ):
        return [bid for own in by_bidder for bid in own]
    found, of_bid = sorted({bid for own in by_good for bid in own}), bids.bidders.of_bid
    if bidders is None:
        return found
    ranks = {bidder: rank for rank, bidder in enumerate(bidders)}
    return sorted((b for b in found if of_bid[b] in ranks), key=lambda bid: ranks[of_bid[bid]])


def conditions_in_words(bids: Bids, scope: Scope) -> str:
    """Beyond its lists of bidders and items. It follows a sentence, and may be empty."""
    parts = [
        f"{name} is {names_in_words(values, last='or')}" for name, values in scope.where.items()
    ]
    if scope.incumbent is not None:
        parts.append(f"the {bids.side.bidder} is {'' if scope.incumbent else 'not '}the incumbent")
    return f", where {' and '.join(parts)}" if parts else ""
