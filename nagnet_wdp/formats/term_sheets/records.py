"""The rows of a workbook's sheets, each as its fields."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal

from nagnet import InputError
from nagnet_wdp.auction.money import as_decimal
from nagnet_wdp.formats.builder import tidy
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.questions import Question, on_sheet, placed
from nagnet_wdp.formats.table.cells import UnusableCell
from nagnet_wdp.formats.table.item_lists import unguarded
from nagnet_wdp.formats.table.numbers import NumberParser
from nagnet_wdp.formats.table.row_filters import HIDDEN
from nagnet_wdp.formats.table.sheet import Row, Sheet
from nagnet_wdp.formats.table.strikes import check_conditions, heeded
from nagnet_wdp.formats.table.term_cells import percent_in
from nagnet_wdp.formats.table.vocabulary import is_called, key_of
from nagnet_wdp.formats.term_sheets.forms import Form, Header

_FIGURES = "from", "amount", "lump sum", "rate"
_BLANKS = ("", "-", "\u2013")
MOST_PLACES = 8


class Record:
    def __init__(self, sheet: str, line: int, cells: dict[str, str], numbers: NumberParser) -> None:
        self.sheet, self.line, self.cells, self._numbers = sheet, line, cells, numbers
        self.currencies: dict[str, str] = {}  # that each field's cell shows

    @contextmanager
    def placed(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise on_sheet(error, self.sheet, self.line) from None

    def text(self, field: str) -> str:
        return _text(self.cells.get(field, ""))

    def number(self, field: str) -> Decimal | None:
        if (cell := self.cells.get(field, "")) in _BLANKS:
            return None
        amount, currency = self._numbers.amount_in_any_currency(cell, f"the {field}")
        self.currencies[field] = currency
        if amount[1] > MOST_PLACES:
            raise InputError(
                f"the {field} {cell} has over {MOST_PLACES} decimal places; round it, as with ROUND"
            )
        return as_decimal(*amount)

    def money(self, field: str, currency: str) -> Decimal | None:
        """An amount that has to be in this currency, if one is known."""
        amount, shown = self.number(field), self.currencies.get(field)
        may_be_dollars = shown == "USD" and currency.endswith("D")
        if amount and shown and currency and shown != currency and not may_be_dollars:
            raise InputError(f"the {field} is in {shown}, and has to be in {currency}")
        return amount

    def needed_number(self, field: str) -> Decimal:
        if (number := self.number(field)) is None:
            raise InputError(f"the {field} is missing")
        return number

    def percent(self, field: str) -> Decimal | None:
        cell = self.cells.get(field, "")
        return None if cell in _BLANKS else percent_in(cell, self._numbers, f"the {field}")


class Book:
    def __init__(self, sheets: Sequence[Sheet], options: Mapping[str, str]) -> None:
        self._sheets, self._options = sheets, options
        self._records: dict[str, list[Record]] = {}
        self.warnings: list[str] = []
        self.currency = ""  # of the totals, once that is known

    def records(self, form: Form) -> list[Record]:
        """It is empty if the workbook has no such sheet."""
        if form.names not in self._records:
            found = [sheet for sheet in self._sheets if form.is_name_of(sheet) and sheet]
            if len(found) > 1:
                raise InputError(f"keep only one of the sheets {', '.join(s.name for s in found)}")
            try:
                self._records[form.names] = self._read(form, found[0]) if found else []
            except InputError as error:
                raise on_sheet(error, found[0].name) from None
        return self._records[form.names]

    def _read(self, form: Form, sheet: Sheet) -> list[Record]:
        if not (header := form.find_header(sheet)):
            raise InputError(f"no row names its columns {', '.join(form.needed)}", sheet.lines[0])
        heading = sheet.row(header.at)
        if header.repeated:
            raise InputError(f"two columns give the {header.repeated}", heading.line)
        check_conditions(sheet, heading, header.columns.values(), self._options)
        _check_columns(form, sheet, header)
        rows = [row for at in range(header.at + 1, len(sheet)) if (row := self._row(sheet, at))]
        figures = [column for field, column in header.columns.items() if field in _FIGURES]
        cells = ((row.cells[column], row.line) for row in rows for column in figures)
        numbers, records = NumberParser(cells, self._options.get("decimal"), False), []
        for line, own in rows:
            fields = {field: own[column] for field, column in header.columns.items()}
            is_repeat = all(own[at] == heading.cells[at] for at in header.columns.values())
            if any(fields.values()) and not is_repeat:
                records.append(Record(sheet.name, line, fields, numbers))
        return records

    def _row(self, sheet: Sheet, at: int) -> Row | None:
        line, choice = sheet.lines[at], self._options.get("hidden")
        if line in sheet.hidden_lines and choice != "read":
            if choice == "skip":
                return None
            raise Question("this row is hidden", HIDDEN, line)
        try:
            cells = [heeded(column[at], self._options) for column in sheet.columns]
        except InputError as error:
            raise placed(error, line) from None
        is_struck_out = any(
            column[at] and not cell for column, cell in zip(sheet.columns, cells, strict=True)
        )
        return None if is_struck_out else Row(line, cells)


def _text(cell: str) -> str:
    if isinstance(cell, UnusableCell):
        raise InputError(f"{quoted(cell)} {cell.why}")
    return "" if cell in _BLANKS else tidy(unguarded(cell))


def _check_columns(form: Form, sheet: Sheet, header: Header) -> None:
    """An unknown one may be a misspelt term."""
    for at, column in enumerate(sheet.columns):
        name = tidy(column[header.at])
        is_remark = is_called(name, "remark") and key_of(name) != "currency"
        if not (at in header.columns.values() or is_remark) and any(column[header.at + 1 :]):
            what = f"the column {quoted(name)} is unknown" if name else "a column has no heading"
            cause = f"{what}; this sheet takes {', '.join(form.fields)} and notes"
            raise InputError(cause, sheet.lines[header.at])
