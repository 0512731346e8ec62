"""MPS, free or fixed, as far as an integer programme needs it. Names may have no spaces."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from nagnet import InputError
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.programmes.numbers import Number, Numbers, other_limit
from nagnet_wdp.formats.programmes.parsed import Constraint, ParsedProgramme

_SECTIONS = ("NAME", "OBJSENSE", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA")
_BOUND_KINDS = {  # whether it has a value, sets the least, sets the most, and makes an integer
    "UP": (True, False, True, False),
    "UI": (True, False, True, True),
    "LO": (True, True, False, False),
    "LI": (True, True, False, True),
    "FX": (True, True, True, False),
    "BV": (False, False, True, True),
    "MI": (False, True, False, False),
    "PL": (False, False, True, False),
    "FR": (False, True, True, False),
}
_PULP_MAXIMISES = re.compile(r"\* *SENSE *: *MAX", re.I)
_GLPK_HEADING = re.compile(r"\* Problem:.*\n\* Class:.*\n\* Rows:")

Span = range  # of positions in the lines


class _Bounds(NamedTuple):
    least: dict[int, Number | None]
    most: dict[int, Number | None]
    integers: set[int]


def parse_mps(lines: Sequence[str], numbers: Numbers) -> ParsedProgramme:
    reader = _Reader(lines, numbers)
    try:
        for section, span in _sections(lines):
            reader.read(section, span)
    except InputError as error:
        raise InputError(error.cause, error.line or reader.at + 1) from None
    return reader.finish()


def _sections(lines: Sequence[str]) -> Iterator[tuple[str, Span]]:
    """A span starts with its section's own line, since `OBJSENSE MAX` may be on one."""
    section, start = "", 0
    for at in [at for at, line in enumerate(lines) if line[:1] not in " \t*"]:
        first, *more = lines[at].split(None, 1) or [""]
        is_value = section == "OBJNAME" or (section == "OBJSENSE" and first[:1] in "Mm")
        if first in _SECTIONS or (first and not more and not is_value):
            yield section, range(start, at)
            if first == "ENDATA":
                return
            if first not in _SECTIONS:
                raise InputError(f"an auction has no section {quoted(first)}", at + 1)
            section, start = first, at
    raise InputError("the file has no ENDATA; is it cut off?", len(lines))


class _Reader:
    def __init__(self, lines: Sequence[str], numbers: Numbers) -> None:
        self.at = 0  # the position of the line that is being read
        self._lines, self._numbers = lines, numbers
        self._parsed = ParsedProgramme(self._line_of)
        self._column_lines = range(0)
        self._objective = ""
        self._senses: dict[str, str] = {}
        self._terms: dict[str, dict[int, Number]] = {}
        self._values: dict[str, dict[str, Number]] = {"RHS": {}, "RANGES": {}}

    def read(self, section: str, span: Span) -> None:
        if section in ("", "NAME"):
            is_stated = any(_PULP_MAXIMISES.match(self._lines[at]) for at in span)
            self._parsed.maximises |= is_stated
        if section == "COLUMNS":
            self._read_columns(span[1:])
        elif section == "BOUNDS":
            self._read_bounds(span[1:])
        elif section in self._values:
            self._read_values(section, span[1:])
        elif section != "NAME":
            for fields in self._fields(span):
                if own := fields[self.at == span.start and bool(section) :]:
                    self._read_heading(section, own)

    def finish(self) -> ParsedProgramme:
        parsed, (limits, ranges) = self._parsed, self._values.values()
        parsed.costs = self._terms.get(self._objective, {})
        # GLPK alone writes the constant with its own sign.
        is_glpk = _GLPK_HEADING.match("\n".join(self._lines[:3]))
        parsed.constant = limits.get(self._objective, 0) * (1 if is_glpk else -1)
        for name, sense in self._senses.items():
            if sense != "N":
                least, most = _limits(sense, limits.get(name, 0), ranges.get(name))
                parsed.constraints.append(Constraint(name, self._terms[name], least, most))
        if unbounded := parsed.integers - parsed.most.keys() - parsed.least.keys():
            parsed.most |= dict.fromkeys(unbounded, 1)
            parsed.notes.append("an integer column with no bounds is binary")
        return parsed

    def _fields(self, span: Span) -> Iterator[list[str]]:
        for self.at in span:
            line = self._lines[self.at]
            if (fields := line.split()) and line[0] != "*":
                yield fields

    def _read_heading(self, section: str, fields: list[str]) -> None:
        if section == "OBJSENSE" and fields[0].upper().startswith(("MAX", "MIN")):
            self._parsed.maximises = fields[0].upper().startswith("MAX")
        elif section == "OBJNAME" and len(fields) == 1:
            self._objective = fields[0]
        elif section == "ROWS" and len(fields) == 2 and fields[0].upper() in ("N", "L", "G", "E"):
            sense, name = fields[0].upper(), fields[1]
            if name in self._senses:
                raise InputError(f"there is already a row {quoted(name)}")
            self._senses[name], self._terms[name] = sense, {}
            self._objective = self._objective or (name if sense == "N" else "")
        else:
            raise _misplaced(fields, section)

    def _read_columns(self, span: Span) -> None:
        """Most of a file is here, so the loop calls nothing of its own."""
        columns, integers = self._parsed.columns, self._parsed.integers
        rows, numbers = self._terms, self._numbers
        name, column, are_integers = "", 0, False
        self._column_lines = span
        try:
            for at, line in enumerate(self._lines[span.start : span.stop], span.start):
                self.at = at
                fields = line.split()
                count = len(fields)
                if not count or line[0] == "*":
                    continue
                if count != 5:
                    if count > 1 and fields[1] == "'MARKER'":
                        name, are_integers = "", "'INTORG'" in fields
                        continue
                    if count != 3:
                        raise _misplaced(fields, "COLUMNS")
                if fields[0] != name:
                    name = fields[0]
                    column = columns.setdefault(name, len(columns))
                    if are_integers:
                        integers.add(column)
                number = numbers[fields[2]]
                if rows[fields[1]].setdefault(column, number) != number:
                    raise _second_entry(name, fields[1])
                if count == 5:
                    number = numbers[fields[4]]
                    if rows[fields[3]].setdefault(column, number) != number:
                        raise _second_entry(name, fields[3])
        except KeyError as error:
            raise InputError(f"there is no row {quoted(error.args[0])}") from None

    def _read_values(self, section: str, span: Span) -> None:
        """A file may hold several sets of them, of which the first is meant."""
        sets: dict[str, dict[str, Number]] = {}
        for fields in self._fields(span):
            if not 2 <= len(fields) <= 5:
                raise _misplaced(fields, section)
            values = sets.setdefault(fields.pop(0) if len(fields) % 2 else "", {})
            for row, text in zip(fields[::2], fields[1::2], strict=True):
                if row not in self._senses:
                    raise InputError(f"there is no row {quoted(row)}")
                values[row] = self._numbers[text]
        self._values[section] |= next(iter(sets.values()), {})
        self._note_first(section, list(sets))

    def _read_bounds(self, span: Span) -> None:
        """Sets that bound the same column are alternatives. Others only differ in their names."""
        columns = self._parsed.columns
        sets: defaultdict[str, _Bounds] = defaultdict(lambda: _Bounds({}, {}, set()))
        limit_of = cache(self._numbers.limit)
        for fields in self._fields(span):
            if (kind := _BOUND_KINDS.get(fields[0].upper())) is None:
                raise InputError(f"a bound of the kind {quoted(fields[0])} cannot be solved")
            needs_value, sets_least, sets_most, is_integer = kind
            count = len(fields)
            name_at = count - 1 - (needs_value or count == 4)
            if name_at not in (1, 2):
                raise _misplaced(fields, "BOUNDS")
            if (column := columns.get(fields[name_at])) is None:
                raise InputError(f"there is no column {quoted(fields[name_at])}")
            value = limit_of(fields[-1]) if needs_value else 1 if is_integer else None
            least, most, integers = sets[fields[1] if name_at == 2 else ""]
            if is_integer and not needs_value and most.get(column) is not None:
                value = min(1, most[column] or 0)  # Gurobi fixes a binary, and then says `BV`
            if sets_least:
                least[column] = value
            if sets_most:
                most[column] = value
            if is_integer:
                integers.add(column)
        bounded = [own.least.keys() | own.most.keys() for own in sets.values() if len(sets) > 1]
        are_alternatives = sum(map(len, bounded)) > len(set().union(*bounded))
        self._note_first("BOUNDS", list(sets) if are_alternatives else [])
        for own in list(sets.values())[: 1 if are_alternatives else None]:
            self._parsed.least |= own.least
            self._parsed.most |= own.most
            self._parsed.integers |= own.integers

    def _line_of(self, name: str) -> int | None:
        own = (self.at + 1 for fields in self._fields(self._column_lines) if fields[0] == name)
        return next(own, None)

    def _note_first(self, section: str, names: list[str]) -> None:
        if len(names) > 1:
            note = f"of the {len(names):,} sets in {section}, {quoted(names[0])} is taken"
            self._parsed.notes.append(note)


def _limits(sense: str, limit: Number, width: Number | None) -> tuple[Number | None, Number | None]:
    """`width` is the row's entry in RANGES."""
    if width is None:
        return None if sense == "L" else limit, None if sense == "G" else limit
    size = max(width, -width)
    is_below = sense == "L" or (sense == "E" and width < 0)
    return (other_limit(limit, -size), limit) if is_below else (limit, other_limit(limit, size))


def _misplaced(fields: list[str], section: str) -> InputError:
    text = quoted(" ".join(fields))
    return InputError(f"{text} has no place in an auction's {section or 'file'}")


def _second_entry(column: str, row: str) -> InputError:
    return InputError(f"{quoted(column)} already has another entry in the row {quoted(row)}")
