"""A business rule, as its author gave it. terms/rules.py says what it asks of an award."""

from decimal import Decimal
from typing import Literal

from msgspec import Struct

Measure = Literal["winners", "units", "amount"]


class BusinessRule(Struct, frozen=True, omit_defaults=True):
    """Both limits are inclusive. With no `bidders` or `items`, all of them count."""

    measure: Measure
    min: Decimal | None = None
    max: Decimal | None = None
    bidders: tuple[str, ...] = ()
    items: tuple[str, ...] = ()
    each: bool = False  # for each bidder apart, and `min` only for one that wins what is counted
