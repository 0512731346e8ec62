"""Which cells of a table name its items, and whether each is a list or one name."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from nagnet import InputError
from nagnet_wdp.auction.reading import Layout
from nagnet_wdp.formats.questions import placed
from nagnet_wdp.formats.table.item_lists import ItemLists, unguarded
from nagnet_wdp.formats.table.layouts import is_quantity
from nagnet_wdp.formats.table.lots import Lots
from nagnet_wdp.formats.table.profile import SAMPLE
from nagnet_wdp.formats.table.table import Table

_DESCRIPTION = re.compile(r"[A-Z][a-z].*, (?!and )[a-z]")  # as in `Bolt, hex`


class ItemColumn(NamedTuple):
    names: int
    quantities: int | None


def item_columns(table: Table, layout: Layout) -> list[ItemColumn]:
    if layout == "grid":
        return []
    if layout != "across":
        return [ItemColumn(table.roles["items"], table.roles.get("quantity"))]
    counts = {at for at in table.others if is_quantity(table.names[at])}
    return [
        ItemColumn(at, at + 1 if at + 1 in counts else None)
        for at in table.others
        if at not in counts
    ]


def item_lists(
    table: Table,
    columns: Sequence[ItemColumn],
    kinds: Mapping[int, str],
    lots: Lots | None,
    layout: Layout,
    has_unit_prices: bool,
    is_tender: bool,
) -> ItemLists:
    sheet, listed, options = table.sheet, lots.items if lots else {}, table.options
    if not columns:
        cells = [unguarded(table.header.cells[at]) for at in table.others]

        def in_header(_: int, error: InputError | str) -> InputError:
            return placed(InputError(error) if isinstance(error, str) else error, table.header.line)

        return ItemLists(cells, in_header, options, listed, [], True)
    cells = sheet.columns[columns[0].names]
    if columns[1:]:
        cells = [cell for column in columns for cell in sheet.columns[column.names]]

    def error_at(cell: int, error: InputError | str) -> InputError:
        return table.row_error(cell % len(sheet), error)

    are_names = has_unit_prices or "item-part" in table.roles or layout == "transposed-matrix"
    are_names = is_tender and (are_names or any(map(_DESCRIPTION.match, cells[:SAMPLE])))
    are_names &= "separator" not in options
    options = (
        {"names": "one", "dates": "name", **options} if are_names and has_unit_prices else options
    )
    is_by_heading = layout == "matrix" and options.get("names") != "several"
    return ItemLists(cells, error_at, options, listed, list(kinds), are_names or is_by_heading)
