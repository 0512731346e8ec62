"""Connect Four, solved exactly: a two-player game. The input is the columns played, from 1 to 7.

The score is for the player to move. A draw is 0. A win is 22 less the stones that the winner has
played by the end, so a quicker win is worth more, and a loss is that negated.

A board is an integer with seven bits for each column, from the bottom up. The top one stays clear,
so that a line cannot run on from one column into the next.
"""

from collections.abc import Mapping
from random import Random
from typing import NamedTuple

from nagnet import Description, Game, InputError, Interval, text_lines

WIDTH, HEIGHT = 7, 6
SQUARES, STRIDE = WIDTH * HEIGHT, HEIGHT + 1
COLUMNS = {column: (1 << HEIGHT) - 1 << STRIDE * (column - 1) for column in range(1, WIDTH + 1)}
BOTTOM = sum(squares & -squares for squares in COLUMNS.values())
BOARD = sum(COLUMNS.values())
QUICK_WIN, STEP = 10, 3  # a score over the first is asked about, so many at a time


class Position(NamedTuple):
    own: int = 0  # the stones of the player to move
    taken: int = 0  # those of both
    maximises: bool = True
    liking: tuple[float, ...] = (0.1, 0.3, 0.5, 0.6, 0.4, 0.2, 0.0)  # for each column, in threats


class ConnectFour(Game[Position, Position]):
    measure = "score"

    def load(self, data: bytes, options: Mapping[str, str]) -> Position:
        position = Position()
        for line, text in enumerate(text_lines(data), 1):
            for mark in "".join(text.replace(",", " ").split()):
                if mark not in "1234567":
                    raise InputError(f"{mark!r} is not a column from 1 to {WIDTH}", line)
                number = position.taken.bit_count() + 1
                if has_four(position.own ^ position.taken):
                    raise InputError(f"move {number} comes after the game was won", line)
                if not playable(position.taken) & COLUMNS[int(mark)]:
                    raise InputError(f"move {number} is in column {mark}, which is full", line)
                position = self.apply(position, int(mark))
        return position._replace(maximises=True)

    def root(self, instance: Position) -> Position:
        return instance

    def maximises(self, state: Position) -> bool:
        return state.maximises

    def estimate(self, state: Position, window: tuple[float, float]) -> Interval | int:  # type: ignore[override]
        own, taken, maximises, _ = state
        empty = SQUARES - taken.bit_count()
        if has_four(own ^ taken):
            return -(empty // 2 + 1) if maximises else empty // 2 + 1
        if not empty:
            return 0
        if completing(own) & playable(taken):
            low = high = (empty + 1) // 2
        elif not safe_squares(own, taken):
            low = high = -(empty // 2)
        else:  # neither can win with the next stone
            low, high = -(max(0, empty - 2) // 2), (empty - 1) // 2
        return Interval(low, high) if maximises else Interval(-high, -low)

    def select(self, state: Position) -> list[int]:
        """A win, or else the moves that do not lose at once. Those that leave most threats lead."""
        own, taken, _, liking = state
        free = playable(taken)
        squares = completing(own) & free or safe_squares(own, taken) or free

        def promise(column: int) -> float:
            threats = completing(own | squares & COLUMNS[column]) & ~taken
            return threats.bit_count() + liking[column - 1]

        columns = [column for column in COLUMNS if squares & COLUMNS[column]]
        return sorted(columns, key=promise, reverse=True) if len(columns) > 1 else columns

    def apply(self, state: Position, decision: int) -> Position:
        own, taken, maximises, liking = state
        return Position(
            own ^ taken, taken | taken + BOTTOM & COLUMNS[decision], not maximises, liking
        )

    def key(self, state: Position) -> int:
        return state.own + state.taken  # no carry leaves a column, so no two boards share a sum

    def next_window(self, low: float, high: float) -> tuple[float, float]:
        """First it asks about quick wins, which take little search to find or to rule out."""
        if high - low <= STEP or max(high, -low) <= QUICK_WIN:
            return low, high
        return (high - STEP, high) if high >= -low else (low, low + STEP)

    def transform(self, state: Position, rng: Random) -> Position:
        return state._replace(liking=tuple(each + rng.random() for each in state.liking))

    def describe(self, instance: Position, solution: int) -> Description:
        return Description(solution, f"Play column {solution}.")


def playable(taken: int) -> int:
    return taken + BOTTOM & BOARD


def has_four(stones: int) -> bool:
    for step in (1, STRIDE - 1, STRIDE, STRIDE + 1):
        pairs = stones & stones >> step
        if pairs & pairs >> 2 * step:
            return True
    return False


def completing(stones: int) -> int:
    """The squares, taken or not, that would make four in a line with these stones."""
    squares = stones << 1 & stones << 2 & stones << 3
    for step in (STRIDE - 1, STRIDE, STRIDE + 1):
        before, after = stones << step, stones >> step
        squares |= before & stones << 2 * step & (after | stones << 3 * step)
        squares |= after & stones >> 2 * step & (before | stones >> 3 * step)
    return squares & BOARD


def safe_squares(own: int, taken: int) -> int:
    """Where the player to move can play, and not let the other win with the next stone."""
    free, threats = playable(taken), completing(own ^ taken) & ~taken
    if forced := free & threats:
        free = forced if forced.bit_count() == 1 else 0
    return free & ~(threats >> 1)


problem = ConnectFour()
