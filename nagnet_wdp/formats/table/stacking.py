"""A sheet or a file for each bidder, as one table."""

from collections.abc import Mapping, Sequence

from nagnet import InputError
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.questions import placed
from nagnet_wdp.formats.table.bands import is_figure
from nagnet_wdp.formats.table.header import headed
from nagnet_wdp.formats.table.meanings import TERMS, meaning_of
from nagnet_wdp.formats.table.sheet import Sheet
from nagnet_wdp.formats.table.table import Table
from nagnet_wdp.formats.table.vocabulary import is_called, key_of, loose_role, mentions


def stacked(sheets: Sequence[Sheet], options: Mapping[str, str]) -> Sheet:
    """Columns are matched by their headings, or else by what those mean."""
    tables = []
    for sheet in sheets:
        try:
            tables.append(headed(sheet, options))
            if sheet.hidden_lines or sheet.conditional_strikes:
                raise InputError(
                    "it has hidden rows or conditional strikes; delete them, or show them plainly"
                )
        except InputError as error:
            raise placed(error, prefix=f"sheet {quoted(sheet.name)}: ") from None
    has_bidders = any(
        loose_role(name) == "bidder" or is_called(name, "bidder") for name in tables[0].names
    )
    names: list[str] = [] if has_bidders else [_bidder_heading(tables)]
    places = [[_place_of(name, table, names) for name in table.names] for table in tables]
    terms = [
        {_place_of(label, table, names): figure for label, figure in _terms_above(table)}
        for table in tables
    ]
    whole = Sheet("", sheets[0].delimiter)
    whole.likely_point = all(sheet.likely_point for sheet in sheets)
    whole.has_formulas = any(sheet.has_formulas for sheet in sheets)
    titles = [row for row in tables[0].titles if len(set(row.cells) - {""}) == 1]
    whole.extend(
        [row.line for row in titles] + [tables[0].header.line],
        [*(row.cells for row in titles), names],
    )
    for table, own, above in zip(tables, places, terms, strict=True):
        rows, bidder = [], _bidder_of(table)
        for cells in zip(*table.sheet.columns, strict=True):
            rows.append(row := [""] * len(names))
            row[0] = bidder * (sum(map(bool, cells)) > 1 and not has_bidders)
            for place, cell in zip(own, cells, strict=True):
                row[place] = cell or row[place]
            for place, figure in above.items() if sum(map(bool, cells)) > 1 else ():
                row[place] = figure
        whole.extend(table.sheet.lines, rows)
    return whole


def _terms_above(table: Table) -> list[tuple[str, str]]:
    """As in `Delivery fee, 50`, above the header. Each becomes a column."""
    rows = ([cell for cell in row.cells if cell] for row in table.titles)
    pairs = ((row[0], row[1]) for row in rows if len(row) > 1 and is_figure(row[1]))
    return [pair for pair in pairs if meaning_of(pair[0]) in TERMS]


def _place_of(name: str, table: Table, names: list[str]) -> int:
    keys = list(map(key_of, names))
    if key_of(name) in keys:
        return keys.index(key_of(name))
    own = set(map(key_of, table.names))
    free = [
        at
        for at, other in enumerate(names)
        if keys[at] not in own and _kind(other) == _kind(name) != ""
    ]
    if len(free) != 1:
        names.append(name)
    return free[0] if len(free) == 1 else len(names) - 1


def _kind(name: str) -> str:
    return meaning_of(name) or "items" * mentions(name, "description")


def _labelled(table: Table) -> tuple[str, str] | None:
    """As in `Supplier: Acme`, above the header."""
    for row in table.titles:
        for cell, following in zip(row.cells, [*row.cells[1:], ""], strict=True):
            label, _, rest = cell.replace("\uff1a", ":").partition(":")
            if (
                len(label.split()) <= 2
                and (loose_role(label) == "bidder" or mentions(label, "supplier"))
                and (rest.strip() or following)
            ):
                return label, rest.strip() or following
    return None


def _bidder_heading(tables: Sequence[Table]) -> str:
    return found[0] if (found := _labelled(tables[0])) else "Bidder"


def _bidder_of(table: Table) -> str:
    return found[1] if (found := _labelled(table)) else table.sheet.name
