"""Counts the ways to place n queens so that none attacks another. The input is n.

A decision is a square. Each placement lies at exactly one leaf, whatever the order of the rows.
"""

from collections.abc import Mapping
from random import Random
from typing import NamedTuple

from nagnet import Description, Estimate, InputError, Problem, text_lines

MOST_QUEENS = 60
Square = tuple[int, int]


class Board(NamedTuple):
    size: int
    rows: tuple[int, ...]  # those with no queen yet, in the order to fill them
    queens: tuple[Square, ...] = ()
    columns: int = 0  # these three have a bit for each line that is attacked
    rising: int = 0
    falling: int = 0


class Queens(Problem[int, Board]):
    goal = "count"
    measure = "solutions"

    def load(self, data: bytes, options: Mapping[str, str]) -> int:
        words = [(n, word) for n, line in enumerate(text_lines(data), 1) for word in line.split()]
        line, word = words[-1] if words else (1, "")
        if len(words) != 1 or not (
            word.isdecimal() and len(word) < 9 and 0 < int(word) <= MOST_QUEENS
        ):
            raise InputError(f"expected one number of queens, from 1 to {MOST_QUEENS}", line)
        return int(word)

    def root(self, instance: int) -> Board:
        return Board(instance, tuple(range(instance)))

    def estimate(self, state: Board, incumbent: float | None) -> Estimate | None:
        if state.rows:
            return None
        return Estimate(solution=[column for _, column in sorted(state.queens)])

    def select(self, state: Board) -> list[Square]:
        if not state.rows:
            return []
        row, size = state.rows[0], state.size
        attacked = state.columns | state.rising >> row | state.falling >> (size - row)
        return [(row, column) for column in range(size) if not attacked >> column & 1]

    def apply(self, state: Board, decision: Square) -> Board:
        row, column = decision
        at = state.rows.index(row)
        return Board(
            state.size,
            state.rows[:at] + state.rows[at + 1 :],
            (*state.queens, decision),
            state.columns | 1 << column,
            state.rising | 1 << (column + row),
            state.falling | 1 << (column + state.size - row),
        )

    def transform(self, state: Board, rng: Random) -> Board:
        """Outwards from one row, since queens that are close leave the fewest squares."""
        first = rng.uniform(0, state.size)
        return state._replace(rows=tuple(sorted(state.rows, key=lambda row: abs(row - first))))

    def value(self, instance: int, solution: tuple[int, ...]) -> int:
        diagonals = ({column + way * row for row, column in enumerate(solution)} for way in (1, -1))
        if sorted(solution) != list(range(instance)) or min(map(len, diagonals)) < instance:
            raise ValueError("each queen needs a row, a column and two diagonals of its own")
        return 1

    def describe(self, instance: int, solution: tuple[int, ...]) -> Description:
        rows = (" ".join(".Q"[at == column] for at in range(instance)) for column in solution)
        return Description(list(solution), "\n".join(rows))


problem = Queens()
