"""Writes the proof of the winners in the VIPR format (Cheung, Gleixner and Steffy, 2017).

It follows the certificate with the checker, and derives each step as it goes. VIPR has no cases, so
each bound that the checker holds is a constraint of its own. Every one is written as "at most".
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
from nagnet_wdp.proof.checker import Bound, Checker, Row, claimed_programme, opposite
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
    bounds: dict[tuple[int, bool], int]
    refutation: int | None
    splits: list[Split]
    assumption: int
    row: Row  # whose opposite that is


def as_vipr(bids: Bids, claims: Claims, steps: BinaryIO) -> Iterator[bytes]:
    """Raises `CertificateError`, before it yields anything, unless that proof holds."""
    programme = claimed_programme(bids, claims)
    statement = next(statements(bids, programme, claims))
    unit = Fraction(gcd(*programme.prices) or 1, 10**bids.places) * bids.side.sign
    with TemporaryFile() as derivations:
        writer = _Writer(statement, steps, derivations)
        writer.derive_all(unit)
        yield "\n".join(_problem(statement, unit)).encode()
        yield f"\nDER {writer.count - writer.first_derived}\n".encode()
        derivations.seek(0)
        yield from iter(lambda: derivations.read(1 << 20), b"")


def _problem(statement: Statement, unit: Fraction) -> Iterator[str]:
    """`unit` is what a price of one is in money. A tender's is negative."""
    programme, values = statement.programme, statement.reached_by
    columns = range(len(programme.prices))
    yield "% Written by nagnet. x1 is the first bid; any columns after the bids are derived."
    yield f"VER 1.0\nVAR {len(columns)}\n{' '.join(f'x{column + 1}' for column in columns)}"
    yield f"INT {len(columns)}\n{' '.join(map(str, columns))}"
    objective = {column: price * unit for column, price in enumerate(programme.prices)}
    yield f"OBJ {'max' if unit > 0 else 'min'}\n{_listed(objective)}"
    yield f"CON {2 * len(columns) + len(programme.rows)} {2 * len(columns)}"
    for column in columns:
        yield f"lower{column + 1} G 0 1 {column} 1"
        yield f"upper{column + 1} L {programme.upper_of(column)} 1 {column} 1"
    for number, row in enumerate(programme.rows, 1):
        yield f"row{number} L {row.limit} {_listed(row.terms)}"
    if values is None:
        yield "RTP infeas\nSOL 0"
    else:
        best = statement.most * unit
        yield f"RTP range {best} {best}\nSOL 1\nwinners {_listed(dict(sorted(values.items())))}"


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
        self.count = self.first_derived = 2 * self.width + len(statement.programme.rows)
        self._numbers: dict[int, tuple[int, Row]] = {}  # by a row's identity, which it keeps
        for name in range(file.FIRST_ROW, len(self.given)):
            self._number(self.given[name], 2 * self.width + name - file.FIRST_ROW)
        self._number(self.rows[file.EMPTY_ROW], self._derive("L 0 0", "lin", {}))
        self._bounds: dict[tuple[int, bool], int] = {}  # derived, by column and whether lower
        self._refutation: int | None = None
        self._splits: list[Split] = []
        self._frames: list[Frame] = []

    def derive_all(self, unit: Fraction) -> None:
        statement, objective = self.statement, self.rows[file.OBJECTIVE_ROW]
        if statement.reached_by is None:
            self._number(objective, self._number_of(self.rows[file.EMPTY_ROW]))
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

    def branch(self, bound: Bound) -> None:
        self.begin_case(bound.opposite())
        self._split(self._row_for(bound.opposite()), this_side := self._row_for(bound))
        self._draw_from_branch(bound, this_side)

    def begin_lemma(self, name: int, row: Row) -> None:
        super().begin_lemma(name, row)
        self._split(row, self.rows[name])

    def end_case(self) -> None:
        sequel = self.leave_case()
        refutation = self._unsplit()
        self._bounds, self._refutation, self._splits, first, row = self._frames.pop()
        self._splits.append(Split(refutation, first, self._assume(row)))
        if isinstance(sequel, Bound):
            self._draw_from_branch(sequel, row)
        else:
            self.give_name(*sequel)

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
        super().colour(name, columns, shape)
        self.is_closed = False
        gains, budget = self.gains_and_budget(name, columns)
        rivals = self.rivals_among(columns)

        def refute(left: int, budget: int) -> None:
            duals: colouring.Duals = []
            unpaid = colouring.pay_for(gains, rivals, budget, left, duals)
            for at in (at for at in range(unpaid.bit_length()) if unpaid >> at & 1):
                left ^= 1 << at
                self.branch(Bound(columns[at], True, 1))
                refute(left & ~rivals[at], budget - gains[at])
                self.end_case()
            if not self.is_closed:
                names = [-1 - at for at in range(len(duals))]  # which no certificate can use
                for own, (_, clique) in zip(names, duals, strict=True):
                    self.add_clique(own, [columns[at] for at in clique])
                self.add_up([name, *names], [1, *(dual for dual, _ in duals)])

        refute((1 << len(columns)) - 1, budget)
        self._require(self.is_closed, "a colouring has a column that is fixed")

    def _row_for(self, bound: Bound) -> Row:
        sign = -1 if bound.is_lower else 1
        return self.row_of([bound.column], [sign], sign * bound.value)

    def _draw_from_branch(self, bound: Bound, side: Row) -> None:
        """Comes to the checker's bounds by sums."""
        exclusions = self.exclusions[bound.column] if bound.is_lower and bound.value > 0 else ()
        for row in (side, *(self.given[name] for name in exclusions)):
            if not self.is_closed:
                self._draw_from(row, {self._number_of(row): 1})

    def _draw_from(self, row: Row, weights: Terms) -> None:
        """Does as `Checker.add_up` does, with the row that these constraints add up to."""
        slack, terms = self.slack_of(row)[0], _terms(row)
        if slack < 0:
            self._refutation = self._derive(ABSURD, "lin", self._without(terms, weights))
            self.is_closed = True
            return
        widths = self.upper - self.lower
        forced = {c: entry for c, entry in terms.items() if abs(entry) * int(widths[c]) > slack}
        others = {column: entry for column, entry in terms.items() if column not in forced}
        narrowed = self._narrowed(forced, self._without(others, weights), slack) if forced else ()
        for (column, is_lower, value), number in list(narrowed):
            (self.lower if is_lower else self.upper)[column] = value
            self._bounds[column, is_lower] = number

    def _narrowed(self, terms: Terms, weights: Terms, slack: int) -> Iterator[tuple[Bound, int]]:
        """The weights add up to a row of just these terms. It halves them, so that each bound does
        not have to name all the others."""
        if len(terms) == 1:
            [(column, entry)] = terms.items()
            sign, distance = (1 if entry > 0 else -1), slack // abs(entry)
            bound = Bound(column, entry < 0, self._best_value(column, entry) + sign * distance)
            text = f"L {sign * bound.value} 1 {column} {sign}"
            yield bound, self._derive(text, "rnd", weights, abs(entry))
            return
        limit = slack + sum(entry * self._best_value(c, entry) for c, entry in terms.items())
        whole = {self._derive(f"L {limit} {_listed(terms)}", "lin", weights): 1}
        pairs = list(terms.items())
        first, second = dict(pairs[: len(pairs) // 2]), dict(pairs[len(pairs) // 2 :])
        yield from self._narrowed(first, self._without(second, whole), slack)
        yield from self._narrowed(second, self._without(first, whole), slack)

    def _best_value(self, column: int, entry: int) -> int:
        return int((self.lower if entry > 0 else self.upper)[column])

    def _without(self, terms: Terms, weights: Terms) -> Terms:
        """Adds the bounds that take these terms out of a row."""
        total = Counter(weights)
        for column, entry in terms.items():
            if (derived := self._bounds.get((column, entry > 0))) is not None:
                total[derived] += abs(entry)
            else:  # the problem's own lower bound is written as "at least"
                total[2 * column + (entry < 0)] -= entry
        return total

    def _split(self, second: Row, first: Row) -> None:
        assumption = self._assume(first)
        self._frames.append(Frame(self._bounds, self._refutation, self._splits, assumption, second))
        self._bounds, self._splits = dict(self._bounds), []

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
