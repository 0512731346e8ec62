"""Random games, and plain minimax to hold nagnet's search against."""

from functools import cache, lru_cache
from math import inf
from random import Random
from typing import NamedTuple

from nagnet import Game, Interval


class Move(NamedTuple):
    to: int


class Place(NamedTuple):
    maximises: bool
    moves: list  # none where the game ends
    value: float
    interval: Interval | None


@lru_cache(maxsize=50)
def random_places(seed):
    """A game in levels, the first place last. Narrow levels make for many transpositions."""
    rng = Random(seed)
    draw = rng.choice(
        [
            lambda: rng.randint(0, 1),
            lambda: rng.randint(-3, 3),
            lambda: rng.randint(-500, 500),
            lambda: rng.uniform(-1, 1),
            lambda: rng.choice((rng.randint(-2, 2), rng.uniform(-2, 2))),
        ]
    )
    width, most_moves, repeats = (
        rng.choice((6, 30, 100)),
        rng.randint(2, 5),
        rng.choice((0, 0, 0.3)),
    )
    knows, maximises = rng.choice((0, 0, 0.3, 1)), rng.random() < 0.5
    places, below = [], []
    for level in reversed(range(rng.randint(4, 18 - 2 * most_moves))):
        first, maximises = len(places), not maximises
        for _ in range(width if level else 1):
            if not below or (level > 1 and rng.random() < 0.05):
                places.append(Place(maximises, [], draw(), None))
                continue
            moves = rng.sample(below, min(len(below), rng.randint(1 + (level % 3 < 2), most_moves)))
            turn = maximises != (rng.random() < repeats)
            value = (max if turn else min)(places[move].value for move in moves)
            low, high = (rng.choice((0, 1, 3, 300, inf)) for _ in range(2))
            interval = Interval(value - low, value + high) if rng.random() < knows else None
            places.append(Place(turn, moves, value, interval))
        below = range(first, len(places))
    return places


class RandomGame(Game):
    """The input is a seed. A state has the places, the one that it is at, and a seed of order."""

    def load(self, data, options):
        return random_places(int(data))

    def root(self, places):
        return places, len(places) - 1, 0

    def maximises(self, state):
        return state[0][state[1]].maximises

    def estimate(self, state, window):
        assert window[0] < window[1]
        place = state[0][state[1]]
        return place.interval if place.moves else place.value

    def select(self, state):
        places, at, order = state
        moves = [Move(to) for to in places[at].moves]
        return sorted(moves, key=lambda move: hash((order, move)) % 101) if order else moves

    def apply(self, state, decision):
        assert decision.to in state[0][state[1]].moves
        return state[0], decision.to, state[2]


class KeyedGame(RandomGame):
    def key(self, state):
        at = state[1]
        return (at, (at, "place"), at << 70, frozenset([at]))[len(state[0]) % 4]

    def transform(self, state, rng):
        return *state[:2], rng.getrandbits(30)


class ProbedGame(KeyedGame):
    def next_window(self, low, high):
        if high - low < 0.1:
            return low, high
        middle = 0 if low < 0 < high else low + 1 if high == inf else high - 1
        middle = (low + high) / 2 if high - low < inf else middle
        return (low, high) if abs(middle) > 4 else (middle, middle + 0.05)


GAMES = RandomGame(), KeyedGame(), ProbedGame()


@cache
def value_and_best_moves(seed):
    """By plain minimax, which reads no interval and prunes nothing."""
    game, places = RandomGame(), random_places(seed)

    @cache
    def values_of_moves(at):
        return {move: value_at(move.to) for move in game.select((places, at, 0))}

    def value_at(at):
        if not (values := values_of_moves(at)):
            return game.estimate((places, at, 0), (-inf, inf))
        return (max if game.maximises((places, at, 0)) else min)(values.values())

    value, values = value_at(len(places) - 1), values_of_moves(len(places) - 1)
    return value, [move for move in values if values[move] == value]
