"""Whether a table is a sale or a tender. It is a sale unless something suggests a purchase."""

from collections.abc import Iterable, Iterator, Sequence, Set
from typing import NamedTuple

from nagnet import InputError
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.table.lots import Lots
from nagnet_wdp.formats.table.row_kinds import kinds_of_rows
from nagnet_wdp.formats.table.sheet import Row
from nagnet_wdp.formats.table.table import Table
from nagnet_wdp.formats.table.vocabulary import COST_WORDS, SUPPLIER_WORDS, words_of

_LANES = {"lane", "lanes"}
_BUYERS = {"buyer", "buyers", "purchaser", "kaufer", "acheteur", "comprador"}
_EITHER: dict[str, Set[str]] = {
    "bidder": SUPPLIER_WORDS | {"seller", "soumissionnaire"},
    "items": {"route", "routes"},
    "price": {"rate", "rates", "fee", "charge"},
}
_TITLES = {"rfq", "rfp", "procurement", "sourcing", "quotation", "quotations", "quotes", "lowest"}


class _Clue(NamedTuple):
    direction: str  # or `either`
    what: str
    line: int | None


def reason_to_buy(table: Table, titles: Sequence[Row], lots: Lots | None) -> str:
    """What shows that the table is a tender; empty for a sale. Raises if it could be either."""
    clues: dict[str, _Clue] = {}
    for clue in (*_header_clues(table, titles), *_row_clues(table)):
        clues.setdefault(clue.direction, clue)
    if lots and lots.is_demand:
        clues.setdefault("buy", _Clue("buy", f"the demand on the sheet {quoted(lots.sheet)}", None))
    buy, sell, either = (clues.get(direction) for direction in ("buy", "sell", "either"))
    if buy and not sell:
        return buy.what
    if doubt := buy or either:
        cause = f"{doubt.what} suggests a purchase" + (f", and {sell.what} a sale" if sell else "")
        raise InputError(
            f"{cause}; give -o direction=buy if the lowest total wins, "
            "or -o direction=sell if the highest does",
            doubt.line,
        )
    return ""


def _header_clues(table: Table, titles: Sequence[Row]) -> Iterator[_Clue]:
    line = table.header.line
    plain = {"price": ("buy", COST_WORDS), "items": ("buy", _LANES), "bidder": ("sell", _BUYERS)}
    for role, (direction, signs) in (plain | {"supply": ("buy", {"demand", "required"})}).items():
        if words_of(name := table.name_of(role)) & signs:
            yield _Clue(direction, f"the column {quoted(name)}", line)
        elif words_of(name) & _EITHER.get(role, set()):
            yield _Clue("either", f"the column {quoted(name)}", line)
    others = [table.names[at] for at in table.others]
    if others and "items" not in table.roles and _are_lanes(others):
        yield _Clue("buy", f"the column {quoted(others[0])}", line)
    for name in others if "price" not in table.roles else ():
        if words_of(name) & (SUPPLIER_WORDS | COST_WORDS):
            yield _Clue("either", f"the column {quoted(name)}", line)
    for row in titles:
        for cell in row.cells:
            if words_of(cell) & _TITLES:
                yield _Clue("either", f"the title {quoted(cell)}", row.line)
    if words_of(table.sheet.name) & (_TITLES | COST_WORDS):
        yield _Clue("either", "the name of the sheet", None)


def _row_clues(table: Table) -> Iterator[_Clue]:
    lines = table.sheet.lines
    for at, kind in kinds_of_rows(table).items():
        if kind in ("demand", "supply"):
            yield _Clue("buy" if kind == "demand" else "sell", f"the {kind} row", lines[at])
    if "items" in table.roles and _are_lanes(table.cells("items")):
        yield _Clue("either", f"the item {quoted(table.cell(0, 'items'))}", lines[0])


def _are_lanes(names: Iterable[str]) -> bool:
    return all(name[:4].casefold() == "lane" and words_of(name) & _LANES for name in names)
