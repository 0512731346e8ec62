"""Where a table has its items, if no one column lists them.

layout              the columns with no role are
across              the bid's items, one to a column
grid                items, with a quantity or a tick below each
matrix              items, with a price below each
transposed-matrix   bidders, with a price below each
"""

from collections import Counter
from collections.abc import Collection, Sequence

from nagnet_wdp.auction.reading import Layout
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.questions import Choice, either
from nagnet_wdp.formats.table.cells import TICKS, DateCell, UnusableCell
from nagnet_wdp.formats.table.meanings import meaning_of
from nagnet_wdp.formats.table.non_bids import no_bid_texts
from nagnet_wdp.formats.table.numbers import rough_value
from nagnet_wdp.formats.table.profile import SAMPLE
from nagnet_wdp.formats.table.roles import missing_role
from nagnet_wdp.formats.table.structure import SMALL
from nagnet_wdp.formats.table.table import OPEN, REMARK, Table
from nagnet_wdp.formats.table.vocabulary import (
    HEADINGS,
    key_of,
    loose_role,
    mentions,
    says_only,
    shape_of,
    words_of,
)

_NOT_ITEMS = HEADINGS["reserve"] | {"total", "sum", "count", "rank", "index", "year", "paid"}
_NOT_ITEMS |= {"deposit", "estimate", "budget", "average", "best", "lowest", "highest"}
_NOT_ITEMS |= {"priority", "unnamed", "discount"}
_ALL_COUNT = Choice("every column counts", {"ignore-column": ""})


def with_layout(table: Table, listed: Collection[str]) -> tuple[Table, Layout]:
    """`listed` are the items that another sheet has."""
    roles, given = table.roles, table.layout
    if "price" not in roles or given in ("matrix", "transposed-matrix"):
        _check_none_lost(table)
    if given == "matrix":
        return table, "matrix"
    if given == "transposed-matrix":
        return table, "transposed-matrix"
    if "price" not in roles:
        return table, _matrix_layout(table)
    if "bidder" not in roles:
        raise missing_role(table)
    if _counts_the_others(table):
        table = table.with_roles({roles["items"]: OPEN})
    elif "items" in roles:
        return table, "list"
    if not table.others:
        raise missing_role(table)
    columns = _Columns(table)
    if given == "across" or (not given and columns.hold_names()):
        return (
            (table.assign("items", table.others), "list")
            if len(table.others) == 1
            else (table, "across")
        )
    if not given:
        columns.check_not_prices()
    if "ignore-column" not in table.options:
        columns.check_all_are_items(listed)
    return table, "grid"


def _suggests_no_item(name: str) -> bool:
    return bool(words_of(name) & _NOT_ITEMS) or mentions(name, "round", "status")


def _check_none_lost(table: Table) -> None:
    """In a matrix, a column of errors or of formulas with no values would pass for remarks."""
    for column in table.others if not table.sheet.delimiter else ():
        for at, cell in enumerate(table.sheet.columns[column]):
            if isinstance(cell, UnusableCell) and not isinstance(cell, DateCell):
                name = table.names[column]
                choice = table.adding("ignore-column", name, "that column holds no bids")
                raise table.ask(f"under {quoted(name)}, {quoted(cell)} {cell.why}", [choice], at)


def _counts_the_others(table: Table) -> bool:
    """A column called `Lots` may only count the ticks in a grid."""
    if "items" not in table.roles or table.is_chosen(table.roles["items"]):
        return False
    if "items-column" in table.options or len(table.others) < 2:
        return False
    return _Columns(table).sums_to(table.roles["items"], table.others, only_ticks=True)


class _Columns:
    """The cells of the columns with no role, in a sample of the bids."""

    def __init__(self, table: Table) -> None:
        self._table, self._kinds = table, table.kinds
        self._rows = [at for at in range(min(len(table.sheet), SAMPLE)) if at not in self._kinds]
        self._cells = {at: self._sample(at) for at in table.others}
        self._shapes = Counter(shape_of(table.names[at]) for at in table.others)
        self.has_supply = bool({"supply", "demand"} & set(self._kinds.values()))

    def _sample(self, column: int) -> list[str]:
        return [self._table.sheet.columns[column][at] for at in self._rows]

    def values(self, column: int) -> list[float | None]:
        """A blank is zero, and text None."""
        cells = self._cells.get(column) or self._sample(column)
        no_bid = no_bid_texts(self._table)
        known = {
            c: 0 if c.lower() in no_bid else TICKS.get(c.lower(), rough_value(c))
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
            as_bids = Choice(
                "each is a bid of its own", {"layout": "matrix", "ignore-column": name}
            )
            raise self._table.ask(
                f"{quoted(name)} is the sum of the other columns, so they look like prices",
                [as_bids, *either("layout", grid="they are quantities")],
            )

    def check_all_are_items(self, listed: Collection[str]) -> None:
        table = self._table
        unlisted = (at for at in table.others if table.names[at] not in listed)
        doubts = {at: why for at in unlisted if (why := self._doubt(at))}
        if not doubts:
            return
        first, names = next(iter(doubts)), ",".join(table.names[at] for at in doubts)
        cause = f"the column {quoted(table.names[first])} may not be an item, since {doubts[first]}"
        listing = [at for at in doubts if table.profile(at).content == "text"]
        choices = [
            Choice(f"{quoted(table.names[at])} names the items", {"items-column": table.names[at]})
            for at in (table.others if len(doubts) == len(table.others) else listing)[:4]
        ]
        if len(doubts) < len(table.others):
            choices.insert(0, Choice("what is in doubt is no item", {"ignore-column": names}))
        raise table.ask(cause, [*choices, _ALL_COUNT])

    def _doubt(self, column: int) -> str:
        table, values = self._table, self.values(column)
        name, others = table.names[column], [at for at in table.others if at != column]
        has_terms = any(table.sheet.columns[column][at] for at in self._kinds)
        if self.is_in_series(column) or not values:
            return ""
        if 2 * values.count(None) > sum(value != 0 for value in values):
            return f"it holds text, such as {quoted(self._cells[column][values.index(None)])}"
        if _suggests_no_item(name) or name.endswith("?"):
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
    return bool(words_of(name) & (HEADINGS["quantity"] | {"volume"}))


def _matrix_layout(table: Table) -> Layout:
    """With no price column, the other columns must plainly hold prices."""
    columns, roles = _Columns(table), table.roles.keys() & {"bidder", "items"}
    values = {at: columns.values(at) for at in table.others}
    numeric = [at for at, own in values.items() if 2 * own.count(None) <= sum(v != 0 for v in own)]
    if len(roles) != 1 or len(numeric) < 2:
        raise missing_role(table)
    layout: Layout = "matrix" if "bidder" in roles else "transposed-matrix"
    unnamed = [at for at in numeric if meaning_of(table.names[at]) in ("", "price")]
    is_described = (
        "items" in roles
        and len(unnamed) > 1
        and (len(unnamed) < len(numeric) or table.titles or "supply" in table.roles)
    )
    tops = [max(map(_number, values[at]), default=0) for at in numeric]
    in_series = all(map(columns.is_in_series, numeric))
    has_gaps = any(0 in values[at] for at in numeric)
    has_cents = any(_number(value) % 1 for at in numeric for value in values[at])
    looks_sure = (
        in_series
        or is_described
        or (layout == "matrix" and "demand" in table.kinds.values() and min(tops) > 1)
        or (has_cents and "items" in roles and len(unnamed) > 2)
        or (min(tops) >= SMALL and (has_gaps or len(numeric) > 2) and not columns.has_supply)
    )
    if (max(tops) <= 1 and not has_cents) or not looks_sure or _may_be_list(table):
        choices = [Choice("every cell is a price", {"layout": layout})]
        if layout == "matrix":
            text = "each column is a bundle, and a bidder wins one at most"
            choices.append(Choice(text, {"layout": layout, "combine": "no", "names": "several"}))
        raise missing_role(table, choices)
    return layout


def _may_be_list(table: Table) -> bool:
    """Its items come again and again, beside a few names that could be the bidders'."""

    def repeats(column: int) -> bool:
        cells = table.sheet.columns[column][:SAMPLE]
        return 1 < len(set(cells)) <= len(cells) / 2

    texts = [at for at in table.having(OPEN, "items") if table.profile(at).content == "text"]
    figures = [at for at in table.others if table.profile(at).is_numeric]
    is_priced = sum(meaning_of(table.names[at]) == "" for at in figures) < 2
    return "items" in table.roles and is_priced and sum(map(repeats, texts)) > 1


def with_matrix_columns(table: Table) -> Table:
    """For a sale. It sets aside those that hold text, and asks about any that is in doubt."""
    if "ignore-column" in table.options:
        return table
    columns, doubts, texts = _Columns(table), [], []
    priced = [at for at in table.others if loose_role(table.names[at]) == "price"]
    for at in table.others:
        values, name = columns.values(at), table.names[at]
        if 2 * values.count(None) > sum(value != 0 for value in values):
            texts.append(at)
        elif not columns.is_in_series(at):
            others = [other for other in table.others if other != at]
            is_sum = len(others) > 1 and columns.sums_to(at, others)
            is_named = _suggests_no_item(name) or "value" in words_of(name) or is_quantity(name)
            is_odd_price = at in priced and 2 * len(priced) <= len(table.others)
            if "total" in words_of(name) and not says_only(name):  # as a firm may be called
                is_named = is_odd_price = False
            doubts += [name] * (is_sum or is_named or is_odd_price)
    if doubts:
        choice = Choice("it is to be left out", {"ignore-column": ",".join(doubts)})
        raise table.ask(f"the column {quoted(doubts[0])} may not hold bids", [choice, _ALL_COUNT])
    return table.with_roles(dict.fromkeys(texts, REMARK))
