"""Where a table has its items, if no one column lists them.

layout              the columns with no role are
across              the bid's items, one to a column
grid                items, with a quantity or a tick below each
matrix              items, with a price below each
transposed-matrix   bidders, with a price below each
"""

import re
from collections import Counter
from collections.abc import Collection, Sequence

from nagnet_wdp.auction.reading import Layout
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.table.cells import NO_BID, TICKS, DateCell, UnusableCell
from nagnet_wdp.formats.table.content import SAMPLE
from nagnet_wdp.formats.table.numbers import rough_value
from nagnet_wdp.formats.table.roles import missing_roles
from nagnet_wdp.formats.table.row_kinds import kinds_of_rows
from nagnet_wdp.formats.table.sheet import Row, Sheet
from nagnet_wdp.formats.table.table import Table, option
from nagnet_wdp.formats.table.vocabulary import (
    ROUND_WORDS,
    STATUS_WORDS,
    SYNONYMS,
    key_of,
    loose_role,
    shape_of,
    words_of,
)

_NOT_ITEMS = ROUND_WORDS | STATUS_WORDS | SYNONYMS["reserve"]
_NOT_ITEMS |= {"total", "sum", "count", "rank", "index", "year", "paid", "deposit", "estimate"}
_NOT_ITEMS |= {"budget", "average", "best", "lowest", "highest", "priority", "unnamed", "discount"}
_ZERO = re.compile(r"\D{0,4}0([.,]0*)?\D{0,4}")  # in a matrix, it says that there is no bid
SMALL = 10  # a whole number under this is more likely a quantity than a price


def choose_layout(table: Table) -> Layout:
    roles, given = table.roles, table.options.get("layout")
    if "price" not in roles or given in ("matrix", "transposed-matrix"):
        _check_none_lost(table)
    if given == "matrix" or given == "transposed-matrix":
        _check_matrix_columns(table)
        return "matrix" if given == "matrix" else "transposed-matrix"
    if "price" not in roles:
        return _matrix_layout(table)
    if "bidder" not in roles:
        raise missing_roles(table)
    if "items" in roles and not _counts_the_others(table):
        return "list"
    if not table.others:
        raise missing_roles(table)
    columns = _Columns(table)
    if given == "across" or (not given and columns.hold_names()):
        if len(table.others) == 1:
            table.assign("items", table.others)
            return "list"
        return "across"
    if not given:
        columns.check_not_prices()
    if "ignore-column" not in table.options:
        columns.check_all_are_items()
    return "grid"


def _check_none_lost(table: Table) -> None:
    """In a matrix, a column of errors or of formulas with no values would pass for remarks."""
    for column in table.others if not table.sheet.delimiter else ():
        for at, cell in enumerate(table.sheet.columns[column]):
            if isinstance(cell, UnusableCell) and not isinstance(cell, DateCell):
                name = table.names[column]
                ignored = ",".join(filter(None, (table.options.get("ignore-column"), name)))
                hint = f"if that column holds no bids, give {option('ignore-column', ignored)}"
                raise table.row_error(
                    at, f"under {quoted(name)}, {quoted(cell)} {cell.why}; {hint}"
                )


def _counts_the_others(table: Table) -> bool:
    """A column called `Lots` may only count the ticks in a grid."""
    if "items-column" in table.options or len(table.others) < 2:
        return False
    if not _Columns(table).sums_to(table.roles["items"], table.others, only_ticks=True):
        return False
    table.release("items")
    return True


class _Columns:
    """The cells of the columns with no role, in a sample of the bids."""

    def __init__(self, table: Table) -> None:
        self._table, self._kinds = table, kinds_of_rows(table)
        self._rows = [at for at in range(min(len(table.sheet), SAMPLE)) if at not in self._kinds]
        self._cells = {at: self._sample(at) for at in table.others}
        self._shapes = Counter(shape_of(table.names[at]) for at in table.others)
        self.has_supply = bool({"supply", "demand"} & set(self._kinds.values()))

    def _sample(self, column: int) -> list[str]:
        return [self._table.sheet.columns[column][at] for at in self._rows]

    def values(self, column: int) -> list[float | None]:
        """A blank is zero, and text None."""
        cells = self._cells.get(column) or self._sample(column)
        known = {
            c: 0 if c.lower() in NO_BID else TICKS.get(c.lower(), rough_value(c))
            for c in set(cells)
        }
        return [known[cell] for cell in cells]

    def is_in_series(self, column: int) -> bool:
        return self._shapes[shape_of(self._table.names[column])] > 1

    def sums_to(self, total: int, parts: Sequence[int], only_ticks: bool = False) -> bool:
        rows = list(zip(self.values(total), *map(self.values, parts), strict=True))
        if any(None in row or (only_ticks and max(map(_number, row[1:])) > 1) for row in rows):
            return False
        fits = all(abs(sum(map(_number, row[1:])) - _number(row[0])) < 0.011 for row in rows)
        return fits and any(sum(map(bool, row[1:])) > 1 for row in rows)

    def hold_names(self) -> bool:
        """Whether the cells are the items themselves, and not quantities of them."""
        table = self._table
        named = [at for at in table.others if not is_quantity(table.names[at])]
        if not named or (len(named) > 1 and not all(map(self.is_in_series, named))):
            return False
        first = self.values(named[0])
        if 2 * first.count(None) > len(first):
            return True
        if self.has_supply or len(named) == 1 or not all(first):
            return False
        rows = [list(map(_number, row)) for row in zip(*map(self.values, named), strict=True)]
        are_packed = all(all(row[: sum(map(bool, row))]) for row in rows)
        are_distinct = all(len(set(filter(None, row))) == sum(map(bool, row)) for row in rows)
        return are_packed and are_distinct and max(map(max, rows)) > 1 and not self._are_prices()

    def _are_prices(self) -> bool:
        return not self.has_supply and self.sums_to(self._table.roles["price"], self._table.others)

    def check_not_prices(self) -> None:
        if self._are_prices() and max(max(map(_number, self.values(at))) for at in self._cells) > 1:
            name = self._table.name_of("price")
            raise self._table.error(
                f"{quoted(name)} is the sum of the other columns, so they look like prices; give "
                f"-o layout=matrix {option('ignore-column', name)} if each is a bid of its own, "
                "or -o layout=grid if they are quantities"
            )

    def check_all_are_items(self) -> None:
        table = self._table
        doubts = {at: why for at in table.others if (why := self._doubt(at))}
        if not doubts:
            return
        first, names = next(iter(doubts)), ",".join(table.names[at] for at in doubts)
        cause = f"the column {quoted(table.names[first])} may not be an item, since {doubts[first]}"
        if len(doubts) == len(table.others):
            hints = (option("items-column", table.names[at]) for at in table.others[:3])
            hint = f"{' or '.join(hints)} if its cells name the items"
        else:
            hint = f"{option('ignore-column', names)} to leave out what is in doubt"
        raise table.error(f"{cause}; give {hint}, or -o ignore-column= if every column is an item")

    def _doubt(self, column: int) -> str:
        table, values = self._table, self.values(column)
        name, others = table.names[column], [at for at in table.others if at != column]
        has_terms = any(table.sheet.columns[column][at] for at in self._kinds)
        if self.is_in_series(column) or not values:
            return ""
        if 2 * values.count(None) > sum(value != 0 for value in values):
            return f"it holds text, such as {quoted(self._cells[column][values.index(None)])}"
        if words_of(name) & _NOT_ITEMS or name.endswith("?"):
            return "" if has_terms and key_of(name) != "total" else "its name suggests otherwise"
        if has_terms:
            return ""
        if 2 * sum(_number(value) > 1 for value in values) >= sum(map(bool, values)) > 0:
            is_usual = others and all(max(map(_number, self.values(at))) > 1 for at in others)
            if not (is_usual and not self.has_supply and len(others) > 1):
                return f"it has no supply, yet holds {max(map(_number, values)):,.15g}"
        if len(others) > 1 and self.sums_to(column, others):
            return "it is the sum of the others"
        is_odd_one = len(others) > 1 and sum(map(self.is_in_series, others)) > len(others) / 2
        if is_odd_one and len(values) > 1 and (all(values) or " " in name):
            return "it is unlike the others" + ", and every bid has it" * all(values)
        return ""


def _number(value: float | None) -> float:
    return value or 0.0


def is_quantity(name: str) -> bool:
    return bool(words_of(name) & (SYNONYMS["quantity"] | {"volume"}))


def _matrix_layout(table: Table) -> Layout:
    """With no price column, the other columns must plainly hold prices."""
    columns, roles = _Columns(table), table.roles.keys() & {"bidder", "items"}
    values = {at: columns.values(at) for at in table.others}
    numeric = [at for at, own in values.items() if 2 * own.count(None) <= sum(v != 0 for v in own)]
    if len(roles) != 1 or len(numeric) < 2:
        raise missing_roles(table)
    layout: Layout = "matrix" if "bidder" in roles else "transposed-matrix"
    tops = [max(map(_number, values[at]), default=0) for at in numeric]
    in_series = all(map(columns.is_in_series, numeric))
    has_gaps = any(0 in values[at] for at in numeric)
    looks_sure = in_series or (
        min(tops) >= SMALL and (has_gaps or len(numeric) > 2) and not columns.has_supply
    )
    if max(tops) <= 1 or not looks_sure:
        raise missing_roles(table, f", or -o layout={layout} if every cell is a price")
    _check_matrix_columns(table)
    return layout


def _check_matrix_columns(table: Table) -> None:
    if "ignore-column" in table.options:
        return
    columns, doubts = _Columns(table), []
    priced = [at for at in table.others if loose_role(table.names[at]) == "price"]
    for at in table.others:
        values, name = columns.values(at), table.names[at]
        if 2 * values.count(None) > sum(value != 0 for value in values):
            table.remarks.append(at)
        elif not columns.is_in_series(at):
            others = [other for other in table.others if other != at]
            is_sum = len(others) > 1 and columns.sums_to(at, others)
            is_named = words_of(name) & (_NOT_ITEMS | {"value"}) or is_quantity(name)
            doubts += (
                [name]
                if is_sum or is_named or (at in priced and 2 * len(priced) <= len(table.others))
                else []
            )
    table.others = [at for at in table.others if at not in table.remarks]
    if doubts:
        raise table.error(
            f"the column {quoted(doubts[0])} may not hold bids; give "
            f"{option('ignore-column', ','.join(doubts))} to leave it out, "
            "or -o ignore-column= to count it"
        )


def as_list(table: Table, layout: Layout, kinds: Collection[int]) -> Table:
    """A matrix, with a row for each cell that holds a price."""
    source, by_bidder = table.sheet, layout == "matrix"
    labels = table.cells("bidder" if by_bidder else "items")
    terms = [role for role in ("reserve", "supply") if role in table.roles]
    names = [table.name_of("bidder") or "bidder", table.name_of("items") or "items", "price"]
    names += map(table.name_of, terms)
    lines, rows = [], []
    for at, label in enumerate(labels):
        for column in table.others:
            cell = source.columns[column][at]
            if cell and cell.lower() not in NO_BID and (at in kinds or not _ZERO.fullmatch(cell)):
                pair = (label, table.header.cells[column])[:: 1 if by_bidder else -1]
                rows.append([*pair, cell, *(table.cell(at, role) for role in terms)])
                lines.append(source.lines[at])
    if not rows:
        raise table.error("the matrix holds no prices")
    sheet = Sheet(source.name, source.delimiter)
    sheet.likely_point = source.likely_point
    sheet.extend(lines, rows)
    sheet.columns += [[""] * len(sheet) for _ in range(len(names) - len(sheet.columns))]
    listed = Table(Row(table.header.line, names), sheet, table.options)
    for at, role in enumerate(("bidder", "items", "price", *terms)):
        listed.assign(role, [at])
    return listed
