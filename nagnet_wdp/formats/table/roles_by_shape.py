"""The roles that no heading names, from the way in which the columns go together."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from nagnet_wdp.formats.table import structure
from nagnet_wdp.formats.table.bands import is_figure
from nagnet_wdp.formats.table.meanings import meaning_of
from nagnet_wdp.formats.table.profile import SAMPLE
from nagnet_wdp.formats.table.row_kinds import demand_in, kind_of
from nagnet_wdp.formats.table.table import Table
from nagnet_wdp.formats.table.totals import is_product
from nagnet_wdp.formats.table.vocabulary import (
    is_called,
    key_of,
    loose_role,
    mentions,
    price_unit,
    says_only,
    shape_of,
)


def with_matrix_found(table: Table) -> Table:
    """It has a price for each bidder and item. A tabulation has a row for each item."""
    is_told = table.options.keys() & {"bidder-column", "price-column", "price"}
    if table.layout or is_told or table.roles.keys() & {"bidder", "price"}:
        return table
    is_list = any(_lists_bidders(table, at) for at in table.others)
    if is_list and len(table.sheet) > SAMPLE:
        return table
    figures = [at for at in table.others if table.profile(at).is_numeric]
    has_price = any(_names_the_price(table.names[at]) for at in figures)
    if not has_price and len(figures) > 1 and _has_bidders_down(table, figures, is_list):
        return replace(table, layout="matrix")
    if is_list:
        return table
    rivals = structure.rival_columns(table)
    has_counts = any(
        meaning_of(table.names[at]) == "quantity" for at in figures if at not in rivals
    )
    if not rivals or (has_price and not (has_counts and len(rivals) > 2)):
        return table
    is_likely = structure.are_closer_across(table, rivals) or (
        structure.counts_before(table, rivals) and not structure.are_closer_down(table, figures)
    )
    is_tabulation = has_counts or (is_likely and key_of(table.names[0]) != "name")
    return replace(table, layout="transposed-matrix") if is_tabulation else table


def _has_bidders_down(table: Table, figures: Sequence[int], may_be_list: bool) -> bool:
    """A row of the quantities wanted shows it, or the first heading with the figures."""
    column = next(at for at, cells in enumerate(table.sheet.columns) if any(cells))
    first, labels = table.names[column], table.sheet.columns[column][:SAMPLE]
    if is_called(first, "items") or key_of(first) == "name":
        return False
    if all(demand_in(table.names[at]) for at in figures):
        return True
    rows = [at for at, label in enumerate(labels) if label]
    wanted = [at for at in (*rows[:2], *rows[-2:]) if kind_of(labels[at]) == "demand"]
    if may_be_list:  # in which that row has a name; in a grid, it leaves the price blank
        prices = [at for at in figures if not table.profile(at).is_durations]
        cells = ([c for c in table.sheet.row(at).cells[column + 1 :] if c] for at in wanted)
        return any(len(own) == len(prices) and all(map(is_figure, own)) for own in cells)
    is_named = mentions(first, "bidder") and says_only(first, "bidder")
    return bool(wanted) or (is_named and structure.are_closer_down(table, figures))


def _lists_bidders(table: Table, column: int) -> bool:
    """Unlike a column that names each row's winner."""
    name, cells = table.names[column], set(table.sheet.columns[column][:50]) - {""}
    if is_called(name, "bidder"):
        return not cells <= set(table.names)
    is_named = loose_role(name) == "bidder" or (mentions(name, "supplier") and not meaning_of(name))
    return is_named and not table.profile(column).is_numeric and not cells <= set(table.names)


def _names_the_price(name: str) -> bool:
    is_for_unit = meaning_of(name) == "price" and price_unit(name) and says_only(name)
    return bool(is_called(name, "price") or key_of(name) == "bid" or is_for_unit)


def found_in_list(table: Table) -> dict[str, int]:
    """Of the bidder, the items and the price, those that are missing and that the cells show."""
    found = _bidder_and_items(table)
    table = table.with_roles({at: role for role, at in found.items()})
    if {"bidder", "items"} <= table.roles.keys() and table.is_open("price"):
        found |= zip(["price"], _price_column(table), strict=False)
    return found


def _bidder_and_items(table: Table) -> dict[str, int]:
    missing = list(filter(table.is_open, ("bidder", "items")))
    shapes = Counter(map(shape_of, table.names))
    labels = [
        at
        for at in table.others[: structure.MOST_COMPARED if missing else 0]
        if table.profile(at).content == "text" and not all(table.profile(at).figures)
        if meaning_of(table.names[at]) in ("", "code") and shapes[shape_of(table.names[at])] == 1
    ]
    scores = {
        (bidder, item): count
        for bidder in table.having("bidder") or labels
        for item in table.having("items") or labels
        if labels and (count := structure.crossings(table, bidder, item))
        if _has_rival_prices(table, bidder, item, is_sure=len(missing) == 1)
    }
    if not scores:
        return {}
    best = max(scores, key=lambda pair: (scores[pair], -sum(pair)))
    return {role: at for role, at in zip(("bidder", "items"), best, strict=True) if role in missing}


def _has_rival_prices(table: Table, bidder: int, item: int, is_sure: bool) -> bool:
    """And a quantity for each item or a price for one unit, which a grid of packages has not."""
    figures = [at for at in table.having("", "price") if table.profile(at).is_numeric]
    spreads = {at: structure.spread_within(table, at, item) for at in figures}
    across = {at: structure.spread_within(table, at, bidder) for at in figures}
    has_counts = any(spreads[at] == 1 < across[at] or price_unit(table.names[at]) for at in figures)
    are_rivals = any(1 < spreads[at] < across[at] for at in figures)
    return (has_counts and (are_rivals or is_sure)) or (are_rivals and len(figures) == 1)


def _price_column(table: Table) -> list[int]:
    """The rate of which another column is a multiple, or else the main part of a price."""
    figures = [
        at
        for at in table.others[: structure.MOST_COMPARED]
        if table.profile(at).is_numeric and not table.profile(at).is_percent
    ]
    counts = [
        at
        for at in figures
        if table.describes(at, "items") or meaning_of(table.names[at]) == "quantity"
    ]
    varying = [at for at in figures if at not in counts and table.profile(at).positive]
    if not counts:
        return []
    for rate in varying:
        if any(is_product(table, total, count, rate) for total in varying for count in counts):
            return [rate]
    parts = [at for at in varying if meaning_of(table.names[at]) in ("", "shipping", "surcharge")]
    sizes = {at: median(table.profile(at).positive) for at in parts}
    main = [at for at in parts if all(sizes[at] > 2 * sizes[o] for o in parts if o != at)]
    unknown = [at for at in parts if not meaning_of(table.names[at])]
    return main if len(unknown) < 2 or main == unknown[:1] else []
