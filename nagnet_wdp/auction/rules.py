"""A business rule, as its author gave it. terms/rules.py says what it asks of an award."""

from decimal import Decimal
from typing import Literal

from msgspec import Struct

Measure = Literal["winners", "units", "amount", "share", "spend"]
PER_ITEM = "item"


class BusinessRule(Struct, frozen=True, omit_defaults=True):
    """Both limits are inclusive, and those of a share or of spend are percents. It is a `Scope`."""

    measure: Measure
    min: Decimal | None = None
    max: Decimal | None = None
    bidders: tuple[str, ...] = ()
    items: tuple[str, ...] = ()
    each: bool = False  # for each bidder apart, and `min` only for one that wins what is counted
    per: str | None = None  # it holds for each item apart, or for each value of this attribute
    where: dict[str, tuple[str, ...]] = {}
    incumbent: bool | None = None

    @property
    def counts_money(self) -> bool:
        return self.measure in ("amount", "spend")

    @property
    def is_on_whole_amounts(self) -> bool:
        """Whether it adds up all the bids of the bidders that it names, in money."""
        is_scoped = self.items or self.per or self.where or self.incumbent is not None
        return self.measure == "amount" and not is_scoped
