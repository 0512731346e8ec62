"""Whether a table is a sale or a tender. It is a sale unless something suggests a purchase."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from nagnet import InputError
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.table.header import COST_WORDS, SUPPLIER_WORDS, Columns, Row, words_of

_LANES = {"lane", "lanes"}
_BUYERS = {"buyer", "buyers", "purchaser", "kaufer", "acheteur", "comprador"}
_EITHER = {
    "bidder": SUPPLIER_WORDS | {"seller", "soumissionnaire"},
    "items": {"route", "routes"},
    "price": {"rate", "rates", "fee", "charge"},
}
_TITLES = {"rfq", "rfp", "procurement", "sourcing", "quotation", "quotations", "quotes", "lowest"}


class _Clue(NamedTuple):
    direction: str  # or `either`
    what: str
    line: int


def reason_to_buy(header: Row, columns: Columns, titles: Sequence[Row], body: Sequence[Row]) -> str:
    """What shows that the table is a tender; empty for a sale. Raises if it could be either."""
    clues: dict[str, _Clue] = {}
    for clue in (*_header_clues(header, columns, titles), *_row_clues(columns, body)):
        clues.setdefault(clue.direction, clue)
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


def _header_clues(header: Row, columns: Columns, titles: Sequence[Row]) -> Iterator[_Clue]:
    plain = {"price": ("buy", COST_WORDS), "items": ("buy", _LANES), "bidder": ("sell", _BUYERS)}
    for role, (direction, signs) in plain.items():
        cell = header.cells[columns.roles[role]] if role in columns.roles else ""
        if words_of(cell) & signs:
            yield _Clue(direction, f"the column {quoted(cell)}", header.line)
        elif words_of(cell) & _EITHER[role]:
            yield _Clue("either", f"the column {quoted(cell)}", header.line)
    if "items" not in columns.roles and _are_lanes(columns.others.values()):
        yield _Clue("buy", f"the column {quoted(next(iter(columns.others.values())))}", header.line)
    for row in titles:
        for cell in row.cells:
            if words_of(cell) & _TITLES:
                yield _Clue("either", f"the title {quoted(cell)}", row.line)


def _row_clues(columns: Columns, body: Sequence[Row]) -> Iterator[_Clue]:
    for row in body:
        if (kind := columns.kind_of(row)) in ("demand", "supply"):
            yield _Clue("buy" if kind == "demand" else "sell", f"the {kind} row", row.line)
    if _are_lanes(columns.cell(row, "items") for row in body):
        yield _Clue("either", f"the item {quoted(columns.cell(body[0], 'items'))}", body[0].line)


def _are_lanes(names: Iterable[str]) -> bool:
    return all(name[:4].casefold() == "lane" and words_of(name) & _LANES for name in names)
