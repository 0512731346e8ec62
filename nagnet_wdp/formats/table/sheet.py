"""The cells of a table, by columns."""

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Iterable, Sequence
from copy import copy
from itertools import compress, zip_longest
from typing import NamedTuple, TypeVar, cast

from nagnet import InputError
from nagnet_wdp.auction.limits import MOST_BIDS, MOST_CELLS, MOST_ITEMS, check_count

MOST_TITLE_ROWS = 50
MOST_SHARED_TEXTS = 5000  # so few stay in the processor's cache

Fact = TypeVar("Fact")


class Row(NamedTuple):
    line: int
    cells: Sequence[str]


class Area(NamedTuple):
    """Lines count from one and columns from zero. The last of each is included."""

    first_line: int
    last_line: int
    first_column: int
    last_column: int


class Sheet:
    """It has no blank rows. A row is known by its position, and to the user by its line.

    Once its reader has filled it, nothing changes it. Sheets made from it share its columns.
    """

    def __init__(self, name: str = "", delimiter: str = "") -> None:
        self.name, self.delimiter = name, delimiter
        self.likely_point = delimiter == ","  # where commas are decimal, they do not delimit
        self.is_hidden = False
        self.lines = array("i")
        self.columns: list[list[str]] = []
        self.hidden_lines: set[int] = set()
        self.hidden_columns: set[int] = set()
        self.merged: set[tuple[int, int]] = set()  # the line and column of each copy from above
        self.conditional_strikes: list[Area] = []  # where a conditional format can strike
        self.unchecked_zeros: list[tuple[int, int]] = []  # of formulas, by line and column
        self._texts: dict[int, dict[str, str]] = {}
        self._facts: dict[object, object] = {}
        self.has_merges = False
        self.is_stacked = False  # it has the rows of several, so that its lines repeat
        self.has_formulas = False  # that were saved with no values, and have been worked out

    def __len__(self) -> int:
        return len(self.lines)

    def extend(
        self, lines: Sequence[int], rows: Sequence[Sequence[str]], strip: bool = False
    ) -> None:
        width, height = max([len(self.columns), *map(len, rows)]), len(self) + len(rows)
        check_count(height, MOST_BIDS + 2 * MOST_ITEMS, "rows", lines[-1] if rows else None)
        check_count(width * height, MOST_CELLS, "cells", lines[-1] if rows else None)
        added = [list(map(str.strip, c) if strip else c) for c in zip_longest(*rows, fillvalue="")]
        while added and not any(added[-1]):
            added.pop()
        if all("" in column for column in added):
            filled = [any(cells) for cells in zip(*added, strict=True)]
            added = [list(compress(column, filled)) for column in added]
            lines = list(compress(lines, filled))
        self.columns += [[""] * len(self) for _ in range(len(added) - len(self.columns))]
        for at, (column, cells) in enumerate(zip_longest(self.columns, added)):
            shared = self._shared(at, cells) if cells and strip else cells
            column.extend(shared or [""] * len(lines))
        self.lines.extend(lines)

    def _shared(self, column: int, cells: list[str]) -> Iterable[str]:
        """A column that repeats itself keeps one copy of each text."""
        known = self._texts.setdefault(column, {})
        if len(known) > MOST_SHARED_TEXTS:
            known.clear()
        return map(known.setdefault, cells, cells)

    def row(self, at: int) -> Row:
        cells = [column[at] for column in self.columns]
        while cells and not cells[-1]:
            cells.pop()
        return Row(self.lines[at], cells)

    def head(self) -> list[Row]:
        return [self.row(at) for at in range(min(len(self), MOST_TITLE_ROWS))]

    def within(self, area: Area) -> tuple[range, range]:
        """The rows and the columns that it has there."""
        top, bottom, left, right = area
        rows = range(bisect_left(self.lines, top), bisect_right(self.lines, bottom))
        return rows, range(left, min(right + 1, len(self.columns)))

    def with_columns(
        self, columns: Iterable[list[str]], lines: Iterable[int] | None = None
    ) -> "Sheet":
        changed = copy(self)
        changed.columns, changed._facts = list(columns), {}
        changed.lines = self.lines if lines is None else array("i", lines)
        return changed

    def first(self, rows: int) -> "Sheet":
        return self.with_columns((column[:rows] for column in self.columns), self.lines[:rows])

    def without(self, rows: Collection[int]) -> "Sheet":
        if not rows:
            return self
        if max(rows) < len(rows) == len(set(rows)):  # the first few, as a header is
            return self.with_columns(
                (c[len(rows) :] for c in self.columns), self.lines[len(rows) :]
            )
        kept = bytearray([True]) * len(self)
        for at in rows:
            kept[at] = False
        columns = (list(compress(column, kept)) for column in self.columns)
        return self.with_columns(columns, compress(self.lines, kept))

    def transposed(self, first_row: int) -> "Sheet":
        """Every bid then has the line of that row."""
        line, areas = self.lines[first_row], map(self.within, self.conditional_strikes)
        rows = zip(*(column[first_row:] for column in self.columns), strict=True)
        turned = self.with_columns(map(list, rows), [line] * len(self.columns))
        turned.conditional_strikes = [
            Area(line, line, max(0, rows.start - first_row), rows.stop - 1 - first_row)
            for rows, columns in areas
            if rows and columns
        ]
        if self.hidden_columns or self.hidden_lines:
            raise turned.error(
                0, "this table has a column for each bid, and hidden cells; show them"
            )
        return turned

    def fact(self, find: Callable[[list[str]], Fact], column: int) -> Fact:
        """What a function says of a column. It is worked out once."""
        if (find, column) not in self._facts:
            self._facts[find, column] = find(self.columns[column])
        return cast(Fact, self._facts[find, column])

    def error(self, at: int, cause: str) -> InputError:
        return InputError(cause, self.lines[at])


def rows_with(column: Sequence[str], cells: Collection[str]) -> list[int]:
    if not cells or (len(cells) == 1 and next(iter(cells)) not in column):
        return []
    return [at for at, cell in enumerate(column) if cell in cells]


def cells_mentioning(column: Iterable[str], stems: Sequence[str]) -> set[str]:
    """The cells that have one of these in lower case. It is quick if there are none."""
    text = "\0".join(column).lower()
    found = [stem for stem in stems if stem in text]
    return {cell for cell in set(column if found else ()) if any(s in cell.lower() for s in found)}
