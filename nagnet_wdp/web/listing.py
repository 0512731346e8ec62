"""One page of a table, searched and sorted here, so that the browser never gets a large one."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.formats.table.writing import Cell
from nagnet_wdp.results.breakdown import SHARE
from nagnet_wdp.results.tables import Table
from nagnet_wdp.web.words import as_shown, places_for

ROWS_ON_PAGE = 50
MOST_CELL_LENGTH = 400
_DIGITS = re.compile(r"[0-9]{1,18}")


class Page(NamedTuple):
    number: int  # from one
    rows: int  # on all the pages
    size: int = ROWS_ON_PAGE

    @classmethod
    def asked(
        cls, given: str | None, rows: int, usual: int = 1, size: int = ROWS_ON_PAGE
    ) -> "Page":
        number = usual if (asked := whole_number_in(given)) is None else asked
        return cls(max(1, min(number, -(-rows // size))), rows, size)

    @property
    def last(self) -> int:
        return max(1, -(-self.rows // self.size))

    @property
    def positions(self) -> range:
        return range((self.number - 1) * self.size, min(self.rows, self.number * self.size))


class Heading(NamedTuple):
    column: int
    text: str
    is_number: bool
    largest: float  # of a column of percents, which are drawn as bars; otherwise zero


class Row(NamedTuple):
    name: str  # its first cell, in full
    cells: list[str]


class Listing(NamedTuple):
    headings: list[Heading]
    rows: list[Row]
    page: Page
    unsearched: int  # rows
    sorted_by: int | None
    is_descending: bool


def whole_number_in(text: str | None) -> int | None:
    return int(text) if text and _DIGITS.fullmatch(text) else None


def shortened(text: str) -> str:
    return text if len(text) <= MOST_CELL_LENGTH else f"{text[:MOST_CELL_LENGTH]}\u2026"


def listing_of(table: Table, bids: Bids, query: Mapping[str, str]) -> Listing:
    """A column with nothing in it is left out."""
    header, *rows = table or [[]]
    headings = [
        _heading(at, str(text), rows)
        for at, text in enumerate(header)
        if any(row[at] not in (None, "") for row in rows)
    ]
    found = rows
    for word in query.get("find", "").casefold().split():
        found = [row for row in found if any(word in _searched(cell) for cell in row)]
    column, is_descending = whole_number_in(query.get("sort")), "down" in query
    if column is not None and column < len(header):
        found = _sorted(found, column, is_descending)
    page = Page.asked(query.get("page"), len(found))
    shown = [[_rounded(cell, bids) for cell in found[at]] for at in page.positions]
    columns = [_aligned([row[heading.column] for row in shown], heading) for heading in headings]
    texts = zip(shown, zip(*columns, strict=True), strict=True)
    own = [Row(str(row[0]), [*cells]) for row, cells in texts]
    return Listing(headings, own, page, len(rows), column, is_descending)


def _heading(column: int, text: str, rows: Table) -> Heading:
    figures = [abs(cell) for row in rows if isinstance(cell := row[column], Decimal)]
    largest = max(figures, default=0) if text == SHARE else 0
    return Heading(column, text, bool(figures), float(largest))


def _rounded(cell: Cell, bids: Bids) -> Cell:
    """A count or a percent keeps its own places."""
    is_fine = isinstance(cell, Decimal) and places_for([cell]) > 2
    return as_shown(cell, bids) if isinstance(cell, Decimal) and is_fine else cell


def _searched(cell: Cell) -> str:
    if isinstance(cell, Decimal):
        return f"{cell:f} {cell:,f}"
    return "" if cell is None else str(cell).casefold()


def _sorted(rows: Table, column: int, is_descending: bool) -> Table:
    """Blanks come last either way, and `Lot 10` after `Lot 9`."""

    def key(row: list[Cell]) -> tuple[int, Decimal, str]:
        if isinstance(cell := row[column], Decimal | int):
            return 0, Decimal(cell), ""
        return 1, Decimal(), _DIGITS.sub(lambda digits: digits[0].zfill(18), str(cell).casefold())

    filled = [row for row in rows if row[column] not in (None, "")]
    blank = [row for row in rows if row[column] in (None, "")]
    return sorted(filled, key=key, reverse=is_descending) + blank


def _aligned(cells: Sequence[Cell], heading: Heading) -> list[str]:
    places = places_for((n for n in cells if isinstance(n, Decimal)), heading.text == SHARE)
    return [
        f"{cell:,.{places}f}"
        if isinstance(cell, Decimal)
        else shortened("" if cell is None else str(cell))
        for cell in cells
    ]
