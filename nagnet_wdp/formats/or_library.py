"""OR-Library's set partitioning and set covering. A row is an item to buy, and a column a bid.

by columns, as sppnw41 and rail507       by rows, as scp41
2 3        rows and columns              2 3        rows and columns
7 2 1 2    a cost, a count, its rows     7 4 5      every column's cost
4 1 1                                    2 1 2      for each row, a count and its columns
5 1 2                                    2 1 3

Both count from 1, and a line break is only a space.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import islice

from nagnet import InputError
from nagnet_wdp.auction.bids import Bids, SharedGoods
from nagnet_wdp.auction.bundles import Bundles
from nagnet_wdp.auction.limits import MOST_BIDS, MOST_ITEMS, check_count
from nagnet_wdp.auction.money import Amount, in_common_places
from nagnet_wdp.formats.fields import price_of, whole_number, whole_numbers
from nagnet_wdp.formats.plain import filled_rows

COVERS = {"set-partitioning": "exactly", "set-covering": "at-least"}
TELLING_LINES = 20  # so many that each count their goods are no coincidence


def read_or_library(lines: Sequence[str], name: str) -> Bids:
    """The caller makes it a tender."""
    is_by_rows = name == "set-covering" and not is_by_columns(lines)
    bids = (_by_rows if is_by_rows else _by_columns)(_Numbers(lines))
    bids.notes = [
        f"it is OR-Library's {name.replace('-', ' ')}, by {'rows' if is_by_rows else 'columns'}"
    ]
    return bids


def is_by_columns(lines: Sequence[str]) -> bool:
    """Or it begins so, and may be cut off."""
    head = [fields for _, fields in islice(filled_rows(lines), 1, TELLING_LINES + 1)]
    counted = [fields for fields in head if fields[1:2] == [str(len(fields) - 2)]]
    return len(counted) == TELLING_LINES or _fits(_by_columns, lines)


def is_by_rows(lines: Sequence[str]) -> bool:
    return _fits(_by_rows, lines)


def _fits(read: Callable[["_Numbers"], Bids], lines: Sequence[str]) -> bool:
    with suppress(InputError):
        return bool(read(_Numbers(lines)).ids)
    return False


class _Numbers:
    """Those after the header, in turn."""

    def __init__(self, lines: Sequence[str]) -> None:
        self._rows, self._line = filled_rows(lines), 1
        self._fields: list[str] = []  # that are left of the line, the next last
        self.rows = whole_number(self._next(), "the count", self._line)
        self.columns = whole_number(self._next(), "the count", self._line)
        if min(self.rows, self.columns) < 0:
            raise InputError("expected the numbers of rows and of columns", self._line)
        check_count(self.rows, MOST_ITEMS, "rows", self._line)
        check_count(self.columns, MOST_BIDS, "columns", self._line)

    def _has_more(self) -> bool:
        if not self._fields and (row := next(self._rows, None)):
            self._line, self._fields = row[0], row[1][::-1]
        return bool(self._fields)

    def _next(self) -> str:
        if not self._has_more():
            raise InputError(
                "the file ends before all that it promises; is it cut off?", self._line
            )
        return self._fields.pop()

    def cost(self) -> Amount:
        return price_of(self._next(), self._line)

    def counted(self, noun: str, last: int) -> list[int]:
        """A count, and then so many positions. They come back counted from 0."""
        count = whole_number(self._next(), "the count", self._line)
        if not 0 <= count <= last:
            raise InputError(f"{count} is no count of {noun}s: there are {last}", self._line)
        numbers = whole_numbers([self._next() for _ in range(count)], f"the {noun}", self._line)
        for number in (n for n in numbers if not 1 <= n <= last):
            raise InputError(
                f"there is no {noun} {number}: they count from 1 to {last}", self._line
            )
        if len(set(numbers)) < count:
            raise InputError(f"a {noun} is listed twice", self._line)
        return [number - 1 for number in numbers]

    def finish(self, costs: list[Amount], bundles: Bundles) -> Bids:
        if self._has_more():
            raise InputError("there is more here than the first line promises", self._line)
        prices, places = in_common_places(costs)
        goods = SharedGoods(bundles, [str(row + 1) for row in range(self.rows)])
        return Bids(range(1, len(prices) + 1), prices, places, goods, [], is_read_anew=True)


def _by_columns(numbers: _Numbers) -> Bids:
    costs, bundles = [], Bundles()
    for _ in range(numbers.columns):
        costs.append(numbers.cost())
        bundles.append(numbers.counted("row", numbers.rows))
    return numbers.finish(costs, bundles)


def _by_rows(numbers: _Numbers) -> Bids:
    costs = [numbers.cost() for _ in range(numbers.columns)]
    rows = [numbers.counted("column", numbers.columns) for _ in range(numbers.rows)]
    bundles = Bundles.from_takers([dict.fromkeys(row, 1) for row in rows], numbers.columns)
    return numbers.finish(costs, bundles)
