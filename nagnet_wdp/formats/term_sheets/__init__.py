"""A workbook's sheets of discounts, adjustments and currencies. docs/terms.md describes them.

They and their columns have set names, so nothing here is guessed.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from nagnet_wdp.formats.assembly import Part, Parts
from nagnet_wdp.formats.builder import Builder
from nagnet_wdp.formats.given import GivenAdjustment, GivenDiscount
from nagnet_wdp.formats.table.sheet import Sheet
from nagnet_wdp.formats.term_sheets import forms, terms
from nagnet_wdp.formats.term_sheets.records import Book, Record


class TermSheets:
    def __init__(self, sheets: Sequence[Sheet], options: Mapping[str, str]) -> None:
        self.sheets = [
            s for s in sheets for f in forms.FORMS if f.is_name_of(s) and f.find_header(s)
        ]
        self._book = Book(self.sheets, options)
        self.warnings = self._book.warnings

    def rates_option(self) -> dict[str, str]:
        """The sheet of currencies, as the option that says the same."""
        rates = terms.rates_of(self._book)
        return {"rates": ",".join(f"{code}:{n:f}" for code, n in rates.items())} if rates else {}

    def parts(self, builder: Builder) -> Parts:
        return _Parts(self._book, builder)


class _Parts:
    def __init__(self, book: Book, builder: Builder) -> None:
        self._book, self._builder = book, builder

    def each(self, kind: type[Part], take: Callable[[Part], object]) -> None:
        readers: dict[type, Callable[[Book, Builder], Iterator[tuple[Record, Any]]]] = {
            GivenDiscount: terms.discounts_of,
            GivenAdjustment: terms.adjustments_of,
        }
        for record, part in readers[kind](self._book, self._builder) if kind in readers else ():
            with record.placed():
                take(part)
