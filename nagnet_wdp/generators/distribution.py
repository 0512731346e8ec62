"""What every distribution is: a few parameters, and an endless stream of bidders."""

from collections.abc import Collection, Iterator
from typing import Annotated, ClassVar, NamedTuple

from msgspec import Meta, Struct

from nagnet_wdp.auction.limits import MOST_ITEMS
from nagnet_wdp.generators.draws import RandomDraws

Chance = Annotated[float, Meta(ge=0, le=1)]
Repeat = Annotated[float, Meta(ge=0, le=0.999)]  # the chance of going on
Amount = Annotated[float, Meta(ge=0, le=1e9)]
Factor = Annotated[float, Meta(ge=1, le=100)]
Exponent = Annotated[float, Meta(ge=-1, le=2)]
Count = Annotated[int, Meta(ge=0, le=1000)]
Size = Annotated[int, Meta(ge=1, le=1000)]


def says(meaning: str) -> Meta:
    return Meta(description=meaning)


class Offer(NamedTuple):
    price: float
    goods: Collection[int]


class Kind(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """A subclass's fields are its options, and its docstring is its help."""

    least_goods: ClassVar[int] = 1
    most_goods: ClassVar[int] = MOST_ITEMS


class Distribution(Kind, frozen=True):
    def bidders(self, goods: int, draws: RandomDraws) -> Iterator[list[Offer]]:
        """Each bidder's offers, of which at most one may win. There may be none."""
        raise NotImplementedError
