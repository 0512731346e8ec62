"""A bonus or a penalty. It changes how an award is judged, and nobody pays it."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import ClassVar, Literal, NamedTuple

from msgspec import Struct

from nagnet_wdp.auction.award import Award
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.money import money_text, places_of
from nagnet_wdp.auction.scope import conditions_in_words, selected, selection_of
from nagnet_wdp.auction.terms.term import Draft
from nagnet_wdp.auction.words import names_in_words

Per = Literal["unit", "item", "bidder"]


class _Reach(NamedTuple):
    units: dict[int, int]  # of each bid that it bears on
    groups: list[list[int]]  # of one bidder's bids. Each counts once, if any of its bids wins
    split_bids: list[int]


class Adjustment(Struct, frozen=True, omit_defaults=True):
    """It is a `Charge` and a `Scope`. It has a `percent` of the bids' totals, or else an `amount`
    `per` unit, item or bidder."""

    is_paid: ClassVar[bool] = False

    kind: Literal["penalty", "bonus"]
    percent: Decimal | None = None
    amount: Decimal | None = None
    per: Per | None = None
    bidders: tuple[str, ...] = ()
    items: tuple[str, ...] = ()
    where: dict[str, tuple[str, ...]] = {}
    incumbent: bool | None = None

    def split_bids(self, bids: Bids) -> list[int]:
        return self._reach(bids).split_bids

    def places(self, of_prices: int, of_units: int) -> int:
        if self.percent is not None:
            return of_prices + places_of(Fraction(self.percent) / 100)
        return places_of(self.amount or 0) + of_units * (self.per == "unit")

    def amounts(self, bids: Bids, award: Award) -> Counter[int]:
        (units, groups, _), found, of_bid = self._reach(bids), Counter[int](), bids.bidders.of_bid
        for bid in award.keys() & units.keys():
            size = units[bid] * award[bid] if self.per else bids.total_of(bid, award[bid])
            found[of_bid[bid]] += self._of(bids, size)
        for own in groups:
            found[of_bid[own[0]]] += self._of(bids, not award.keys().isdisjoint(own))
        return found

    def add_rows(self, draft: Draft, name: str) -> None:
        bids, (units, groups, _) = draft.bids, self._reach(draft.bids)
        sizes = units if self.per else draft.programme.totals_of(units, bids.prices)
        draft.charge({column: self._of(bids, size) for column, size in sizes.items()})
        for own in groups:
            draft.charge_once(own, self._of(bids, 1))

    def in_words(self, bids: Bids) -> str:
        size = f"{money_text(self.percent or Decimal(0))}%"
        if self.per:
            won = {"unit": "unit", "item": "item won", "bidder": f"{bids.side.bidder} that wins"}
            size = f"{self.amount:,f} for each {won[self.per]}"
        text = f"a {self.kind} of {size}"
        text += f", for {names_in_words(self.bidders)}" if self.bidders else ""
        text += f", on {names_in_words(self.items)}" if self.items else ""
        return text + conditions_in_words(bids, self)

    def label(self, bids: Bids, award: Award) -> str:
        return self.in_words(bids).removeprefix("a ")

    def _of(self, bids: Bids, size: int) -> int:
        """What it adds to the total, for so much money, so many units, or so many groups."""
        numerator, denominator = (self.percent or self.amount or 0).as_integer_ratio()
        if self.per:
            numerator *= 10**bids.places
            denominator *= 10 ** (bids.unit_places * (self.per == "unit"))
        sign = bids.side.sign if self.kind == "bonus" else -bids.side.sign
        return int(sign * (size * numerator // (denominator * (1 if self.per else 100))))

    def _reach(self, bids: Bids) -> _Reach:
        return bids.remembered(self, lambda: self._find_reach(bids))

    def _find_reach(self, bids: Bids) -> _Reach:
        whole = selection_of(bids, self)
        if self.per in (None, "unit"):
            found = list(selected(bids, whole))
            units = {bid: each for bid, each, is_whole in found if is_whole or self.per}
            return _Reach(units, [], [bid for bid, _, _ in found if bid not in units])
        goods: Iterable[int] = bids.item_numbers.values() if whole.goods is None else whole.goods
        by_item = (whole._replace(goods=frozenset([good])) for good in sorted(goods))
        groups = defaultdict(list)
        for at, selection in enumerate(by_item if self.per == "item" else [whole]):
            for bid, _, _ in selected(bids, selection):
                groups[at, bids.bidders.of_bid[bid]].append(bid)
        return _Reach({}, list(groups.values()), [])
