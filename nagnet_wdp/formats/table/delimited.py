"""CSV, with any usual delimiter."""

import csv
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import chain, islice, repeat
from operator import add

from nagnet import InputError
from nagnet_wdp.formats.table.header import find_header, rows_of_figures
from nagnet_wdp.formats.table.sheet import Row, Sheet

DELIMITERS = ",;\t|"
ROWS_AT_ONCE = 500  # more would outlive the collector's youngest generation, which is slow
_NAMED = re.compile(r'"?sep=([^\s"]|\t)"?[,;\t ]*', re.I)
_END = "\0"  # a line that no text has, to show a quote that was never closed
_MOST_HEAD_LINES = 500


def find_delimiter(lines: Sequence[str], options: Mapping[str, str]) -> str | None:
    """The one that gives the best header, if any gives one."""
    if named := _NAMED.fullmatch(lines[0].lstrip()):
        return named[1]
    scores = {}
    for delimiter in DELIMITERS:
        score, at = find_header(head := head_of(lines, delimiter), options)
        is_headed = rows_of_figures(head, at) > 1 if head else False
        scores[delimiter] = is_headed, score, len(head[at].cells) if score or is_headed else 0
    best = max(scores, key=scores.__getitem__)
    return best if any(scores[best]) else None


def likely_delimiter(lines: Sequence[str], options: Mapping[str, str]) -> str:
    first = next(filter(str.strip, lines), "")
    return find_delimiter(lines, options) or max(DELIMITERS, key=first.count)


def head_of(lines: Sequence[str], delimiter: str) -> list[Row]:
    sheet = Sheet()
    with suppress(InputError):
        _fill(sheet, islice(filter(str.strip, lines), _MOST_HEAD_LINES), delimiter, 1)
    return sheet.head()


def as_sheet(lines: Iterable[str], delimiter: str) -> Sheet:
    _fill(sheet := Sheet(delimiter=delimiter), lines, delimiter, ROWS_AT_ONCE)
    return sheet


def _fill(sheet: Sheet, lines: Iterable[str], delimiter: str, rows_at_once: int) -> None:
    ended = chain(map(add, lines, repeat("\n")), [_END])
    reader, line = csv.reader(ended, delimiter=delimiter, skipinitialspace=True), 1
    while True:
        rows: list[list[str]] = []
        try:
            rows.extend(islice(reader, rows_at_once))
        except csv.Error:
            limit = f"{csv.field_size_limit():,} characters"
            cause = f"a quote is never closed, or a cell is over {limit}"
            raise InputError(cause, _first_lines(line, [*rows, []])[-1]) from None
        if not rows:
            return
        is_plain = reader.line_num + 1 - line == len(rows)
        numbers = range(line, line + len(rows)) if is_plain else _first_lines(line, rows)
        if rows[-1] and rows[-1][-1].endswith(_END) and rows.pop() != [_END]:
            raise InputError("a quote is never closed; is the file cut off?", numbers[-1])
        sheet.extend(numbers[: len(rows)], rows, strip=True)
        line = reader.line_num + 1


def _first_lines(line: int, rows: Sequence[Sequence[str]]) -> list[int]:
    numbers = []
    for cells in rows:
        numbers.append(line)
        line += 1 + sum(cell.count("\n") for cell in cells)
    return numbers
