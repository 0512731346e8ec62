"""A discount on a bidder's business, in tiers. The highest tier that it reaches holds for all."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from math import ceil
from typing import ClassVar, Literal, NamedTuple

from msgspec import Struct, field

from nagnet_wdp.auction.attributes import INCUMBENT
from nagnet_wdp.auction.award import Award
from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.money import money_text, places_of
from nagnet_wdp.auction.scope import Selected, conditions_in_words, selected, selection_of
from nagnet_wdp.auction.terms.term import Draft
from nagnet_wdp.auction.terms.tiers import add_tiers
from nagnet_wdp.auction.words import names_in_words


class DiscountTier(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    least: Decimal = field(name="from")
    percent: Decimal = Decimal(0)
    lump_sum: Decimal = Decimal(0)


class Reached(NamedTuple):
    tier: DiscountTier | None
    measure: int
    saving: int


class Discount(Struct, frozen=True, omit_defaults=True):
    """It is a `Charge` and a `Scope`. It is about the bids whose items all count."""

    is_paid: ClassVar[bool] = True
    incumbent: ClassVar[None] = None

    bidder: str
    measure: Literal["amount", "units"]
    tiers: tuple[DiscountTier, ...]
    items: tuple[str, ...] = ()
    where: dict[str, tuple[str, ...]] = {}

    @property
    def bidders(self) -> Sequence[str]:
        return [self.bidder]

    def selected(self, bids: Bids) -> list[Selected]:
        return bids.remembered(self, lambda: list(selected(bids, selection_of(bids, self))))

    def split_bids(self, bids: Bids) -> list[int]:
        return [bid for bid, _, is_whole in self.selected(bids) if not is_whole]

    def places(self, of_prices: int, of_units: int) -> int:
        needs = (
            max(of_prices + places_of(Fraction(tier.percent) / 100), places_of(tier.lump_sum))
            for tier in self.tiers
        )
        return max(needs)

    def reached(self, bids: Bids, award: Award) -> Reached:
        prices = units = 0
        for bid, each, is_whole in self.selected(bids):
            if is_whole and bid in award:
                prices += bids.prices_of(bid, award[bid])
                units += each * award[bid]
        measure = prices if self.measure == "amount" else units
        for tier, least in reversed(list(zip(self.tiers, self._thresholds(bids), strict=True))):
            if measure >= least:
                return Reached(tier, measure, _off(tier, prices) + bids.whole(tier.lump_sum))
        return Reached(None, measure, 0)

    def amounts(self, bids: Bids, award: Award) -> dict[int, int]:
        return {bids.bidder_numbers[self.bidder]: -self.reached(bids, award).saving}

    def add_rows(self, draft: Draft, name: str) -> None:
        bids, prices = draft.bids, dict[int, int]()
        units = {bid: each for bid, each, is_whole in self.selected(bids) if is_whole}
        for bid in units:
            prices |= draft.prices_of(bid)
        measure = {c: n for c, n in (prices if self.measure == "amount" else units).items() if n}
        copied = prices if any(tier.percent for tier in self.tiers) else ()
        bidder = bids.bidder_numbers[self.bidder]
        added = add_tiers(draft, name, bidder, measure, copied, self._thresholds(bids))
        for tier, (_, indicator, copies) in zip(self.tiers, added, strict=False):
            savings = {copies[column]: -_off(tier, prices[column]) for column in copied}
            draft.charge(savings | {indicator: -bids.whole(tier.lump_sum)})

    def in_words(self, bids: Bids) -> str:
        tiers = ", ".join(self.tier_in_words(tier) for tier in self.tiers)
        return f"{self.bidder} gives a discount of {tiers}{self.scope_in_words(bids)}"

    def label(self, bids: Bids, award: Award) -> str:
        """It goes into a letter, so it names no other bidder."""
        tier = self.reached(bids, award).tier
        scope = ", on some items" if INCUMBENT in self.where else self.scope_in_words(bids)
        return f"discount of {self.tier_in_words(tier)}{scope}" if tier else ""

    def tier_in_words(self, tier: DiscountTier) -> str:
        parts = [f"{money_text(tier.percent)}%"] if tier.percent or not tier.lump_sum else []
        parts += [f"{tier.lump_sum:,f}"] if tier.lump_sum else []
        least = f"an amount of {tier.least:,f}"
        least = least if self.measure == "amount" else f"{tier.least:,f} units"
        return f"{' and '.join(parts)} from {least}"

    def scope_in_words(self, bids: Bids) -> str:
        items = f", on {names_in_words(self.items)}" if self.items else ""
        return items + conditions_in_words(bids, self)

    def _thresholds(self, bids: Bids) -> list[int]:
        """A bidder that wins nothing reaches none."""
        factor = 10 ** (bids.places if self.measure == "amount" else bids.unit_places)
        return [max(1, ceil(Fraction(tier.least) * factor)) for tier in self.tiers]


def _off(tier: DiscountTier, prices: int) -> int:
    """The auction has the decimal places that make this exact."""
    numerator, denominator = tier.percent.as_integer_ratio()
    return prices * numerator // (100 * denominator)
