"""Alpha-beta as a textbook has it, with a game's own order of moves and a table by its keys."""

from collections.abc import Hashable
from math import inf
from typing import Any

from nagnet import Game, Interval


class PlainAlphaBeta:
    def __init__(self, game: Game[Any, Any]) -> None:
        self.nodes = 0  # calls of `estimate`, as nagnet counts them
        self._game = game
        self._table: dict[Hashable, tuple[float, float]] = {}

    def value(self, state: Any, alpha: float = -inf, beta: float = inf) -> float:
        """Outside the window, it is only a bound."""
        game = self._game
        low, high = self._table.get(key := game.key(state), (-inf, inf))
        if alpha < high > low < beta:
            self.nodes += 1
            found = game.estimate(state, (max(alpha, low), min(beta, high)))
            if isinstance(found, Interval):
                low, high = max(low, found.low), min(high, found.high)
            elif found is not None:
                return found
        if not alpha < high > low < beta:
            return high if high <= alpha else low
        alpha, beta = max(alpha, low), min(beta, high)
        best = self._best_child(state, alpha, beta)
        low, high = best if best > alpha else low, best if best < beta else high
        if key is not None:
            self._table[key] = low, high
        return high if best <= alpha else low

    def _best_child(self, state: Any, alpha: float, beta: float) -> float:
        maximises = self._game.maximises(state)
        best = -inf if maximises else inf
        for move in self._game.select(state):
            child = self._game.apply(state, move)
            if maximises:
                best = max(best, self.value(child, max(alpha, best), beta))
            else:
                best = min(best, self.value(child, alpha, min(beta, best)))
            if best >= beta if maximises else best <= alpha:
                break
        return best
