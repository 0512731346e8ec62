"""The rows of a workbook's sheets, each as its fields."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal

from nagnet import InputError
from nagnet_wdp.auction.money import as_decimal
from nagnet_wdp.formats.builder import tidy
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.rate_book.forms import Form, Header
from nagnet_wdp.formats.table.cells import UnusableCell
from nagnet_wdp.formats.table.item_lists import unguarded
from nagnet_wdp.formats.table.numbers import NumberParser
from nagnet_wdp.formats.table.sheet import Row, Sheet
from nagnet_wdp.formats.table.strikes import check_conditions, heeded
from nagnet_wdp.formats.table.term_cells import percent_in
from nagnet_wdp.formats.table.vocabulary import REMARKS, key_of

_FIGURES = (
    "price",
    "from",
    "to",
    "fixed",
    "demand",
    "step",
    "fallback",
    "baseline",
    "amount",
    "rate",
)
_BLANKS = ("", "-", "\u2013")


class Record:
    def __init__(self, sheet: str, line: int, cells: dict[str, str], numbers: NumberParser) -> None:
        self.sheet, self.line, self.cells, self._numbers = sheet, line, cells, numbers
        self.attributes: dict[str, str] = {}
        self.shown_currency = ""  # by the amounts that have been read

    @contextmanager
    def placed(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"sheet {quoted(self.sheet)}: {error.cause}", self.line) from None

    def text(self, field: str) -> str:
        return _text(self.cells.get(field, ""))

    def number(self, field: str) -> Decimal | None:
        if (cell := self.cells.get(field, "")) in _BLANKS:
            return None
        amount, currency = self._numbers.amount_in_any_currency(cell, f"the {field}")
        self.shown_currency = currency or self.shown_currency
        return as_decimal(*amount)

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
        self.sheets_read: list[Sheet] = []
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def records(self, form: Form) -> list[Record]:
        """None if the workbook has no such sheet."""
        if form.names not in self._records:
            found = [sheet for sheet in self._sheets if form.is_name_of(sheet) and sheet]
            if len(found) > 1:
                raise InputError(f"keep only one of the sheets {', '.join(s.name for s in found)}")
            self.sheets_read += found
            try:
                self._records[form.names] = self._read(form, found[0]) if found else []
            except InputError as error:
                raise InputError(
                    f"sheet {quoted(found[0].name)}: {error.cause}", error.line
                ) from None
        return self._records[form.names]

    def _read(self, form: Form, sheet: Sheet) -> list[Record]:
        if not (header := form.find_header(sheet)):
            raise InputError(f"no row names its columns {', '.join(form.needed)}", sheet.lines[0])
        heading = sheet.row(header.at)
        if header.repeated:
            raise InputError(f"two columns give the {header.repeated}", heading.line)
        check_conditions(sheet, heading, header.columns.values(), self._options)
        others = self._other_columns(form, sheet, header)
        rows = [row for at in range(header.at + 1, len(sheet)) if (row := self._row(sheet, at))]
        figures = [column for field, column in header.columns.items() if field in _FIGURES]
        cells = ((row.cells[column], row.line) for row in rows for column in figures)
        numbers, records = NumberParser(cells, self._options.get("decimal"), False), []
        for line, own in rows:
            fields = {field: own[column] for field, column in header.columns.items()}
            is_repeat = all(own[at] == heading.cells[at] for at in header.columns.values())
            if any(fields.values()) and not is_repeat and not _is_total(form, fields):
                records.append(record := Record(sheet.name, line, fields, numbers))
                record.attributes = {name: tidy(own[at]) for name, at in others.items() if own[at]}
        return records

    def _other_columns(self, form: Form, sheet: Sheet, header: Header) -> dict[str, int]:
        """Those that hold attributes. Elsewhere an unknown column may be a misspelt term."""
        heading, others = sheet.row(header.at), {}
        ignored = set(map(key_of, self._options.get("ignore-column", "").split(","))) - {""}
        for at, column in enumerate(sheet.columns):
            name = tidy(column[header.at])
            is_known = (
                at in header.columns.values() or key_of(name) in (REMARKS - {"currency"}) | ignored
            )
            if is_known or not any(column[header.at + 1 :]):
                continue
            if not (name and form.has_attributes):
                what = (
                    f"the column {quoted(name)} is unknown" if name else "a column has no heading"
                )
                raise InputError(
                    f"{what}; this sheet takes {', '.join(form.fields)} and notes. To pass over a "
                    "column, give -o ignore-column=NAME",
                    heading.line,
                )
            others[name] = at
        if others:
            self.notes.append(f"the attributes on {quoted(sheet.name)} are {', '.join(others)}")
        return others

    def _row(self, sheet: Sheet, at: int) -> Row | None:
        line, choice = sheet.lines[at], self._options.get("hidden")
        if line in sheet.hidden_lines and choice != "read":
            if choice == "skip":
                return None
            raise InputError("this row is hidden; give -o hidden=read or -o hidden=skip", line)
        try:
            cells = [heeded(column[at], self._options) for column in sheet.columns]
        except InputError as error:
            raise InputError(error.cause, line) from None
        is_struck_out = any(
            column[at] and not cell for column, cell in zip(sheet.columns, cells, strict=True)
        )
        return None if is_struck_out else Row(line, cells)


def _text(cell: str) -> str:
    if isinstance(cell, UnusableCell):
        raise InputError(f"{quoted(cell)} {cell.why}")
    return "" if cell in _BLANKS else tidy(unguarded(cell))


def _is_total(form: Form, fields: Mapping[str, str]) -> bool:
    return key_of(fields[form.needed[0]]) in ("total", "sum", "grandtotal")
