"""The sliding-tile puzzle, by Korf's IDA*: a search whose depth has no natural end.

The input has the tiles in rows, with 0 for the blank, which ends first. A decision is the tile to
slide. The bound is the moves so far, plus each tile's distance from its home.
"""

from collections.abc import Mapping
from functools import cache
from itertools import combinations
from math import inf, isqrt
from random import Random
from typing import NamedTuple

from nagnet import Description, Estimate, InputError, Problem, text_lines

SIDES = range(2, 8)
Tiles = tuple[int, ...]


class Position(NamedTuple):
    tiles: Tiles
    distance: float  # summed over the tiles; infinite if no moves will bring them all home
    moves: tuple[int, ...] = ()
    seed: int = 0  # if not zero, reorders the moves


class Puzzle(Problem[Tiles, Position]):
    goal = "min"
    measure = "moves"
    iterative_deepening = True

    def load(self, data: bytes, options: Mapping[str, str]) -> Tiles:
        lines = enumerate(text_lines(data), 1)
        words = [(n, word) for n, line in lines for word in line.replace(",", " ").split()]
        if len(words) not in (side * side for side in SIDES):
            raise InputError(f"expected a square of tiles, such as 9 or 16, but found {len(words)}")
        unplaced = {str(tile) for tile in range(len(words))}
        for line, word in words:
            if (tile := word.lstrip("0") or "0") not in unplaced:
                cause = f"the tiles are 0 to {len(words) - 1}, each once"
                raise InputError(f"{word[:40]!r} does not fit: {cause}", line)
            unplaced.remove(tile)
        return tuple(int(word.lstrip("0") or "0") for _, word in words)

    def root(self, instance: Tiles) -> Position:
        steps = steps_between(len(instance))
        # A move is one swap, and one step of the blank, so their parities stay together.
        inversions = sum(first > second for first, second in combinations(instance, 2))
        if (inversions + steps[0][instance.index(0)]) % 2:
            return Position(instance, inf)
        return Position(instance, sum(steps[tile][at] for at, tile in enumerate(instance) if tile))

    def estimate(self, state: Position, incumbent: float | None) -> Estimate | float:
        bound = len(state.moves) + state.distance
        return bound if state.distance else Estimate(bound, solution=state.moves)

    def select(self, state: Position) -> list[int]:
        """Any tile beside the blank, but the one that has just moved."""
        tiles, last = state.tiles, state.moves[-1:]
        near = [tiles[at] for at in beside(len(tiles), tiles.index(0)) if tiles[at] not in last]
        if state.seed:
            near.sort(key=lambda tile: hash((state.seed, len(state.moves), tile)))
        return near

    def apply(self, state: Position, decision: int) -> Position:
        tiles, steps = list(state.tiles), steps_between(len(state.tiles))[decision]
        blank, at = tiles.index(0), tiles.index(decision)
        tiles[blank], tiles[at] = decision, 0
        distance = state.distance + steps[blank] - steps[at]
        return Position(tuple(tiles), distance, (*state.moves, decision), state.seed)

    def transform(self, state: Position, rng: Random) -> Position:
        return state._replace(seed=rng.getrandbits(32) | 1)

    def value(self, instance: Tiles, solution: tuple[int, ...]) -> int:
        position = Position(instance, 0)
        for tile in solution:
            if position.tiles.index(tile) not in beside(len(instance), position.tiles.index(0)):
                raise ValueError(f"tile {tile} is not beside the blank")
            position = self.apply(position, tile)
        if position.tiles != tuple(sorted(instance)):
            raise ValueError("these moves do not bring every tile home")
        return len(solution)

    def describe(self, instance: Tiles, solution: tuple[int, ...]) -> Description:
        return Description(list(solution), " ".join(map(str, ["Slide:", *solution])))


@cache
def steps_between(squares: int) -> list[list[int]]:
    places = [divmod(square, isqrt(squares)) for square in range(squares)]
    return [[abs(row - r) + abs(column - c) for r, c in places] for row, column in places]


@cache
def beside(squares: int, square: int) -> list[int]:
    return [other for other, steps in enumerate(steps_between(squares)[square]) if steps == 1]


problem = Puzzle()
