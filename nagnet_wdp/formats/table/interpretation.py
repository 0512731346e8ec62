"""Decides what a sheet of bids means, from all of its evidence.

Where two readings are plausible and would give different auctions, it refuses, and names the
option that settles it. What it decides is in a `TableReading`, which every result shows.
"""

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from nagnet import InputError
from nagnet_wdp.auction.reading import TableReading
from nagnet_wdp.formats.builder import Conventions
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.table import (
    as_above,
    layouts,
    non_bids,
    prices,
    row_filters,
    row_kinds,
    strikes,
)
from nagnet_wdp.formats.table.bid_rows import BidRows, group_rows, mark_continuations
from nagnet_wdp.formats.table.content import holds_counts
from nagnet_wdp.formats.table.direction import reason_to_buy
from nagnet_wdp.formats.table.header import take_header
from nagnet_wdp.formats.table.item_lists import ItemLists, unguarded
from nagnet_wdp.formats.table.lots import Lots
from nagnet_wdp.formats.table.roles import find_roles, missing_roles
from nagnet_wdp.formats.table.sheet import Row, Sheet
from nagnet_wdp.formats.table.table import Table, option
from nagnet_wdp.formats.table.vocabulary import is_cost, price_unit


class ItemColumn(NamedTuple):
    names: int
    quantities: int | None


class Interpretation(NamedTuple):
    reading: TableReading
    table: Table  # with only bids, supplies and reserves left in it; a matrix has become a list
    conventions: Conventions
    evidence: str  # that it is a tender
    kinds: dict[int, str]  # of the rows that are not bids
    bids: BidRows
    item_columns: list[ItemColumn]  # none in a grid
    lists: ItemLists  # of those columns, one after another; in a grid, of the headers
    lots: Lots | None
    warnings: list[str]


def interpret(sheet: Sheet, options: Mapping[str, str], lots: Lots | None = None) -> Interpretation:
    """It uses up the sheet."""
    titles, header = take_header(sheet, options)
    table, reading = (
        Table(header, sheet, options),
        TableReading(sheet=sheet.name, header_line=header.line),
    )
    strikes.settle_headings(table)
    find_roles(table)
    reading.notes += table.notes
    _keep_only_bids_and_terms(table, reading)
    reading.currency = prices.currency_in_columns(table)
    reading.layout = layout = layouts.choose_layout(table)
    _check_all_headed(table)
    roles = {"list": "ignored", "across": "items", "transposed-matrix": "bidder"}
    reading.columns = table.as_columns(roles.get(layout, "item"))
    is_matrix = layout.endswith("matrix")
    conventions, evidence = _conventions(table, titles, lots, is_matrix)
    reading.combine = conventions.combine == "yes"
    if is_matrix:
        table = layouts.as_list(table, layout, row_kinds.kinds_of_rows(table))
    as_above.resolve_dittos(table, reading)
    continuing = mark_continuations(table, reading)
    kinds = _kinds(table, conventions)
    if layout == "list":
        _find_quantities(table, kinds, reading)
    bids = group_rows(table, kinds, continuing, reading)
    reading.layout = "long" if bids.later else layout
    item_columns = _item_columns(table, layout)
    lists = _item_lists(table, item_columns, kinds, lots, are_headers=layout in ("grid", "matrix"))
    reading.shorthand = lists.names.shorthand
    has_bundles = layout != "list" or len(lists.cells) > len(table.sheet) or bool(reading.shorthand)
    reading.price_per = prices.price_basis(table, has_bundles)
    if sheet.has_merges:
        reading.note("a merged cell counts in each of its rows and columns")
    if sheet.has_formulas:
        reading.note("formulas that were saved with no values are worked out")
    ignored = ", ".join(quoted(table.names[at]) for at in islice(table.others, 10))
    warnings = [f"these columns are ignored: {ignored}"] if ignored and layout == "list" else []
    return Interpretation(
        reading, table, conventions, evidence, kinds, bids, item_columns, lists, lots, warnings
    )


def _keep_only_bids_and_terms(table: Table, reading: TableReading) -> None:
    if not table.roles.keys() & {"bidder", "items"}:
        raise missing_roles(table)
    row_filters.settle_hidden(table, reading)
    strikes.settle_struck(table, reading)
    prices.settle_split_numbers(table, reading)
    row_filters.drop_by_options(table, reading)
    non_bids.drop_non_bids(table, reading)
    row_filters.check_statuses(table)
    reading.passed_over.sort()
    if not table.sheet:
        raise table.error("no bids are left once the other rows are passed over")


def _check_all_headed(table: Table) -> None:
    # A data frame writes its index first, under no name.
    for name, cells in islice(zip(table.names, table.sheet.columns, strict=True), 1, None):
        if not name and (cell := next(filter(None, cells), "")):
            raise table.row_error(
                cells.index(cell),
                f"{quoted(cell)} is in a column with no header; "
                "a cell that holds the delimiter needs quotes around it",
            )


def _conventions(
    table: Table, titles: Sequence[Row], lots: Lots | None, is_matrix: bool
) -> tuple[Conventions, str]:
    options = table.options
    evidence = "" if "direction" in options else reason_to_buy(table, titles, lots)
    stated = Conventions("buy" if evidence else "sell", combine="yes" if is_matrix else "no")
    conventions = stated.under(options)
    if conventions.is_tender and "price" in table.roles and "price-column" not in options:
        names = (table.names[at] for at in table.others)
        for other in (
            name
            for name in names
            if is_cost(name) and not price_unit(name) and not table.has_line_totals
        ):
            both = table.name_of("price"), other
            hints = " or ".join(option("price-column", name) for name in both)
            raise table.error(
                f"both {' and '.join(map(quoted, both))} could be what a bid costs; give {hints}"
            )
    return conventions, evidence


def _kinds(table: Table, conventions: Conventions) -> dict[int, str]:
    kinds = row_kinds.kinds_of_rows(table)
    return {at: kind for at, kind in kinds.items() if kind != "fallback" or conventions.is_tender}


def _find_quantities(table: Table, kinds: Mapping[int, str], reading: TableReading) -> None:
    """Under any header, quantities are where a supply has its figure, or a unit price its unit."""
    if not table.is_open("quantity"):
        return
    stocks = [at for at, kind in kinds.items() if kind in ("supply", "demand")]
    columns, unit = table.sheet.columns, price_unit(table.name_of("price"))
    counted = [at for at in table.others if holds_counts(columns[at])]
    found = [at for at in counted if any(columns[at][row] for row in stocks)]
    if not found and (unit not in ("", "period") or table.options.get("price-per") == "unit"):
        found = [at for at in counted if unit in table.names[at].lower()] or counted
    found = found or [
        at
        for at in counted
        if layouts.is_quantity(table.names[at]) and (stocks or "supply" in table.roles)
    ]
    table.assign("quantity", found)
    if found:
        reading.columns = table.as_columns("ignored")
        reading.note(f"{quoted(table.name_of('quantity'))} holds the quantities")


def _item_columns(table: Table, layout: str) -> list[ItemColumn]:
    if layout == "grid":
        return []
    if layout != "across":
        return [ItemColumn(table.roles["items"], table.roles.get("quantity"))]
    counts = {at for at in table.others if layouts.is_quantity(table.names[at])}
    return [
        ItemColumn(at, at + 1 if at + 1 in counts else None)
        for at in table.others
        if at not in counts
    ]


def _item_lists(
    table: Table,
    columns: Sequence[ItemColumn],
    kinds: Mapping[int, str],
    lots: Lots | None,
    are_headers: bool,
) -> ItemLists:
    sheet, listed = table.sheet, lots.items if lots else {}
    if not columns:
        headers = [table.header.cells[at] for at in table.others]
        cells = [unguarded(cell) for cell in headers]
        return ItemLists(
            cells, lambda _, cause: table.error(cause), table.options, listed, [], are_headers
        )
    cells = sheet.columns[columns[0].names]
    cells = (
        [cell for column in columns for cell in sheet.columns[column.names]]
        if columns[1:]
        else cells
    )

    def error_at(cell: int, cause: str) -> InputError:
        return table.row_error(cell % len(sheet), cause)

    return ItemLists(cells, error_at, table.options, listed, list(kinds), are_headers)
