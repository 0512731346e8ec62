"""The items of every row of a planned table, in arrays, and the bundles that they make."""

from array import array
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nagnet import InputError
from nagnet_wdp.auction.bundles import Bundles, Numbering
from nagnet_wdp.auction.limits import MOST_UNITS
from nagnet_wdp.formats.builder import checked_name, tidy
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.questions import Choice, Question, placed
from nagnet_wdp.formats.table.cells import NO_BID, TICKS, UnusableCell
from nagnet_wdp.formats.table.numbers import NumberParser
from nagnet_wdp.formats.table.plan import Plan
from nagnet_wdp.formats.table.table import Table

Numbers = NDArray[np.integer[Any]]


class Entries(NamedTuple):
    """In the order of their rows."""

    rows: Numbers
    items: Numbers
    units: Numbers

    def chosen(self, which: NDArray[Any]) -> "Entries":
        return Entries(self.rows[which], self.items[which], self.units[which])

    def of_row(self, at: int, names: Sequence[str]) -> list[tuple[str, int]]:
        span = slice(*np.searchsorted(self.rows, [at, at + 1]))
        return [
            (names[i], n)
            for i, n in zip(self.items[span].tolist(), self.units[span].tolist(), strict=True)
        ]


def read_entries(plan: Plan, numbers: NumberParser) -> tuple[Entries, list[str]]:
    """With the names of the items. A grid's rows of supplies and reserves have none."""
    table, height = plan.table, len(plan.table.sheet)
    found, names = _of_cells(plan)
    if not plan.item_columns:
        return _of_grid(plan, found, numbers), names
    columns, rows = np.divmod(found.rows, height) if plan.item_columns[1:] else (None, found.rows)
    units = found.units
    for at, (_, quantities) in enumerate(plan.item_columns):
        if quantities is not None:
            counts = _counts(table, quantities, numbers, skipped=())[rows]
            units = units * (counts if columns is None else np.where(columns == at, counts, 1))
    entries = Entries(rows, found.items, units)
    if columns is not None:
        return entries.chosen(np.argsort(rows, kind="stable")), names
    if not (filled := np.bincount(rows, minlength=height)).all():
        raise table.row_error(int(np.argmin(filled)), "the row names no items")
    return entries, names


def _of_cells(plan: Plan) -> tuple[Entries, list[str]]:
    """Here the rows are positions among the cells that `ItemLists` was given."""
    lists, items = plan.lists, Numbering()
    sizes = np.array([len(wants) for wants in lists.meanings], np.int64)
    flat = [want for wants in lists.meanings for want in wants]
    codes = np.array([items[name] for name, _ in flat], np.int32)
    units = np.array([min(count, MOST_UNITS + 1) for _, count in flat], np.int64)
    rows, places = lists.cells, lists.pieces
    if (sizes != 1).any():
        counts = sizes[places]
        if counts.sum() > 20 * len(places) + 20_000_000:
            raise InputError("the ranges in this table name too many items in all")
        offsets = (np.cumsum(sizes) - sizes)[places] - (np.cumsum(counts) - counts)
        rows, places = np.repeat(rows, counts), np.repeat(offsets, counts) + np.arange(counts.sum())
    for name, code in items.items():
        try:
            checked_name(name, "an item")
        except InputError as error:
            raise lists.error_at(int(rows[np.argmax(codes[places] == code)]), error) from None
    all_ones = np.broadcast_to(np.int64(1), len(places))
    return Entries(rows, codes[places], units[places] if (units != 1).any() else all_ones), list(
        items
    )


def _of_grid(plan: Plan, headers: Entries, numbers: NumberParser) -> Entries:
    table, parts = plan.table, [Entries(*[np.zeros(0, np.int64)] * 3)]
    for place, column in enumerate(table.others):
        counts = _counts(table, column, numbers, plan.kinds, in_grid=True)
        rows = np.flatnonzero(counts)
        for item, units in zip(*headers.chosen(headers.rows == place)[1:], strict=True):
            parts.append(Entries(rows, np.full(len(rows), item), counts[rows] * units))
    entries = Entries(*map(np.concatenate, zip(*parts, strict=True)))
    return entries.chosen(np.argsort(entries.rows, kind="stable"))


def grid_units(name: str, cell: str, numbers: NumberParser) -> int:
    if not isinstance(cell, UnusableCell) and (
        (text := tidy(cell).lower()) in TICKS or text in NO_BID
    ):
        return TICKS.get(text, 0)
    try:
        return numbers.count(cell, "the quantity")
    except InputError as error:
        if not error.cause.endswith("not a number"):
            raise placed(error, prefix=f"under {quoted(name)}, ") from None
        choices = [
            Choice("that column lists the items", {"items-column": name}),
            Choice("it is no item", {"ignore-column": name}),
        ]
        raise Question(f"under {quoted(name)}, {error.cause}", choices) from None


def _counts(
    table: Table, column: int, numbers: NumberParser, skipped: Iterable[int], in_grid: bool = False
) -> NDArray[np.int64]:
    """A blank is none in a grid, and otherwise one."""
    cells, known = list(table.sheet.columns[column]), dict[str, int]()
    for at in skipped:
        cells[at] = ""
    for cell in dict.fromkeys(cells):
        try:
            if in_grid:
                count = grid_units(table.names[column], cell, numbers)
            else:
                count = numbers.count(cell, "the quantity") if cell else 1
        except InputError as error:
            raise table.row_error(cells.index(cell), error) from None
        known[cell] = min(count, MOST_UNITS + 1)
    return np.fromiter(map(known.__getitem__, cells), np.int64, len(cells))


def in_order_of_appearance(
    entries: Entries, items: int, dummies: Entries, items_first: bool
) -> Numbers:
    """All the goods: the items, and after them the dummies. A row's dummy follows its items.

    A checkpoint of format 1 depends on this order.
    """
    goods = items + int(dummies.items.max(initial=-1)) + 1
    rows, places = np.full(goods, np.iinfo(np.int64).max), np.arange(goods) + len(entries.rows)
    rows[entries.items[::-1]] = entries.rows[::-1]
    places[entries.items[::-1]] = np.arange(len(entries.rows), dtype=np.int32)[::-1]
    rows[items + dummies.items[::-1]] = dummies.rows[::-1]
    if items_first:
        rows[:items], places[:items] = -1, np.arange(items)
    return np.lexsort((places, rows))


def as_bundles(entries: Entries, bids: int, owners: Numbers, dummies: Numbers) -> Bundles:
    """Its rows are bids, and its items goods, none twice. Each of the `owners` also has a dummy."""
    sizes = np.diff(np.searchsorted(entries.rows, np.arange(bids + 1, dtype=entries.rows.dtype)))
    sizes[owners] += 1
    ends, bundles = np.cumsum(sizes, dtype=np.int32), Bundles()
    bundles.starts.frombytes(ends.tobytes())
    is_item = np.ones(len(entries.items) + len(owners), bool)
    is_item[ends[owners] - 1] = False
    bundles.goods = array("i", [0]) * len(is_item)
    goods = np.frombuffer(bundles.goods, np.int32)
    goods[is_item], goods[~is_item] = entries.items, dummies
    if entries.units.max(initial=1) > 1:
        bundles.units = array("q", [1]) * len(is_item)
        np.frombuffer(bundles.units, np.int64)[is_item] = entries.units
    return bundles


def repeated(entries: Entries) -> bool:
    keys = entries.rows.astype(np.int64) << 32
    keys |= entries.items
    keys.sort()
    return bool((keys[1:] == keys[:-1]).any())


def added_up(entries: Entries) -> Entries:
    """A good that a bid names again gets those units where it first stands."""
    keys = entries.rows.astype(np.int64) << 32 | entries.items
    _, firsts, owners = np.unique(keys, return_index=True, return_inverse=True)
    units = np.zeros(len(firsts), np.int64)
    np.add.at(units, owners, entries.units)
    return Entries(entries.rows[firsts], entries.items[firsts], units).chosen(np.argsort(firsts))
