"""How many times a bid may win, and what it asks for so many."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, Self


class Quantity(NamedTuple):
    """A bid wins any whole number of times from `min` to `max`, or not at all."""

    min: int = 1
    max: int = 1
    fixed: int = 0  # added once if it wins


ONCE = Quantity()


class Segment(NamedTuple):
    """From `first` to `last` times, the prices come to `price` for each time, and the `offset`."""

    first: int
    last: int
    price: int
    offset: int


class PriceBreaks(NamedTuple):
    """Each of the prices holds from its start on, in place of the bid's own."""

    starts: tuple[int, ...]
    prices: tuple[int, ...]
    are_for_further: bool = False  # a price is then not for the times before its start

    def converted(self, convert: Callable[[int], int]) -> Self:
        return self._replace(prices=tuple(map(convert, self.prices)))

    def segments(self, own_price: int, least: int, most: int) -> Iterator[Segment]:
        """They cover the times from `least` to `most`."""
        offset, before = 0, own_price
        starts, ends = (1, *self.starts), (*self.starts, most + 1)
        for start, end, price in zip(starts, ends, (own_price, *self.prices), strict=True):
            offset += (before - price) * (start - 1) * self.are_for_further
            before = price
            if (first := max(start, least)) <= (last := min(end - 1, most)):
                yield Segment(first, last, price, offset)
