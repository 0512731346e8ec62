"""The game's first position, as the searcher that heads the run sees it.

The search is made in passes, each under a window of the game's choosing. A pass ends when that
position is settled, and the search when a move is known to make sure of its value.
"""

from collections.abc import Callable
from math import inf, nextafter
from typing import Any

import msgspec
from msgspec import Struct

from nagnet.game import Interval
from nagnet.minimax import rows
from nagnet.minimax.hooks import NO_MOVE, check_rounding, maximises, moves_of, next_window
from nagnet.minimax.messages import Row, move_of
from nagnet.minimax.tree import Node, Positions
from nagnet.search import plain_data

SAVED_HEADING = b"game 1\n"  # of what the overseer keeps, and so of what a checkpoint holds


class _Saved(Struct, array_like=True):
    best_move: Any
    rows: list[Row]


def just_below(value: float) -> float:
    return value - 1 if isinstance(value, int) else nextafter(value, -inf)


class FirstPosition:
    """Works in scores: values with the sign that makes higher better for the player to move.

    That player's end of an interval counts only with a move that makes sure of it. So neither the
    table nor the estimate is allowed to raise it.
    """

    def __init__(
        self, positions: Positions, state: Any, estimate: Interval, is_final: bool
    ) -> None:
        self._positions, self._state = positions, state
        self.sign = 1 if maximises(positions.game, state) else -1
        self._floor, self.bound = self._scores(estimate.low, estimate.high)
        self.moves = [] if is_final else moves_of(positions.game, state)
        if not self.moves and self._floor < self.bound:
            raise ValueError(NO_MOVE)
        if any(move is None for move in self.moves):
            raise ValueError('`select` gives the move None, which stands for no move. Use "pass"')
        self.best_move: Any = None
        self.score = -inf if self.moves else self.bound  # that the best move makes sure of

    def _scores(self, low: float, high: float) -> tuple[float, float]:
        """And the other way too."""
        return (low, high) if self.sign > 0 else (-high, -low)

    def new_node(self, alpha: float, beta: float) -> Node:
        positions = self._positions
        node = Node(None, None, self._state, None, alpha, beta, positions.slices, positions.nodes)
        node.low, node.high = self._scores(self.score, self.bound)
        node.best_move = self.best_move
        return node

    def new_search(self, alpha: float, beta: float) -> Node:
        node = self.new_node(alpha, beta)
        best = plain_data.packed(self.best_move)
        node.expand(
            self.sign > 0, sorted(self.moves, key=lambda move: plain_data.packed(move) != best)
        )
        return node

    def next_pass(self) -> Node:
        known = max(self._floor, self.score), self.bound
        least, most = known
        if least < most:
            least, most = self._scores(*next_window(self._positions.game, *self._scores(*known)))
        if self.score < least == self._floor:  # if that is the value, a move must still be found
            least = just_below(least)
        return self.new_search(*self._scores(least, most))

    def note(self, node: Node) -> None:
        """What a pass has found so far."""
        score, bound = self._scores(node.low, node.high)
        if score > self.score:
            self.score, self.best_move = score, node.best_move
        self.bound = min(self.bound, bound)
        if self.bound < self._floor:
            check_rounding(*self._scores(self._floor, self.bound))
            self._floor = self.bound

    def saved(self, node: Node, reported: Callable[[Node], list[Row]]) -> bytes:
        saved = _Saved(plain_data.tagged(node.best_move), rows.rows_of(node, reported))
        return SAVED_HEADING + plain_data.encode(saved)

    def resumed_pass(self, packed: bytes) -> Node:
        saved = msgspec.msgpack.decode(packed.removeprefix(SAVED_HEADING), type=_Saved)
        rows.check_shape(saved.rows)
        node = self.new_node(saved.rows[0].alpha, saved.rows[0].beta)
        node.best_move = move_of(saved.best_move)
        self._positions.settle(rows.graft(self._positions, node, saved.rows))
        return node
