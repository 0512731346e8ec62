"""Settles the formulas whose saved values say nothing: there is none, or it is zero.

Programs that cannot calculate write a zero, and LibreOffice keeps it when it saves their file.
Arithmetic and SUM, on numbers and on the cells of the same sheet, are worked out. Any other such
formula is refused if a bid needs it, unless its zero is credible.
"""

import re
from collections.abc import Iterator
from contextlib import suppress

from nagnet_wdp.formats.spreadsheets.references import area_of
from nagnet_wdp.formats.table.cells import (
    SavedZero,
    StruckCell,
    TypedNumber,
    UnsavedFormula,
    number_text,
    struck,
)
from nagnet_wdp.formats.table.sheet import Sheet

MOST_STEPS = 2_000_000  # for a sheet
MOST_LENGTH = 500
RESIDUE = 1e-9  # floats leave less of a sum that a spreadsheet takes for zero

_CELL = r"\$?[A-Z]{1,3}\$?[0-9]{1,7}"
_TOKEN = re.compile(rf"SUM\(|{_CELL}(?::{_CELL})?|[0-9.]+(?:E[-+]?[0-9]+)?|\S")


def unsettled(text: str, currency: str, is_zero: bool) -> UnsavedFormula:
    """The cell of a formula, which is given without its `=`, and is empty if it is not known."""
    formula = (SavedZero if is_zero else UnsavedFormula)(f"={text or '...'}")
    formula.currency = currency
    return formula


def in_array(cell: str) -> str:
    """As a part of an array formula, which is never worked out."""
    plain = _plain(cell)
    is_zero = isinstance(plain, SavedZero) or (isinstance(plain, TypedNumber) and plain == "0")
    if not (is_zero or isinstance(plain, UnsavedFormula)):
        return cell
    formula = unsettled("", getattr(plain, "currency", ""), is_zero)
    return struck(formula) if isinstance(cell, StruckCell) else formula


def settle_formulas(sheet: Sheet, seems_calculated: bool) -> None:
    calculator, zeros = _Calculator(sheet), []
    for row, column in _formulas(sheet):
        with suppress(ValueError, ArithmeticError, RecursionError):
            calculator.value(row, column)
        if isinstance(_plain(sheet.columns[column][row]), SavedZero):
            zeros.append((row, column))
    if seems_calculated and not calculator.has_false_zeros:
        for row, column in zeros:
            _put(sheet, row, column, 0)
            sheet.unchecked_zeros.append((sheet.lines[row], column))


def _formulas(sheet: Sheet) -> Iterator[tuple[int, int]]:
    for column, cells in enumerate(sheet.columns):
        if not {UnsavedFormula, SavedZero, StruckCell}.isdisjoint(map(type, cells)):
            for row, cell in enumerate(cells):
                if isinstance(_plain(cell), UnsavedFormula):
                    yield row, column


def _plain(cell: str) -> str:
    return cell.whole if isinstance(cell, StruckCell) else cell


def _put(sheet: Sheet, row: int, column: int, value: float) -> None:
    cell, number = sheet.columns[column][row], TypedNumber(number_text(value or 0))
    number.currency = getattr(_plain(cell), "currency", "")
    sheet.columns[column][row] = struck(number) if isinstance(cell, StruckCell) else number


class _Calculator:
    """Its methods take their tokens off the end of a list, and raise ValueError at any other."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._steps = 0
        self._tried: set[tuple[int, int]] = set()
        self.has_false_zeros = False

    def value(self, row: int, column: int) -> float:
        self._steps += 1
        if self._steps > MOST_STEPS:
            raise ValueError
        cell = _plain(self._sheet.columns[column][row])
        if isinstance(cell, TypedNumber) or not cell:
            return float(cell or 0)
        is_formula = isinstance(cell, UnsavedFormula) and len(cell) <= MOST_LENGTH
        if not is_formula or (row, column) in self._tried:
            raise ValueError
        self._tried.add((row, column))
        tokens = ["", *reversed(_TOKEN.findall(cell[1:].upper()))]
        result = self._sum(tokens)
        if tokens != [""] or not abs(result) < 1e40:
            raise ValueError
        if isinstance(cell, SavedZero) and abs(result) < RESIDUE:
            result = 0
        else:
            self._sheet.has_formulas = True
            self.has_false_zeros |= isinstance(cell, SavedZero)
        _put(self._sheet, row, column, result)
        return result

    def _sum(self, tokens: list[str]) -> float:
        total = self._product(tokens)
        while tokens[-1] in ("+", "-"):
            total += (1 if tokens.pop() == "+" else -1) * self._product(tokens)
        return total

    def _product(self, tokens: list[str]) -> float:
        product = self._factor(tokens)
        while tokens[-1] in ("*", "/"):
            operator, factor = tokens.pop(), self._factor(tokens)
            product = product * factor if operator == "*" else product / factor
        return product

    def _factor(self, tokens: list[str]) -> float:
        if not tokens[-1] or ":" in tokens[-1]:
            raise ValueError
        token = tokens.pop()
        if token in ("+", "-"):
            return (1 if token == "+" else -1) * self._factor(tokens)
        if token in ("(", "SUM("):
            inner = self._sum(tokens) if token == "(" else self._arguments(tokens)
            if tokens[-1] != ")":
                raise ValueError
            tokens.pop()
            return inner
        return self._area(token) if re.fullmatch(_CELL, token) else float(token)

    def _arguments(self, tokens: list[str]) -> float:
        total = 0.0
        while True:
            total += self._area(tokens.pop()) if ":" in tokens[-1] else self._sum(tokens)
            if tokens[-1] not in (",", ";"):
                return total
            tokens.pop()

    def _area(self, reference: str) -> float:
        rows, columns = self._sheet.within(area_of(reference))
        return sum(self.value(row, column) for column in columns for row in rows)
