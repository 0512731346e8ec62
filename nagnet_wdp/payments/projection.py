"""The point with the least sum, and among those the nearest to zero, in exact arithmetic.

That is the point nearest to (-M, ..., -M) once M is large enough, so one quadratic program does
both steps. It is solved by the dual method of Goldfarb and Idnani (1983), which goes on from where
it was when a constraint is added. The inverse of the active constraints' Gram matrix is kept as an
adjugate and a determinant, so every number is an integer.

With weights, each coordinate's square is divided by its weight, and it starts from -M times that.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from math import isqrt
from operator import mul
from typing import NamedTuple


class _Constraint(NamedTuple):
    """`sign` times the sum over `members` is at least `least`."""

    members: frozenset[int]
    least: int
    sign: int = 1


class Projection:
    """Each coordinate lies from zero to its cap. The caps must satisfy every constraint."""

    def __init__(
        self,
        caps: Sequence[int],
        check_time: Callable[[], object] = lambda: None,
        weights: Sequence[int] = (),
    ) -> None:
        """`check_time` is called often, and may raise. The projection is then of no more use."""
        self._caps, self._check_time = caps, check_time
        self._weights = weights or [1] * len(caps)
        self._is_weighted = max(self._weights, default=1) > 1
        # M need only exceed a multiplier, which Cramer's rule and Hadamard's bound limit.
        size = len(caps) + 1
        self._far = (sum(caps) + 1) * (isqrt(size**size) + 1)
        self._constraints: list[_Constraint] = []
        self._involved: set[int] = set()  # the rest stay at zero
        self._active: list[_Constraint] = []
        self._adjugate: list[list[int]] = []
        self._determinant = 1
        self._multipliers: list[int] = []  # times the determinant

    def require(self, members: Iterable[int], least: int) -> None:
        constraint = _Constraint(frozenset(members), least)
        for new in sorted(constraint.members - self._involved):
            alone = frozenset([new])
            self._constraints += _Constraint(alone, 0), _Constraint(alone, -self._caps[new], -1)
        self._involved |= constraint.members
        self._constraints.append(constraint)

    def solve(self) -> list[Fraction]:
        while True:
            point, worst, most = self._point(), None, 0
            for constraint in self._constraints:
                total = constraint.sign * sum(map(point.__getitem__, constraint.members))
                shortfall = constraint.least * self._determinant - total
                if shortfall > 0 and (score := shortfall // len(constraint.members) + 1) > most:
                    worst, most = constraint, score
            if worst is None:
                return [Fraction(value, self._determinant) for value in point]
            self._activate(worst)

    def _point(self) -> list[int]:
        """Times the determinant."""
        origin = -self._far * self._determinant
        point = [(origin if at in self._involved else 0) for at in range(len(self._caps))]
        for constraint, multiplier in zip(self._active, self._multipliers, strict=True):
            for at in constraint.members:
                point[at] += constraint.sign * multiplier
        return list(map(mul, point, self._weights))

    def _size(self, members: frozenset[int]) -> int:
        return sum(map(self._weights.__getitem__, members)) if self._is_weighted else len(members)

    def _activate(self, new: _Constraint) -> None:
        size = self._size(new.members)
        while True:
            self._check_time()
            products = [
                new.sign * c.sign * self._size(new.members & c.members) for c in self._active
            ]
            overlaps = [(at, product) for at, product in enumerate(products) if product]
            rates = [sum(row[at] * product for at, product in overlaps) for row in self._adjugate]
            pivot = self._determinant * size - sum(rates[at] * p for at, p in overlaps)
            shortfall = self._determinant * (new.least + new.sign * self._far * size)
            shortfall -= sum(self._multipliers[at] * product for at, product in overlaps)
            # As the new multiplier grows, either its constraint is met or another falls to zero.
            blocking, (top, bottom) = None, (shortfall, pivot)
            for at, rate in enumerate(rates):
                if rate > 0 and self._multipliers[at] * bottom < top * rate:
                    blocking, top, bottom = at, self._multipliers[at], rate
            if blocking is None:
                assert pivot, "the caps break a constraint"
                self._add(new, rates, pivot, shortfall)
                return
            self._drop(blocking)

    def _add(self, new: _Constraint, rates: list[int], pivot: int, shortfall: int) -> None:
        former = self._determinant
        self._update(pivot, rates, -1, shortfall)
        for row, rate in zip(self._adjugate, rates, strict=True):
            row.append(-rate)
        self._adjugate.append([*(-rate for rate in rates), former])
        self._multipliers.append(shortfall)
        self._active.append(new)

    def _drop(self, at: int) -> None:
        column = self._adjugate.pop(at)
        pivot, multiplier = column.pop(at), self._multipliers.pop(at)
        del self._active[at]
        for row in self._adjugate:
            del row[at]
        self._update(pivot, column, 1, multiplier)

    def _update(self, pivot: int, column: list[int], sign: int, multiplier: int) -> None:
        """A step of Bareiss's elimination, in which every division is exact."""
        former, self._determinant = self._determinant, pivot
        for at, entry in enumerate(column):
            if entry or pivot != former:
                self._check_time()
                pairs, factor = zip(self._adjugate[at], column, strict=True), sign * entry
                self._adjugate[at] = [(pivot * a - factor * b) // former for a, b in pairs]
                self._multipliers[at] = (
                    pivot * self._multipliers[at] - entry * multiplier
                ) // former
