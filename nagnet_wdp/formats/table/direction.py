"""Whether a table is a sale or a tender. It is a sale unless something suggests a purchase."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.questions import Question, either
from nagnet_wdp.formats.table.lots import Lots
from nagnet_wdp.formats.table.meanings import meaning_of
from nagnet_wdp.formats.table.table import Table
from nagnet_wdp.formats.table.vocabulary import mentions, price_unit, says_only, words_of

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
    direction: str  # or `either`
    what: str
    line: int | None


def reason_to_buy(table: Table, lots: Lots | None) -> str:
    """What shows that the table is a tender; empty for a sale. It asks if it could be either."""
    clues: dict[str, _Clue] = {}
    for clue in (*_header_clues(table), *_row_clues(table), *_weak_clues(table, lots)):
        clues.setdefault(clue.direction, clue)
    if lots and lots.is_demand:
        clues.setdefault("buy", _Clue("buy", f"the demand on the sheet {quoted(lots.sheet)}", None))
    buy, sell, doubt = (clues.get(direction) for direction in ("buy", "sell", "either"))
    if buy and not sell:
        return buy.what
    if doubt := buy or doubt:
        cause = f"{doubt.what} suggests a purchase" + (f", and {sell.what} a sale" if sell else "")
        choices = either("direction", buy="the lowest total wins", sell="the highest does")
        raise Question(cause, choices, doubt.line)
    return ""


def is_known_sale(table: Table) -> bool:
    """Whether any word speaks for a sale."""
    texts = [
        *table.names[:50],
        *(cell for row in table.titles for cell in row.cells),
        table.sheet.name,
    ]
    return bool(table.kinds) or any(mentions(text, "sale", "buyer") for text in texts)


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
    counts = [
        at for at in table.having("", "quantity") if meaning_of(table.names[at]) == "quantity"
    ]
    is_stocked = bool(table.kinds or "supply" in table.roles or (lots and lots.has_units))
    wanted = [
        at
        for at in counts
        if "items" in table.roles and not is_stocked and _is_one_figure_for_each_item(table, at)
    ]
    is_across = "items" in table.roles and "bidder" not in table.roles
    titles = [
        (cell, f"the title {quoted(cell)}", row.line) for row in table.titles for cell in row.cells
    ]
    for text, what, line in (*titles, (table.sheet.name, "the name of the sheet", None)):
        if (wanted or is_across) and mentions(text, "tender", "cost"):
            yield _Clue("either" if "sale" in words_of(text) else "buy", what, line)
        elif mentions(text, "purchase"):
            yield _Clue("either", what, line)
    for name in (table.names[at] for at in table.others):
        is_unit_cost = mentions(name, "cost") and price_unit(name) == "unit"
        if is_unit_cost or (is_across and mentions(name, "tender", "demand")):
            yield _Clue("either", f"the column {quoted(name)}", table.header.line)
    if is_across:
        terms = (
            name
            for name in table.names
            if meaning_of(name) == "harmless" and not says_only(name, "harmless", "filler")
        )
        firms = any(mentions(name, "company") for name in table.names)
        is_sure = (
            any(meaning_of(name) == "baseline" for name in table.names) or firms or table.bands
        )
        for at in wanted:
            yield _Clue(
                "buy" if is_sure else "either",
                f"the column {quoted(table.names[at])}",
                table.header.line,
            )
        for name in (*terms, *(table.names[at] for at in table.bands)):
            yield _Clue("either", f"the column {quoted(name)}", table.header.line)
    elif (wanted and not mentions(table.name_of("price"), "sale")) or (
        wanted and "unit" in map(price_unit, table.names[:50])
    ):
        yield _Clue("either", f"the column {quoted(table.names[wanted[0]])}", table.header.line)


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
