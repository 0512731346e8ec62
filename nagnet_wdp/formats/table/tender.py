"""The detectors for a tender in long form, in the order in which they depend on each other."""

import re
from collections import Counter
from typing import NamedTuple

from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.questions import Choice, either
from nagnet_wdp.formats.table import (
    currencies,
    demands,
    further_columns,
    item_parts,
    notes,
    row_filters,
    term_rows,
)
from nagnet_wdp.formats.table.alike_items import with_one_spelling
from nagnet_wdp.formats.table.as_above import pass_over
from nagnet_wdp.formats.table.bid_rows import NUMBERED
from nagnet_wdp.formats.table.item_parts import keys_of
from nagnet_wdp.formats.table.long_form import ZERO
from nagnet_wdp.formats.table.lots import Lots
from nagnet_wdp.formats.table.non_bids import no_bid_texts
from nagnet_wdp.formats.table.numbers import rough_value
from nagnet_wdp.formats.table.price_parts import UNIT_OF_PRICE
from nagnet_wdp.formats.table.profile import SAMPLE, is_constant_for, without_unit
from nagnet_wdp.formats.table.roles import missing_role, with_chosen_roles
from nagnet_wdp.formats.table.sheet import rows_with
from nagnet_wdp.formats.table.table import IGNORED, OPEN, REMARK, Table
from nagnet_wdp.formats.table.vocabulary import is_called, price_unit

_UNIT_OF_PRICE = re.compile(r"(\D{0,4}\d[\d.,]*) ?(?:/ ?|per |(?=ea\b|each))(\w[\w ,]{0,12})", re.I)
_OF_QUOTES = {"supplier-fixed", "supplier-max", "supplier-min", "rebate", "currency"}
_OF_QUOTES |= {"supplier-max-amount"}
_OF_QUOTES |= {"min", "max", "pack", "fixed", "lot", notes.MOST_SUPPLIERS}


class Tender(NamedTuple):
    table: Table
    is_by_unit: bool = False
    is_quotes: bool = False  # a row offers to meet a demand, and is not a package of its own size


def as_tender(table: Table, is_matrix: bool, lots: Lots | None, has_terms: bool) -> Tender:
    """`has_terms` if further sheets give discounts or the like."""
    unread = table.others
    has_rows = any(kind in ("demand", "supply") for kind in table.kinds.values())
    has_rows &= not (is_matrix and "supply" in table.roles)
    is_stated = has_rows or bool(lots and lots.has_units)
    were_units = is_stated or (
        is_called(table.name_of("supply"), "supply") and not table.is_chosen(table.roles["supply"])
    )
    table = _with_ids_settled(table, were_units)
    if not were_units and "quantity" in table.roles and _has_long_bids(table):
        return Tender(table)
    if not (were_units or is_matrix):  # an item's quantity is known only once the item is
        table = item_parts.with_item_parts(further_columns.with_limits(table))
    table = demands.with_demand_column(table, is_stated)
    table = _with_term_rows_heeded(table, is_matrix, bool(lots))
    if "price" not in table.roles:  # an option has given it another role
        raise missing_role(table)
    if is_matrix:
        term_rows.check_all_quoted(table)
    if were_units and not has_terms and _are_packages(table, has_rows, is_matrix):
        return Tender(_as_before(further_columns.with_every_column(table, False, False), unread))
    if were_units or is_matrix:
        table = item_parts.with_item_parts(further_columns.with_limits(table))
    table = notes.with_supplier_limits(notes.with_terms_of_notes(table))
    if not is_stated and "supply" not in table.roles:
        table = demands.with_largest_as_demand(table)
    table, is_shown = demands.with_totals_checked(_with_units_of_prices(table))
    wanted = _demands_of_rows(table, has_rows)
    by_unit = demands.is_by_unit(table, is_shown, is_matrix, wanted)
    has_demand = is_stated or "supply" in table.roles
    table = further_columns.with_every_column(table, by_unit, has_demand)
    if not has_demand and table.roles.keys() & {"min", "max", "pack"}:
        raise table.error(
            "nothing says how much of each item is wanted; add a column called Demand"
        )
    is_sized = any(count not in (None, 1) for count in wanted) and not (
        were_units and "quantity" in table.roles
    )
    if not (is_sized or has_terms or table.roles.keys() & _OF_QUOTES) or _has_long_bids(table):
        return Tender(_as_before(table, unread), by_unit)
    _check_split(table, by_unit)
    table = table if lots else with_one_spelling(table)
    table = _without_empty_quotes(table if lots else item_parts.with_descriptions(table))
    return Tender(table, by_unit, True)


def _with_term_rows_heeded(table: Table, is_matrix: bool, has_lots: bool) -> Table:
    """Such a row becomes a column, which may hold a status or a currency."""
    width = len(table.names)
    table = term_rows.without_term_rows(table, is_matrix, has_lots)
    if len(table.names) > width:
        table = row_filters.chosen_by_options(table)
        row_filters.check_statuses(table)
        table, _ = currencies.with_currency_column(table)
    return table


def _with_units_of_prices(table: Table) -> Table:
    """As in `40 per 100`, or `8/dozen` beside `0.70 each`. They become a column."""
    cells = table.cells("price")
    found = {cell: _UNIT_OF_PRICE.fullmatch(cell) for cell in set(cells)}
    if not any(found.values()):
        return table
    parts = [own.groups() if (own := found[cell]) else (cell, "") for cell in cells]
    prices, units = map(list, zip(*parts, strict=True))
    table = table.with_cells({table.roles["price"]: prices}).with_column(UNIT_OF_PRICE, units)
    is_counted = any(map(str.isdigit, "".join(units)))
    return with_chosen_roles(table.with_roles({len(table.names) - 1: "per"} if is_counted else {}))


def _check_split(table: Table, by_unit: bool) -> None:
    """With no capacity to force it, it pays only to lift an order over a threshold."""
    if "split" in table.options or not by_unit or table.roles.keys() & {"max", "supplier-max"}:
        return
    for at in table.having("supplier-min", "free-from", "rebate-from"):
        text = f"an item could be split, to reach the {quoted(table.names[at])}"
        raise table.ask(text, notes.SPLIT)


def _as_before(table: Table, unread: list[int]) -> Table:
    """Packages take no attributes, so such columns are ignored with a warning."""
    idle = (
        at
        for at in table.having(IGNORED, REMARK, "attribute", "baseline", "incumbent")
        if at in unread
    )
    table = table.with_roles({at: OPEN for at in idle if not table.is_chosen(at)})
    return table.with_roles(
        dict.fromkeys(table.having("attribute", "baseline", "incumbent"), IGNORED)
    )


def _are_packages(table: Table, has_rows: bool, is_matrix: bool) -> bool:
    """Whether each row is for the units that it names, so that a demand may take several rows."""
    if (
        price_unit(table.name_of("price"))
        or table.options.get("price-per") == "unit"
        or "price" in table.options
    ):
        return "id" in table.roles and _has_long_bids(table)
    if (has_rows and not is_matrix) or "quantity" in table.roles:
        return True
    offers, wanted = Counter(table.cells("items")[:SAMPLE]), _demands_of_rows(table, has_rows)
    pairs = zip(table.cells("items"), wanted, strict=False)
    return None in wanted or all((count or 0) <= offers[item] for item, count in pairs)


def _demands_of_rows(table: Table, has_rows: bool) -> list[float | None]:
    """Of the first rows' items."""
    columns = [
        table.sheet.columns[at]
        for role in ("supply", "quantity", "max", "min", "price")
        for at in table.having(role)
    ]
    items, found = table.cells("items"), {}
    for at in (
        table.kinds
        if has_rows
        else range(min(SAMPLE, len(items)))
        if "supply" in table.roles
        else ()
    ):
        if cell := next(filter(None, (own[at] for own in columns[: None if has_rows else 1])), ""):
            found[items[at]] = rough_value(without_unit(cell))
    return [found.get(item) for item in items[:SAMPLE]]


def _has_long_bids(table: Table) -> bool:
    keys = keys_of(table, "bidder", "id") if "id" in table.roles else []
    return len(set(keys)) < len(keys)


def _with_ids_settled(table: Table, has_demand: bool) -> Table:
    """A number may be the item's, or that of a whole quotation whose lines can win apart."""
    if (
        "id" not in table.roles
        or "id-column" in table.options
        or table.layout == "long"
        or table.is_chosen(column := table.roles["id"])
    ):
        return table
    is_wide = table.describes(column, "items") or len(set(table.cells("id"))) == 1
    if is_wide and len(set(table.cells("id"))) < len(table.sheet):
        return table.with_roles({column: OPEN if table.profile(column).is_numeric else IGNORED})
    if (
        _has_long_bids(table)
        and not (has_demand and "quantity" in table.roles)
        and (price_unit(table.name_of("price")) or "quantity" in table.roles)
        and not _has_one_price_for_each_id(table)
    ):
        whole = table.role_choices(column, {"id": "such rows win together or not at all"})
        choices = [Choice("each row may win by itself", NUMBERED.options), *whole]
        raise table.ask(f"several rows have the same {quoted(table.names[column])}", choices)
    return table


def _has_one_price_for_each_id(table: Table) -> bool:
    keys = zip(table.cells("bidder"), table.cells("id"), strict=True)
    return is_constant_for(keys, table.cells("price"))


def _without_empty_quotes(table: Table) -> Table:
    prices = table.cells("price")
    zeros = [
        at
        for at in rows_with(prices, set(filter(ZERO.fullmatch, set(prices))))
        if at not in table.kinds
    ]
    if zeros and "zero" not in table.options:
        choices = either("zero", no_bid="it means that there is no bid", free="it is a real price")
        raise table.ask("the price is zero", choices, zeros[0])
    no_bid = no_bid_texts(table) | {""}
    empty = rows_with(prices, {cell for cell in prices if cell.lower() in no_bid})
    empty += zeros if table.options.get("zero") == "no-bid" else ()
    return pass_over(table, {at: "no bid" for at in empty if at not in table.kinds})
