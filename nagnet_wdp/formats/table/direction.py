"""Whether a table is a sale or a tender. It is a sale unless something suggests a purchase."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.questions import Question, either, option
from nagnet_wdp.formats.table import structure
from nagnet_wdp.formats.table.lots import Lots
from nagnet_wdp.formats.table.meanings import meaning_of
from nagnet_wdp.formats.table.profile import SAMPLE
from nagnet_wdp.formats.table.table import Table
from nagnet_wdp.formats.table.vocabulary import is_called, mentions, price_unit, says_only, words_of

DIRECTIONS = either("direction", buy="the lowest total wins", sell="the highest does")
_SIGNS = (  # a role, what its heading mentions, and the direction that this suggests
    ("price", "cost", "buy"),
    ("price", "rate", "either"),
    ("items", "lane", "buy"),
    ("items", "route", "either"),
    ("items", "origin", "buy"),
    ("bidder", "buyer", "sell"),
    ("bidder", "supplier", "buy"),
    ("bidder", "seller", "either"),
    ("supply", "demand", "buy"),
)


class _Clue(NamedTuple):
    direction: str  # or `either`; or `likely`, for a purchase that no word confirms
    what: str
    line: int | None


class Direction(NamedTuple):
    evidence: str = ""  # that it is a tender; empty for a sale
    doubt: str = ""  # a warning


def direction_of(table: Table, lots: Lots | None) -> Direction:
    """It asks if the table could be either."""
    clues: dict[str, _Clue] = {}
    for clue in (*_header_clues(table), *_row_clues(table), *_weak_clues(table, lots)):
        clues.setdefault(clue.direction, clue)
    if lots and lots.is_demand:
        clues.setdefault("buy", _Clue("buy", f"the demand on the sheet {quoted(lots.sheet)}", None))
    buy, likely, sell, doubt = map(clues.get, ("buy", "likely", "sell", "either"))
    if buy and not sell:
        return Direction(buy.what)
    if likely and not sell and not _mentioned(table, "only_sale", "buyer"):
        hint = f"{option('direction', 'sell')} has the highest total win"
        return Direction(likely.what, f"it is read as a purchase, because of {likely.what}; {hint}")
    if doubt := buy or likely or doubt:
        cause = f"{doubt.what} suggests a purchase" + (f", and {sell.what} a sale" if sell else "")
        raise Question(cause, DIRECTIONS, doubt.line)
    if table.kinds or _mentioned(table, "sale", "buyer"):
        return Direction()
    hint = f"{option('direction', 'buy')} has the lowest total win"
    return Direction(doubt=f"it is read as a sale, though no word says so; {hint}")


def _mentioned(table: Table, *meanings: str) -> bool:
    titles = (cell for row in table.titles for cell in row.cells)
    return any(mentions(text, *meanings) for text in (*table.names[:50], *titles, table.sheet.name))


def _header_clues(table: Table) -> Iterator[_Clue]:
    line = table.header.line
    for role, meaning, direction in _SIGNS:
        if mentions(name := table.name_of(role), meaning):
            yield _Clue(direction, f"the column {quoted(name)}", line)
    others = [table.names[at] for at in table.others]
    if others and "items" not in table.roles and _are_lanes(others):
        yield _Clue("buy", f"the column {quoted(others[0])}", line)
    for name in (
        [*others, *(table.names[at] for at in table.bands)] if "price" not in table.roles else ()
    ):
        if mentions(name, "supplier", "cost"):
            yield _Clue(
                "buy" if "items" in table.roles else "either", f"the column {quoted(name)}", line
            )


def _weak_clues(table: Table, lots: Lots | None) -> Iterator[_Clue]:
    """One of these makes it ask. A title and the quantities wanted settle it together."""
    wanted, line = _wanted_columns(table, lots), table.header.line
    is_across = "items" in table.roles and "bidder" not in table.roles
    titles = [
        (cell, f"the title {quoted(cell)}", row.line) for row in table.titles for cell in row.cells
    ]
    for text, what, at in (*titles, (table.sheet.name, "the name of the sheet", None)):
        if (wanted or is_across) and mentions(text, "tender", "cost", "supplier"):
            yield _Clue("either" if "sale" in words_of(text) else "buy", what, at)
        elif mentions(text, "purchase"):
            yield _Clue("likely" if lots and lots.has_units else "either", what, at)
    for name in (table.names[at] for at in table.others):
        is_unit_cost = mentions(name, "cost") and price_unit(name) == "unit"
        if is_unit_cost or (is_across and mentions(name, "tender", "demand")):
            yield _Clue("either", f"the column {quoted(name)}", line)
    if lots and lots.has_units and _are_units_wanted(table, lots):
        yield _Clue("likely", f"the quantities on the sheet {quoted(lots.sheet)}", None)
    has_unit_prices = any(
        price_unit(name) or meaning_of(name) in ("per", "baseline") for name in table.names[:50]
    )
    for name in (table.names[at] for at in wanted):
        if is_across:
            is_sure = mentions(name, "demand", "usage") or _is_tabulated_for_buyer(table)
            yield _Clue("buy" if is_sure else "likely", f"the column {quoted(name)}", line)
        elif (
            has_unit_prices or _items_repeat(table) or not mentions(table.name_of("price"), "sale")
        ):
            is_likely = has_unit_prices or mentions(name, "demand", "usage")
            yield _Clue("likely" if is_likely else "either", f"the column {quoted(name)}", line)
    if is_across:
        if mentions(name := table.name_of("items"), "purchase"):
            yield _Clue("likely", f"the column {quoted(name)}", line)
        if (
            table.layout
            and "layout" not in table.options
            and not (mentions(name, "sale", "item_noun") or is_called(name, "items"))
        ):
            yield _Clue("either", "the layout", line)
        rivals = structure.rival_columns(table)
        counts = structure.counts_before(table, rivals) if len(rivals) > 2 else []
        terms = (at for at, name in enumerate(table.names) if _is_a_term_of_supply(name))
        for at in (*terms, *table.bands, *counts):
            yield _Clue("either", f"the column {quoted(table.names[at])}", line)


def _are_units_wanted(table: Table, lots: Lots) -> bool:
    """Unlike a stock that is for sale."""
    if mentions(f"{lots.sheet}, {lots.units_heading}", "usage", "demand"):
        return True
    if mentions(lots.sheet, "tender"):
        return True
    is_by_unit = bool(price_unit(table.name_of("price"))) and "quantity" not in table.roles
    is_for_sale = _mentioned(table, "sale", "buyer") or mentions(lots.units_heading, "stock")
    return is_by_unit and not is_for_sale


def _wanted_columns(table: Table, lots: Lots | None) -> list[int]:
    """Those that could say how much of each item is wanted."""
    if table.kinds or "supply" in table.roles or (lots and lots.has_units):
        return []
    return [
        at
        for at in table.having("", "quantity")
        if "items" in table.roles and meaning_of(table.names[at]) == "quantity"
        if _is_one_figure_for_each_item(table, at)
    ]


def _items_repeat(table: Table) -> bool:
    items = table.cells("items")[:SAMPLE]
    return 2 * len(set(items)) <= len(items)


def _is_tabulated_for_buyer(table: Table) -> bool:
    is_told = any(
        meaning_of(name) == "baseline" or mentions(name, "company") for name in table.names
    )
    return (is_told or bool(table.bands)) and not _mentioned(table, "only_sale", "buyer")


def _is_a_term_of_supply(name: str) -> bool:
    return meaning_of(name) == "harmless" and not says_only(name, "harmless", "filler")


def _is_one_figure_for_each_item(table: Table, column: int) -> bool:
    """And it is more than there is of it in a sale, which is one."""
    is_above_one = max(table.profile(column).positive, default=0) > 1
    return is_above_one and ("bidder" not in table.roles or table.describes(column, "items"))


def _row_clues(table: Table) -> Iterator[_Clue]:
    lines = table.sheet.lines
    for at, kind in table.kinds.items():
        if kind in ("demand", "supply"):
            yield _Clue("buy" if kind == "demand" else "sell", f"the {kind} row", lines[at])
    if "items" in table.roles and _are_lanes(table.cells("items")):
        yield _Clue("either", f"the item {quoted(table.cell(0, 'items'))}", lines[0])


def _are_lanes(names: Iterable[str]) -> bool:
    return all(n[:4].casefold() == "lane" and words_of(n) & {"lane", "lanes"} for n in names)
