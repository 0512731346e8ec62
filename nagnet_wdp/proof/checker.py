"""Follows the steps of a certificate, in integers.

A proof supposes that some solution is worth more than the statement allows, and refutes that. At
each moment there is a *case*: columns that are fixed, and rows that hold in it. A step may add to
those, or close the case by showing that it has no solution. The steps of a closed case are read
and passed over.

NumPy's 64-bit integers are used only where the sizes show that nothing can overflow.
"""

from collections.abc import Sequence
from functools import lru_cache, reduce
from operator import and_, mul
from struct import Struct
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.auction.formulation import formulate
from nagnet_wdp.auction.programme import Programme
from nagnet_wdp.proof import colouring, file
from nagnet_wdp.proof.claims import CertificateError, Claims, Statement, is_exclusion, statements

OPEN = 2  # a column's value, until it is fixed at 0 or 1
WIDEST = 1 << 62
MOST_CASE_BYTES = 1 << 30  # of all the cases that are waiting
KINDS = {(size, sign): np.dtype(f"<{sign}{size}") for size in (1, 2, 4, 8) for sign in "ui"}

Numbers = NDArray[Any]


class Row(NamedTuple):
    """The entries, times their columns, add up to at most the limit."""

    columns: Numbers
    entries: Numbers
    limit: int
    size: int  # at least the sum of the entries' magnitudes


def row_of(columns: Sequence[int] | Numbers, entries: Sequence[int], limit: int) -> Row:
    size = sum(map(abs, entries))
    exact = np.array(entries, np.int64 if size < WIDEST else object)
    return Row(np.array(columns, np.intp), exact, limit, size)


def opposite(row: Row) -> Row:
    """In whole numbers, what is not at most the limit is at least one more."""
    return Row(row.columns, -row.entries, -row.limit - 1, row.size)


class Case(NamedTuple):
    values: Numbers
    is_closed: bool
    replaced: dict[int, Row | None]  # what the names of its lemmas stood for before
    sequel: tuple[int, int | Row]  # once the inner case is closed: a column's value, or a lemma


def claimed_programme(bids: Bids, claims: Claims) -> Programme:
    programme = formulate(bids)
    if claims.programme != file.digest_of(programme):
        raise CertificateError("it is for other bids, or for other options or rules")
    return programme


def check_certificate(bids: Bids, claims: Claims, steps: BinaryIO) -> None:
    """Raises `CertificateError` unless each of the claims is proved."""
    for statement in statements(bids, claimed_programme(bids, claims), claims):
        Checker(statement, steps).check()
    if not file.is_at_end(steps):
        raise CertificateError("it goes on after its last proof")


class Checker:
    def __init__(self, statement: Statement, steps: BinaryIO) -> None:
        self.statement, self._steps, self.width = statement, steps, len(statement.prices)
        self._everything, self._ones = np.arange(self.width), np.ones(self.width, np.int64)
        self.values, self.is_closed = np.full(self.width, OPEN, np.int8), False
        self._replaced: dict[int, Row | None] = {}
        self._waiting: list[Case] = []
        self.rows = {
            file.EMPTY_ROW: row_of([], [], 0),
            file.OBJECTIVE_ROW: opposite(
                row_of(self._everything, statement.prices, statement.most)
            ),
        }
        self.exclusions: list[list[int]] = [[] for _ in statement.prices]  # each column's rows
        for name, row in enumerate(statement.rows, file.FIRST_ROW):
            self.rows[name] = row_of(list(row.terms), list(row.terms.values()), row.limit)
            for column in row.terms if is_exclusion(row) else ():
                self.exclusions[column].append(name)
        self.given = dict(self.rows)
        self.rivals = lru_cache(20_000)(self._rivals)

    def check(self) -> None:
        try:
            while (kind := self._steps.read(1)) != b"E" or self._waiting:
                self._take_step(kind)
            self._require(self.is_closed, "the last case is not closed")
        except CertificateError as error:
            where = f"{self.statement.about}, at byte {self._steps.tell():,}"
            raise CertificateError(f"the proof of {where}: {error}") from None

    def _take_step(self, kind: bytes) -> None:
        if kind == b"S":
            lead, lead_shift, shift = self._fields(file.SUM)
            names, multipliers = self._list().tolist(), self._list().tolist()
            self._require(len(set(names)) == len(names) == len(multipliers), "a sum is malformed")
            if not self.is_closed:
                self.add_up([lead, *names], [1 << lead_shift, *(y << shift for y in multipliers)])
        elif kind == b"K":
            self.add_clique(self._fields(file.NAME)[0], self._columns())
        elif kind in (b"0", b"1"):
            self.branch(self._fields(file.COLUMN)[0], int(kind))
        elif kind == b"E":
            self.end_case()
        elif kind == b"L":
            (name, limit), columns = self._fields(file.LEMMA), self._columns()
            entries = self._list("i").tolist()
            self._require(len(set(columns)) == len(columns) == len(entries), "a row is malformed")
            self.begin_lemma(name, row_of(columns, entries, limit))
        elif kind == b"C":
            (name,), columns, shape = self._fields(file.NAME), self._columns(), self._list()
            if not self.is_closed:
                self.colour(name, columns, shape.tolist())
        else:
            raise CertificateError("there is no such step")

    # The steps

    def branch(self, column: int, value: int) -> None:
        """The case in which the column has this value comes first. In the rest it has the other."""
        self._require(column < self.width, "there is no such column")
        self._begin_case((column, 1 - value))
        self._fix(column, value)

    def begin_lemma(self, name: int, row: Row) -> None:
        """The case in which the row is false comes first. In the rest it is true."""
        self._begin_case((name, row))
        self._give_name(name, opposite(row))

    def end_case(self) -> None:
        self._require(self.is_closed, "a case is not closed")
        for name, former in self._replaced.items():
            self.rows.pop(name, None)
            self.rows.update({name: former} if former else {})
        self.values, self.is_closed, self._replaced, (key, fact) = self._waiting.pop()
        if isinstance(fact, Row):
            self._give_name(key, fact)
        else:
            self._fix(key, fact)

    def add_up(self, names: list[int], multipliers: list[int]) -> None:
        """A sum of rows is a row. If no values of the open columns meet it, the case is closed.
        Otherwise each open column is fixed if one of its values would leave it unmet."""
        row = self.sum_of(names, multipliers)
        slack, columns, entries = self.slack_of(row)
        if slack < 0:
            self.is_closed = True
        elif slack < row.size:
            forced = np.abs(entries) > slack
            self.values[columns[forced]] = entries[forced] < 0

    def add_clique(self, name: int, members: list[int]) -> None:
        """At most one of these is one, since each pair is in an exclusion. It holds in any case."""
        bits = sum(map((1).__lshift__, members))
        is_clique = reduce(and_, map(self.rivals, members), bits) == bits
        self._require(is_clique and bits.bit_count() == len(members), "a clique is not one")
        columns = np.array(members, np.intp)
        self.rows[name] = Row(columns, self._ones[: len(members)], 1, len(members))

    def colour(self, name: int, columns: list[int], shape: list[int]) -> None:
        """No set of these columns that has no two rivals does enough to meet the row."""
        gains, budget = self.gains_and_budget(name, columns)
        colouring.refute(gains, self.rivals_among(columns), budget, iter(shape))
        self.is_closed = True

    # What they share

    def sum_of(self, names: list[int], multipliers: list[int]) -> Row:
        try:
            rows = [self.rows[name] for name in names]
        except KeyError:
            raise CertificateError("there is no such row") from None
        if len(rows) == 1:
            return rows[0]
        columns, entries, limits, sizes = zip(*rows, strict=True)
        size = sum(map(mul, multipliers, sizes))
        kind = np.int64 if max(size, *sizes, *multipliers) < WIDEST else object
        factors = np.repeat(np.array(multipliers, kind), list(map(len, columns)))
        total = np.zeros(self.width, kind)
        np.add.at(total, np.concatenate(columns), np.concatenate(entries) * factors)
        return Row(self._everything, total, sum(map(mul, multipliers, limits)), size)

    def slack_of(self, row: Row) -> tuple[int, Numbers, Numbers]:
        """The most that the row can have to spare in this case, and its open terms."""
        values = self.values[row.columns]
        is_open = values == OPEN
        entries = row.entries[is_open]
        least = int(row.entries[values == 1].sum()) + int(np.minimum(entries, 0).sum())
        return row.limit - least, row.columns[is_open], entries

    def gains_and_budget(self, name: int, columns: list[int]) -> tuple[list[int], int]:
        """The row is met only if those of the columns that are one gain more than the budget."""
        row = self.sum_of([file.EMPTY_ROW, name], [1, 1])
        gains = (-row.entries[columns]).tolist()
        self._require(len(set(columns)) == len(columns), "a colouring has a column twice")
        self._require(len(columns) <= colouring.MOST_COLUMNS, "a colouring is too large")
        self._require(min(gains, default=1) > 0, "a colouring has a column that gains nothing")
        row.entries[columns] = 0
        return gains, -self.slack_of(row)[0] - 1

    def rivals_among(self, columns: list[int]) -> list[int]:
        """For each of them, a bit for each other that it excludes, by their places in the list."""
        table = np.zeros((len(columns), len(columns)), np.uint8)
        places = np.array(columns, np.intp)
        for at, column in enumerate(columns):
            table[at] = self._as_flags(self.rivals(column))[places]
        np.fill_diagonal(table, 0)
        return [_as_bits(flags) for flags in table]

    def _rivals(self, column: int) -> int:
        """A bit for the column, and for each that is in an exclusion with it."""
        flags = np.zeros(self.width, np.uint8)
        flags[column] = 1
        for name in self.exclusions[column]:
            flags[self.given[name].columns] = 1
        return _as_bits(flags)

    def _as_flags(self, bits: int) -> Numbers:
        packed = np.frombuffer(bits.to_bytes(self.width // 8 + 1, "little"), np.uint8)
        return np.unpackbits(packed, count=self.width, bitorder="little").view(bool)

    def _fix(self, column: int, value: int) -> None:
        """A column at one puts its rivals at zero."""
        self.is_closed |= self.values[column] == 1 - value
        if value and self.exclusions[column]:
            rivals = self._as_flags(self.rivals(column) ^ 1 << column)
            self.is_closed |= 1 in self.values[rivals]
            self.values[rivals] = 0
        self.values[column] = value

    def _begin_case(self, sequel: tuple[int, int | Row]) -> None:
        held = len(self._waiting) * (self.width + 1000)
        self._require(held < MOST_CASE_BYTES, "the cases are nested too deeply")
        self._waiting.append(Case(self.values.copy(), self.is_closed, self._replaced, sequel))
        self._replaced = {}

    def _give_name(self, name: int, row: Row) -> None:
        self._replaced.setdefault(name, self.rows.get(name))
        self.rows[name] = row

    # Reading

    def _fields(self, layout: Struct) -> tuple[int, ...]:
        return layout.unpack(self._bytes(layout.size))

    def _list(self, sign: str = "u") -> Numbers:
        count, size = self._fields(file.LIST)
        self._require(count <= file.MOST_LISTED and (size, sign) in KINDS, "a list is malformed")
        return np.frombuffer(self._bytes(count * size), KINDS[size, sign])

    def _columns(self) -> list[int]:
        columns: list[int] = self._list().tolist()
        is_sound = len(columns) <= self.width and max(columns, default=-1) < self.width
        self._require(is_sound, "there is no such column")
        return columns

    def _bytes(self, count: int) -> bytes:
        if len(data := self._steps.read(count)) < count:
            raise CertificateError("the file ends in a step")
        return data

    @staticmethod
    def _require(condition: bool, fault: str) -> None:
        if not condition:
            raise CertificateError(fault)


def _as_bits(flags: Numbers) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")
