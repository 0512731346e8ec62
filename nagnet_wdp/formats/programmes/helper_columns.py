"""The continuous columns that programs add in order to write a constant, or a row with two limits.

Pyomo holds a constant in a column that an equation fixes at one. Gurobi, CPLEX and GLPK write a
range as an equation with a bounded slack. Neither kind is a bid, so both are taken out.
"""

from collections import defaultdict

from nagnet_wdp.auction.bundles import Numbering
from nagnet_wdp.formats.programmes.numbers import Number, other_limit
from nagnet_wdp.formats.programmes.parsed import Constraint, ParsedProgramme


def take_out_helper_columns(parsed: ParsedProgramme) -> None:
    continuous = set(range(len(parsed.columns))) - parsed.integers
    rows_of: dict[int, list[Constraint]] = defaultdict(list)
    for row in parsed.constraints if continuous else ():
        for column in row.terms.keys() & continuous:
            rows_of[column].append(row)
    gone = set()
    for column in sorted(continuous):
        rows, (least, most) = rows_of[column], _bounds(parsed, column)
        if least == most and least in (0, 1):
            continue  # a bid that must win or lose, which stored results name
        if (value := _fixed_value(column, least, most, rows)) is not None:
            parsed.constant += parsed.costs.get(column, 0) * value
            least = most = value
        elif parsed.costs.get(column) or len(rows) != 1 or not _is_slack(rows[0], least, most):
            continue
        for row in rows:
            _move_into_limits(row, row.terms.pop(column), least, most)
        gone.add(column)
    if gone:
        _renumber_without(parsed, gone)


def _bounds(parsed: ParsedProgramme, column: int) -> tuple[Number | None, Number | None]:
    return parsed.least.get(column, 0), parsed.most.get(column)


def _fixed_value(
    column: int, least: Number | None, most: Number | None, rows: list[Constraint]
) -> Number | None:
    if least is not None and least == most:
        return least
    for row in rows:
        if row.terms == {column: 1} and row.least is not None and row.least == row.most:
            is_allowed = (least is None or least <= row.least) and (
                most is None or row.least <= most
            )
            return row.least if is_allowed else None
    return None


def _is_slack(row: Constraint, least: Number | None, most: Number | None) -> bool:
    has_room = least is None or most is None or least <= most
    return has_room and row.least is not None and row.least == row.most


def _move_into_limits(
    row: Constraint, entry: Number, least: Number | None, most: Number | None
) -> None:
    adds = [None if n is None and entry else entry * (n or 0) for n in (least, most)]
    low, high = adds if entry >= 0 else reversed(adds)
    row.least = None if row.least is None or high is None else other_limit(row.least, -high)
    row.most = None if row.most is None or low is None else other_limit(row.most, -low)


def _renumber_without(parsed: ParsedProgramme, gone: set[int]) -> None:
    kept = [name for name, column in parsed.columns.items() if column not in gone]
    new = {parsed.columns[name]: column for column, name in enumerate(kept)}
    parsed.columns = Numbering(zip(kept, new.values(), strict=True))
    parsed.integers = {new[column] for column in parsed.integers}
    parsed.costs = {new[c]: cost for c, cost in parsed.costs.items() if c in new}
    parsed.least = {new[c]: limit for c, limit in parsed.least.items() if c in new}
    parsed.most = {new[c]: limit for c, limit in parsed.most.items() if c in new}
    for row in parsed.constraints:
        row.terms = {new[column]: entry for column, entry in row.terms.items()}
    parsed.constraints = [row for row in parsed.constraints if not _says_nothing(row)]


def _says_nothing(row: Constraint) -> bool:
    return not row.terms and (row.least or 0) <= 0 <= (row.most or 0)
