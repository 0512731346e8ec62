"""Works out the simplest formulas, for a workbook that a program wrote without their values.

Those are arithmetic and SUM, on numbers and on the cells of the same sheet. Any other stays as it
is, and is refused if a bid needs it.
"""

import re
from bisect import bisect_left, bisect_right
from contextlib import suppress

from nagnet_wdp.formats.spreadsheets.common import place_of
from nagnet_wdp.formats.table.cells import TypedNumber, UnsavedFormula, number_text
from nagnet_wdp.formats.table.sheet import Sheet

MOST_STEPS = 2_000_000  # for a sheet
MOST_LENGTH = 500

_CELL = r"\$?[A-Z]{1,3}\$?[0-9]{1,7}"
_TOKEN = re.compile(rf"SUM\({_CELL}:{_CELL}\)|{_CELL}|[0-9]+\.?[0-9]*|\S")


def work_out_formulas(sheet: Sheet) -> bool:
    """Returns whether it worked out any."""
    calculator = _Calculator(sheet)
    for column, cells in enumerate(sheet.columns):
        for row, cell in enumerate(cells):
            if isinstance(cell, UnsavedFormula) and calculator.steps < MOST_STEPS:
                with suppress(ValueError, ArithmeticError, RecursionError):
                    calculator.value(row, column)
    return calculator.has_values


class _Calculator:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self.steps = 0
        self.has_values = False

    def value(self, row: int, column: int) -> float:
        self.steps += 1
        cell = self._sheet.columns[column][row]
        if isinstance(cell, TypedNumber) or not cell:
            return float(cell or 0)
        if (
            not isinstance(cell, UnsavedFormula)
            or len(cell) > MOST_LENGTH
            or self.steps > MOST_STEPS
        ):
            raise ValueError
        tokens = ["", *reversed(_TOKEN.findall(cell[1:]))]
        result = self._sum(tokens)
        if tokens != [""] or not abs(result) < 1e40:
            raise ValueError
        self._sheet.columns[column][row] = number = TypedNumber(number_text(result))
        number.currency, self.has_values = cell.currency, True
        return result

    def _sum(self, tokens: list[str]) -> float:
        """Takes its tokens off the end of the list."""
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
        if not tokens[-1]:
            raise ValueError
        token = tokens.pop()
        if token == "-":
            return -self._factor(tokens)
        if token == "(":
            inner = self._sum(tokens)
            if tokens[-1] != ")":
                raise ValueError
            tokens.pop()
            return inner
        corners = [place_of(corner) for corner in re.findall(_CELL, token)]
        return self._area(corners[0], corners[-1]) if corners else float(token)

    def _area(self, first: tuple[int, int], last: tuple[int, int]) -> float:
        (top, bottom), (left, right) = (sorted(pair) for pair in zip(first, last, strict=True))
        lines, width = self._sheet.lines, len(self._sheet.columns)
        rows = range(bisect_left(lines, top), bisect_right(lines, bottom))
        return sum(self.value(row, c) for c in range(left, min(right + 1, width)) for row in rows)
