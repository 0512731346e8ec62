"""Reads bids from the rows of a table, in either layout."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice

from nagnet import InputError
from nagnet_wdp.auction.bids import BidId, Bids
from nagnet_wdp.auction.limits import MOST_BIDS, MOST_ITEMS, check_count
from nagnet_wdp.formats.builder import Builder, Conventions, tidy
from nagnet_wdp.formats.fields import quoted
from nagnet_wdp.formats.table.cells import TICKS
from nagnet_wdp.formats.table.direction import reason_to_buy
from nagnet_wdp.formats.table.header import (
    MOST_TITLE_ROWS,
    Columns,
    Row,
    UnusableCell,
    find_header,
    is_cost,
    read_columns,
)
from nagnet_wdp.formats.table.lists import ItemListParser, unguarded
from nagnet_wdp.formats.table.numbers import NumberParser

NO_HEADER = (
    "no row names a bidder column and a price column; "
    "name them with -o bidder-column=NAME and -o price-column=NAME"
)


def read_rows(rows: Iterable[Row], options: Mapping[str, str], likely_point: bool) -> Bids:
    filled = (row for row in rows if any(row.cells))
    head = list(islice(filled, MOST_TITLE_ROWS))
    score, at = find_header(head, options)
    if not score:
        raise InputError(NO_HEADER, head[0].line if head else None)
    header, body = head[at], []
    columns = read_columns(header, options)
    for row in chain(head[at + 1 :], filled):
        if row.cells != header.cells:  # as when files are joined
            body.append(row)
            check_count(len(body), MOST_BIDS + 2 * MOST_ITEMS, "rows", row.line)
    if not body:
        raise InputError("no bids follow the header; is the file cut off?", header.line)
    evidence = "" if "direction" in options else reason_to_buy(header, columns, head[:at], body)
    options = {"direction": "buy" if evidence else "sell", **options}
    if options["direction"] == "buy" and "price-column" not in options:
        _check_one_cost(header, columns)
    layout = _ListLayout if "items" in columns.roles else _GridLayout
    bids = layout(header, columns, body, options, likely_point).read()
    if bids.tender:
        bids.tender.evidence = evidence
    return bids


def _check_one_cost(header: Row, columns: Columns) -> None:
    for other in filter(is_cost, columns.others.values()):
        both = f"both {quoted(header.cells[columns.roles['price']])} and {quoted(other)}"
        cause = f"{both} could be what a bid costs; name that with -o price-column=NAME"
        raise InputError(cause, header.line)


class _Layout:
    def __init__(
        self,
        header: Row,
        columns: Columns,
        body: list[Row],
        options: Mapping[str, str],
        likely_point: bool,
    ) -> None:
        self.header, self.columns, self.body, self.options = header, columns, body, options
        self.builder = Builder(Conventions().under(options))
        self.cell = columns.cell
        self.numbers = NumberParser(self.numeric_cells(), options.get("decimal"), likely_point)
        self._headed = {*columns.roles.values(), *columns.others, *columns.remarks}
        self._unheaded = [at for at in range(len(header.cells)) if at not in self._headed]

    def numeric_cells(self) -> Iterator[tuple[str, int]]:
        raise NotImplementedError

    def items(self, row: Row) -> list[tuple[str, int]]:
        raise NotImplementedError

    def read_supply(self, row: Row) -> None:
        raise NotImplementedError

    def read_reserve(self, row: Row) -> None:
        raise NotImplementedError

    def kind(self, row: Row) -> str | None:
        if (kind := self.columns.kind_of(row)) == "fallback":
            return "reserve" if self.options["direction"] == "buy" else None
        return kind

    def read(self) -> Bids:
        for row in self.body:
            try:
                self._check_shape(row)
                self._read_row(row)
            except InputError as error:
                raise InputError(error.cause, row.line) from None
        return self.builder.finish()

    def _check_shape(self, row: Row) -> None:
        for at in chain(self._unheaded, range(len(self.header.cells), len(row.cells))):
            # A data frame writes its index first, under no name.
            if 0 < at < len(row.cells) and row.cells[at]:
                raise InputError(
                    f"{quoted(row.cells[at])} is in a column with no header; "
                    "a cell that holds the delimiter needs quotes around it"
                )

    def _read_row(self, row: Row) -> None:
        kind = self.kind(row)
        if kind in ("supply", "demand"):
            note = f"a {kind} row is taken for the {self.builder.quantity_word}"
            if kind != self.builder.quantity_word and note not in self.builder.warnings:
                self.builder.warnings.append(note)
            self.read_supply(row)
        elif kind == "reserve":
            self.read_reserve(row)
        elif kind == "total" and row is self.body[-1] and not self.cell(row, "items"):
            self.builder.warnings.append(f"line {row.line} is taken for a total, not a bid")
        else:
            bidder, group = self.name(row, "bidder"), self.name(row, "group")
            price = self.numbers.amount(self.cell(row, "price"), "the price")
            self.builder.add_bid(
                bidder, self.items(row), price, [group] if group else [], self.id(row)
            )

    def name(self, row: Row, role: str) -> str:
        if isinstance(cell := self.cell(row, role), UnusableCell):
            raise InputError(f"the {role} {quoted(cell)} is a date or an error in the workbook")
        return unguarded(cell)

    def id(self, row: Row) -> BidId | None:
        if "id" not in self.columns.roles:
            return None
        text = self.name(row, "id")
        if not text:
            raise InputError("the bid has no id; to number the bids instead, use -o id-column=")
        whole = text.removeprefix("-").isdecimal() and len(text) <= 18 and str(int(text)) == text
        return int(text) if whole else text


class _ListLayout(_Layout):
    """One column lists each bid's items."""

    def numeric_cells(self) -> Iterator[tuple[str, int]]:
        return ((self.cell(row, "price"), row.line) for row in self.body)

    def read(self) -> Bids:
        cells: dict[str, int] = {}
        for row in self.body:
            if not isinstance(cell := self.cell(row, "items"), UnusableCell):
                cells.setdefault(cell, row.line)
        supply_cells = [self.cell(row, "items") for row in self.body if self.kind(row)]
        self._lists = ItemListParser(cells, supply_cells, self.options.get("separator"))
        if ignored := self.columns.others.values():
            names = ", ".join(map(quoted, islice(ignored, 10)))
            self.builder.warnings.append(f"these columns are ignored: {names}")
        return super().read()

    def items(self, row: Row) -> list[tuple[str, int]]:
        self.name(row, "items")
        items = self._lists.items(self.cell(row, "items"))
        if not items:
            raise InputError("the row names no items")
        if not (quantity := self.cell(row, "quantity")):
            return items
        count = self.numbers.count(quantity, "the quantity")
        return [(name, units * count) for name, units in items]

    def read_supply(self, row: Row) -> None:
        """The number is in the list, or under the quantity, or under the price."""
        items, cell = self.items(row), self.cell(row, "price")
        word = self.builder.quantity_word
        count = self.numbers.count(cell, f"the {word}") if cell else None
        totals: dict[str, int] = {}
        for name, units in items:
            totals[name] = totals.get(name, 0) + units
        for name, units in totals.items():
            if units != 1 and count not in (None, 0, units):
                raise InputError(
                    f"the row gives {quoted(name)} a {word} of both {units} and {count}"
                )
            self.builder.set_supply(name, count if units == 1 and count is not None else units)

    def read_reserve(self, row: Row) -> None:
        (name, units), *more = self.items(row)
        if more or units != 1:
            raise InputError("a reserve is for one unit of one item; give each item its own row")
        self.builder.set_reserve(name, self.numbers.amount(self.cell(row, "price"), "the reserve"))


class _GridLayout(_Layout):
    """Each item has a column of quantities."""

    def numeric_cells(self) -> Iterator[tuple[str, int]]:
        for row in self.body:
            yield self.cell(row, "price"), row.line
            if self.kind(row):
                yield from ((cell, row.line) for _, cell in self._filled(row))

    def read(self) -> Bids:
        try:
            for count, name in enumerate(self.columns.others.values()):
                if self.builder.item(unguarded(name)) < count:
                    raise InputError(f"two columns are called {quoted(name)}")
        except InputError as error:
            raise InputError(error.cause, self.header.line) from None
        return super().read()

    def items(self, row: Row) -> list[tuple[str, int]]:
        return [(name, self._units(name, cell)) for name, cell in self._filled(row) if cell != "0"]

    def read_supply(self, row: Row) -> None:
        self._check_unpriced(row)
        for name, cell in self._filled(row):
            self.builder.set_supply(name, self._units(name, cell))

    def read_reserve(self, row: Row) -> None:
        self._check_unpriced(row)
        for name, cell in self._filled(row):
            self.builder.set_reserve(name, self.numbers.amount(cell, "the reserve"))

    def _filled(self, row: Row) -> list[tuple[str, str]]:
        names = self.columns.others
        return [(unguarded(names[at]), c) for at, c in enumerate(row.cells) if c and at in names]

    def _units(self, name: str, cell: str) -> int:
        if cell == "1":
            return 1
        if (tick := TICKS.get(tidy(cell).lower())) is not None:
            return tick
        try:
            return self.numbers.count(cell, "the quantity")
        except InputError as error:
            hint = "; if that column lists the items, name it with -o items-column=NAME"
            cause = f"under {quoted(name)}, {error.cause}"
            raise InputError(cause + hint * error.cause.endswith("not a number")) from None

    def _check_unpriced(self, row: Row) -> None:
        cell = self.cell(row, "price")
        if cell not in ("", "-") and self.numbers.amount(cell, "the price")[0]:
            kind = self.kind(row)
            raise InputError(f"a {kind} row has its figures under the items, and no price")
