"""Writes the proof of the winners in the VIPR format (Cheung, Gleixner and Steffy, 2017).

It follows the certificate with the checker, and derives each step as it goes. VIPR has no fixed
columns, so each case has one constraint that holds them all: their distances from their values add
up to at most zero. Every constraint is written as "at most".
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from fractions import Fraction
from math import gcd
from tempfile import TemporaryFile
from typing import BinaryIO, NamedTuple

import numpy as np

from nagnet_wdp.auction.bids import Bids
from nagnet_wdp.proof import colouring, file
from nagnet_wdp.proof.checker import (
    OPEN,
    Checker,
    Numbers,
    Row,
    claimed_programme,
    opposite,
    row_of,
)
from nagnet_wdp.proof.claims import Claims, Statement, statements

Terms = Mapping[int, int]
Weights = Mapping[int, int | Fraction]  # by the numbers of constraints
ABSURD = "L -1 0"


class Split(NamedTuple):
    """Once the second side is refuted too, so is the case that they were split from."""

    refutation: int  # of the first side
    first: int  # the two assumptions
    second: int


class Frame(NamedTuple):
    fixings: int
    refutation: int | None
    splits: list[Split]
    assumption: int
    row: Row  # whose opposite that is


def as_vipr(bids: Bids, claims: Claims, steps: BinaryIO) -> Iterator[bytes]:
    """Raises `CertificateError`, before it yields anything, unless that proof holds."""
    programme = claimed_programme(bids, claims)
    statement = next(statements(bids, programme, claims))
    unit = Fraction(gcd(*programme.prices) or 1, 10**bids.places) * (-1 if bids.tender else 1)
    with TemporaryFile() as derivations:
        writer = _Writer(statement, steps, derivations)
        writer.derive_all(unit)
        yield "\n".join(_problem(statement, unit)).encode()
        yield f"\nDER {writer.count - writer.first_derived}\n".encode()
        derivations.seek(0)
        yield from iter(lambda: derivations.read(1 << 20), b"")


def _problem(statement: Statement, unit: Fraction) -> Iterator[str]:
    """`unit` is what a price of one is in money. A tender's is negative."""
    columns, ones = range(len(statement.prices)), statement.reached_by
    yield "% Written by nagnet. x1 is the first bid; any columns after the bids are derived."
    yield f"VER 1.0\nVAR {len(columns)}\n{' '.join(f'x{column + 1}' for column in columns)}"
    yield f"INT {len(columns)}\n{' '.join(map(str, columns))}"
    objective = {column: price * unit for column, price in enumerate(statement.prices)}
    yield f"OBJ {'max' if unit > 0 else 'min'}\n{_listed(objective)}"
    yield f"CON {2 * len(columns) + len(statement.rows)} {2 * len(columns)}"
    for column in columns:
        yield f"lower{column + 1} G 0 1 {column} 1\nupper{column + 1} L 1 1 {column} 1"
    for number, row in enumerate(statement.rows, 1):
        yield f"row{number} L {row.limit} {_listed(row.terms)}"
    if ones is None:
        yield "RTP infeas\nSOL 0"
    else:
        best = statement.most * unit
        yield f"RTP range {best} {best}\nSOL 1\nwinners {_listed(dict.fromkeys(sorted(ones), 1))}"


def _listed(terms: Weights) -> str:
    pairs = [f" {key} {value}" for key, value in terms.items() if value]
    return f"{len(pairs)}{''.join(pairs)}"


def _terms(row: Row) -> dict[int, int]:
    used = np.flatnonzero(row.entries)
    return dict(zip(row.columns[used].tolist(), row.entries[used].tolist(), strict=True))


class _Writer(Checker):
    def __init__(self, statement: Statement, steps: BinaryIO, out: BinaryIO) -> None:
        super().__init__(statement, steps)
        self._out = out
        self.count = self.first_derived = 2 * self.width + len(statement.rows)
        self._numbers: dict[int, tuple[int, Row]] = {}  # by a row's identity, which it keeps
        for name in range(file.FIRST_ROW, len(self.given)):
            self._number(self.given[name], 2 * self.width + name - file.FIRST_ROW)
        self._fixings = self._derive("L 0 0", "lin", {})
        self._number(self.rows[file.EMPTY_ROW], self._fixings)
        self._refutation: int | None = None
        self._splits: list[Split] = []
        self._frames: list[Frame] = []

    def derive_all(self, unit: Fraction) -> None:
        statement, objective = self.statement, self.rows[file.OBJECTIVE_ROW]
        if statement.reached_by is None:
            self._number(objective, self._fixings)
            self.check()
            self._unsplit()
            return
        better = self._assume(objective)
        self.check()
        refutation = self._unsplit()
        no_better = self._assume(at_most := opposite(objective))
        reason = f"uns {refutation} {better} {self._number_of(at_most)} {no_better}"
        proved = self._write(f"L {at_most.limit} {_listed(_terms(at_most))}", reason)
        self._derive(
            f"{'L' if unit > 0 else 'G'} {statement.most * unit} OBJ", "lin", {proved: unit}
        )

    def branch(self, column: int, value: int) -> None:
        before = self.values.copy()
        super().branch(column, value)
        other_side = row_of([column], [1 if value else -1], 0 if value else -1)
        self._split(other_side, this_side := row_of([column], [-1 if value else 1], -value))
        self._derive_fixing(before, this_side)

    def begin_lemma(self, name: int, row: Row) -> None:
        super().begin_lemma(name, row)
        self._split(row, self.rows[name])

    def end_case(self) -> None:
        before, _, _, (_, fact) = self._waiting[-1]
        before = before.copy()
        super().end_case()
        refutation = self._unsplit()
        self._fixings, self._refutation, self._splits, first, row = self._frames.pop()
        self._splits.append(Split(refutation, first, self._assume(row)))
        if not isinstance(fact, Row):
            self._derive_fixing(before, row)

    def add_up(self, names: list[int], multipliers: list[int]) -> None:
        row, weights = self.sum_of(names, multipliers), Counter[int]()
        for name, multiplier in zip(names, multipliers, strict=True):
            weights[self._number_of(self.rows[name])] += multiplier if len(names) > 1 else 1
        self._draw_from(row, weights)

    def add_clique(self, name: int, members: list[int]) -> None:
        """Each member joins those before it, by rounding the rows that it shares with them."""
        super().add_clique(name, members)
        number = self._derive("L 1 0", "lin", {})
        for count, member in enumerate(members):
            weights, left, rows = Counter[int](), set(members[:count]), 0
            for shared in (self.given[exclusion] for exclusion in self.exclusions[member]):
                if kept := left.intersection(terms := _terms(shared)):
                    weights[self._number_of(shared)] += 1
                    for column, entry in terms.items():
                        weights[2 * column] -= entry - (column in kept or column == member)
                    left, rows = left - kept, rows + 1
            weights.update({number: rows - 1} if count else {2 * member + 1: 1})
            clique = f"L 1 {_listed(dict.fromkeys(members[: count + 1], 1))}"
            number = self._derive(clique, "rnd", weights, max(1, rows))
        self._number(self.rows[name], number)

    def colour(self, name: int, columns: list[int], shape: list[int]) -> None:
        """The checker's own search, with its branches and duals as steps."""
        before = self.values.copy()
        super().colour(name, columns, shape)
        self.values, self.is_closed = before, False
        gains, budget = self.gains_and_budget(name, columns)
        rivals = self.rivals_among(columns)

        def refute(left: int, budget: int) -> None:
            duals: colouring.Duals = []
            unpaid = colouring.pay_for(gains, rivals, budget, left, duals)
            for at in (at for at in range(unpaid.bit_length()) if unpaid >> at & 1):
                left ^= 1 << at
                self.branch(columns[at], 1)
                refute(left & ~rivals[at], budget - gains[at])
                self.end_case()
            if not self.is_closed:
                names = [-1 - at for at in range(len(duals))]  # which no certificate can use
                for own, (_, clique) in zip(names, duals, strict=True):
                    self.add_clique(own, [columns[at] for at in clique])
                self.add_up([name, *names], [1, *(dual for dual, _ in duals)])

        refute((1 << len(columns)) - 1, budget)
        self._require(self.is_closed, "a colouring has a column that is fixed")

    def _derive_fixing(self, before: Numbers, side: Row) -> None:
        """Goes back to the values before a branch, and comes to the checker's by sums."""
        if self._refutation is not None:
            return
        self.values, self.is_closed = before, False
        exclusions = self.exclusions[side.columns[0]] if side.limit else ()
        for row in (side, *(self.given[name] for name in exclusions)):
            if not self.is_closed:
                self._draw_from(row, {self._number_of(row): 1})

    def _draw_from(self, row: Row, weights: Terms) -> None:
        """Does as `Checker.add_up` does, with the row that these constraints add up to."""
        slack, terms = self.slack_of(row)[0], _terms(row)
        forced = {
            column: int(entry < 0)
            for column, entry in terms.items()
            if 0 <= slack < abs(entry) and self.values[column] == OPEN
        }
        if slack >= 0 and not forced:
            return
        fixed = np.flatnonzero(self.values != OPEN).tolist()
        force = max((abs(terms.get(column, 0)) for column in fixed), default=0)
        for column in fixed if force else ():
            terms[column] = terms.get(column, 0) + (-force if self.values[column] else force)
        total = Counter(weights)
        total[self._fixings] += force
        for column, entry in terms.items():  # its bound takes away all that is not wanted of it
            entry -= (slack + 1) * (1 - 2 * forced[column]) if column in forced else 0
            total[2 * column + (entry < 0)] -= entry
        if slack < 0:
            self._refutation, self.is_closed = self._derive(ABSURD, "lin", total), True
            return
        new = self._derive(_distance(forced), "rnd", total, slack + 1)
        self.values[list(forced)] = list(forced.values())
        every = {column: int(self.values[column]) for column in (*fixed, *forced)}
        self._fixings = self._derive(_distance(every), "lin", {self._fixings: 1, new: 1})

    def _split(self, second: Row, first: Row) -> None:
        assumption = self._assume(first)
        self._frames.append(
            Frame(self._fixings, self._refutation, self._splits, assumption, second)
        )
        self._splits = []

    def _unsplit(self) -> int:
        refutation = self._refutation
        assert refutation is not None
        for other, first, second in reversed(self._splits):
            refutation = self._write(ABSURD, f"uns {other} {first} {refutation} {second}")
        return refutation

    def _assume(self, row: Row) -> int:
        """Both sides of a split must have the same entries, so the first entry sets the sign."""
        terms = _terms(row)
        if next(iter(terms.values()), 0) >= 0 and (terms or row.limit >= 0):
            return self._number(row, self._write(f"L {row.limit} {_listed(terms)}", "asm"))
        turned = {column: -entry for column, entry in terms.items()}
        number = self._write(f"G {-row.limit} {_listed(turned)}", "asm")
        self._number(row, self._derive(f"L {row.limit} {_listed(terms)}", "lin", {number: -1}))
        return number

    def _number(self, row: Row, number: int) -> int:
        self._numbers[id(row)] = number, row
        return number

    def _number_of(self, row: Row) -> int:
        return self._numbers[id(row)][0]

    def _derive(self, constraint: str, how: str, weights: Weights, divisor: int = 1) -> int:
        shares = {number: Fraction(weight, divisor) for number, weight in weights.items()}
        return self._write(constraint, f"{how} {_listed(shares)}")

    def _write(self, constraint: str, reason: str) -> int:
        self._out.write(f"d{self.count} {constraint} {{ {reason} }} -1\n".encode())
        self.count += 1
        return self.count - 1


def _distance(values: Terms) -> str:
    terms = {column: 1 - 2 * value for column, value in values.items()}
    return f"L {-sum(values.values())} {_listed(terms)}"
