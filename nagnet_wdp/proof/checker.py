"""Follows the steps of a certificate, in integers.

A proof supposes that some solution is worth more than the statement allows, and refutes that. At
each moment there is a *case*: bounds on the columns, and rows that hold in it. A step may add to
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
from nagnet_wdp.compat.certificate_1 import in_binary_digits
from nagnet_wdp.proof import colouring, file
from nagnet_wdp.proof.claims import CertificateError, Claims, Statement, is_exclusion, statements

WIDEST = 1 << 62
MOST_CASE_BYTES = 1 << 30  # of all the cases that are waiting
KINDS = {(size, sign): np.dtype(f"<{sign}{size}") for size in (1, 2, 4, 8) for sign in "ui"}

Numbers = NDArray[Any]


class Row(NamedTuple):
    """The entries, times their columns, add up to at most the limit."""

    columns: Numbers
    entries: Numbers
    limit: int
    size: int  # at least the sum of the entries' magnitudes, each times its upper bound


class Bound(NamedTuple):
    column: int
    is_lower: bool
    value: int

    def opposite(self) -> "Bound":
        return Bound(self.column, not self.is_lower, self.value + (-1 if self.is_lower else 1))


def opposite(row: Row) -> Row:
    """In whole numbers, what is not at most the limit is at least one more."""
    return Row(row.columns, -row.entries, -row.limit - 1, row.size)


class Case(NamedTuple):
    lower: Numbers
    upper: Numbers
    is_closed: bool
    replaced: dict[int, Row | None]  # what the names of its lemmas stood for before
    sequel: Bound | tuple[int, Row]  # what holds once the inner case is closed


def claimed_programme(bids: Bids, claims: Claims) -> Programme:
    programme = formulate(bids)
    if claims.programme != file.digest_of(programme):
        programme = in_binary_digits(programme)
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
        programme = statement.programme
        self.statement, self._steps, self.width = statement, steps, len(programme.prices)
        self._everything, self._ones = np.arange(self.width), np.ones(self.width, np.int64)
        self._wide = programme.upper
        self.upper = np.ones(self.width, np.int64 if self._wide else np.int8)
        self.upper[list(self._wide)] = list(self._wide.values())
        self.lower, self.is_closed = np.zeros_like(self.upper), False
        self._replaced: dict[int, Row | None] = {}
        self._waiting: list[Case] = []
        objective = self.row_of(range(self.width), programme.prices, statement.most)
        self.rows = {
            file.EMPTY_ROW: self.row_of([], [], 0),
            file.OBJECTIVE_ROW: opposite(objective),
        }
        self.exclusions: list[list[int]] = [[] for _ in programme.prices]  # each column's rows
        for name, row in enumerate(programme.rows, file.FIRST_ROW):
            self.rows[name] = self.row_of(list(row.terms), list(row.terms.values()), row.limit)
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
            self.branch(Bound(self._column(self._fields(file.COLUMN)[0]), kind == b"1", int(kind)))
        elif kind in (b"<", b">"):
            column, value = self._fields(file.BOUND)
            self.branch(Bound(self._column(column), kind == b">", value))
        elif kind == b"E":
            self.end_case()
        elif kind == b"L":
            (name, limit), columns = self._fields(file.LEMMA), self._columns()
            entries = self._list("i").tolist()
            self._require(len(set(columns)) == len(columns) == len(entries), "a row is malformed")
            self.begin_lemma(name, self.row_of(columns, entries, limit))
        elif kind == b"C":
            (name,), columns, shape = self._fields(file.NAME), self._columns(), self._list()
            if not self.is_closed:
                self.colour(name, columns, shape.tolist())
        else:
            raise CertificateError("there is no such step")

    # The steps

    def branch(self, bound: Bound) -> None:
        """The case with this bound comes first. The rest has the opposite."""
        self.begin_case(bound.opposite())
        self._narrow(bound)

    def begin_lemma(self, name: int, row: Row) -> None:
        """The case in which the row is false comes first. In the rest it is true."""
        self.begin_case((name, row))
        self.give_name(name, opposite(row))

    def end_case(self) -> None:
        if isinstance(sequel := self.leave_case(), Bound):
            self._narrow(sequel)
        else:
            self.give_name(*sequel)

    def add_up(self, names: list[int], multipliers: list[int]) -> None:
        """A sum of rows is a row. If no values within the bounds meet it, the case is closed.
        Otherwise each column loses the values that would leave it unmet."""
        row = self.sum_of(names, multipliers)
        slack, columns, entries, widths = self.slack_of(row)
        if slack < 0:
            self.is_closed = True
        elif slack < row.size:
            forced = np.abs(entries) * widths > slack
            columns, entries = columns[forced], entries[forced]
            distances: Numbers = (slack // np.abs(entries)).astype(np.int64)
            are_capped = entries > 0
            capped, floored = columns[are_capped], columns[~are_capped]
            self.upper[capped] = self.lower[capped] + distances[are_capped]
            self.lower[floored] = self.upper[floored] - distances[~are_capped]

    def add_clique(self, name: int, members: list[int]) -> None:
        """At most one of these is one, since each pair is in an exclusion. It holds in any case."""
        bits = sum(map((1).__lshift__, members))
        is_clique = reduce(and_, map(self.rivals, members), bits) == bits
        self._require(is_clique and bits.bit_count() == len(members), "a clique is not one")
        self._require(self._wide.keys().isdisjoint(members), "a clique has a quantity")
        columns = np.array(members, np.intp)
        self.rows[name] = Row(columns, self._ones[: len(members)], 1, len(members))

    def colour(self, name: int, columns: list[int], shape: list[int]) -> None:
        """No set of these columns that has no two rivals does enough to meet the row."""
        gains, budget = self.gains_and_budget(name, columns)
        colouring.refute(gains, self.rivals_among(columns), budget, iter(shape))
        self.is_closed = True

    # What they share

    def row_of(self, columns: Sequence[int], entries: Sequence[int], limit: int) -> Row:
        size = sum(map(abs, entries))
        if wide := self._wide:
            size = sum(abs(n) * wide.get(c, 1) for c, n in zip(columns, entries, strict=True))
        exact = np.array(entries, np.int64 if size < WIDEST else object)
        return Row(np.array(columns, np.intp), exact, limit, size)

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

    def slack_of(self, row: Row) -> tuple[int, Numbers, Numbers, Numbers]:
        """The most that the row can have to spare in this case; and its open terms, with the
        distances between their bounds."""
        lower = self.lower[row.columns]
        widths = self.upper[row.columns] - lower
        is_open, is_raised = widths > 0, lower > 0
        entries, widths = row.entries[is_open], widths[is_open]
        if entries.dtype == object:  # so that the products are Python's own integers too
            lower, widths = lower.astype(object), widths.astype(object)
        least = int(row.entries[is_raised] @ lower[is_raised])
        least += int(np.minimum(entries, 0) @ widths)
        return row.limit - least, row.columns[is_open], entries, widths

    def gains_and_budget(self, name: int, columns: list[int]) -> tuple[list[int], int]:
        """The row is met only if those of the columns that are one gain more than the budget."""
        row = self.sum_of([file.EMPTY_ROW, name], [1, 1])
        gains = (-row.entries[columns]).tolist()
        self._require(len(set(columns)) == len(columns), "a colouring has a column twice")
        self._require(len(columns) <= colouring.MOST_COLUMNS, "a colouring is too large")
        self._require(self._wide.keys().isdisjoint(columns), "a colouring has a quantity")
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

    def _narrow(self, bound: Bound) -> None:
        """A column above zero puts its rivals at zero."""
        column, is_lower, value = bound
        lower, upper = int(self.lower[column]), int(self.upper[column])
        if value > upper if is_lower else value < lower:
            self.is_closed = True
        elif not is_lower:
            self.upper[column] = min(upper, value)
        elif value > 0:
            self.lower[column] = max(lower, value)
            if self.exclusions[column]:
                rivals = self._as_flags(self.rivals(column) ^ 1 << column)
                self.is_closed |= bool(self.lower[rivals].any())
                self.upper[rivals] = 0

    def begin_case(self, sequel: Bound | tuple[int, Row]) -> None:
        held = len(self._waiting) * (2 * self.upper.nbytes + 1000)
        self._require(held < MOST_CASE_BYTES, "the cases are nested too deeply")
        case = Case(self.lower.copy(), self.upper.copy(), self.is_closed, self._replaced, sequel)
        self._waiting.append(case)
        self._replaced = {}

    def leave_case(self) -> Bound | tuple[int, Row]:
        self._require(self.is_closed, "a case is not closed")
        for name, former in self._replaced.items():
            self.rows.pop(name, None)
            self.rows.update({name: former} if former else {})
        self.lower, self.upper, self.is_closed, self._replaced, sequel = self._waiting.pop()
        return sequel

    def give_name(self, name: int, row: Row) -> None:
        self._replaced.setdefault(name, self.rows.get(name))
        self.rows[name] = row

    # Reading

    def _fields(self, layout: Struct) -> tuple[int, ...]:
        return layout.unpack(self._bytes(layout.size))

    def _list(self, sign: str = "u") -> Numbers:
        count, size = self._fields(file.LIST)
        self._require(count <= file.MOST_LISTED and (size, sign) in KINDS, "a list is malformed")
        return np.frombuffer(self._bytes(count * size), KINDS[size, sign])

    def _column(self, column: int) -> int:
        self._require(column < self.width, "there is no such column")
        return column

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
