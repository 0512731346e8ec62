"""The reading plan: what every column and row of a table means.

It is made by detectors, each of which takes a table and returns one that says more. Where two
readings are plausible and would give different auctions, a detector raises a `Question`.
"""

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from nagnet import InputError
from nagnet_wdp.auction.reading import Layout, TableReading
from nagnet_wdp.auction.words import names_in_words
from nagnet_wdp.formats.builder import Conventions
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.questions import either, on_sheet
from nagnet_wdp.formats.table import (
    as_above,
    combining,
    currencies,
    joins,
    layouts,
    long_form,
    notes,
    price_parts,
    prices,
    quantity_columns,
    row_filters,
    strikes,
    supplier_rows,
    tabulation,
)
from nagnet_wdp.formats.table.bid_rows import BidRows, group_rows, with_continuations
from nagnet_wdp.formats.table.demands import with_demand_column, with_demands_in_names
from nagnet_wdp.formats.table.direction import Direction, direction_of
from nagnet_wdp.formats.table.header import headed
from nagnet_wdp.formats.table.item_cells import ItemColumn, item_columns, item_lists
from nagnet_wdp.formats.table.item_lists import ItemLists
from nagnet_wdp.formats.table.lots import Lots, read_lots
from nagnet_wdp.formats.table.meanings import meaning_of
from nagnet_wdp.formats.table.non_bids import without_non_bids
from nagnet_wdp.formats.table.roles import missing_role, with_chosen_roles, with_remarks, with_roles
from nagnet_wdp.formats.table.sheet import Sheet
from nagnet_wdp.formats.table.table import Table
from nagnet_wdp.formats.table.tender import Tender, as_tender
from nagnet_wdp.formats.table.term_rows import with_labels
from nagnet_wdp.formats.table.vocabulary import is_cost, price_unit
from nagnet_wdp.options import COLUMN_ROLES


class Beside(NamedTuple):
    """The other sheets of a workbook."""

    lots: Sheet | None = None
    others: Sequence[Sheet] = ()  # one of them may list the suppliers
    has_terms: bool = False


class Plan(NamedTuple):
    reading: TableReading
    table: Table  # in long form, with only bids, supplies and reserves left in it
    conventions: Conventions
    evidence: str  # that it is a tender
    is_quotes: bool
    kinds: dict[int, str]  # of the rows that are not bids
    bids: BidRows
    item_columns: list[ItemColumn]  # none in a grid
    lists: ItemLists  # of those columns, one after another; in a grid, of the headers
    lots: Lots | None


ALONE = Beside()


def plan_of(sheet: Sheet, options: Mapping[str, str], beside: Beside = ALONE) -> Plan:
    table = strikes.without_struck_headings(headed(sheet, options))
    del sheet  # a large one must not be kept beside what is made of it
    table, lots = _with_lots(price_parts.with_formula_columns(with_roles(table)), beside.lots)
    table = _with_only_bids(long_form.with_breaks_listed(table))
    table, currency = currencies.with_currency_column(notes.with_other_sheets(table, beside.others))
    table, layout = layouts.with_layout(table, lots.items if lots else ())
    _check_all_headed(table)
    evidence, doubt = Direction() if "direction" in options else direction_of(table, lots)
    table = table.with_warning(doubt)
    conventions = Conventions("buy" if evidence else "sell").under(options)
    reading = TableReading(sheet=table.sheet.name, header_line=table.header.line, currency=currency)
    if layout.endswith("matrix"):
        table = _as_list(table, layout, conventions, reading)
    if not {"bidder", "price"} <= table.roles.keys():
        raise missing_role(table)
    table, continuing = with_continuations(as_above.without_dittos(table))
    tender = Tender(table)
    if conventions.is_tender:
        tender = _as_tender(table, layout, lots, beside, bool(continuing))
    table = tender.table
    kinds = {at: k for at, k in table.kinds.items() if k != "fallback" or conventions.is_tender}
    if layout == "list" and not tender.is_quotes:
        table = quantity_columns.with_quantities(table, kinds, lots)
    table = price_parts.with_whole_prices(price_parts.with_revisions(table))
    bids, columns = group_rows(table, kinds, continuing), item_columns(table, layout)
    by_unit = tender.is_quotes or tender.is_by_unit
    lists = item_lists(table, columns, kinds, lots, layout, by_unit, conventions.is_tender)
    table, reading.price_per = _with_price_basis(table, tender, layout, lists)
    _check_options_heeded(table, lots)
    combines = layout.endswith("matrix") or (
        conventions.is_tender and combining.quotes_combine(tender, bids, lists, kinds, lots)
    )
    combine = "yes" if combines else "no"
    conventions = Conventions(conventions.direction, combine=combine).under(options)
    _describe(reading, table, "long" if bids.later else layout, bids, lists, conventions)
    if layout == "list" and table.others:
        ignored = ", ".join(quoted(table.names[at]) for at in table.others[:10])
        table = table.with_warning(f"these columns are ignored: {ignored}")
    return Plan(
        reading, table, conventions, evidence, tender.is_quotes, kinds, bids, columns, lists, lots
    )


def _as_list(
    table: Table, layout: Layout, conventions: Conventions, reading: TableReading
) -> Table:
    """Of a matrix. The reading keeps the columns as the user has them."""
    table = _with_price_columns(table, layout, conventions)
    shown = {"prices": "item" if layout == "matrix" else "bidder", "band": "bidder"}
    columns = table.as_columns("ignored")
    reading.columns = [c._replace(role=shown.get(c.role, c.role)) for c in columns]
    table = with_chosen_roles(long_form.as_list(table, "items" if layout == "matrix" else "bidder"))
    table, currency = currencies.with_currency_column(table)  # which the headings may have given
    reading.currency = reading.currency or currency
    table = with_demands_in_names(with_labels(table)) if conventions.is_tender else table
    return row_filters.with_latest_rounds(table)


def _as_tender(
    table: Table, layout: Layout, lots: Lots | None, beside: Beside, has_long_bids: bool
) -> Tender:
    _check_one_cost(table)
    if layout in ("grid", "across") or has_long_bids:
        return Tender(table)
    if table.unquoted and not lots:
        names = names_in_words(table.unquoted)
        table = table.with_warning(f"nobody has quoted for {names}, so the award leaves that out")
    table = _with_other_sheets(supplier_rows.without_estimates(table), lots, beside)
    return as_tender(table, layout != "list", lots, beside.has_terms or "rates" in table.options)


def _with_price_basis(
    table: Table, tender: Tender, layout: Layout, lists: ItemLists
) -> tuple[Table, str]:
    if tender.is_quotes or "multiplier" in table.roles:
        return table, "unit" if tender.is_by_unit else "bid"
    has_lists = len(lists.cells) > len(table.sheet) or bool(lists.names.shorthand)
    return prices.with_price_basis(table, has_lists or layout != "list")


def _with_lots(table: Table, sheet: Sheet | None) -> tuple[Table, Lots | None]:
    if not sheet:
        return table, None
    try:
        table, lots = read_lots(sheet, table)
    except InputError as error:
        raise on_sheet(error, sheet.name) from None
    return table, lots if lots.items else None


def _with_only_bids(table: Table) -> Table:
    if not table.roles.keys() & {"bidder", "items"}:
        raise missing_role(table)
    for detect in (
        row_filters.without_hidden,
        strikes.without_struck,
        prices.with_split_numbers_joined,
        row_filters.chosen_by_options,
        row_filters.with_latest_rounds,
        supplier_rows.with_quantity_row,
        without_non_bids,
    ):
        table = detect(table)
    row_filters.check_statuses(table)
    return table


def _with_price_columns(table: Table, layout: Layout, conventions: Conventions) -> Table:
    if not conventions.is_tender and not table.bands:
        table = layouts.with_matrix_columns(table)
        return table.with_roles(dict.fromkeys(table.others, "prices"))
    if layout == "matrix":
        return tabulation.with_item_columns(table)
    table = tabulation.with_supplier_columns(table)
    return with_demand_column(table, False) if conventions.is_tender else table


def _with_other_sheets(table: Table, lots: Lots | None, beside: Beside) -> Table:
    width = len(table.names)
    table = joins.with_lots(table, lots) if lots else table
    for sheet in beside.others:
        if (joined := joins.with_matrix_of_terms(table, sheet)) is not table:
            table = joined
        elif found := joins.find_suppliers(sheet, table):
            table = joins.with_suppliers(table, sheet, *found)
    if len(table.names) > width or table.scopes:
        table = row_filters.chosen_by_options(with_remarks(with_chosen_roles(table)))
        row_filters.check_statuses(table)
    return table


def _check_all_headed(table: Table) -> None:
    # A data frame writes its index first, under no name.
    for name, cells in islice(zip(table.names, table.sheet.columns, strict=True), 1, None):
        if not name and (cell := next(filter(None, cells), "")) and "unheaded" not in table.options:
            text = f"{quoted(cell)} is in a column with no header"
            hint = "; a cell that holds the delimiter needs quotes around it" * bool(
                table.sheet.delimiter
            )
            choices = either("unheaded", skip="such cells are only remarks")
            raise table.ask(text + hint, choices, cells.index(cell))


def _check_one_cost(table: Table) -> None:
    if "price-column" in table.options or table.roles.keys() & {"quantity", "supply"}:
        return
    for at in table.others:
        if (
            is_cost(name := table.names[at])
            and table.profile(at).is_numeric
            and at not in table.scopes
            and not price_unit(name)
            and meaning_of(name) == "price"
        ):
            both = f"{quoted(table.name_of('price'))} and {quoted(name)}"
            raise table.ask(
                f"both {both} could be what a bid costs",
                table.column_choices("price", [table.roles["price"], at]),
            )


def _check_options_heeded(table: Table, lots: Lots | None) -> None:
    """An option is never accepted and then ignored."""
    options, named = table.options, dict[str, str]()
    for key, value in options.items():
        if key.startswith(("column:", "row:")):
            named[key] = key.partition(":")[2]
        elif value and key.removesuffix("-column") in COLUMN_ROLES and key.endswith("-column"):
            named[key] = value
    named |= {
        f"{key}={clause}": clause.partition(":")[0] for key, clause in row_filters.clauses_of(table)
    }
    ignored = options.get("ignore-column", "")
    if f"ignore-column={ignored}" not in table.heeded:
        named |= {f"ignore-column={name}": name for name in ignored.split(",") if name.strip()}
    of_lots = [f"column:{name}" for name in lots.others] if lots else []
    heeded = table.heeded.union(key for key in of_lots if options.get(key) == "ignored")
    for key in (key for key in named if key not in heeded):
        raise table.error(
            f"no {'row' if key.startswith('row:') else 'column'} is called {quoted(named[key])}"
        )


def _describe(
    reading: TableReading,
    table: Table,
    layout: Layout,
    bids: BidRows,
    lists: ItemLists,
    conventions: Conventions,
) -> None:
    reading.layout, reading.shorthand = layout, lists.names.shorthand
    reading.combine = conventions.combine == "yes"
    columns = table.as_columns({"grid": "item", "across": "items"}.get(layout, "ignored"))
    if reading.columns:  # of a matrix, whose other columns have gained their roles since
        roles = dict(columns)
        reading.columns = [
            c._replace(role=roles.get(c.name, c.role)) if c.role == "ignored" else c
            for c in reading.columns
        ]
    else:
        reading.columns = columns
    reading.passed_over = list(table.passed_over)
    reading.notes = list(dict.fromkeys([*table.notes, *bids.notes]))
    if table.sheet.has_merges:
        reading.notes.append("a merged cell counts in each of its rows and columns")
    if table.sheet.has_formulas:
        reading.notes.append("formulas that were saved with no values are worked out")
