"""The bounds of a file's variables, as those of a `Programme`, whose columns start at zero."""

from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

from nagnet import InputError
from nagnet_wdp.auction.limits import MOST_UNITS
from nagnet_wdp.auction.programme import Row
from nagnet_wdp.auction.words import names_in_words
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.programmes.numbers import Number
from nagnet_wdp.formats.programmes.parsed import ParsedProgramme

MOST_PASSES = 10  # over the rows, for the bounds that they imply


class WholeColumns(NamedTuple):
    rows: list[Row]  # for the columns that must be above zero, or stay at it
    upper: dict[int, int]  # of those that may be above one
    warnings: list[str]


def whole_columns(parsed: ParsedProgramme) -> WholeColumns:
    """A variable that may be negative is shifted in `parsed`, to count from its lower bound."""
    _refuse_continuous(parsed)
    _infer_upper_bounds(parsed)
    rows, upper, shifts = list[Row](), dict[int, int](), dict[int, int]()
    for name, column in parsed.columns.items():
        if (bounds := (parsed.least.get(column, 0), parsed.most.get(column))) == (0, 1):
            continue
        least, most = _whole_bounds(parsed, name, *bounds)
        if least < 0:
            shifts[column], least, most = least, 0, most - least
        if most > MOST_UNITS:
            cause = f"{quoted(name)} may take over {MOST_UNITS:,} values; give it closer bounds"
            raise InputError(cause, parsed.line_of(name))
        upper |= {column: most} if most > 1 else {}
        rows += [Row({column: 1}, most, name=f"{name}_most")] if most < 1 else []
        rows += [Row({column: -1}, -least, name=f"{name}_least")] if least else []
    return WholeColumns(rows, upper, [_shift(parsed, shifts)] if shifts else [])


def _refuse_continuous(parsed: ParsedProgramme) -> None:
    for name, column in parsed.columns.items():
        if column not in parsed.integers:
            least, most = parsed.least.get(column, 0), parsed.most.get(column)
            if least != most or least not in (0, 1):
                cause = f"{quoted(name)} is a continuous variable, and only whole ones are solved"
                raise InputError(cause, parsed.line_of(name))


def _whole_bounds(
    parsed: ParsedProgramme, name: str, least: Number | None, most: Number | None
) -> tuple[int, int]:
    if least is None or most is None:
        side = "lower" if least is None else "upper"
        cause = f"the integer variable {quoted(name)} has no {side} bound; give it one"
        raise InputError(cause, parsed.line_of(name))
    return ceil(least), floor(most)


def _infer_upper_bounds(parsed: ParsedProgramme) -> None:
    """A file often leaves them to a row, as `3 x + 5 y <= 20` does."""
    lacking = {column for column in parsed.integers if parsed.most.get(column) is None}
    rows = [row for row in parsed.constraints if lacking and not lacking.isdisjoint(row.terms)]
    for _ in range(MOST_PASSES):
        for row in rows:
            for sign, limit in ((1, row.most), (-1, row.least)):
                terms = {column: sign * entry for column, entry in row.terms.items() if entry}
                if limit is not None:
                    _bound_by(parsed, terms, sign * limit, lacking)
        if all(parsed.most.get(column) is not None for column in lacking):
            return


def _bound_by(
    parsed: ParsedProgramme, terms: dict[int, Number], limit: Number, lacking: set[int]
) -> None:
    ends, room = {}, limit
    for column, entry in terms.items():
        end = parsed.least.get(column, 0) if entry > 0 else parsed.most.get(column)
        if end is None:
            return
        ends[column], room = end, room - entry * end
    for column in (column for column in lacking.intersection(terms) if terms[column] > 0):
        most = floor(Fraction(ends[column]) + Fraction(max(room, 0)) / Fraction(terms[column]))
        known = parsed.most.get(column)
        parsed.most[column] = most if known is None else min(known, most)


def _shift(parsed: ParsedProgramme, shifts: dict[int, int]) -> str:
    """Returns a warning."""
    parsed.constant += sum(parsed.costs.get(column, 0) * low for column, low in shifts.items())
    for row in parsed.constraints:
        moved = sum(row.terms[column] * shifts[column] for column in row.terms.keys() & shifts)
        row.least, row.most = (None if n is None else n - moved for n in (row.least, row.most))
    names = list(parsed.columns)
    starts = [f"{quoted(names[column])} from {least:,}" for column, least in shifts.items()]
    return (
        "a quantity is never negative, so these variables count from their lower bounds: "
        + names_in_words(starts)
    )
