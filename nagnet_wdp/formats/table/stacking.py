"""A sheet or a file for each bidder, as one table."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence

from nagnet import InputError
from nagnet_wdp.auction.reading import PassedOver
from nagnet_wdp.formats.questions import on_sheet
from nagnet_wdp.formats.table.bands import is_figure
from nagnet_wdp.formats.table.blocks import labelled, names_bidders
from nagnet_wdp.formats.table.header import headed
from nagnet_wdp.formats.table.meanings import TERMS, meaning_of
from nagnet_wdp.formats.table.notes import TERM_WORDS
from nagnet_wdp.formats.table.roles_by_shape import with_matrix_found
from nagnet_wdp.formats.table.sheet import Row, Sheet
from nagnet_wdp.formats.table.table import Table
from nagnet_wdp.formats.table.vocabulary import key_of, mentions

ROUNDS, ROUND = "rounds", "Round"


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
            raise on_sheet(error, sheet.name) from None
    are_tabulations = bool(with_matrix_found(tables[0]).layout)
    has_bidders = are_tabulations or any(map(names_bidders, tables[0].names))
    names: list[str] = [] if has_bidders else [_bidder_heading(tables)]
    if options.get("sheet") == ROUNDS:
        tables = [t.with_column(ROUND, [str(n)] * len(t.sheet)) for n, t in enumerate(tables, 1)]
    places = [[_place_of(name, t, names, not are_tabulations) for name in t.names] for t in tables]
    terms = [
        {_place_of(label, table, names, True): figure for label, figure in _terms_above(table)}
        for table in tables
    ]
    whole = Sheet("", sheets[0].delimiter)
    whole.is_stacked = True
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
            if not has_bidders and sum(map(bool, cells)) == 1:
                row[:] = [f"{bidder}: {''.join(cells)}"]
        whole.extend(table.sheet.lines, rows)
        notes = [] if has_bidders else [row for row in table.titles if _is_note(row)]
        whole.extend([n.line for n in notes], [[f"{bidder}: {' '.join(n.cells)}"] for n in notes])
    return whole


def _is_note(row: Row) -> bool:
    text = " ".join(row.cells)
    is_prose = not any(map(is_figure, row.cells)) and any(map(str.isdigit, text))
    return is_prose and mentions(text, *TERM_WORDS)


def _terms_above(table: Table) -> list[tuple[str, str]]:
    """As in `Delivery fee, 50`, above the header. Each becomes a column."""
    rows = ([cell for cell in row.cells if cell] for row in table.titles)
    pairs = ((row[0], row[1]) for row in rows if len(row) > 1 and is_figure(row[1]))
    return [pair for pair in pairs if meaning_of(pair[0]) in TERMS]


def _place_of(name: str, table: Table, names: list[str], by_meaning: bool) -> int:
    keys = list(map(key_of, names))
    if key_of(name) in keys:
        return keys.index(key_of(name))
    own = set(map(key_of, table.names))
    free = [
        at
        for at, other in enumerate(names)
        if by_meaning and keys[at] not in own and _kind(other) == _kind(name) != ""
    ]
    width = len(names) - len(table.names)
    if (
        by_meaning
        and not free
        and width in (0, 1)
        and name in table.names[: len(names)]
        and len(names) > 1 + table.names.index(name)
    ):
        at = width + table.names.index(name)  # the same place, under another word
        free = [at] * (keys[at] not in own and {_kind(names[at]), _kind(name)} <= {"", "items"})
    if len(free) != 1:
        names.append(name)
    return free[0] if len(free) == 1 else len(names) - 1


def _kind(name: str) -> str:
    return meaning_of(name) or "items" * mentions(name, "description")


def _bidder_heading(tables: Sequence[Table]) -> str:
    return found[0] if (found := labelled(tables[0].titles)) else "Name"


def _bidder_of(table: Table) -> str:
    return found[1] if (found := labelled(table.titles)) else table.sheet.name


def passed_over_on(sheet: Sheet, whole: Table) -> list[PassedOver]:
    """Of the rows that were passed over in the stack, those that are this sheet's."""
    own = {row.line for row in whole.passed_rows if is_from(row, sheet)}
    return [row for row in whole.passed_over if row.line in own]


def is_from(row: Row, sheet: Sheet) -> bool:
    """Whether a row of the stack is that sheet's. It has gained cells, such as the bidder."""
    at = bisect_left(sheet.lines, row.line)
    if at == len(sheet) or sheet.lines[at] != row.line:
        return False
    cells = set(sheet.row(at).cells) - {""}
    is_note = len(cells) == 1 and row.cells[0].endswith(f": {min(cells)}")
    return is_note or cells <= set(row.cells)
