"""The positions that a searcher has begun and not settled.

Each has an interval that holds its value, and a window. It is *settled* once the interval is a
point, or lies outside the window. It is then folded into its parent, and forgotten.

Invariant: every interval is true, whatever the windows. Windows only narrow, so what is settled
stays so.
"""

from collections.abc import Hashable, Iterable, Iterator
from math import inf
from typing import Any

from msgspec import Struct

from nagnet.game import Game
from nagnet.minimax.hooks import NO_MOVE, check_rounding, key_of
from nagnet.minimax.table import TranspositionTable
from nagnet.search.hooks import state_from


class Node(Struct, eq=False):
    parent: "Node | None"
    move: Any  # that led here
    state: Any
    key: Hashable | None
    alpha: float
    beta: float
    began_at: float  # in the searcher's slices
    nodes_before: float  # that the searcher had counted by then
    low: float = -inf
    high: float = inf
    maximises: bool = True
    waiting: list[Any] | None = None  # the moves not yet begun, the next last; None at first
    begun: list["Node"] = []
    rest: float = -inf  # the most that the mover might get from the settled children
    moves_begun: int = 0  # those of the settled children too
    is_eldest: bool = False
    best_move: Any = None  # the child that last improved the mover's end of the interval
    is_lent: bool = False
    is_closed: bool = False  # it is settled, or no longer wanted

    @property
    def window(self) -> tuple[float, float]:
        """What is left of it, for the children."""
        return max(self.alpha, self.low), min(self.beta, self.high)

    def expand(self, maximises: bool, moves: list[Any]) -> None:
        if not moves:
            raise ValueError(NO_MOVE)
        self.maximises, self.rest = maximises, -inf if maximises else inf
        self.waiting = moves[::-1]


def open_below(top: Node) -> Iterator[tuple[int, Node]]:
    """With their depths, each before those below it."""
    waiting = [(0, top)]
    while waiting:
        yield (found := waiting.pop())
        depth, node = found
        waiting += [(depth + 1, child) for child in reversed(node.begun)]


def way_to(node: Node) -> list[Node]:
    """From the top of its tree."""
    way = [node]
    while way[-1].parent:
        way.append(way[-1].parent)
    return way[::-1]


class Positions:
    """Makes nodes, and draws the consequences of what is learnt about them."""

    def __init__(self, game: Game[Any, Any]) -> None:
        self.game = game
        self.table = TranspositionTable()
        self.nodes = self.slices = 0
        self.beginning: Node | None = None  # whose next child is being made, should the plugin fail
        self.least_nodes_told = inf  # an entry that took so many is worth sending

    def new_node(
        self, parent: Node | None, move: Any, state: Any, alpha: float, beta: float
    ) -> Node:
        key = key_of(self.game, state)
        return Node(parent, move, state, key, alpha, beta, self.slices, self.nodes)

    def begin_child(self, parent: Node) -> Node:
        """That of the next move. If the table settles it, it still has to be closed."""
        assert parent.waiting
        self.beginning, move = parent, parent.waiting[-1]
        state = state_from("apply", self.game.apply(parent.state, move), parent.state)
        child = self.new_node(parent, move, state, *parent.window)
        self.beginning = None
        parent.waiting.pop()
        parent.begun.append(child)
        child.is_eldest, parent.moves_begun = not parent.moves_begun, parent.moves_begun + 1
        if child.key is not None and (known := self.table.get(child.key)):
            child.low, child.high = known
        return child

    def learn(self, node: Node, low: float, high: float) -> None:
        if low > node.low or high < node.high:
            node.low, node.high = max(node.low, low), min(node.high, high)
            self.settle([node])

    def look_up(self, top: Node) -> None:
        """The table has new entries, from other searchers."""
        for _, node in list(open_below(top)):
            if node.key is not None and not node.is_closed and (known := self.table.get(node.key)):
                self.learn(node, *known)

    def narrow(self, node: Node, alpha: float, beta: float) -> None:
        node.alpha, node.beta = max(node.alpha, alpha), min(node.beta, beta)
        self.settle([node])

    def settle(self, changed: Iterable[Node]) -> None:
        """Closes whatever can now be closed, and narrows the windows of the rest."""
        waiting = list(changed)
        while waiting:
            if (node := waiting.pop()).is_closed:
                continue
            if is_settled(node):
                self.close(node)
                waiting += [node.parent] if node.parent else ()
                continue
            alpha, beta = node.window
            for child in node.begun:
                if alpha > child.alpha or beta < child.beta:
                    child.alpha, child.beta = max(child.alpha, alpha), min(child.beta, beta)
                    waiting.append(child)

    def close(self, node: Node) -> None:
        low, high, parent = node.low, node.high, node.parent
        if low > high:
            check_rounding(low, high)
            node.low = low = high
        node.is_closed = True
        if node.begun:
            drop(node)
        # A position that took one call is found again as quickly as it is looked up.
        if node.key is not None and (nodes := self.nodes - node.nodes_before) > 1:
            self.table.note(node.key, low, high)
            if nodes >= self.least_nodes_told:
                self.table.tell(node.key, low, high)
        if parent is None:
            return
        parent.begun.remove(node)
        is_last = not (parent.waiting or parent.begun)
        if parent.maximises:
            if low > parent.low:
                parent.low, parent.best_move = low, node.move
            if high > parent.rest:
                parent.rest = high
            if is_last and parent.rest < parent.high:
                parent.high = parent.rest
        else:
            if high < parent.high:
                parent.high, parent.best_move = high, node.move
            if low < parent.rest:
                parent.rest = low
            if is_last and parent.rest > parent.low:
                parent.low = parent.rest


def is_settled(node: Node) -> bool:
    return node.low >= node.beta or node.high <= node.alpha or node.low >= node.high


def drop(top: Node) -> None:
    for _, node in list(open_below(top)):
        node.is_closed, node.begun = True, []
