"""A part of the user's own sheet, marked with what the reader made of it."""

from bisect import bisect_left
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from nagnet import InputError
from nagnet_wdp.auction.reading import SheetReading
from nagnet_wdp.formats.questions import Question, SheetError, sheet_of, without_sheet
from nagnet_wdp.formats.spreadsheets.references import cell_name
from nagnet_wdp.formats.table.bands import is_figure
from nagnet_wdp.formats.table.cells import StruckCell, TypedNumber
from nagnet_wdp.formats.table.header import find_header, headed
from nagnet_wdp.formats.table.joins import joined_name
from nagnet_wdp.formats.table.sheet import MOST_TITLE_ROWS, Sheet
from nagnet_wdp.formats.table.sheet import Row as SheetRow
from nagnet_wdp.formats.table.stacking import is_from
from nagnet_wdp.formats.table.table import as_key
from nagnet_wdp.web.listing import ROWS_ON_PAGE, Page, shortened, whole_number_in
from nagnet_wdp.web.readings import Reading
from nagnet_wdp.web.roles import chosen_roles

COLUMNS_ON_PAGE = 30
SAMPLE_ROWS = 3


class Column(NamedTuple):
    letter: str
    name: str  # as the reader calls it; empty if it cannot be given a role
    role: str  # empty if that is not known
    is_chosen: bool = False
    is_asked: bool = False
    is_numeric: bool = False


class Cell(NamedTuple):
    text: str
    is_struck: bool


class Row(NamedTuple):
    line: int
    cells: list[Cell]
    is_header: bool  # or above that
    passed_over: str  # why
    is_asked: bool


class Place(NamedTuple):
    """Of a question or an error."""

    table: int
    line: int


class SheetView:
    """The query may name a `sheet`, a `page` of rows and one of `columns`, and `only` those rows
    that are passed over. By default it shows where a question is."""

    def __init__(self, reading: Reading, query: Mapping[str, str]) -> None:
        self._reading, self._table = reading, reading.table
        self._asked = reading.error.all_open if isinstance(reading.error, Question) else []
        self.place = self._place_of(reading.error) if reading.error else None
        self.number = self._chosen_sheet(whole_number_in(query.get("sheet")))
        self._sheet = sheet = reading.tables[self.number]
        self._header_line, self._names = self._header_of(sheet)
        self._passed = dict(self.reading_of(sheet).passed_over)
        self.passed_count = len(self._passed)
        asked_line = self.place.line if self.place and self.place.table == self.number else 0
        rows = range(len(sheet))
        shown = [at for at in rows if sheet.lines[at] in self._passed] if "only" in query else rows
        usual = 1 + bisect_left(shown, bisect_left(sheet.lines, asked_line)) // ROWS_ON_PAGE
        self.page = Page.asked(query.get("page"), len(shown), usual)
        self.width = self._page_of_columns(query.get("columns"))
        self.columns = self._columns()
        positions = [shown[at] for at in self.page.positions]
        header = bisect_left(sheet.lines, self._header_line)
        positions = [header] * bool(positions and header < positions[0]) + positions
        self.rows = [self._row(at, asked_line) for at in positions]
        self.asks_of_columns = any(column.is_asked for column in self.columns)
        self.question_after = self._line_before_question()
        self.cause = without_sheet(reading.error) if reading.error else ""
        self.shows_place = self.question_after is not None

    def _line_before_question(self) -> int | None:
        """One about a heading leaves some of that column's cells above it."""
        for at, row in enumerate(self.rows):
            if row.is_asked:
                return self.rows[at : at + 1 + SAMPLE_ROWS * row.is_header][-1].line
        return None

    def reading_of(self, sheet: Sheet) -> SheetReading:
        if not self._table:
            return SheetReading("bids")
        return self._table.sheets.get(sheet.name, SheetReading("bids", self._table.passed_over))

    def _chosen_sheet(self, given: int | None) -> int:
        tables = self._reading.tables
        if given is not None and given < len(tables):
            return given
        if self.place:
            return self.place.table
        return next((at for at, own in enumerate(tables) if self.reading_of(own).role == "bids"), 0)

    def _header_of(self, sheet: Sheet) -> tuple[int, list[str]]:
        """Its line, and a name for each column. A table that runs sideways has none."""
        with suppress(InputError):
            table = headed(sheet.first(2 * MOST_TITLE_ROWS), self._reading.options)
            is_sideways = len(table.sheet) > 1 and len(set(table.sheet.lines)) == 1
            return (0, []) if is_sideways else (table.header.line, [*table.names])
        head = sheet.head()
        score, at = find_header(head, self._reading.options)
        row = head[at] if score else max(head, key=lambda row: sum(map(bool, row.cells)))
        return row.line, [" ".join(cell.split()) for cell in row.cells]

    def _place_of(self, error: InputError) -> Place | None:
        """A column that was joined to the bids is asked about as theirs, and shown as its own."""
        tables = self._reading.tables
        own = [at for at, table in enumerate(tables) if table.name == sheet_of(error)]
        if isinstance(error, SheetError) and error.cells and error.line:
            row = SheetRow(error.line, error.cells)
            own = [at for at, table in enumerate(tables) if is_from(row, table)]
        own = own or [0] * (len(tables) == 1)
        wanted = set(map(as_key, error.columns)) if isinstance(error, Question) else set()
        for at in dict.fromkeys([*own, *range(len(tables))]) if wanted else ():
            line, names = self._header_of(tables[at])
            if any(wanted.intersection(_names_for(name)) for name in names):
                return Place(at, error.line if error.line and at in own else line)
        return Place(own[0], error.line) if own and error.line else None

    def _asked_columns(self) -> set[str]:
        return {as_key(name) for question in self._asked[:1] for name in question.columns}

    def _page_of_columns(self, given: str | None) -> Page:
        asked = self._asked_columns()
        first = next((at for at, name in enumerate(self._names) if as_key(name) in asked), 0)
        usual = 1 + first // COLUMNS_ON_PAGE
        return Page.asked(given, len(self._sheet.columns), usual, COLUMNS_ON_PAGE)

    def _columns(self) -> list[Column]:
        roles, names = self._roles(), self._names_with_pickers()
        chosen, asked = chosen_roles(self._reading.options), self._asked_columns()
        own = {as_key(name): role for name, role in self.reading_of(self._sheet).columns}
        columns = []
        for at in self.width.positions:
            heading = as_key(self._names[at]) if at < len(self._names) else ""
            name, letter = names.get(heading, ""), cell_name(1, at)[:-1]
            role = own.get(heading) or roles.get(name) or chosen.get(name, "")
            columns.append(
                Column(letter, name, role, name in chosen, name in asked, self._is_numeric(at))
            )
        return columns

    def _roles(self) -> dict[str, str]:
        """By the reader's names. One that is asked about has none."""
        table = self._table
        across = {"matrix": "item", "transposed-matrix": "bidder"}.get(
            table.layout if table else ""
        )
        columns = table.columns if table else []
        roles = {as_key(name): "prices" if role == across else role for name, role in columns}
        return roles | {as_key(name): "" for own in self._asked for name in own.columns}

    def _names_with_pickers(self) -> dict[str, str]:
        """The reader's name for each heading whose column can be given a role."""
        use, headings = self.reading_of(self._sheet), [as_key(n) for n in self._names if n]
        if use.role == "bids":
            return {heading: heading for heading in headings}
        if use.role not in ("items", "terms"):
            return {}
        known = self._roles().keys() - self._names_of_bids()
        if use.role == "items":
            known |= set(headings) - self._names_of_bids()
            known -= {as_key(name) for name, role in use.columns if role == "items"}
        return {
            own: name for own in headings for name in reversed(_names_for(own)) if name in known
        }

    def _is_numeric(self, column: int) -> bool:
        first = bisect_left(self._sheet.lines, self._header_line + 1)
        cells = [*filter(None, self._sheet.columns[column][first : first + ROWS_ON_PAGE])]
        return 2 * sum(is_figure(cell.removesuffix("%")) for cell in cells) > len(cells)

    def _names_of_bids(self) -> set[str]:
        sheets = (own for own in self._reading.tables if self.reading_of(own).role == "bids")
        return {as_key(name) for sheet in sheets for name in self._header_of(sheet)[1]}

    def _row(self, at: int, asked_line: int) -> Row:
        sheet, line = self._sheet, self._sheet.lines[at]
        cells = [_cell(sheet.columns[column][at]) for column in self.width.positions]
        is_asked = line == asked_line
        why = "" if is_asked else self._passed.get(line, "")
        return Row(line, cells, line <= self._header_line, why, is_asked)


def _names_for(heading: str) -> list[str]:
    """Under which the reader may know a column, with a joined one's names first."""
    return [
        as_key(n) for n in (joined_name(heading, "items"), joined_name(heading, "bidder"), heading)
    ]


def _cell(text: str) -> Cell:
    is_percent = isinstance(text, TypedNumber) and text.is_percent
    shown = f"{float(text) * 100:.12g}%" if is_percent and not text.endswith("%") else str(text)
    return Cell(shortened(shown), isinstance(text, StruckCell))
