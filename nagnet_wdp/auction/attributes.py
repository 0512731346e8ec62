"""What is known of the items and the bidders beyond their names. Terms are scoped by it."""

from collections.abc import Mapping
from decimal import Decimal

from msgspec import Struct

INCUMBENT = "incumbent"  # the attribute of an item that names the bidder who has supplied it so far

Values = Mapping[int, str]
"""Of one attribute, by good or by bidder. Not every one need have a value."""


class Attributes(Struct, omit_defaults=True):
    """No name is that of an attribute of items and of bidders too."""

    of_items: Mapping[str, Values] = {}
    of_bidders: Mapping[str, Values] = {}
    baselines: Mapping[int, Decimal] = {}  # what a unit of a good has cost so far

    @property
    def incumbents(self) -> Values:
        return self.of_items.get(INCUMBENT, {})

    def __bool__(self) -> bool:
        return bool(self.of_items or self.of_bidders or self.baselines)
