"""The exact quantities and amounts in the rows of a table of quotes. An error names its row."""

from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal

from nagnet import InputError
from nagnet_wdp.auction.exchange import Exchange
from nagnet_wdp.auction.money import as_decimal
from nagnet_wdp.formats.assembly import currency_code
from nagnet_wdp.formats.table.currencies import currency_in
from nagnet_wdp.formats.table.non_bids import no_bid_texts, unknown_price
from nagnet_wdp.formats.table.numbers import currency_named
from nagnet_wdp.formats.table.price_parts import MOST_PLACES, parser_of, units_in
from nagnet_wdp.formats.table.profile import exact_figure, is_percent
from nagnet_wdp.formats.table.table import Table
from nagnet_wdp.formats.table.term_cells import range_in
from nagnet_wdp.formats.table.vocabulary import CELLS


class Figures:
    def __init__(self, table: Table, exchange: Exchange | None) -> None:
        self._table, self._exchange, self._numbers = table, exchange, parser_of(table)
        self._blanks = no_bid_texts(table) | CELLS["nothing"] | {""}

    @property
    def currency(self) -> str:
        return self._numbers.currency or currency_in(self._table.name_of("price"))

    def is_blank(self, cell: str) -> bool:
        """Or says as much, as `n/a` does."""
        return cell.lower() in self._blanks

    def price(self, at: int) -> tuple[str, Decimal]:
        """With its currency, if there are rates of exchange."""
        table, cell = self._table, self._table.cell(at, "price")
        if cell and not any(map(str.isdigit, cell)) and type(cell) is str:
            raise unknown_price(table, at)
        with self._cell(at, table.roles["price"]):
            price, shown = self._read(
                exact_figure(cell, True) if "%" not in cell else cell, "the price"
            )
            stated = table.cell(at, "currency") or currency_in(table.name_of("price"))
            stated = stated and (currency_named(stated) or currency_code(stated))
            _check_currency("the price", shown, stated)
        return (stated or shown) if self._exchange else "", price

    def money(self, at: int, role: str) -> Decimal | None:
        return self.money_in(at, self._table.roles[role]) if role in self._table.roles else None

    def money_in(self, at: int, column: int, currency: str = "") -> Decimal | None:
        """It has to be in this currency, or else in that of the totals."""
        cell, what = self._table.sheet.columns[column][at], f"the {self._table.names[column]}"
        if self.is_blank(cell):
            return None
        with self._cell(at, column):
            amount, shown = self._read(cell, what)
            _check_currency(
                what,
                shown if amount else "",
                currency or (self._exchange.currency if self._exchange else ""),
            )
        return amount

    def quantity(self, at: int, role: str) -> Decimal | None:
        return self.quantity_in(at, self._table.roles[role]) if role in self._table.roles else None

    def quantity_in(self, at: int, column: int) -> Decimal | None:
        if self.is_blank(cell := self._table.sheet.columns[column][at]):
            return None
        with self._cell(at, column):
            return self._read(exact_figure(cell), f"the {self._table.names[column]}")[0]

    def range(self, at: int, role: str) -> tuple[Decimal | None, Decimal | None]:
        cell = self._table.cell(at, role)
        if (
            type(cell) is not str
            or cell.replace(".", "").replace(",", "").isdecimal()
            or not (ends := range_in(cell))
        ):
            return self.quantity(at, role), None
        least, most = (
            Decimal("".join(filter(str.isdecimal, end))) if end else None for end in ends
        )
        return least, most

    def units(self, at: int, role: str) -> Decimal | None:
        if role not in self._table.roles:
            return None
        with self._cell(at, self._table.roles[role]):
            units = units_in(self._table.cell(at, role), self._numbers)
        return Decimal(units.numerator) / units.denominator

    def percent_in(self, at: int, column: int) -> Decimal | None:
        """A column of figures that are all under a fifth holds fractions."""
        cell, profile = self._table.sheet.columns[column][at], self._table.profile(column)
        is_fraction = not cell.endswith("%") and (
            is_percent(cell) or max(profile.positive, default=1) < 0.2
        )
        return (value := self.quantity_in(at, column)) and value * (100 if is_fraction else 1)

    def _read(self, cell: str, what: str) -> tuple[Decimal, str]:
        if self._exchange:
            amount, shown = self._numbers.amount_in_any_currency(cell, what)
        else:
            amount, shown = self._numbers.amount(cell, what), ""
        if amount[1] > MOST_PLACES and "places" not in self._table.options:
            raise InputError(
                f"{what} {cell} has over {MOST_PLACES} decimal places; round it, as with ROUND"
            )
        return as_decimal(*amount), shown

    @contextmanager
    def _cell(self, at: int, column: int) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self._table.cell_error(at, column, error) from None


def _check_currency(what: str, shown: str, wanted: str) -> None:
    may_be_dollars = shown == "USD" and wanted.endswith("D")
    if shown and wanted and shown != wanted and not may_be_dollars:
        raise InputError(f"{what} is in {shown}, and has to be in {wanted}")
